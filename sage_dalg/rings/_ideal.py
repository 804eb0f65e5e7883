"""Difference ideals, which are computed with through their truncations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.misc.latex import latex
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.sage_object import SageObject

from .._saving import loader, saved
from ..base import _limits
from ..base._fields import Flattening, Terms, as_integer, saturated, scratch_ring, terms_of
from ..base._labelled import INDEX, Labelled
from ..control._supervisor import controlled, isolated
from ._polynomial import variable_name


class DifferenceIdeal(SageObject):
    r"""
    An ideal `I : H^\infty`, where `I` and `H` are given by difference polynomials and all their shifts.

    EXAMPLES::

        sage: from sage_dalg import DifferencePolynomialRing
        sage: R.<s> = DifferencePolynomialRing(QQ)
        sage: R.ideal(s*s[1] - s).saturation(s)
        Difference ideal (s(n+1)*s(n) - s(n)) : (s(n))^infinity of Difference polynomial ring in s over Rational Field
    """

    def __init__(self, ring: Any, generators: Sequence[Any], nonzero: Sequence[Any]) -> None:
        self._ring, self._generators, self._nonzero = ring, tuple(generators), tuple(nonzero)

    def _repr_(self) -> str:
        saturated = f" : ({', '.join(map(str, self._nonzero))})^infinity" if self._nonzero else ""
        return f"Difference ideal ({', '.join(map(str, self._generators))}){saturated} of {self._ring}"

    def _latex_(self) -> str:
        saturated = rf" : \left({', '.join(map(latex, self._nonzero))}\right)^\infty" if self._nonzero else ""
        return rf"\left[{', '.join(map(latex, self._generators))}\right]{saturated}"

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("ideal", self._ring, self._generators, self._nonzero)

    def _presentation(self) -> tuple[Any, ...]:
        return self._ring, *(
            frozenset(p._value.primitive() for p in ps if p) for ps in (self._generators, self._nonzero)
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DifferenceIdeal) or other._ring is not self._ring:
            return False
        if self._presentation() == other._presentation():
            return True
        raise NotImplementedError("equality of difference ideals is not decided; compare their truncations")

    def __hash__(self) -> int:
        return hash(self._ring)

    def ring(self) -> Any:
        """
        Return the difference polynomial ring of this ideal.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: R.ideal(s).ring() is R
            True
        """
        return self._ring

    def gens(self) -> tuple[Any, ...]:
        """
        Return the polynomials whose shifts generate `I`, before any saturation.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: R.ideal(s[1] - s).gens()
            (s(n+1) - s(n),)
        """
        return self._generators

    def saturation(self, *nonzero: Any) -> DifferenceIdeal:
        """
        Return the saturation by the polynomials ``nonzero`` and all their shifts.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: R.ideal(s*s[1] - s).saturation(s).truncation(1).gens()
            [s_1 - 1]
        """
        return DifferenceIdeal(self._ring, self._generators, self._nonzero + self._ring._elements(nonzero))

    def truncation(self, order: int, *, timeout: float | None = None) -> Any:
        """
        Return the Sage ideal of the shifts of order at most ``order``, saturated by those of `H`.

        Parameters are variables of its ring, which is safe in Singular. The difference ideal may
        hold more polynomials of that order, which only higher shifts reveal.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: R.ideal(s[1] - s^2).truncation(2)
            Ideal (-s_0^2 + s_1, -s_1^2 + s_2) of Multivariate Polynomial Ring in s_0, s_1, s_2 over Rational Field
        """
        return self.elimination_ideal([], order, timeout=timeout)

    def elimination_ideal(self, unknowns: Any, order: int, *, timeout: float | None = None) -> Any:
        """
        Return the part of :meth:`truncation` that is free of ``unknowns`` and their shifts.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<x, y> = DifferencePolynomialRing(QQ)
            sage: R.ideal(y[1] - 2*y, x - y^2).elimination_ideal([y], order=1).gens()
            [4*x_0 - x_1]
        """
        order = as_integer(order, "the order", 0, _limits.SHIFT)
        gone = {self._name(x) for x in (unknowns if isinstance(unknowns, list | tuple) else [unknowns])}
        generators, nonzero = (_shifts(ps, order) for ps in (self._generators, self._nonzero))
        labels = self._ring._labels(order, any(INDEX in p.labels for p in generators + nonzero))
        flattening = Flattening(self._ring.base_ring(), [c for p in generators + nonzero for c in p.terms.values()])
        names = [*flattening.parameters, *map(variable_name, labels)]
        terms, units = ([flattening.spread(p.spread_over(labels))[0] for p in ps] for ps in (generators, nonzero))
        if units or gone:
            eliminated = [names.index(variable_name(label)) for label in labels if label.name in gone]
            with controlled("elimination", timeout):
                terms = isolated(lambda: _eliminate(flattening, len(names), terms, units, eliminated))
        ground = flattening.ground if flattening.parameters else flattening.field
        ring = PolynomialRing(ground, len(names), names)
        lift = ground if flattening.parameters else lambda c: flattening.join({(): c})
        return ring.ideal([ring({e: lift(c) for e, c in p.items()}) for p in terms])

    def _name(self, unknown: Any) -> str:
        name = str(unknown).removesuffix("(n)")
        if name not in self._ring.variable_names():
            raise ValueError(f"{unknown} is not one of the unknowns {', '.join(self._ring.variable_names())}")
        return name


loader("ideal")(DifferenceIdeal)


def _shifts(polynomials: Sequence[Any], order: int) -> list[Labelled]:
    return [p._value.shifted(k) for p in polynomials for k in range(order - max(p.order(), 0) + 1)]


def _eliminate(
    flattening: Flattening, count: int, generators: list[Terms], nonzero: list[Terms], eliminated: list[int]
) -> list[Terms]:
    ring = scratch_ring(flattening.ground, count)
    ideal = saturated(ring.ideal([ring(p) for p in generators]), map(ring, nonzero))
    if eliminated:
        ideal = ideal.elimination_ideal([ring.gen(i) for i in eliminated])
    return [terms_of(p) for p in ideal.gens()]
