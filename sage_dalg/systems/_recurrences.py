"""Recurrences: rules that give each unknown from earlier terms, and the nodes for their solutions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import lcm, prod
from typing import Any

from sage.rings.rational_field import QQ

from ..base._fields import Field, Scalar
from ..base._labelled import INDEX, Labelled, Term
from ..parsing._atoms import Known, Radical, all_labels, all_polynomials
from ..parsing._evaluation import Fraction
from ._nodes import INDEX_NODE, Formula, Node, constant, multiply, node, power, rebuilt, reindex


@dataclass(frozen=True)
class Rule:
    """
    The equation for ``name(n)``, where ``n`` is congruent to ``residue`` modulo ``period``.

    One of several cases remembers that it was stated for ``name(n + gap + order)``.
    """

    name: str
    polynomial: Labelled
    residue: int = 0
    period: int = 1
    gap: int = 0

    @property
    def leader(self) -> Term:
        return Term(self.name)

    @cached_property
    def coefficients(self) -> list[Labelled]:
        return self.polynomial.coefficients(self.leader)

    @cached_property
    def terms(self) -> list[Term]:
        """The terms of sequences that the rule reads."""
        labels = dict.fromkeys(all_labels(self.polynomial))
        return [label for label in labels if isinstance(label, Term) and label.name and label != self.leader]

    @property
    def order(self) -> int:
        return max([0, *(-term.shift for term in self.terms)])

    @property
    def lead(self) -> int:
        """The shift of the leader when the rule is written with forward shifts."""
        return self.order + self.gap


@dataclass(frozen=True)
class Start:
    """
    What makes one solution of a recurrence: its ``values`` in ``field``, from the index ``first`` on.

    ``guards`` has for each rule the polynomials that it was cleared of, which must not vanish.
    ``regular`` is the index from which no value is given.
    """

    field: Field
    first: int
    values: tuple[tuple[tuple[str, int], Scalar], ...]
    guards: tuple[tuple[Labelled, ...], ...]
    branch: Any = None

    @property
    def regular(self) -> int:
        return max([self.first, *(index + 1 for (_, index), _ in self.values)])


@dataclass(frozen=True)
class Recurrence:
    """
    Rules for unknowns that depend on one another.

    ``inputs`` are the other sequences that they read, by name or as a classical one; the children
    of the node are in the same order. Without a ``start``, the solution is generic.
    """

    rules: tuple[Rule, ...]
    inputs: tuple[str | tuple[str, Any], ...] = ()
    start: Start | None = None

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys(rule.name for rule in self.rules))

    @property
    def period(self) -> int:
        return lcm(*(rule.period for rule in self.rules))

    @property
    def is_rational(self) -> bool:
        roots = any(isinstance(label, Radical) for rule in self.rules for label in rule.polynomial.labels)
        return not roots and all(len(rule.coefficients) == 2 for rule in self.rules)

    def rule(self, name: str, index: int) -> Rule:
        return next(rule for rule in self.rules if rule.name == name and index % rule.period == rule.residue)

    def depth(self, rule: Rule) -> int:
        """Return how far back ``rule`` reads the unknowns of this recurrence."""
        return max([0, *(-term.shift for term in rule.terms if term.name in self.names)])

    def scalars(self) -> list[Scalar]:
        polynomials = (p for rule in self.rules for p in all_polynomials(rule.polynomial))
        return [c for p in polynomials for c in p.terms.values()]


def source(recurrence: Node, label: Term | Known) -> tuple[Node, int, int]:
    """Return the node for a label in a rule, with the stride and the offset at which the rule reads it."""
    data = recurrence.data
    if isinstance(label, Known):
        return recurrence.children[data.inputs.index((label.kind, label.data))], label.stride, label.offset
    if not label.name:
        return INDEX_NODE, 1, 0
    if label.name in data.names:
        return node("solution", label.name, recurrence), 1, label.shift
    return recurrence.children[data.inputs.index(label.name)], 1, label.shift


def recurrence_node(rules: Iterable[Rule], solutions: Mapping[str, Node], start: Start | None = None) -> Node:
    """Return the node for ``rules``, whose other sequences are among ``solutions``."""
    rules = tuple(rules)
    names = {rule.name for rule in rules}
    guards = [p for own in start.guards for p in own] if start else []
    inputs: dict[Any, Node] = {}
    for label in (label for p in [*(rule.polynomial for rule in rules), *guards] for label in all_labels(p)):
        if isinstance(label, Known):
            inputs[label.kind, label.data] = known(label.kind, label.data)
        elif isinstance(label, Term) and label.name and label.name not in names:
            inputs[label.name] = solutions[label.name]
    return node("recurrence", Recurrence(rules, tuple(inputs), start), *inputs.values())


def known(kind: str, data: Any) -> Node:
    """Return the node for a classical sequence. See ``Known``."""
    name = "geometric" if kind == "power" else kind
    field = data.parent() if kind == "power" else QQ
    now, before, earlier, n = (Labelled.variable(field, x) for x in (Term(name), Term(name, -1), Term(name, -2), INDEX))

    def new_factors(a: int, b: int) -> Labelled:
        """Return ``(a*n + b)!`` over its value at ``n - 1``."""
        return prod((n.scaled(a) + Labelled.constant(QQ, b - k) for k in range(a)), start=Labelled.constant(QQ, 1))

    if kind == "binomial":
        a, b, c, d = data
        polynomial = now * new_factors(c, d) * new_factors(a - c, b - d) - before * new_factors(a, b)
    else:
        polynomial = now - (
            before.scaled(data) if kind == "power" else n * before if kind == "factorial" else before + earlier
        )
    return node(
        "known", (kind, data), node("solution", name, recurrence_node([Rule(name, polynomial.primitive())], {}))
    )


def regular_from(current: Node) -> int | None:
    """Return the index from which the terms of a node with states obey its rules, if not all do."""
    if current.kind == "recurrence" and current.data.start:
        start = current.data.start
        return max(start.first, start.regular - min(map(current.data.depth, current.data.rules)))
    if current.kind == "known" and current.data[0] == "binomial":
        a, b, c, d = current.data[1]
        return max(-(offset // stride) for stride, offset in ((a, b), (c, d), (a - c, b - d)) if stride)
    if current.kind == "known":
        return 0 if current.data[0] == "factorial" else None
    return current.data if current.kind in ("sums", "products") else None


def formula(value: Fraction, solution: Callable[[str], Node]) -> Node:
    """Return the node for a fraction, whose sequences are found by ``solution``."""

    def variable(label: Any) -> Node:
        if isinstance(label, Radical):
            return node("root", label.degree, formula(Fraction(label.top, label.bottom), solution))
        if isinstance(label, Known):
            return reindex(known(label.kind, label.data), label.stride, label.offset)
        return reindex(solution(label.name), 1, label.shift) if label.name else INDEX_NODE

    top, bottom = (
        p.evaluator(lambda c: Formula(constant(c)))({label: Formula(variable(label)) for label in p.labels}).node
        for p in value
    )
    return multiply(top, power(bottom, -1))


def generic(root: Node) -> Node:
    """Return ``root`` without its initial values. Different sequences stay different solutions."""
    taken: set[Node] = set()

    def forget(old: Node, children: Iterable[Node]) -> Node:
        data = old.data
        if old.kind == "recurrence":
            data = Recurrence(data.rules, data.inputs)
        elif old.kind in ("sums", "products"):
            data = None
        new = node(old.kind, data, *children)
        if new in taken:
            new = node(old.kind, old.data, *children)
        taken.add(new)
        return new

    return rebuilt(root, forget)
