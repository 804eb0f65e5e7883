"""A system written out as in the paper: an equation for each state and for the output, and their denominators."""

from typing import Any

from .._fields import Field, parameters
from .._labelled import INDEX, Labelled, Term
from ..rings._ring import DifferencePolynomialRing
from ._description import Description, fresh_name
from ._nodes import Node
from ._unrolling import Unrolling, flattening_for


def state_space(root: Node, field: Field, output: str, residue: int | None = None) -> tuple[Any, list[Any], list[Any]]:
    """Return a difference polynomial ring, the equations of the system in it, and the conditions."""
    from ..elimination._symbolic import Budget, Expansion

    if root.period > 1 and residue is None:
        raise ValueError("a system that is defined by cases has no one ideal; take a subsequence for each case")
    flattening = flattening_for(root, field)
    unrolling = Unrolling(root, flattening, residue or 0)
    labels, taken = _state_labels(unrolling, {*parameters(field), "n"})
    targets = [
        (labels[wire.number].shifted(1), unrolling.wire((state, stride, offset + stride)).number)
        for (state, stride, offset), wire in unrolling.states.items()
        if (state, stride, offset + stride) not in unrolling.states
    ]
    targets.append((Term(fresh_name(output, taken)), unrolling.output(0)))
    taken.append(targets[-1][0].name)
    for number in unrolling.circuit.of_kind("root"):
        taken.append(fresh_name("root", taken))
        labels[number] = Term(taken[-1])
    needed = [number for _, number in targets]
    expansion = Expansion(unrolling.circuit, [wire.number for wire in unrolling.parameters], Budget(), needed)
    variables = [labels[number] for number in expansion.variables[len(unrolling.parameters) :]]
    width = len(expansion.variables)

    def labelled(p: Any) -> Labelled:
        return Labelled(field, variables, flattening.gather({e[:width]: c for e, c in expansion.ring.terms(p).items()}))

    values = [(label, expansion.value(number)) for label, number in targets]
    equations = [Labelled.variable(field, label) * labelled(v.bottom) - labelled(v.top) for label, v in values]
    equations += map(labelled, expansion.root_relations())
    ring = DifferencePolynomialRing(field, [name for name in taken if name not in (*parameters(field), "n")])

    def forward(p: Labelled) -> Any:
        return ring._from_labelled(p.shifted(-min([0, *(term.shift for term in p.unknowns())])).primitive())

    conditions = [forward(p) for p in map(labelled, expansion.divisors()) if p.labels]
    return ring, list(map(forward, equations)), list(dict.fromkeys(conditions))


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
