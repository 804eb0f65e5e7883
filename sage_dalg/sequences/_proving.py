"""Deciding whether a sequence is zero at every index."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.qqbar import AA, QQbar

from .. import _limits
from .._errors import GaveUp, TooLargeError, UndecidedError
from .._fields import Field, size_in_bits
from .._saving import loader, saved
from ..control._supervisor import checkpoint, controlled, isolated
from ..systems._nodes import Node, descendants
from ..systems._state_space import state_space
from ..systems._unrolling import Unrolling, flattening_for
from ._domains import Inconclusive, Modular, exact
from ._terms import Terms

#: The search for a counterexample: exactly while the terms are small, then modulo a prime.
_EXACT_TERMS, _SMALL_BITS, _MODULAR_TERMS = 24, 20_000, 200


@dataclass(frozen=True)
class Verdict:
    """
    The evidence for or against a claim. It is true or false as the claim is.

    If the claim fails, ``counterexample`` is the first index at which it does. If it ``holds``, then
    holding at ``induction_length`` consecutive indices forces it at the next, and it was checked
    exactly at the indices ``base_cases``. The proof assumes that the sequences are defined at every
    index, which is to say that the ``assumptions`` never vanish.

    EXAMPLES::

        sage: from sage_dalg import DAlgebraicSequence
        sage: DAlgebraicSequence("a(n+1) = 2*a(n)", [1]).prove("a(n+1) = a(n)^2 + 1").counterexample
        1
    """

    holds: bool
    counterexample: int | None = None
    induction_length: int | None = None
    base_cases: list[int] = field(default_factory=list)
    assumptions: list[Any] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        if not self.holds:
            return f"False: it fails first at index {self.counterexample}"
        cases = f", from the base cases {self.base_cases[0]}..{self.base_cases[-1]}" if self.base_cases else ""
        assumed = f", assuming that {', '.join(map(str, self.assumptions))} never vanish" if self.assumptions else ""
        return f"True: by an induction of length {self.induction_length}{cases}{assumed}{'es' * (len(self.assumptions) == 1)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("verdict", self.holds, self.counterexample, self.induction_length, self.base_cases, self.assumptions)


loader("verdict")(Verdict)


def decide(root: Node, base: Field, first: int, timeout: float | None, explain: bool = False) -> Verdict:
    """Decide whether ``root`` is zero from the index ``first`` on. With ``explain``, list the assumptions."""
    from ..elimination._induction import induction_length, is_trivial

    with controlled("the proof", _limits.PROOF_SECONDS if timeout is None else timeout):
        index = _counterexample(root, base, first)
        if index is not None:
            return Verdict(False, index)
        period, flattening = root.period, flattening_for(root, base)
        # Each residue of the index has an induction of its own, in steps of the period.
        cases = [Unrolling(root, flattening, residue, step=period) for residue in range(period)]
        lengths = [0 if is_trivial(case) else isolated(partial(induction_length, case)) for case in cases]
        ends = []
        for case, length in zip(cases, lengths, strict=True):
            regular, least = case.first_regular(), -((case.residue - first) // period)
            ends.append(period * ((least if regular is None else max(least, regular)) + length - 1) + case.residue + 1)
        base_cases = range(first, max(ends))
        index = _first_nonzero(root, base, base_cases)
        if index is not None:
            return Verdict(False, index)
        return Verdict(True, None, max(lengths) * period, list(base_cases), _assumptions(root, base) if explain else [])


def _assumptions(root: Node, base: Field) -> list[Any]:
    return list(dict.fromkeys(p for residue in range(root.period) for p in state_space(root, base, "s", residue)[2]))


def _counterexample(root: Node, base: Field, first: int) -> int | None:
    terms, index = Terms(exact(base)), first
    stores = [n.store for n in descendants(root) if n.kind == "recurrence"]
    with suppress(TooLargeError):
        while index < first + _EXACT_TERMS:
            checkpoint()
            if _is_plainly_nonzero(terms.term(root, index)):
                return index
            index += 1
            if any(size_in_bits(x) > _SMALL_BITS for store in stores for own in store.values() for x in own.terms[-1:]):
                break
    return _modular_counterexample(root, base, range(index, first + _MODULAR_TERMS))


def _is_plainly_nonzero(value: Any) -> bool:
    if value.parent() in (AA, QQbar):
        return not QQbar(value).interval_fast(ComplexIntervalField(256)).contains_zero()
    return bool(value)


def _is_nonzero(terms: Terms, root: Node, index: int) -> bool:
    value = terms.term(root, index)
    if root.is_rational or value.parent() not in (AA, QQbar):
        return bool(value)
    # An algebraic number that is zero is shown to be so in a number field, whose degree has no bound.
    return isolated(partial(bool, value))


def _modular_counterexample(root: Node, base: Field, indices: Iterable[int]) -> int | None:
    """Return the first index whose term is nonzero modulo a prime, which proves it nonzero."""
    with suppress(Inconclusive, GaveUp, TooLargeError, ZeroDivisionError):
        terms = Terms(Modular(base, 80))
        for index in indices:
            checkpoint()
            if terms.term(root, index):
                return index
    return None


def _first_nonzero(root: Node, base: Field, indices: range) -> int | None:
    found = _modular_counterexample(root, base, indices) if len(indices) > _MODULAR_TERMS else None
    if found is not None:
        return found
    terms = Terms(exact(base))
    try:
        for index in indices:
            checkpoint()
            if _is_nonzero(terms, root, index):
                return index
    except TooLargeError as error:
        raise UndecidedError(f"the claim is undecided: a base case cannot be checked, as {error}") from None
    return None
