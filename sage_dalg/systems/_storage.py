"""Nodes as plain data, for saving. A flat list keeps deep expressions within pickle's recursion limit."""

from typing import Any

from ..base._labelled import Labelled, Term
from ..parsing._atoms import Known, Radical
from ._nodes import Node, descendants, node
from ._recurrences import Recurrence, Rule, Start, known


def _packed_label(x: Any) -> tuple[Any, ...]:
    if isinstance(x, Radical):
        return "root", _packed_polynomial(x.top), _packed_polynomial(x.bottom), x.degree
    if isinstance(x, Known):
        return "known", x.kind, x.data, x.stride, x.offset
    return "term", x.name, x.shift


def _packed_polynomial(p: Labelled) -> tuple[Any, ...]:
    return p.field, list(map(_packed_label, p.labels)), p.terms


def _polynomial(packed: tuple[Any, ...]) -> Labelled:
    field, labels, terms = packed
    makers: dict[str, Any] = {
        "root": lambda top, bottom, degree: Radical(_polynomial(top), _polynomial(bottom), degree),
        "known": Known,
        "term": Term,
    }
    return Labelled(field, [makers[kind](*data) for kind, *data in labels], terms)


def _packed_recurrence(recurrence: Recurrence) -> tuple[Any, ...]:
    rules = [(r.name, _packed_polynomial(r.polynomial), r.residue, r.period, r.gap) for r in recurrence.rules]
    start = recurrence.start
    if start is None:
        return rules, recurrence.inputs, None
    guards = [list(map(_packed_polynomial, own)) for own in start.guards]
    return rules, recurrence.inputs, (start.field, start.first, start.values, guards, start.branch)


def _recurrence(rules: list[Any], inputs: tuple[Any, ...], start: Any) -> Recurrence:
    if start is not None:
        field, first, values, guards, branch = start
        start = Start(field, first, values, tuple(tuple(map(_polynomial, own)) for own in guards), branch)
    return Recurrence(tuple(Rule(name, _polynomial(p), *rest) for name, p, *rest in rules), inputs, start)


def packed(root: Node) -> list[tuple[Any, ...]]:
    """Return the nodes under ``root`` as kinds, data and the positions of their children."""
    positions = {current: i for i, current in enumerate(descendants(root))}
    return [
        (n.kind, _packed_recurrence(n.data) if n.kind == "recurrence" else n.data, [positions[c] for c in n.children])
        for n in positions
    ]


def unpacked(rows: list[tuple[Any, ...]]) -> Node:
    nodes: list[Node] = []
    for kind, data, children in rows:
        content = _recurrence(*data) if kind == "recurrence" else data
        nodes.append(known(*data) if kind == "known" else node(kind, content, *(nodes[i] for i in children)))
    return nodes[-1]
