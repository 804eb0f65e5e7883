"""A system written out as in the paper: an equation for each state and for the output, and their denominators."""

from typing import Any

from ..base._fields import parameters
from ..base._labelled import Labelled, Term
from ..rings._ring import DifferencePolynomialRing
from ._description import fresh_name
from ._state_map import StateMap


class StateSpace:
    """The ``equations`` and the ``conditions`` of a system, in a difference polynomial ``ring``."""

    def __init__(self, system: StateMap, output: str = "s") -> None:
        field, needed = system.field, [*system.updates, *system.outputs, *system.case.guards]
        expansion = system.expansion(needed)
        names = list(dict.fromkeys(label.name for label in system.labels.values() if label.name))
        for wanted in [output] + ["root"] * len(expansion.unknowns):
            names.append(fresh_name(wanted, [*names, *parameters(field), "n"]))
        own, *roots = map(Term, names[-1 - len(expansion.unknowns) :])
        self.ring = DifferencePolynomialRing(field, tuple(names))

        def labelled(p: Any) -> Labelled:
            return system.labelled(expansion.ring.terms(p), roots)

        steps = list(zip(system.states, system.updates, strict=True))[system.has_index :]
        targets = [(system.labels[now].shifted(1), after) for now, after in steps if after not in system.states]
        values = [(label, expansion.value(number)) for label, number in [*targets, (own, system.outputs[0])]]
        equations = [Labelled.variable(field, label) * labelled(v.bottom) - labelled(v.top) for label, v in values]
        self.equations = list(map(self.element, equations + list(map(labelled, expansion.root_relations()))))
        divisors = dict.fromkeys(self.element(p) for p in map(labelled, expansion.divisors()) if p.labels)
        self.conditions = sorted(divisors, key=lambda p: (p.order(), p.degree()))

    def element(self, p: Labelled) -> Any:
        """Return a polynomial in the states as a difference polynomial, without backward shifts."""
        return self.ring._from_labelled(p.shifted(-min([0, *(term.shift for term in p.unknowns())])).primitive())
