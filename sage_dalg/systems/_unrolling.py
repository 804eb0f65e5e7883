"""A node and its shifts as a circuit in the states of its system."""

from collections.abc import Iterator
from typing import Any

from sage.rings.rational_field import QQ

from ..base._fields import Field, Flattening, Scalar
from ..base._labelled import INDEX, Labelled, Term
from ..base._trampoline import Steps, unwind
from ..control._supervisor import checkpoint
from ..elimination._circuit import Circuit, Wire
from ..parsing._atoms import Known, Radical, all_labels
from ._nodes import INDEX_NODE, Node, descendants, node
from ._recurrences import regular_from, source

#: A node at the index ``stride*k + offset``, for a symbolic ``k``.
Place = tuple[Node, int, int]
_STATEFUL = ("recurrence", "sums", "products")


def flattening_for(root: Node, field: Field) -> Flattening:
    """Return the flattening of ``field`` that covers the constants under ``root``."""
    nodes = descendants(root)
    scalars = [n.data for n in nodes if n.kind == "constant"]
    return Flattening(field, scalars + [c for n in nodes if n.kind == "recurrence" for c in n.data.scalars()])


def unrollings(root: Node, flattening: Flattening, keep_index: bool = False) -> list["Unrolling"]:
    """Return an unrolling for each residue of the index that needs its own."""
    return [Unrolling(root, flattening, residue, keep_index) for residue in range(root.period)]


class Unrolling:
    """
    The outputs ``root(n), root(n + step), ...`` for a symbolic ``n = period*k + residue``.

    Each recurrence has its states at the lowest index at which it is read. Readings at different
    strides, as in ``u(2n) + u(n)``, have states of their own.
    """

    def __init__(
        self, root: Node, flattening: Flattening, residue: int = 0, keep_index: bool = False, step: int = 1
    ) -> None:
        self.root, self.flattening, self.residue, self.step = root, flattening, residue, step
        self.circuit, self.is_rational = Circuit(flattening.ground), root.is_rational
        self.parameters = [self.circuit.free() for _ in flattening.parameters]
        self.lowest: dict[tuple[Node, int], int] = {}
        self._lay_out()
        self.index = self.circuit.free() if keep_index or any(n.kind == "index" for n, _ in self.lowest) else None
        self.kept = [wire.number for wire in [*self.parameters, self.index if keep_index else None] if wire]
        self.states = {place: self.circuit.free() for place in self._state_places()}
        self._wires: dict[Any, Wire] = dict(self.states)
        self._evaluators: dict[Labelled, Any] = {}

    def output(self, k: int) -> int:
        return self.wire((self.root, self.root.period, self.residue + k * self.step)).number

    def free_places(self, k: int) -> list[Place]:
        """Return the places of the free gates after the parameters, ``k`` periods on."""
        places = [(INDEX_NODE, self.root.period, self.residue)] * (self.index is not None) + list(self.states)
        return [(current, stride, offset + k * stride) for current, stride, offset in places]

    def advanced(self, k: int) -> list[Wire]:
        return self.parameters + list(map(self.wire, self.free_places(k)))

    def wire(self, place: Place) -> Wire:
        return unwind(self._steps, place, self._wires)

    def dimension(self) -> int:
        return len(self.states) + (self.index is not None)

    def first_regular(self) -> int | None:
        """Return the least ``k`` from which the terms of an actual sequence follow the circuit, if not all do."""
        starts = ((regular_from(n), stride, low) for (n, stride), low in self.lowest.items())
        return max((-((low - start) // stride) for start, stride, low in starts if start is not None), default=None)

    def _lay_out(self) -> None:
        """Find the lowest offset at which each node is read, from the root down."""
        read = {self.root: {self.root.period: self.residue}}
        for current in reversed(descendants(self.root)):
            for stride, low in read.get(current, {}).items():
                self.lowest[current, stride] = low
                for child, child_stride, offset in self._reads(current, stride, low):
                    lows = read.setdefault(child, {})
                    lows[child_stride] = min(lows.get(child_stride, offset), offset)
        if any(
            INDEX in all_labels(rule.polynomial)
            for n, _ in self.lowest
            if n.kind == "recurrence"
            for rule in n.data.rules
        ):
            self.lowest[INDEX_NODE, 1] = 0

    def _reads(self, current: Node, stride: int, low: int) -> Iterator[Place]:
        """Yield the lowest places that ``current`` reads from the offset ``low`` on."""
        if current.kind == "recurrence":
            for rule in current.data.rules:
                for label in all_labels(rule.polynomial):
                    if isinstance(label, Known) or (isinstance(label, Term) and label.name in current.data.inputs):
                        child, scale, shift = source(current, label)
                        yield child, scale * stride, scale * (low + current.data.depth(rule)) + shift
        elif current.kind == "interlace":
            for offset in range(low, low + len(current.children)):
                yield from _operands(current, stride, offset)
        else:
            yield from _operands(current, stride, low + (current.kind in _STATEFUL))

    def _state_places(self) -> Iterator[Place]:
        for (current, stride), low in reversed(self.lowest.items()):
            if current.kind == "recurrence":
                data = current.data
                for name in data.names:
                    solution = node("solution", name, current)
                    window = range(low, low + max(map(data.depth, data.rules)))
                    yield from ((solution, stride, t) for t in window if t - data.depth(data.rule(name, t)) < low)
            elif current.kind in _STATEFUL:
                yield current, stride, low

    def _steps(self, place: Any) -> Steps:
        checkpoint()
        current, stride, offset = place
        if current.kind == "constant":
            return self._scalar(current.data)
        if current.kind == "index":
            ratio = QQ(stride) / self.root.period
            assert self.index is not None
            scaled = self.index if ratio == 1 else self.index * self._scalar(ratio)
            return scaled if offset == ratio * self.residue else scaled + self._scalar(offset - ratio * self.residue)
        if current.kind == "solution":
            (recurrence,) = current.children
            coefficients = []
            for p in recurrence.data.rule(current.data, offset).coefficients:
                coefficients.append((yield from self._polynomial(p, recurrence, stride, offset)))
            return self.circuit.root(coefficients)
        values = []
        for operand in _operands(current, stride, offset):
            values.append((yield operand))
        if current.kind in _STATEFUL:
            values.append((yield current, stride, offset - 1))
        if current.kind in ("add", "sums"):
            return values[0] + values[1]
        if current.kind in ("multiply", "products"):
            return values[0] * values[1]
        if current.kind == "root":
            return self._root(values[0], self._scalar(1), current.data)
        if current.kind == "invert":
            return ~values[0]
        return values[0] ** current.data if current.kind == "power" else values[0]

    def _polynomial(self, p: Labelled, recurrence: Node, stride: int, offset: int) -> Steps:
        values = {}
        for label in p.labels:
            if isinstance(label, Radical):
                key = label, recurrence, stride, offset
                if key not in self._wires:
                    top = yield from self._polynomial(label.top, recurrence, stride, offset)
                    bottom = yield from self._polynomial(label.bottom, recurrence, stride, offset)
                    self._wires[key] = self._root(top, bottom, label.degree)
                values[label] = self._wires[key]
            else:
                child, scale, shift = source(recurrence, label)
                values[label] = yield child, scale * stride, scale * offset + shift
        if p not in self._evaluators:
            self._evaluators[p] = p.evaluator(self._scalar)
        return self._evaluators[p](values)

    def _root(self, top: Wire, bottom: Wire, degree: int) -> Wire:
        return self.circuit.root([top * self._scalar(-1), *[self._scalar(0)] * (degree - 1), bottom])

    def _scalar(self, value: Scalar) -> Wire:
        top, bottom = (self.circuit.polynomial(part, self.parameters) for part in self.flattening.split(value))
        return top if bottom == self.circuit.constant(1) else top * ~bottom


def _operands(current: Node, stride: int, offset: int) -> list[Place]:
    if current.kind == "reindex":
        scale, shift = current.data
        return [(current.children[0], scale * stride, scale * offset + shift)]
    if current.kind == "interlace":
        count = len(current.children)
        return [(current.children[offset % count], stride // count, offset // count)]
    return [(child, stride, offset) for child in current.children]
