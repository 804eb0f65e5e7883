"""Whether the states of a sequence repeat."""

from contextlib import suppress
from typing import Any

from ..base._errors import GaveUp, TooLargeError
from ..control._supervisor import checkpoint
from ..systems._state_map import StateMap
from ._domains import Inconclusive, exact, inexact
from ._orbits import point_at
from ._terms import Terms


def cycle(system: StateMap, step: int, most: int) -> tuple[int, int] | None:
    """Return the step from which the exact states repeat and after how many, if they do within ``most`` steps."""
    choices = system.case.choices.values()
    if system.has_index or any(callable(choice) and choice not in (max, min) for choice in choices):
        return None
    # Rounded or reduced states show cheaply where a repetition can be, which exact ones then confirm.
    seen: dict[Any, int] = {}
    with suppress(Inconclusive, GaveUp, TooLargeError):
        images, terms = Terms(inexact(system.field, bool(choices), 200 + 4 * most)), Terms(exact(system.field))
        for later in range(step, step + most + 1):
            checkpoint()
            point = point_at(system, later, images)
            key = tuple(point if images.domain.compares else map(_rounded, point))
            if (earlier := seen.setdefault(key, later)) < later:
                if any(
                    images.domain.is_nonzero(x - y)
                    for x, y in zip(point, point_at(system, earlier, images), strict=True)
                ):
                    return None
                same = point_at(system, earlier, terms) == point_at(system, later, terms)
                return (earlier, later - earlier) if same else None
    return None


def _rounded(ball: Any) -> tuple[int, int]:
    if not (abs(ball) < 2**100 and ball.rad() < 2**-80):
        raise Inconclusive("the states are too large or too vague to compare")
    return int((ball.real().mid() * 3**20).round()), int((ball.imag().mid() * 3**20).round())
