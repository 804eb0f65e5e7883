"""Rational recursions, and equations of a low degree."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import proportional, vanishes
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.rational_field import QQ

from sage_dalg import DAlgebraicSequence, DifferenceSystems, c2finite_to_rational, holonomic_to_rational

D = DifferenceSystems(QQ)
GENERIC = [QQ(101) / 7, QQ(-59) / 13, QQ(977) / 3]


def assert_defines(p, terms):
    assert p.is_rationalizing() and vanishes(p, terms)
    assert any(p.initial().residuals(terms))


@given(st.lists(st.lists(st.integers(0, 3), min_size=1, max_size=4), min_size=3, max_size=4))
def test_holonomic(rows):
    free, *coefficients = (QQ["n"](row) for row in rows)
    coefficients[-1] += 1
    order, terms = len(coefficients) - 1, GENERIC[: len(coefficients) - 1]
    for n in range(12):
        terms.append(
            -(free(n) + sum(c(n) * terms[n + k] for k, c in enumerate(coefficients[:-1]))) / coefficients[-1](n)
        )
    p = holonomic_to_rational(" + ".join([f"({free})", *(f"({c})*a(n+{k})" for k, c in enumerate(coefficients))]))
    assert p.order() <= order + max(c.degree() for c in [free, *coefficients])
    assert_defines(p, terms)


@pytest.mark.parametrize(
    "equation, expected",
    [
        ("n*s(n+1) = 2*n*s(n)", "s(n+1) = 2*s(n)"),
        ("s(n) = n*s(n-1)", "s(n+2)*s(n) = s(n+1)*(s(n+1) + s(n))"),
        ("s(n) = n", "s(n+1) = s(n) + 1"),
        ("s(n+1) = (n + x)*s(n)/y", "s(n+2)*s(n) = s(n+1)*(s(n+1) + s(n)/y)"),
    ],
)
def test_holonomic_cases(equation, expected):
    assert proportional(holonomic_to_rational(equation), expected)


def operator(ring, shifted, coefficients):
    """Return what ore_algebra shows of an operator. ``is_S`` gives the variable that it shifts."""
    algebra = SimpleNamespace(is_S=lambda: shifted, ngens=lambda: 1, base_ring=lambda: ring)
    return type("Operator", (), {"parent": lambda self: algebra, "list": lambda self: list(map(ring, coefficients))})()


def test_recurrence_operator():
    n = QQ["n"].gen()
    factorial = operator(n.parent(), n, [-n - 1, 1])
    assert holonomic_to_rational(factorial) == holonomic_to_rational("s(n+1) = (n+1)*s(n)")
    assert DAlgebraicSequence(factorial, [1])[4] == 24 and DAlgebraicSequence("n!").satisfies(factorial)
    assert DifferenceSystems(QQ)(factorial) == DifferenceSystems(QQ)("s(n+1) = (n+1)*s(n)")


def test_an_operator_keeps_its_variable_and_its_field():
    m, k = QQ["m, k"].gens()
    assert str(DAlgebraicSequence(operator(k.parent(), k, [-k - m, 1]), [1])[2]) == "m^2 + m"
    n = QuadraticField(2, "r")["n"].gen()
    assert DAlgebraicSequence(operator(n.parent(), n, [-n.base_ring().gen(), 1]), [1])[2] == 2
    with pytest.raises(ValueError, match="characteristic"):
        holonomic_to_rational(operator(GF(7)["n"], GF(7)["n"].gen(), [1, 1]))


@pytest.mark.parametrize(
    "equation, coefficients, most",
    [
        ("s(n+2) = f(n+1)*s(n+1) + f(n)*s(n)", ["f(n+2) = f(n+1) + f(n)"], 4),
        ("s(n+2) = f(n+3)*s(n+1) + 5*s(n)", ["f(n+2) = 3*f(n+1) - f(n)"], 4),
        ("s(n+2) = z(n)*s(n+1) + c(n)*s(n)", ["z(n) = 0", "c(n+1) = c(n)"], 3),
        ("s(n+1) = f(n)*g(n)*s(n) + 1", ["f(n+1) = 2*f(n)", "g(n+1) = g(n) + 1"], 4),
        ("s(n) = (2^n + fibonacci(n))*s(n-1)", [], 4),
    ],
)
def test_c2finite(equation, coefficients, most):
    p = c2finite_to_rational(equation, coefficients)
    values = {"s": GENERIC[:2] if "n+2" in equation else GENERIC[:1]}
    values.update({c[0]: GENERIC[1 : 1 + int(c[4])] for c in coefficients if c[3] == "+"})
    assert p.order() <= most
    assert_defines(p, DAlgebraicSequence([equation, *coefficients], values)[0:12])


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (("s(n+1) = f(n)*s(n)^2", ["f(n+1) = 2*f(n)"]), "not linear"),
        (("s(n+1) = f(n)*s(n)", ["f(n+1) = f(n)^2"]), "not C-finite"),
        (("s(n+1) = f(n)*s(n)", ["f(n+1) = n*f(n)"]), "not C-finite"),
        (("s(n+1) = f(n)*s(n)", []), "f has no equation"),
        (("f(n)*s(n+1) = f(n)*s(n)", ["f(n) = 0"]), "are zero"),
    ],
)
def test_bad_c2finite(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        c2finite_to_rational(*arguments)


def test_least_order_of_a_recursion():
    catalan = DAlgebraicSequence("(n+2)*c(n+1) = (4*n+2)*c(n)", [1]).subsequence(3)
    assert catalan.rational_recursion().order() == 3
    assert_defines(catalan.rational_recursion(), catalan[0:10])
    with pytest.raises(ValueError, match="max_order=2"):
        catalan.rational_recursion(max_order=2)
    with pytest.raises(ValueError, match="rational updates"):
        D("s(n+1)^2 = s(n) + 1").rational_recursion()


def test_recursion_beyond_small_kernels():
    total = DAlgebraicSequence("u(n+2) = u(n+1)*u(n)", [2, 3]) + DAlgebraicSequence("v(n+1) = v(n)^2 + v(n)", [5])
    p = total.rational_recursion()
    assert (total.equation().order(), p.order()) == (3, 4) and not total.equation().is_rationalizing()
    assert_defines(p, total[0:7])


def test_recursion_with_a_parameter():
    square = DAlgebraicSequence("s(n+2) = t*s(n+1) + s(n)", [2, 5]) ** 2
    assert proportional(square.rational_recursion(), "s(n+3) = (t^2 + 1)*(s(n+2) + s(n+1)) - s(n)")


def test_order_traded_for_degree():
    cube = DAlgebraicSequence("f(n+2) = f(n+1) + f(n)", [2, 5]) ** 3
    found = [cube.equation(degree=d) for d in (1, 2, 3)]
    assert [(p.order(), p.degree()) for p in found] == [(4, 1), (3, 2), (2, 3)]
    assert all(vanishes(p, cube[0:10]) for p in found) and found[-1] == cube.equation()
    with pytest.raises(ValueError, match="max_order=3"):
        cube.equation(degree=1, max_order=3)


def test_degree_with_cases_and_roots():
    powers = D("a(n+1) = 2*a(n)").interlace(D("b(n+1) = 3*b(n)"))
    assert proportional(powers.equation(degree=1), "s(n+4) = 5*s(n+2) - 6*s(n)")
    assert proportional((D("s(n+1)^2 = s(n)^2 + 1") ** 4).equation(degree=1), "s(n+2) = 2*s(n+1) - s(n) + 2")
