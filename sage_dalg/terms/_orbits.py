"""The states of an actual sequence, one step after another, without those before."""

import operator
from collections.abc import Sequence
from typing import Any

from ..base._fields import letters
from ..systems._state_map import StateMap

#: The values of the states.
Point = list[Any]


class Program:
    """The function from the states to the gates ``results``, in ``domain``. It also takes the steps ``needed``."""

    def __init__(self, system: StateMap, results: Sequence[int], domain: Any, needed: Sequence[int] = ()) -> None:
        self.results, self.states = results, slice(len(system.parameters), len(system.parameters) + len(system.states))
        self.values: list[Any] = [None] * len(system.circuit.gates)
        for number, name in zip(system.parameters, system.flattening.parameters, strict=True):
            self.values[number] = domain.convert(letters(system.field)[name])
        operations = {"add": operator.add, "multiply": domain.product, "invert": lambda x, _: domain.inverse(x)}
        self.steps = []
        for number in system.circuit.ancestors([*results, *needed]):
            kind, operands, data = system.circuit.gates[number]
            if kind == "constant":
                self.values[number] = domain.convert(system.flattening.lifted(data))
            elif kind == "power":
                self.values.append(data)
                self.steps.append((domain.power, number, operands[0], len(self.values) - 1))
            elif kind != "free":
                self.steps.append((operations[kind], number, operands[0], operands[-1]))

    def __call__(self, point: Point) -> Point:
        values = self.values
        values[self.states] = point
        for operation, target, i, j in self.steps:
            values[target] = operation(values[i], values[j])
        return [values[i] for i in self.results]


def stepper(system: StateMap, domain: Any) -> Program:
    """Return the step of a system without roots."""
    return Program(system, system.updates, domain, system.divisions)


def point_at(system: StateMap, step: int, terms: Any) -> Point:
    """Return the states at ``step``, from ``terms``."""
    return [terms.term(current, index) for current, _, index in system.places(step)]
