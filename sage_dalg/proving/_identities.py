"""Deciding whether a sequence is zero at every index."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from math import prod
from typing import Any, NoReturn

from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from .._saving import loader, saved
from ..base import _limits
from ..base._errors import GaveUp, TooLargeError, UndecidedError
from ..base._fields import Field, size_in_bits
from ..control._supervisor import checkpoint, controlled, isolated, race
from ..control._worker import step_back
from ..systems._description import shortened
from ..systems._nodes import Node, descendants
from ..systems._state_space import StateSpace
from ..systems._unrolling import Unrolling, flattening_for
from ..terms._domains import Inconclusive, Modular, exact
from ..terms._terms import Terms

#: The search for a counterexample: exactly while the terms are small, then modulo a prime.
_EXACT_TERMS, _SMALL_BITS, _MODULAR_TERMS = 24, 20_000, 200
_FAR_TERMS, _OBSERVED_STEPS = 20_000, 6


@dataclass(frozen=True)
class Verdict:
    """
    The evidence for or against a claim. It is true or false as the claim is.

    If the claim fails, ``counterexample`` is the first index at which it does. If it ``holds``, then
    holding at ``induction_length`` consecutive indices forces it at the next, and it was checked
    exactly at the indices ``base_cases``. The proof assumes that the sequences are defined at every
    index, which is to say that the ``assumptions`` never vanish. The induction may prove ``lemmas``
    with the claim: polynomials in the states that vanish too.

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
    lemmas: list[Any] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        if not self.holds:
            return f"False: it fails first at index {self.counterexample}"
        cases = f", from the base cases {self.base_cases[0]}..{self.base_cases[-1]}" if self.base_cases else ""
        lemmas = "".join(f", with the lemma {shortened(str(p), 200)} = 0" for p in self.lemmas)
        assumed = f", assuming that {' and '.join(f'{p} != 0' for p in self.assumptions)}" if self.assumptions else ""
        return f"True: by an induction of length {self.induction_length}{cases}{lemmas}{shortened(assumed)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return saved(
            "verdict",
            self.holds,
            self.counterexample,
            self.induction_length,
            self.base_cases,
            self.assumptions,
            self.lemmas,
        )


loader("verdict")(Verdict)


def decide(root: Node, base: Field, first: int, timeout: float | None, explain: bool = False) -> Verdict:
    """Decide whether ``root`` is zero from the index ``first`` on. With ``explain``, list the assumptions."""
    with controlled("the proof", _limits.PROOF_SECONDS if timeout is None else timeout):
        index = _counterexample(root, base, first)
        if index is not None:
            return Verdict(False, index)
        # Each residue of the index has an induction of its own, in steps of the period.
        try:
            cases = [_Induction(root, base, first, residue) for residue in range(root.period)]
        except _Refuted as refuted:
            return Verdict(False, refuted.args[0])
        base_cases = range(first, max(case.end for case in cases))
        index = _first_nonzero(root, base, base_cases)
        if index is not None:
            return Verdict(False, index)
        spaces = [StateSpace(root, base, "s", residue) for residue in range(root.period) if explain]
        assumptions = list(dict.fromkeys(p for space in spaces for p in space.conditions))
        lemmas = [space.in_states(terms) for space, case in zip(spaces, cases, strict=False) for terms in case.lemmas]
        return Verdict(
            True, None, max(case.length for case in cases) * root.period, list(base_cases), assumptions, lemmas
        )


class _Refuted(Exception):
    """A counterexample, at the index that is the argument."""


def _refute(root: Node, base: Field, first: int) -> NoReturn:
    """Search on for a counterexample, beside an induction that may be long."""
    step_back()
    index = _modular_counterexample(root, base, range(first, first + _FAR_TERMS))
    raise GaveUp("no term refutes the claim") if index is None else _Refuted(index)


class _Induction:
    """The induction on one residue. Its ``lemmas`` are checked here; the claim must be, before the index ``end``."""

    def __init__(self, root: Node, base: Field, first: int, residue: int) -> None:
        from ._induction import induction, is_trivial

        self.base, self.case = base, Unrolling(root, flattening_for(root, base), residue, step=root.period)
        # The states of a classical sequence are those of its generic solution.
        self.actual = {n.children[0]: n for n in descendants(root) if n.kind == "known"}
        regular, least = self.case.first_regular(), -((residue - first) // root.period)
        self.first = least if regular is None else max(least, regular)
        self.length = 0
        self.lemmas: list[Any] = []
        if not is_trivial(self.case):
            rivals: list[Any] = [partial(induction, self.case, self._observer()), partial(_refute, root, base, first)]
            self.length, self.lemmas = race(rivals)
            if not self._lemmas_hold():
                self.length, self.lemmas = isolated(partial(induction, self.case, None))
        self.end = root.period * (self.first + self.length - 1) + residue + 1

    def _states(self, terms: Terms, step: int) -> list[Any]:
        names = self.case.flattening.parameters
        places = self.case.free_places(self.first + step)
        return [terms.domain.convert(self.base(name)) for name in names] + [
            terms.term(self.actual.get(n, n), i) for n, _, i in places
        ]

    def _observer(self) -> Callable[[Any], bool] | None:
        """Return a test of whether a polynomial in the states vanishes on a few steps, modulo a prime."""
        if not self.case.is_rational or self.case.flattening.ground is not QQ:
            return None
        try:
            terms = Terms(Modular(self.base, 80))
            points = [self._states(terms, step) for step in range(_OBSERVED_STEPS)]
        except ArithmeticError:
            return None
        return lambda p: not any(_value(p, point, terms.domain) for point in reversed(points))

    def _lemmas_hold(self) -> bool:
        terms = Terms(exact(self.base))
        try:
            return not any(
                _value(p, self._states(terms, k), terms.domain) for p in self.lemmas for k in range(self.length)
            )
        except TooLargeError:
            return False


def _value(terms: dict[Any, Any], point: list[Any], domain: Any) -> Any:
    return sum(domain.convert(c) * prod(x**k for x, k in zip(point, e, strict=False) if k) for e, c in terms.items())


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
