"""The arithmetics in which terms are computed: exact, modulo a prime, and in balls."""

from functools import lru_cache
from numbers import Integral
from random import Random
from typing import Any

from sage.rings.complex_arb import ComplexBallField
from sage.rings.finite_rings.integer_mod_ring import IntegerModRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..base._errors import AmbiguousTermError
from ..base._fields import Field, Scalar, parameters, plain, principal_root
from ..elimination._draws import Draws
from ..systems._description import shortened


class Inconclusive(ArithmeticError):
    """A step that an inexact arithmetic cannot take, though the exact one may."""


class Exact:
    """Arithmetic in ``field``, and in ``QQbar`` once a root needs it."""

    exact = True

    def __init__(self, field: Field) -> None:
        self.field = field

    def convert(self, value: Scalar) -> Scalar:
        own = parent(value)
        if own is self.field or (own in (QQbar, AA) and not self.field.has_coerce_map_from(own)):
            return value
        return self.field(value)

    def is_zero(self, value: Scalar) -> bool:
        return not value

    def root(self, value: Scalar, degree: int) -> Scalar:
        return self.convert(principal_root(value, degree, self.field))

    def solve(self, coefficients: list[Scalar], branch: Any, term: str) -> Scalar:
        """Return the root that ``branch`` chooses, or the only one."""
        candidates = self._candidates(coefficients, term)
        if len(candidates) == 1:
            return candidates[0]
        listed = ", ".join(shortened(str(c), 60) for c in candidates)
        if branch is None:
            raise AmbiguousTermError(
                f"{term} has several possible values: {listed}. Choose with branch=max, branch=min, "
                "a position in this list or a function of it."
            )
        chosen = _chosen(candidates, branch)
        if chosen is None:
            raise AmbiguousTermError(f"branch={branch} chooses none of the possible values of {term}: {listed}")
        return chosen

    def _candidates(self, coefficients: list[Scalar], term: str) -> list[Scalar]:
        algebraic = any(parent(c) in (QQbar, AA) for c in coefficients)
        if not algebraic:
            factors = PolynomialRing(self.field, "root")(coefficients).factor()
            own = [-f[0] / f[1] for f, _ in factors if f.degree() == 1]
            others = [f.list() for f, _ in factors if f.degree() > 1]
            if others and not QQbar.has_coerce_map_from(self.field):
                raise AmbiguousTermError(f"{term} has possible values outside {self.field}; use a larger base ring")
        else:
            own, others = [], [coefficients]
        roots = own + [
            self.convert(root) for f in others for root in _algebraic_roots([QQbar(c) for c in f], self.field)
        ]
        if QQbar.has_coerce_map_from(self.field):
            return sorted(roots, key=lambda x: (x, 0) if parent(x) is QQ else (QQbar(x).real(), QQbar(x).imag()))
        return sorted(roots, key=str)


exact = lru_cache(maxsize=64)(Exact)


def _algebraic_roots(coefficients: list[Scalar], field: Field) -> list[Scalar]:
    if len(coefficients) == 3:
        # The general method makes its coefficients exact, which for nested roots takes exponential time.
        c, b, a = coefficients
        discriminant = b * b - 4 * a * c
        roots = [(sign * discriminant.sqrt() - b) / (2 * a) for sign in ((1, -1) if discriminant else (0,))]
    else:
        roots = PolynomialRing(QQbar, "x")(coefficients).roots(multiplicities=False)
    return [root.real() if field is AA and not root.imag() else root for root in roots]


def _chosen(candidates: list[Any], branch: Any) -> Any:
    if isinstance(branch, Integral):
        return candidates[branch] if -len(candidates) <= int(branch) < len(candidates) else None
    if branch is max or branch is min:
        return candidates[-1 if branch is max else 0]
    choice = branch(list(candidates))
    return next((c for c in candidates if c is choice), None) or next((c for c in candidates if c == choice), None)


class Modular:
    """Arithmetic modulo a random prime of ``bits`` bits, with random values for the parameters of ``field``."""

    exact = False

    def __init__(self, field: Field, bits: int = 62, seed: int = 0) -> None:
        self.field, draws = field, Draws(seed)
        ground = field if field not in (AA, QQbar) and not parameters(field) and field.is_absolute() else QQ
        self._ground = ground
        self.reduction = draws.reductions(ground, bits)[0]
        self.ring = IntegerModRing(self.reduction.prime)
        self._point = [QQ(Random(draws.random()).getrandbits(bits)) for _ in parameters(field)]

    def convert(self, value: Scalar) -> Any:
        if parent(value) is self.ring:
            return value
        value = plain(value)
        if parent(value) is not QQ:
            if not self._point and self._ground is QQ or parent(value) in (AA, QQbar):
                raise Inconclusive(f"{value} is not reduced modulo primes")
            value = self.field(value)(*self._point) if self._point else self._ground(value)
        return self.ring(self.reduction(value))

    def is_zero(self, value: Any) -> bool:
        if not value:
            raise Inconclusive("a denominator vanishes modulo the prime")
        return False

    def root(self, value: Any, degree: int) -> Any:
        raise Inconclusive("there is no principal root modulo a prime")

    def solve(self, coefficients: list[Any], branch: Any, term: str) -> Any:
        raise Inconclusive("there is no branch modulo a prime")


class Balls:
    """Arithmetic on complex balls of ``precision`` bits. Real numbers keep an exact zero as imaginary part."""

    exact = False

    def __init__(self, field: Field, precision: int) -> None:
        if not QQbar.has_coerce_map_from(field):
            raise ValueError(f"the terms are not numbers: {field} is not embedded in the complex numbers")
        self.field, self.ring = field, ComplexBallField(precision)

    def convert(self, value: Scalar) -> Any:
        if parent(value) is self.ring:
            return value
        value = plain(value)
        if parent(value) is QQ:
            return self.ring(value)
        value = QQbar(value)
        return self.ring(self.ring.base()(value.real()), self.ring.base()(value.imag()) if value.imag() else 0)

    def is_zero(self, value: Any) -> bool:
        if value.contains_zero():
            raise Inconclusive("a denominator may be zero")
        return False

    def root(self, value: Any, degree: int) -> Any:
        return value.sqrt() if degree == 2 else value if value.is_zero() else (value.log() / degree).exp()

    def solve(self, coefficients: list[Any], branch: Any, term: str) -> Any:
        """Choose between two real roots by their order. Anything else is left to exact arithmetic."""
        if len(coefficients) == 3 and all(c.is_real() for c in coefficients):
            c, b, a = (x.real() for x in coefficients)
            discriminant = b * b - 4 * a * c
            if discriminant > 0 and (isinstance(branch, Integral) or branch in (max, min)):
                roots = [self.ring(-b / (2 * a) + sign * discriminant.sqrt() / (2 * a.abs())) for sign in (-1, 1)]
                if (chosen := _chosen(roots, branch)) is not None:
                    return chosen
        raise Inconclusive("the branch cannot be chosen among balls")
