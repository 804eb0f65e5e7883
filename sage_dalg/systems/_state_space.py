"""A system written out as in the paper: an equation for each state and for the output, and their denominators."""

from typing import Any

from ..base._fields import Field, Terms, parameters
from ..base._labelled import INDEX, Labelled, Term
from ..rings._ring import DifferencePolynomialRing
from ._description import Description, fresh_name
from ._nodes import Node
from ._unrolling import Unrolling, flattening_for


class StateSpace:
    """
    The ``equations`` and the ``conditions`` of a system, in a difference polynomial ``ring``.

    A system with cases has one for each ``residue`` of the index, in steps of its period.
    """

    def __init__(self, root: Node, field: Field, output: str, residue: int | None = None) -> None:
        from ..elimination._symbolic import Budget, Expansion

        if root.period > 1 and residue is None:
            raise ValueError("a system that is defined by cases has no one ideal; take a subsequence for each case")
        self._flattening = flattening_for(root, field)
        unrolling = Unrolling(root, self._flattening, residue or 0)
        reserved = {*parameters(field), "n"}
        labels, taken = _state_labels(unrolling, reserved)
        pairs = zip(unrolling.free_places(0), unrolling.free_places(1), strict=True)
        targets = [
            (labels[unrolling.states[now].number].shifted(1), unrolling.wire(after).number)
            for now, after in pairs
            if now in unrolling.states and after not in unrolling.states
        ]
        taken.append(fresh_name(output, taken))
        targets.append((Term(taken[-1]), unrolling.output(0)))
        for number in unrolling.circuit.of_kind("root"):
            taken.append(fresh_name("root", taken))
            labels[number] = Term(taken[-1])
        sources = unrolling.circuit.of_kind("free", "root")
        expansion = Expansion(unrolling.circuit, sources, Budget(), [number for _, number in targets])
        self._labels = [labels[number] for number in sources[len(unrolling.parameters) :]]
        self.ring = DifferencePolynomialRing(field, tuple(name for name in taken if name not in reserved))

        def labelled(p: Any) -> Labelled:
            return self._labelled(expansion.ring.terms(p))

        values = [(label, expansion.value(number)) for label, number in targets]
        equations = [Labelled.variable(field, label) * labelled(v.bottom) - labelled(v.top) for label, v in values]
        self.equations = list(map(self._forward, equations + list(map(labelled, expansion.root_relations()))))
        divisors = dict.fromkeys(self._forward(p) for p in map(labelled, expansion.divisors()) if p.labels)
        self.conditions = sorted(divisors, key=lambda p: (p.order(), p.degree()))

    def _labelled(self, terms: Terms) -> Labelled:
        width = len(self._flattening.parameters) + len(self._labels)
        return Labelled(
            self.ring.base_ring(), self._labels, self._flattening.gather({e[:width]: c for e, c in terms.items()})
        )

    def _forward(self, p: Labelled) -> Any:
        return self.ring._from_labelled(p.shifted(-min([0, *(term.shift for term in p.unknowns())])).primitive())

    def in_states(self, terms: Terms) -> Any:
        """Return a polynomial in the free gates of the unrolling as a difference polynomial."""
        return self._forward(self._labelled(terms))


def _state_labels(unrolling: Unrolling, reserved: set[str]) -> tuple[dict[int, Term], list[str]]:
    """Name the states: ``u(n+j)`` itself at stride 1, and ``uj(n)`` for ``u(d*n + j)`` otherwise."""
    names, taken = Description(unrolling.root).names, sorted(reserved)
    labels = {unrolling.index.number: INDEX} if unrolling.index else {}
    for (state, stride, offset), wire in unrolling.states.items():
        previous = unrolling.states.get((state, stride, offset - stride))
        if previous:
            labels[wire.number] = labels[previous.number].shifted(1)
            continue
        name = names[state.children[0], state.data] if state.kind == "solution" else state.kind[:-1].capitalize()
        taken.append(fresh_name(name if stride == 1 else f"{name}{offset}".replace("-", "m"), taken))
        labels[wire.number] = Term(taken[-1], offset if stride == 1 else 0)
    return labels, taken
