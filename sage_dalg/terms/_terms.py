"""The terms of a node, in any of the arithmetics of ``_domains``."""

from __future__ import annotations

from typing import Any

from sage.arith.misc import binomial
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ

from ..base import _limits
from ..base._errors import SingularTermError, TooLargeError
from ..base._fields import Scalar, plain, size_in_bits
from ..base._labelled import INDEX, Labelled, Term
from ..base._printing import as_text
from ..base._trampoline import Steps, unwind
from ..parsing._atoms import Radical
from ..systems._description import Description, shortened
from ..systems._nodes import Node
from ..systems._recurrences import Recurrence, Rule, source
from ._domains import exact
from ._growth import Growth, check_size


class Terms:
    """Computes terms in ``domain``. Exact ones are kept with their nodes, and others as long as this object."""

    def __init__(self, domain: Any) -> None:
        self.domain = domain
        self._stores: dict[Node, dict[Any, Any]] = {}

    def _store(self, current: Node) -> dict[Any, Any]:
        return current.store if self.domain.exact else self._stores.setdefault(current, {})

    def term(self, current: Node, index: int) -> Any:
        # Shared subexpressions are remembered, but not all the summands of a long sum.
        return unwind(self._steps, (current, index, self.domain), {}, 256 + 8 * current.height**2)

    def run(self, current: Node, indices: range) -> list[Any]:
        """Return the terms at ``indices``."""
        if current.kind == "solution" and indices:
            # The last first, so that the limits see how far this goes.
            self.term(current, max(indices[0], indices[-1]))
            stream = self._stream(current)
            return [self.domain.convert(stream.terms[i - stream.first]) for i in indices]
        return [self.term(current, i) for i in indices]

    def _stream(self, solution: Node) -> _Stream:
        (recurrence,) = solution.children
        store = self._store(recurrence)
        if solution.data not in store:
            start = recurrence.data.start
            store[solution.data] = _Stream(
                recurrence.data, solution.data, exact(start.field) if self.domain.exact else self.domain
            )
        return store[solution.data]

    def _steps(self, request: tuple[Node, int, Any]) -> Steps:
        current, index, domain = request
        kind = current.kind
        if kind == "solution":
            stream = self._stream(current)
            if not 0 <= index - stream.first < len(stream.terms):
                yield from stream.extend(current.children[0], index)
            return domain.convert(stream.terms[index - stream.first])
        if kind in ("constant", "index"):
            return domain.convert(current.data if kind == "constant" else ZZ(index))
        if kind == "known":
            return known_term(current.data[0], current.data[1], index, domain)
        if kind == "reindex":
            return (yield current.children[0], current.data[0] * index + current.data[1], domain)
        if kind == "interlace":
            position, residue = divmod(index, len(current.children))
            return (yield current.children[residue], position, domain)
        if kind in ("sums", "products"):
            return (yield from self._accumulated(current, index, domain))
        first = yield current.children[0], index, domain
        if kind in ("add", "multiply"):
            second = yield current.children[1], index, domain
            if kind == "multiply" and domain.exact:
                check_size((size_in_bits(first) + size_in_bits(second)) // 2, f"a product at index {index}")
            return first + second if kind == "add" else first * second
        if kind == "power":
            return _power(first, current.data, index, domain)
        if kind == "root":
            return domain.root(first, current.data)
        if domain.is_zero(first):
            raise SingularTermError(
                f"division by zero: {Description(current.children[0]).formula()} is zero at index {index}. "
                f"Begin after it, with starting_at({index + 1})."
            )
        return ~first

    def _accumulated(self, current: Node, index: int, domain: Any) -> Steps:
        terms, growth = self._store(current).setdefault(
            domain.field, ([], Growth(f"partial_{current.kind}", current.data, 1))
        )
        _check_reach(growth.name, current.data, index)
        while len(terms) <= index - current.data:
            if domain.exact and len(terms) >= growth.due:
                growth.check(terms, index - current.data + 1)
            value = yield current.children[0], current.data + len(terms), domain
            terms.append(value if not terms else terms[-1] + value if current.kind == "sums" else terms[-1] * value)
        return terms[index - current.data]


def _power(base: Any, exponent: int, index: int, domain: Any) -> Any:
    if domain.exact:
        check_size((size_in_bits(base if exponent >= 0 else ~base) - 1) * abs(exponent), f"a power at index {index}")
    return base**exponent


def known_term(kind: str, data: Any, index: int, domain: Any) -> Any:
    if kind == "power":
        return _power(domain.convert(data), index, index, domain)
    size = abs(index) * (
        data[0] if kind == "binomial" else max(index.bit_length() - 2, 1) if kind == "factorial" else 1
    )
    check_size(size, f"{kind} at index {index}")
    if kind == "factorial" and index < 0:
        raise SingularTermError(f"factorial({index}) is undefined. Begin at a higher index.")
    if kind == "binomial":
        return domain.convert(binomial(ZZ(data[0] * index + data[1]), ZZ(data[2] * index + data[3])))
    return domain.convert(ZZ(index).factorial() if kind == "factorial" else ZZ(pari.fibonacci(index)))


def _check_reach(name: str, first: int, index: int) -> None:
    if index < first:
        raise SingularTermError(
            f"{name}({index}) is needed, but the sequence begins at {first}. Give it as an initial value."
        )
    if index - first > _limits.STEPS:
        raise TooLargeError(f"{name}({index}) is too far: beyond the limit of {_limits.STEPS} steps")


class _Fixed(Term):
    """A term at a fixed index, for messages."""

    def __str__(self) -> str:
        return f"{self.name}({self.shift})"


class Evaluation:
    """Polynomials in the labels of a rule, to be evaluated together at an index."""

    def __init__(self, polynomials: list[Labelled], domain: Any) -> None:
        self.domain = domain
        self.functions = [p.evaluator(lambda c: domain.convert(plain(c))) for p in polynomials]
        self.labels = list(dict.fromkeys(label for p in polynomials for label in p.labels))
        self.roots = {x: Evaluation([x.top, x.bottom], domain) for x in self.labels if isinstance(x, Radical)}

    def values(self, recurrence: Node, index: int, known: dict[Any, Any]) -> Steps:
        """Complete ``known`` with the values of the other labels."""
        for label in self.labels:
            if label in self.roots:
                inner = self.roots[label]
                top, bottom = inner((yield from inner.values(recurrence, index, {})))
                if self.domain.is_zero(bottom):
                    raise SingularTermError(
                        f"division by zero under a root at index {index}. Give that term as an initial value."
                    )
                known[label] = self.domain.root(top / bottom, label.degree)
            elif label not in known:
                child, stride, offset = source(recurrence, label)
                known[label] = yield child, stride * index + offset, self.domain
        return known

    def __call__(self, values: dict[Any, Any]) -> list[Any]:
        return [f(values) for f in self.functions]


class _Step:
    """A rule, ready to be applied."""

    def __init__(self, rule: Rule, guards: tuple[Labelled, ...], domain: Any) -> None:
        self.rule, self.guards = rule, guards
        self.linear = len(rule.coefficients) == 2
        coefficients = [-rule.coefficients[0], rule.coefficients[1]] if self.linear else rule.coefficients
        self.evaluation = Evaluation([*coefficients, *guards], domain)
        self.own = [(x, x.shift) for x in self.evaluation.labels if isinstance(x, Term) and x.name == rule.name]
        self.has_index = INDEX in self.evaluation.labels
        self.self_contained = len(self.own) + self.has_index == len(self.evaluation.labels)
        self.monic = not rule.coefficients[-1].labels and rule.coefficients[-1].scalar() == 1

    def singular(self, p: Labelled, index: int, what: str) -> SingularTermError:
        term = f"{self.rule.name}({index})"
        if p.labels and len(p.unknowns()) == len(p.labels):
            what += " " + shortened(as_text(p.relabelled(lambda x: _Fixed(x.name, index + x.shift))), 100)
        return SingularTermError(f"{term} is not determined: its {what} is zero. Give {term} among the initial values.")


class _Stream:
    """The terms so far of one unknown of a recurrence."""

    def __init__(self, recurrence: Recurrence, name: str, domain: Any) -> None:
        start = recurrence.start
        assert start is not None
        self.name, self.domain, self.first, self.branch = name, domain, start.first, start.branch
        self.terms: list[Scalar] = []
        self.given = {index: value for (own, index), value in start.values if own == name}
        pairs = [
            (rule, guards) for rule, guards in zip(recurrence.rules, start.guards, strict=True) if rule.name == name
        ]
        self.steps = [_Step(rule, guards, domain) for rule, guards in pairs]
        self.growth = Growth(name, self.first, max(rule.polynomial.degree(*rule.terms) for rule, _ in pairs))

    def extend(self, recurrence: Node, last: int) -> Steps:
        _check_reach(self.name, self.first, last)
        terms, domain, growth, wanted = self.terms, self.domain, self.growth, last - self.first + 1
        convert, is_zero = domain.convert, domain.is_zero
        while (count := len(terms)) < wanted:
            index = self.first + count
            if index in self.given:
                terms.append(convert(self.given[index]))
                continue
            if domain.exact and count >= growth.due:
                growth.check(terms, wanted)
            step = self.steps[index % len(self.steps)]
            values = {label: terms[count + shift] for label, shift in step.own}
            if step.has_index:
                values[INDEX] = convert(ZZ(index))
            if not step.self_contained:
                yield from step.evaluation.values(recurrence, index, values)
            numbers = step.evaluation(values)
            for guard in reversed(step.guards):
                if is_zero(numbers.pop()):
                    raise step.singular(guard, index, "denominator")
            if step.linear and step.monic:
                value = numbers[0]
            elif is_zero(numbers[-1]):
                raise step.singular(step.rule.coefficients[-1], index, "coefficient")
            elif step.linear:
                value = numbers[0] / numbers[1]
            else:
                value = domain.solve(numbers, self.branch, f"{self.name}({index})")
            terms.append(value)
