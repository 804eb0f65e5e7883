"""Difference polynomials and ideals, and Sage's conventions for all three parents."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.categories.pushout import pushout
from sage.misc.latex import latex
from sage.misc.sage_unittest import TestSuite as Suite
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR

from sage_dalg import DAlgebraicSequences, DifferencePolynomialRing, DifferenceRings, DifferenceSystems

PARENTS = [DifferencePolynomialRing, DifferenceSystems, DAlgebraicSequences]
K = PolynomialRing(QQ, "a, b").fraction_field()
FIELDS = [QQ, QuadraticField(5, "r"), K, PolynomialRing(QQ, "t").fraction_field(), QQbar, AA]
R = DifferencePolynomialRing(QQ)
s, n = R.gen(), R.index()


@pytest.mark.parametrize("field", FIELDS, ids=str)
@pytest.mark.parametrize("parent", PARENTS)
def test_suite(parent, field):
    ring = parent(field)
    Suite(ring).run(raise_on_failure=True)
    assert ring in DifferenceRings()
    assert latex(ring) and latex(ring.an_element())


@pytest.mark.parametrize("parent", PARENTS)
def test_coercion(parent):
    x, (a, _) = parent(QQ).an_element(), K.gens()
    assert parent(ZZ) is parent(QQ)
    assert pushout(parent(QQ), K) is parent(K)
    assert (a * x).parent() is (a.numerator() * x).parent() is parent(K)
    assert (a * x) / a == x
    assert not parent(QQ).has_coerce_map_from(parent(K))


@pytest.mark.parametrize(
    "ring, cause", [(GF(7), "characteristic"), (RR, "inexact"), (QQ["x"], "not supported"), (3, "must be")]
)
@pytest.mark.parametrize("parent", PARENTS)
def test_base_ring_is_refused_by_name(parent, ring, cause):
    with pytest.raises(ValueError, match=cause):
        parent(ring)


def test_rings_meet_by_name():
    x, y = (DifferencePolynomialRing(QQ, name).gen() for name in "xy")
    assert str(x[1] - y) == "x(n+1) - y(n)"
    with pytest.raises(ValueError, match="unknown function"):
        x.parent()(y)


monomials = st.tuples(st.integers(-5, 5), st.integers(0, 2), st.lists(st.integers(0, 3), max_size=3))
polynomials = st.lists(monomials, max_size=4).map(
    lambda terms: R.sum(c * n**d * R.prod(s[k] for k in ks) for c, d, ks in terms) / 3
)


@given(polynomials, polynomials)
def test_arithmetic_commutes_with_evaluation(p, q):
    terms = [QQ(x) for x in (3, -1, 4, 1, -5, 9, 2, 6)]

    def at(r, i):
        return r.residuals(terms, offset=2)[i]

    assert at(p * q - p, 0) == at(p, 0) * at(q, 0) - at(p, 0)
    assert at(p.shift(2), 0) == at(p, 2)


@given(polynomials, st.sampled_from(FIELDS[:4]))
def test_round_trips(p, field):
    p *= (field.gen() + 2) / (field.gen() - 3)
    assert p.parent()(str(p)) == p == p.parent()(p.polynomial())
    assert not p or p.factor().value() == p


def test_factors_depend_on_the_field():
    counts = [len(DifferencePolynomialRing(field)("s(n+1)^2 - 5*s(n)^2").factor()) for field in FIELDS]
    assert counts == [1, 2, 1, 1, 2, 2]


def test_fractions_and_recursions_are_equations():
    D, p = DifferenceSystems(QQ), 2 * s[1] * s - s**2 - 2
    assert D(s[1] - (s + 2 / s) / 2) == D(p) == D(p.recursion())
    with pytest.raises(ValueError, match="True or False"):
        D(s[1] == s)


def test_ideals():
    ring = DifferencePolynomialRing(K, "x, y")
    (x, y), (a, _) = ring.gens(), K.gens()
    ideal = ring.ideal(y * y[1] - a * y**2, x - y**2)
    wanted = (x[1] - a**2 * x).polynomial()
    assert [ring(g).polynomial() / -1 for g in ideal.saturation(y).elimination_ideal([y], order=1).gens()] in (
        [wanted],
        [-wanted],
    )
    native = ideal.truncation(1)
    assert native.ring()("y_1 - a*y_0") not in native
    assert native.ring()("y_1 - a*y_0") in ideal.saturation(y).truncation(1)
