"""Limits: guessed from terms, and proved by a bound on the distance that tends to zero."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..base._errors import GaveUp, UndecidedError
from ..base._fields import Field, parameters, plain
from ..definitions._claims import Claim
from ..guessing._asymptotics import REACH, REAL, limits
from ..systems._nodes import Node
from ..systems._operations import INDEX_NODE, add, constant, multiply, power, reindex, subtract
from ..systems._state_map import StateMap
from ..systems._unrolling import residues
from ..terms._cycles import cycle
from ..terms._domains import Inconclusive, exact
from ..terms._terms import Terms
from ._base_cases import BaseCases
from ._inequalities import Prover
from ._solver import INSTALL, z3
from ._verdict import Refuted

_CYCLE_STEPS, _LONGEST_OSCILLATION = 130, 8


def limit(root: Node, field: Field, first: int) -> Any:
    """Return the limit of ``root``. Run this in a child process."""
    if parameters(field):
        raise ValueError("a limit needs numbers for the parameters; see subs")
    try:
        return _common_limit(root, field, first, len(residues(root)), True)
    except (GaveUp, Inconclusive) as error:
        raise UndecidedError(f"the limit is not found: {error}" + f"; {INSTALL}" * (not z3())) from None


def _common_limit(root: Node, field: Field, first: int, period: int, may_split: bool) -> Any:
    found = None
    for residue in range(period):
        own = _limit(reindex(root, period, residue), field, -((residue - first) // period), may_split)
        if found is not None and own != found:
            raise ValueError(f"there is no limit: subsequences tend to {found} and to {own}")
        found = own
    return found


def _limit(root: Node, field: Field, first: int, may_split: bool) -> Any:
    system, cases = StateMap([root], field), BaseCases(field)
    step = system.first_step(first)
    for index in range(first, step + 4):
        cases.sign(root, index)  # raises unless the term is real
    if repeated := cycle(system, step, _CYCLE_STEPS):
        value, *others = Terms(exact(field)).run(root, range(repeated[0], sum(repeated)))
        if any(other != value for other in others):
            raise ValueError(f"there is no limit: the terms have the period {repeated[1]}")
        return plain(AA(QQbar(value)))
    start = max(step, 0) + REACH // 2
    value = partial(cases.approximation, root)
    for candidate, goals in _bounds(root, value, start):
        own = QQbar if candidate.parent() is AA and field is not AA else field
        with suppress(Refuted, GaveUp):
            BaseCases(own).refute(goals, range(start, start + 2 * REACH))
            Prover([goal.root for goal in goals], goals, own, first, []).verdict()
            return candidate
    last = start + REACH
    for period in range(2, _LONGEST_OSCILLATION + 1) if may_split else ():
        sizes = [[value(last - r - k * period) for k in range(2)] for r in range(period)]
        is_settled = all(
            abs(a - b) < abs(a - value(last - r - 1)) / 20 or a * b > 0 > a * value(last - r - 1) and abs(a) > abs(b)
            for r, (a, b) in enumerate(sizes)
        )
        if is_settled:
            return _common_limit(root, field, first, period, False)
    raise GaveUp("no algebraic number that the terms suggest is proved to be the limit")


def _bounds(root: Node, value: Any, start: int) -> Iterator[tuple[Any, list[Claim]]]:
    """Yield possible limits, each with claims from ``start`` on that would prove it."""
    samples = [start, start + 1, start + REACH // 2, start + REACH]
    for candidate in limits(value, start + REACH):
        distance = subtract(root, constant(candidate))
        for k in (1, 2):
            scale = max(n * abs(value(n) - REAL(candidate)) ** k for n in samples)
            c = constant(QQ(2) ** int(max(4 * scale, REAL(2) ** -8).log2().ceil()))
            scaled = multiply(INDEX_NODE, power(distance, k))
            yield candidate, [Claim(side, ">=", start) for side in (subtract(c, scaled), add(c, scaled))[: 3 - k]]
    gains = [n * (value(n + 1) - value(n)) for n in samples]
    for sign in (1, -1):
        if min(sign * gain for gain in gains) > abs(gains[0]) / 2:
            # The gains are at least those of a harmonic series.
            gain = multiply(multiply(constant(sign), INDEX_NODE), subtract(reindex(root, 1, 1), root))
            c = constant(QQ(2) ** int(min(abs(gains[0]) / 4, REAL(1)).log2().floor()))
            yield sign * Infinity, [Claim(subtract(gain, c), ">=", start)]
