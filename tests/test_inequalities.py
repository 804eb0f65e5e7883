"""Inequalities, limits and definedness. Without the solver, what needs it is skipped."""

from fractions import Fraction
from importlib.util import find_spec

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import rationals, recurrences, run_python
from sage.rings.infinity import Infinity
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from sage_dalg import DAlgebraicSequence as A

solver = pytest.mark.skipif(not find_spec("z3"), reason="needs z3")
MULLER = "u(n+2) = 111 - 1130/u(n+1) + 3000/(u(n+1)*u(n))"


@given(
    recurrences("a", [0, 2, 3, 4, 5]),
    st.booleans(),
    st.booleans(),
    st.sampled_from([-1, 0, 1]),
    st.sampled_from([3, 30]),
)
def test_constants_near_the_truth(a, of_ratios, is_upper, side, digits):
    terms, sequence = a.terms(120), a.sequence()
    if of_ratios:
        terms = [y / x for x, y in zip(terms, terms[1:], strict=False)]
    bound = (max if is_upper else min)(terms[:60]) * (1 + Fraction(side, 10**digits))
    failures = [i for i, x in enumerate(terms) if (x > bound if is_upper else x < bound)]
    claim = f"{'a(n+1)/a(n)' if of_ratios else 'a(n)'} {'<=' if is_upper else '>='} {bound}"
    try:
        verdict = sequence.prove(claim, timeout=1.5)
    except (ArithmeticError, TimeoutError):
        assert not failures or failures[0] >= 40
    else:
        assert verdict.counterexample == failures[0] if failures else verdict or verdict.counterexample >= len(terms)


@solver
@pytest.mark.parametrize(
    "text, claim, lemma",
    [
        (
            "n^3*a(n) = (2*n-1)*(17*n^2-17*n+5)*a(n-1) - (n-1)^3*a(n-2), a(0) = 1, a(1) = 5",
            "a(n)*a(n+2) >= a(n+1)^2",
            "a(n+1)/a(n)",
        ),
        ("a(n) = a(n-1) + 1/n^2, a(1) = 1", "a(n) < 5/3", "/n"),
        ("a(n+2)*a(n) = a(n+1) + 3, a(0) = 1, a(1) = 1", "0 < a(n) < 8", " = 0"),
    ],
)
def test_lemmas_are_found_and_named(text, claim, lemma):
    verdict = A(text).prove(claim)
    assert verdict and any(lemma in own for own in verdict.lemmas)


def test_late_counterexample():
    total, index = Fraction(0), 0
    while total < 7:
        index += 1
        total += Fraction(1, index)
    assert A("a(n) = a(n-1) + 1/n, a(1) = 1").prove("a(n) < 7").counterexample == index


def test_counterexample_beyond_the_exact_terms():
    # The square grows by 2 and a little at each step, and passes 400 at this index.
    assert A("a(n+1) = a(n) + 1/a(n), a(1) = 1").prove("a(n) < 20").counterexample == 199


@solver
def test_parameters():
    a = A("a(n+1) = r*a(n)*(1 - a(n)), a(0) = 1/2")
    assert a.prove("0 <= a(n) <= 1", assuming="0 <= r <= 4")
    verdict = a.prove("a(n) <= 1", assuming="0 <= r <= 5")
    assert verdict.counterexample == 1 and a.subs(verdict.values)[1] > 1
    with pytest.raises(ValueError, match="pi"):
        a.prove("a(n) < pi")


def test_operators_and_terms_that_are_not_real():
    sign = A("(-1)^n")
    assert A("n!") > 0 and not sign < 0 and not sign >= 0
    with pytest.raises(ValueError, match="not real"):
        assert A("n - 3").sqrt() >= 0


@solver
def test_principal_roots():
    assert A("a(n+1) = 2a(n) + sqrt(3a(n)^2 - 2)", [1]).satisfies("a(n+2) = 4a(n+1) - a(n)")
    assert A("n^2").sqrt() == A("n") and A("(n - 30)^2").sqrt().prove(A("30 - n")).counterexample == 31


def test_definedness():
    assert A("a(n+2)*a(n) = a(n+1) + 2", [1, 1]).is_defined()
    assert not A("a(n+1) = a(n)/(1 - a(n))", [QQ(1) / 500]).is_defined()


@solver
@pytest.mark.parametrize(
    "text, values, limit",
    [
        (MULLER, [Fraction(11, 2), Fraction(61, 11)], 6),
        (MULLER, [Fraction(11, 2), Fraction(61, 11) + Fraction(1, 10**80)], 100),
        ("a(n+1) = (a(n) + 2/a(n))/2", [-1], -AA(2).sqrt()),
        ("a(n+1) = a(n) + 1/a(n)", [1], Infinity),
        ("a(n+1) = a(n)/(1 + a(n)^2)", [1], 0),
        ("a(n+1) = -a(n)^2 - n", [1], -Infinity),
        ("a(n+1) = a(n) + 1 + 2*(-1)^n", [1], Infinity),
    ],
)
def test_limits(text, values, limit):
    assert A(text, rationals(values)).limit() == limit


@pytest.mark.parametrize(
    "text, values, limit",
    [
        ("a(n+2) = 1/a(n+1) + 1/a(n)", [1, 1], AA(2).sqrt()),
        ("a(n+2) = sqrt(a(n+1)) + sqrt(a(n))", [1, 1], 4),
        ("a(n+1) = 29/10*a(n)*(1 - a(n))", [Fraction(1, 2)], QQ(19) / 29),
    ],
)
def test_attracting_fixed_points_need_no_solver(text, values, limit):
    assert A(text, rationals(values)).limit() == limit


def test_a_repelling_fixed_point_is_not_the_limit():
    # The terms stay near 1 for 10,000 steps, which is all that is seen of them, and then tend to 0.
    a = A("a(n+1) = a(n)*(a(n) + 9)/10", [1 - QQ(2) ** -1500])
    with pytest.raises((ArithmeticError, TimeoutError)):
        a.limit(timeout=3)


@solver
@pytest.mark.parametrize(
    "text", ["a(n+1) = 16/5*a(n)*(1 - a(n)), a(0) = 1/2", "a(n+1) = -a(n)^3, a(0) = 2", "(-1)^n*n"]
)
def test_oscillations(text):
    with pytest.raises(ValueError, match="no limit"):
        A(text).limit()


def test_no_limit():
    with pytest.raises(ValueError, match="no limit"):
        A("a(n+2)*a(n) = a(n+1) + 1", [1, 2]).limit()
    with pytest.raises((ArithmeticError, TimeoutError)):
        A("Sum_{k=0..n} 1/k!").limit(timeout=3)


def test_without_the_solver():
    script = """
import sys
sys.modules["z3"] = None
import sage_environment
from sage_dalg import DAlgebraicSequence as A
print(A("a(n+2)*a(n) = a(n+1) + 2", [1, 1]) > 0)
try:
    A("a(n+2)*a(n) = a(n+1) + 2", [1, 1]) < 10
except ArithmeticError as error:
    print(error)
"""
    proved, error = run_python("-c", script).splitlines()
    assert proved == "True" and "pip install z3-solver" in error
