"""Our results against the equations printed in the paper. ``s2`` stands for s(n+2), and so on."""

import re

import pytest
from oracles import proportional, rationals
from sage.arith.misc import bernoulli
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_dalg import (
    DAlgebraicSequence,
    DAlgebraicSequences,
    DifferencePolynomialRing,
    DifferenceSystems,
    c2finite_to_rational,
    holonomic_to_rational,
)

D, S, R = DifferenceSystems(QQ), DAlgebraicSequences(QQ), DifferencePolynomialRing(QQ)
u, v, f = D("u(n+2) = u(n+1)*u(n)"), D("v(n+1) = v(n)^2 + v(n)"), D("f(n+2) = f(n+1) + f(n)")
g = D("g(n+2) = g(n+1)*(g(n) + g(n+1))/g(n)")
catalan = D("c(n+2) = 2*c(n+1)*(8*c(n) + c(n+1))/(10*c(n) - c(n+1))")
heron = DifferenceSystems(PolynomialRing(QQ, "ell").fraction_field())("h(n+1) = (h(n) + ell/h(n))/2")
BERNOULLI = "5*s(n+3)*s(n) - 6*s(n+2)*s(n+1) + s(n+1)*s(n)"
series = (1 / (f * f.shift())).partial_sums()


def spelled(text):
    return re.sub(r"\bs(\d)", r"s(n+\1)", text)


CLOSURES = {
    "heron": (heron.aitken(), "s1 = 2*ell*s0/(s0^2 + ell)"),
    "factorial": (g / (g + 1), "s2 = s1*(2*s1*s0 - s1 - s0)/(s1^2*s0 - s1^2 + s1*s0 - s0)"),
    "bernoulli": (D(BERNOULLI) + D(BERNOULLI).shift(), "s3 = -(6*s0*s1 + 5*s0*s2 - 6*s1^2 - 30*s1*s2)/(25*s0)"),
    "quotient": (
        u / v,
        """s1^4*s3^2*s0^4 - s1^4*s3*s0^3*s2^2 + s3^2*s2^4 - s1^3*s3^2*s0^3*s2 + s1^3*s0*s2^5 + s1^2*s2^6
        + 2*s1^2*s3*s0*s2^4 - s1^2*s3^2*s0^2*s2^2 + s1*s3^2*s0*s2^3 + 2*s1*s3*s2^5 - s1^3*s3*s0^2*s2^3""",
    ),
    "product": (
        u * v,
        """s2^2*s1^4*s0^4 + 2*s3*s2*s1^3*s0^4 + s2^3*s1^3*s0^3 + s3^2*s1^2*s0^4 + 2*s3*s2^2*s1^2*s0^3
        - s2^4*s1^2*s0^2 + s3^2*s2*s1*s0^3 - s3*s2^3*s1*s0^2 - s2^5*s1*s0 - s3*s2^4*s0 + s2^6""",
    ),
    "sums": (u.partial_sums(), "s0*s1 - s0*s2 - s1^2 + s1*s2 + s2 - s3"),
    "reciprocals": (1 / (f * f.shift()), "-s0*s1 + 2*s0*s2 + s1^2 - s1*s2"),
    "series": (series, "s3 = -(s0*s1 - 3*s0*s2 - 2*s1^2 + 6*s1*s2 - 2*s2^2)/(2*s0 - 3*s1 + s2)"),
    "aitken": (
        series.aitken(),
        """s0^2*s1^2 + 6*s0^2*s1*s2 - 8*s0^2*s1*s3 + 9*s0^2*s2^2 - 24*s0^2*s2*s3 + 16*s0^2*s3^2 - 12*s0*s1^2*s2
        + 10*s0*s1^2*s3 - 16*s0*s1*s2^2 + 44*s0*s1*s2*s3 - 24*s0*s1*s3^2 - 4*s0*s2^3 + 10*s0*s2^2*s3
        - 8*s0*s2*s3^2 + 4*s1^3*s2 - 4*s1^3*s3 + 8*s1^2*s2^2 - 16*s1^2*s2*s3 + 9*s1^2*s3^2 + 4*s1*s2^3
        - 12*s1*s2^2*s3 + 6*s1*s2*s3^2 + s2^2*s3^2""",
    ),
    "catalan-3n": (
        catalan.subsequence(3),
        """343597383680*s0^3*s1^3 - 69004689408*s0^3*s1^2*s2 + 4274823168*s0^3*s1*s2^2 - 83243160*s0^3*s2^3
        - 1258291200*s0^2*s1^4 + 266514432*s0^2*s1^3*s2 - 26883000*s0^2*s1^2*s2^2 + 1043658*s0^2*s1*s2^3
        - 122880*s0*s1^5 - 101544*s0*s1^4*s2 + 65067*s0*s1^3*s2^2 - 4113*s0*s1^2*s2^3 + 1400*s1^6 - 30*s1^5*s2
        - 75*s1^4*s2^2 + 5*s1^3*s2^3""",
    ),
}


@pytest.mark.parametrize("algorithm", [None, "groebner", "resultant", "interpolation"])
@pytest.mark.parametrize("name", CLOSURES)
def test_closure(name, algorithm):
    system, printed = CLOSURES[name]
    assert proportional(system.equation(algorithm=algorithm, proof=algorithm is None), spelled(printed))


RECURSIONS = [
    (["s1 = (n+1)*s0"], "s2 = s1*(s0 + s1)/s0"),
    (["n*s0 + (n+2)*s2"], "s3 = -s1*(-s2 + s0)/(s2 + 3*s0)"),
    (["(2*n+1)*s0 + (2*n+3)*s1"], "(s1 + 2*s0)*s2 + s1*s0"),
    (["s3 = n*s0 + (n+1)*s1 + (n+2)*s2"], "s4 = (s0*s1 + 2*s0*s2 + 3*s0*s3 + 3*s1*s3 + 2*s2*s3 + s3^2)/(s0 + s1 + s2)"),
    (["(n+2)*s1 = (4*n+2)*s0"], "s2 = 2*s1*(8*s0 + s1)/(10*s0 - s1)"),
    (
        ["v(n)*s1 + u(n)*s0", "v(n+2) = v(n+1) + v(n)", "u(n+2) = 2*u(n+1) + 3*u(n)"],
        "s4 = -s3*(6*s3*s1^2 - 7*s3*s0*s2 + 9*s2^2*s1)/(s3*s1*s0 + 2*s0*s2^2 - 6*s1^2*s2)",
    ),
    (
        ["v(n)*s1 + u(n)*s0", "v(n+2) = a11*v(n+1) + a10*v(n)", "u(n+2) = a01*u(n+1) + a00*u(n)"],
        """s4 = -s3*(-s2*s0*s3*a01^2*a10 + s1^2*s3*a00*a01*a11 + s2^2*s1*a00^2 - s2*s0*s3*a00*a10)
        /(s2^2*s0*a01*a10*a11 - s2*s1^2*a00*a11^2 - s2*s1^2*a00*a10 + s1*s0*s3*a10^2)""",
    ),
    (
        ["u(n)*s0 + 2*s1 + v(n)*s2", "u(n+2) = u(n)", "v(n+2) = v(n)"],
        "s6 = (s5*s4*s0 - s5*s2^2 - s4^2*s1 + s4*s3*s2)/(s3*s0 - s1*s2)",
    ),
]


@pytest.mark.parametrize("equations, printed", RECURSIONS)
def test_recursion(equations, printed):
    first, *coefficients = map(spelled, equations)
    ours = c2finite_to_rational(first, coefficients) if coefficients else holonomic_to_rational(first)
    assert proportional(ours, spelled(printed))


def test_terms_need_no_choice_of_root():
    fibonacci = DAlgebraicSequence("f(n+2) = f(n+1) + f(n)", [1, 2])
    transform = (1 / (fibonacci * fibonacci.shift())).partial_sums().aitken()
    assert transform[0:4] == rationals(["7/9", "58/75", "743/960", "7847/10140"])


def test_heron_with_symbolic_values():
    transform = DAlgebraicSequence("s(n+1) = (s(n) + ell/s(n))/2", ["s0"]).aitken()
    ell, s0 = transform.base_ring().gens()
    assert transform[0] == ell * (ell + 3 * s0**2) / (s0 * (s0**2 + 3 * ell))
    assert transform[1] == 2 * ell * transform[0] / (transform[0] ** 2 + ell)


def test_interlaced_leibniz_terms():
    s = S.from_cases([spelled("s1 = -s0/(2*s0 + 1)"), spelled("s1 = s0/(2*s0 - 1)")], [1])
    assert s[0:30] == [QQ((-1) ** n) / (2 * n + 1) for n in range(30)]
    assert proportional(s.equation(), spelled("(2*s0*s1 + s0 + s1)*(2*s1*s0 - s0 - s1)"))
    assert s.satisfies(spelled("(2*s0 + s1)*s2 + s0*s1"))


def test_bernoulli_numbers_satisfy_an_equation_that_does_not_define_them():
    numbers, p = [bernoulli(n) for n in range(20)], R(BERNOULLI)
    assert not any(p.residuals(numbers))
    assert [n for n, x in enumerate(p.initial().residuals(numbers)) if not x] == list(range(3, 20, 2))
    with pytest.raises(ArithmeticError, match=r"s\(6\) is not determined: its coefficient 5\*s\(3\) is zero"):
        S(p, numbers[:3])[6]


def test_continuation_of_the_bernoulli_numbers():
    nonzero = spelled("25*s0*s4 + 11*s0*s2 - 36*s2^2 + s3")
    s = S.from_cases([nonzero, "s(n+2)"], [bernoulli(n) for n in range(5)])
    printed = "1 -1/2 1/6 0 -1/30 0 91/3750 0 -423241/11718750 0 85414689451/915527343750 0"
    assert s[0:12] == rationals(printed.split())
    assert proportional(s.equation(), f"s(n+2)*({nonzero})")


def test_arctan_coefficients():
    nonzero = spelled("(s2 + 2*s0)*s4 + s2*s0 + s1")
    by_cases = S.from_cases(["s(n+2)", nonzero], [0, 1, 0, QQ(-1) / 3])
    assert by_cases[0:20] == [QQ((-1) ** (n // 2)) / n if n % 2 else 0 for n in range(20)]
    assert proportional(by_cases.equation(), f"s(n+2)*({nonzero})")
    arctan = S("n*s(n) + (n+2)*s(n+2) = 0", [0, 1])
    assert arctan == by_cases == S(0).interlace(S("(-1)^n/(2*n + 1)"))
    assert arctan.singular_indices(12) == [0, 2, 4, 6, 8, 10]
    assert arctan.subsequence(2, 1).singular_indices(12) == []
