"""From equations and initial values to the node of one sequence."""

from collections.abc import Iterator, Mapping, Sized
from contextlib import suppress
from dataclasses import replace
from math import inf
from numbers import Integral
from typing import Any

from sage.rings.rational_field import QQ

from ..base import _limits
from ..base._fields import Field, Scalar, as_integer, field_of
from ..base._labelled import Labelled, Term
from ..parsing._atoms import all_labels
from ..parsing._lines import Line, Statement, Text, is_text
from ..systems._nodes import Node
from ..systems._recurrences import Start, formula
from ..terms._domains import exact
from ..terms._terms import Terms
from ._assembly import Placed, assemble, output_node, place

#: Initial values by the name of their sequence, ``None`` for the first, and then by index or by position.
Given = dict[str | None, Mapping[int, Any] | list[Any]]


def given_values(initial_values: Any) -> Given:
    """Return the initial values, in any of the forms that a user may give, in one form."""

    def listed(values: Any) -> Any:
        if isinstance(values, Mapping):
            return {as_integer(index, "the index of an initial value"): value for index, value in values.items()}
        if isinstance(values, str) or not isinstance(values, Sized | Iterator):
            raise ValueError(f"initial_values must be a list such as [1, 1], or a dict by index, not {values!r}")
        return list(values)  # type: ignore[arg-type]

    if initial_values is None:
        return {}
    if isinstance(initial_values, Mapping) and all(isinstance(key, str) for key in initial_values):
        return {name: listed(values) for name, values in initial_values.items()}
    return {None: listed(initial_values)}


def all_values(given: Given) -> list[Any]:
    return [
        value for values in given.values() for value in (values.values() if isinstance(values, Mapping) else values)
    ]


def least_index(line: Line, given: Given) -> int:
    """Return the least index that has a value, or 0."""
    indices = [index for _, index in line.values]
    return min(indices + [i for values in given.values() if isinstance(values, Mapping) for i in values], default=0)


def as_scalar(value: Any, field: Field) -> Scalar:
    """Return a value given by the user as an element of ``field``."""
    if is_text(value):
        top, bottom = Text(value, field).expression(field)
        if top.labels or bottom.labels:
            raise ValueError(f"a term must be a constant, not {value}")
        return top.scalar()
    field_of(value)
    try:
        return field(value if hasattr(value, "parent") else QQ((value.numerator, value.denominator)))
    except (TypeError, ValueError):
        raise ValueError(f"the term {value} is not in {field}") from None


def define(line: Line, given: Given, field: Field, offset: int, branch: Any = None, output: Any = None) -> Node:
    """Return the node for the sequence that ``line`` and ``given`` define from ``offset`` on."""
    if not (branch is None or callable(branch) or isinstance(branch, Integral)):
        raise ValueError(f"branch must be max, min, a position or a function of the list of candidates, not {branch!r}")
    if not line.statements:
        raise ValueError("there are initial values but no recurrence")
    placed = place(line.statements)
    values = _merged(line, given, [rule.name for rule, _, _ in placed], field, offset)

    def start(own: list[Placed]) -> Start:
        names = {rule.name for rule, _, _ in own}
        ours = tuple(sorted((item for item in values.items() if item[0][0] in names), key=lambda item: item[0]))
        first = min([offset, *(index for (_, index), _ in ours)])
        _require_values(own, values, first)
        return Start(field, first, ours, tuple(_guards(*p) for p in own), branch)

    solutions = assemble(placed, start)
    for rule, statement, shift in placed:
        if statement.low is not None:
            first = solutions[rule.name].children[0].data.start.first + rule.order
            indices = [i for name, i in values if name == rule.name and i >= max(first, statement.low + shift)]
            _require_agreement(
                statement, [i - shift for i in indices if i % rule.period == rule.residue], solutions, field
            )
    return output_node(output, solutions, field)


def _merged(line: Line, given: Given, names: list[str], field: Field, offset: int) -> dict[tuple[str, int], Scalar]:
    values = dict(line.values)
    for name, own in given.items():
        for index, value in own.items() if isinstance(own, Mapping) else enumerate(own, offset):
            key, value = (name or names[0], int(index)), as_scalar(value, field)
            if values.setdefault(key, value) != value:
                raise ValueError(
                    f"{key[0]}({index}) is given as {values[key]} in the text, and as {value} in initial_values"
                )
    for name, index in values:
        if name not in names:
            raise ValueError(f"{name}({index}) is given a value, but the function {name} has no equation")
        if abs(index - offset) > _limits.STEPS:
            raise ValueError(f"{name}({index}) is too far from the offset: beyond the limit of {_limits.STEPS} steps")
    return values


def _require_values(own: list[Placed], values: Mapping[tuple[str, int], Scalar], first: int) -> None:
    """Raise unless each index is given a value or lies in the range of its rule."""
    missing = []
    for rule, statement, shift in own:
        stated = first if statement.low is None else statement.low
        end = int(max(first + rule.order, stated + shift))
        indices = range(first, min(end, first + 2 * _limits.SHIFT + len(values)))
        missing += [(i, rule.name) for i in indices if i % rule.period == rule.residue and (rule.name, i) not in values]
    if missing:
        listed = ", ".join(f"{name}({index})" for index, name in sorted(missing)[:12]) + ", ..." * (len(missing) > 12)
        raise ValueError(f"too few initial values: {listed} {'are' if len(missing) > 1 else 'is'} missing")


def _guards(rule: Any, statement: Statement, shift: int) -> tuple[Labelled, ...]:
    """Return the denominators in the statement that its initial does not cover."""
    guards = []
    for divisor in dict.fromkeys(statement.divisors):
        for factor, _ in divisor.shifted(-shift).factors():
            terms = [label for label in all_labels(factor) if isinstance(label, Term) and label.name]
            if all(term in rule.terms for term in terms) and rule.coefficients[-1].quotient(factor) is None:
                guards.append(factor)
    return tuple(dict.fromkeys(guards))


def _require_agreement(statement: Statement, indices: list[int], solutions: dict[str, Node], field: Field) -> None:
    """Raise if the statement fails at one of ``indices``, which its range includes."""
    one = Labelled.constant(field, 1)
    residual = formula((statement.polynomial, one), solutions.__getitem__)  # type: ignore[arg-type]
    for index in sorted(indices):
        # A term that cannot be computed is reported when it is asked for.
        with suppress(ArithmeticError):
            if Terms(exact(field)).term(residual, index):
                stated = "all n" if statement.low == -inf else f"n >= {statement.low}"
                raise statement.error(
                    f"the initial values contradict the recurrence at n = {index}, and it is stated for {stated}"
                )


def by_cases(statements: list[Statement]) -> list[Statement]:
    """Return the statements, each restricted to the residue that is its position."""
    if any(statement.period > 1 for statement in statements):
        raise ValueError("the position of a case tells where it holds, so it takes no parity of its own")
    return [replace(statement, residue=i, period=len(statements)) for i, statement in enumerate(statements)]
