"""The residues of exact terms: by arithmetic modulo ``m``, or p-adically where that meets a divisor of ``m``."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

from sage.arith.misc import CRT_list
from sage.rings.finite_rings.integer_mod_ring import IntegerModRing
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..base._fields import plain
from ..base._threads import require_pari_thread
from ..control._supervisor import isolated
from ..systems._nodes import Node
from ._domains import Inconclusive, PAdic, Residues, exact
from ._terms import Terms

#: The p-adic precision doubles up to this many bits. Then a zero is suspected, which only exact terms show.
_MOST_BITS = 2**18


class ResidueTerms:
    """The terms of ``root``, which are rational, modulo ``modulus``."""

    def __init__(self, root: Node, modulus: int) -> None:
        require_pari_thread()
        self.root, self.modulus, self.ring = root, ZZ(modulus), IntegerModRing(modulus)
        self._whole: Terms | None = Terms(Residues(self.ring))
        self._local: dict[Any, Any] = {}

    @cached_property
    def _factors(self) -> list[tuple[Any, int]]:
        factor: Callable[[], Any] = self.modulus.factor
        return list(factor() if self.modulus.nbits() < 100 else isolated(factor))

    def run(self, indices: range) -> list[Any]:
        require_pari_thread()
        if self._whole:
            with suppress(Inconclusive):
                return self._whole.run(self.root, indices)
        self._whole = None
        powers = [p**e for p, e in self._factors]
        return [self.ring(CRT_list([self._residue(i, p, e) for p, e in self._factors], powers)) for i in indices]

    def _residue(self, index: int, prime: Any, exponent: int) -> Any:
        precision = self._local[prime].domain.precision if prime in self._local else exponent + 4
        while self.root.is_rational and (precision - exponent) * prime.nbits() < _MOST_BITS:
            if prime not in self._local or self._local[prime].domain.precision < precision:
                self._local[prime] = Terms(PAdic(prime, precision))
            with suppress(Inconclusive):
                value = self._local[prime].term(self.root, index)
                if value and value.valuation() < 0:
                    raise self._no_residue(index, prime)
                if value.precision_absolute() >= exponent:
                    return ZZ(value.residue(exponent, field=False))
            precision *= 2
        value = plain(Terms(exact(QQ)).term(self.root, index))
        if value.parent() is not QQ:
            raise ArithmeticError(f"the term at index {index} is irrational, so it has no residue")
        if value.valuation(prime) < 0:
            raise self._no_residue(index, prime)
        return value % prime**exponent

    def _no_residue(self, index: int, prime: Any) -> ZeroDivisionError:
        return ZeroDivisionError(
            f"the term at index {index} has no residue modulo {self.modulus}: {prime} divides its denominator"
        )
