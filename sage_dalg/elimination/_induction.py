"""
The length of an induction that proves the outputs of a circuit zero.

This is the method of M. Kauers, "An algorithm for deciding zero equivalence of nested polynomially
recurrent sequences" (2007): find the least ``k`` for which output ``k`` vanishes wherever the ones
before it do and no denominator does. The ideals grow with ``k``, so there is one.
"""

from itertools import count
from typing import Any

from .._errors import GaveUp, UndecidedError
from .._fields import Terms, scratch_ring, terms_of
from ..control._worker import report
from ._circuit import Outputs
from ._groebner import saturated
from ._symbolic import Budget, Expansion

#: With roots, each output brings new variables and there may be no end. This many more than the states are tried.
_EXTRA_STEPS = 4


def is_trivial(outputs: Outputs) -> bool:
    """Tell quickly whether the first output is zero as a rational function. ``False`` decides nothing."""
    number = outputs.output(0)
    try:
        return bool(Expansion(outputs.circuit, [], Budget(20_000), [number]).value(number).top == 0)
    except GaveUp:
        return False


def induction_length(outputs: Outputs) -> int:
    """Return the least ``k`` such that if the first ``k`` outputs vanish, so does the next."""
    basis: list[Terms] = []
    for k in count():
        if not outputs.is_rational and k > len(outputs.circuit.of_kind("free")) + _EXTRA_STEPS:
            raise UndecidedError(
                "the claim is undecided: no term refutes it, and it cannot be proved for every choice of branches at once"
            )
        report(f"trying an induction of length {k}", length=k)
        numbers = [outputs.output(j) for j in range(k + 1)]
        # The free gates come first, so that a variable keeps its place as the circuit grows.
        sources = outputs.circuit.of_kind("free", "root")
        expansion = Expansion(outputs.circuit, sources, Budget(), numbers)
        ring = scratch_ring(outputs.circuit.ground, len(sources))

        def native(terms: Terms, ring: Any = ring) -> Any:
            return ring({e + (0,) * (ring.ngens() - len(e)): c for e, c in terms.items()})

        claim, *roots = (native(expansion.ring.terms(p)) for p in [expansion.value(numbers[k]).top, *expansion.root_relations()])
        divisors = [native(expansion.ring.terms(p)) for p in expansion.divisors()]
        ideal = saturated(ring.ideal([*map(native, basis), *roots]), divisors)
        claim = ideal.reduce(claim)
        if not claim or saturated(ideal, [claim]).is_one():
            return k
        basis = [terms_of(p) for p in [*ideal.gens(), ring.prod(f for f, _ in claim.factor())]]
    raise AssertionError
