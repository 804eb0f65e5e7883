"""
Expressions in recurrences. A system or a sequence is one node; an operation makes one more.

Equal expressions are one object, so identity tells whether two solutions are the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import lcm
from typing import Any
from weakref import WeakValueDictionary

from ..base._fields import Scalar, plain

_NODES: WeakValueDictionary[Any, Node] = WeakValueDictionary()


class Node:
    """
    A function of the index ``n``. Make one with :func:`node`.

    ========================  ===================================================================
    kind                      value, and ``data``
    ========================  ===================================================================
    constant, index           ``data``, and ``n``
    add, multiply, invert     arithmetic on the children
    power, root               the child to the power ``data``, or ``1/data``
    reindex                   the child at ``data[0]*n + data[1]``
    sums, products            of the child up to ``n``, from ``data``; ``None`` leaves it generic
    interlace                 child ``n % m`` at ``n // m``, for ``m`` children
    recurrence                no value: ``data`` is a ``Recurrence``, and the children its inputs
    solution                  the unknown named ``data`` of the child, a recurrence
    known                     the classical sequence ``data``; the child is its generic solution
    ========================  ===================================================================

    Which interlaced child and which case apply depends on ``n`` modulo ``period``. ``store`` is
    for the exact terms.
    """

    __slots__ = ("__weakref__", "children", "data", "height", "is_rational", "kind", "period", "store")

    def __init__(self, kind: str, data: Any, children: tuple[Node, ...]) -> None:
        self.kind, self.data, self.children = kind, data, children
        self.height: int = 1 + max((child.height for child in children), default=0)
        self.period: int = lcm(*(child.period for child in children), data.period if kind == "recurrence" else 1)
        if kind == "interlace":
            self.period *= len(children)
        own = kind != "root" and (kind != "recurrence" or data.is_rational)
        self.is_rational: bool = own and all(child.is_rational for child in children)
        self.store: dict[Any, Any] = {}


def node(kind: str, data: Any, *children: Node) -> Node:
    # The children are keyed by identity, as the table must not keep them alive.
    key = kind, data.parent() if kind == "constant" else None, data, tuple(map(id, children))
    found = _NODES.get(key)
    if found is None:
        found = _NODES[key] = Node(kind, data, children)
    return found


def constant(value: Scalar) -> Node:
    return node("constant", plain(value))


INDEX_NODE = node("index", None)


def add(first: Node, second: Node) -> Node:
    if first.kind == second.kind == "constant" and first.data.parent() is second.data.parent():
        return constant(first.data + second.data)
    zero = constant(0)
    return second if first is zero else first if second is zero else node("add", None, first, second)


def multiply(first: Node, second: Node) -> Node:
    if first.kind == second.kind == "constant" and first.data.parent() is second.data.parent():
        return constant(first.data * second.data)
    one = constant(1)
    return second if first is one else first if second is one else node("multiply", None, first, second)


def power(base: Node, exponent: int) -> Node:
    if exponent < 0:
        if base is constant(0):
            raise ZeroDivisionError("division by zero")
        return power(constant(~base.data) if base.kind == "constant" else node("invert", None, base), -exponent)
    return node("power", exponent, base) if exponent > 1 else base if exponent else constant(1)


def reindex(child: Node, stride: int, offset: int) -> Node:
    if child.kind == "reindex":
        (inner_stride, inner_offset), (child,) = child.data, child.children
        stride, offset = inner_stride * stride, inner_stride * offset + inner_offset
    return child if child.kind == "constant" or (stride, offset) == (1, 0) else node("reindex", (stride, offset), child)


def descendants(*roots: Node) -> list[Node]:
    """Return the nodes under ``roots``, themselves included, each after its children and from the left."""
    ordered: dict[Node, None] = {}
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        current, expanded = stack.pop()
        if expanded:
            ordered[current] = None
        elif current not in ordered:
            stack += [(current, True), *((child, False) for child in reversed(current.children))]
    return list(ordered)


class Formula:
    """A node with the operators that a polynomial's evaluator needs."""

    def __init__(self, value: Node) -> None:
        self.node = value

    def __add__(self, other: Formula) -> Formula:
        return Formula(add(self.node, other.node))

    def __mul__(self, other: Formula) -> Formula:
        return Formula(multiply(other.node, self.node))

    def __pow__(self, exponent: int) -> Formula:
        return Formula(power(self.node, exponent))


def rebuilt(root: Node, rebuild: Callable[[Node, Iterable[Node]], Node]) -> Node:
    """Return ``root`` with each node replaced by ``rebuild(node, its new children)``."""
    new: dict[Node, Node] = {}
    for old in descendants(root):
        new[old] = rebuild(old, [new[child] for child in old.children])
    return new[root]
