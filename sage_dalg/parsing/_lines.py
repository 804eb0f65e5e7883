"""What a text states: equations with their ranges, and initial values."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from math import inf
from typing import Any

from sage.structure.element import Expression

from ..base import _limits
from ..base._errors import ParseError
from ..base._fields import Field, Scalar, field_of, letters
from ..base._labelled import INDEX, Labelled, Term
from ._atoms import all_labels
from ._clauses import Chain, LineParser, Range
from ._evaluation import Evaluator, Fraction
from ._grammar import Syntax
from ._tokens import Token

_NOT_UNDERSTOOD = "this clause is not understood: it is neither a recurrence nor a term with its value"


@dataclass(frozen=True)
class Statement:
    """
    The equation ``polynomial = 0``.

    It was cleared of the ``divisors``, and is stated for ``n >= low`` and for ``n`` congruent to
    ``residue`` modulo ``period``. ``subject`` is the term that stood alone on its left.
    ``origin`` is its text and position there, and ``places`` has those of its sequences.
    """

    polynomial: Labelled
    divisors: tuple[Labelled, ...] = ()
    subject: Term | None = None
    low: float | None = None
    residue: int = 0
    period: int = 1
    origin: tuple[str, int] | None = None
    places: tuple[tuple[str, int], ...] = ()

    def error(self, cause: str, name: str = "") -> ValueError:
        """Return the error for ``cause``, placed at the first term of ``name`` or else at this equation."""
        if self.origin is None:
            return ValueError(cause)
        return ParseError.at(self.origin[0], dict(self.places).get(name, self.origin[1]), cause)


@dataclass
class Line:
    """The ``statements`` of a text, and its ``values`` by name and index."""

    statements: list[Statement] = field(default_factory=list)
    values: dict[tuple[str, int], Scalar] = field(default_factory=dict)


def is_text(source: Any) -> bool:
    """Tell whether ``source`` is for :class:`Text` to read."""
    return isinstance(source, str | Expression)


def _spelled(source: Any) -> str:
    if isinstance(source, str):
        return source
    stack = [source]
    while stack:
        expression = stack.pop()
        if expression.is_numeric():
            field_of(expression.pyobject())  # refuses floats, which would print as exact decimals
        stack.extend(expression.operands())
    return str(source)


class Text:
    """A string or a symbolic expression, parsed. ``field`` is where it will be read, if that is known."""

    def __init__(self, source: Any, field: Field = None) -> None:
        self.parser = LineParser(_spelled(source), letters(field) if field else ())

    def _nodes(self) -> Iterator[Syntax]:
        return (node for chain in self.parser.chains for m in chain.members if m for node in m.walk())

    def free_letters(self) -> set[str]:
        """Return the names that can only be parameters."""
        names = {node.text: node for node in self._nodes() if node.kind == "name"}
        if "n" in names and self.parser.index != "n":
            raise self.parser.error(
                f"n cannot be a parameter, and the index is {self.parser.index}", names["n"].position
            )
        for name, node in names.items():
            is_word = name.istitle() and len(name) > 2 and self.parser.is_prose(Token("name", name, 0))
            if is_word or re.fullmatch(r"A\d{6}", name):
                cause = f"the word {name!r} is not understood; if it is a parameter, give a base_ring"
                raise self.parser.error(cause, node.position)
        return set(names) - {self.parser.index, "I"}

    def is_expression(self) -> bool:
        """Tell whether the text is one expression, with no equals sign and no range."""
        first, *rest = self.parser.chains
        return not rest and len(first.members) == 1 and not first.ranges

    def has_unknowns(self) -> bool:
        return any(node.is_term for node in self._nodes())

    def expression(self, field: Field, bare: Collection[str] = ()) -> Fraction:
        """Return the value of a lone expression, in lowest terms."""
        member = self.parser.chains[0].members[0]
        if member is None or not self.is_expression():
            raise self.parser.error("expected an expression, found an equation", self.parser.chains[-1].position)
        return Evaluator(self.parser, field, bare)(member).reduced()

    def equation(self, field: Field, bare: Collection[str] = ()) -> Statement:
        """Return the one equation of the text, which must state nothing else."""
        (statement, *others) = self.equations(field, bare)
        if others:
            raise self.parser.error("expected one equation, found another", self.parser.chains[1].position)
        return statement

    def equations(self, field: Field, bare: Collection[str] = ()) -> list[Statement]:
        """Return the equations of a text that has no initial values."""
        for chain in self.parser.chains:
            terms = any(node.is_term for m in chain.members if m for node in m.walk())
            if (terms and not self.parser.is_general(chain)) or self._range(chain).high < inf:
                raise self.parser.error("initial values belong to a DAlgebraicSequence, not here", chain.position)
        return [self._statement(chain, Evaluator(self.parser, field, bare)) for chain in self.parser.chains]

    def read_into(self, line: Line, field: Field, offset: int | None) -> None:
        """Add to ``line`` all that the text states. Values "for n < 3" begin at ``offset``."""
        for chain in self.parser.chains:
            evaluator = Evaluator(self.parser, field)
            if not self.parser.is_general(chain) and any(m and m.is_term for m in chain.members):
                values = self._listed_values(chain, evaluator)
            elif self._range(chain).high < inf:
                values = self._ranged_values(chain, evaluator, offset or 0)
            elif not self.parser.is_general(chain):
                raise self.parser.error(_NOT_UNDERSTOOD + "; a constant equation defines nothing", chain.position)
            else:
                line.statements.append(self._statement(chain, evaluator))
                continue
            for (name, index), value in values:
                if line.values.setdefault((name, index), value) != value:
                    raise self.parser.error(f"{name}({index}) is given two different values", chain.position)

    def _range(self, chain: Chain) -> Range:
        merged = Range()
        for stated in chain.ranges:
            if stated.low is not None:
                merged.above(stated.low)
            if stated.parity is not None and merged.parity == 1 - stated.parity:
                raise self.parser.error("no index is both even and odd", stated.position)
            merged.high = min(merged.high, stated.high)
            merged.parity = merged.parity if stated.parity is None else stated.parity
        return merged

    def _statement(self, chain: Chain, evaluator: Evaluator) -> Statement:
        members = [member for member in chain.members if member]
        if len(members) < len(chain.members):
            raise self.parser.error("dots can only stand between initial values", chain.position)
        if len(members) == 1 and sum(map(self.parser.is_general, self.parser.chains)) > 1:
            raise self.parser.error("this clause is not understood: it has no equals sign", chain.position)
        left, *right = map(evaluator, members)
        if len(right) == 2 and right[0] == left:  # Mathematica's a[n_] := a[n] = ...
            del right[0]
        if len(right) > 1:
            raise self.parser.error("an equation has one equals sign; is a comma missing?", members[2].position)
        difference = evaluator.add([left, *(Fraction(-top, bottom) for top, bottom in right)]).reduced()
        subject = left.top.labels[0] if members[0].is_term and right else None
        stated = self._range(chain)
        parity = (0, 1) if stated.parity is None else (stated.parity, 2)
        places = [(node.text, node.position) for member in members for node in member.walk() if node.is_term]
        origin = self.parser.text, chain.position
        return Statement(
            difference.top, tuple(evaluator.divisors), subject, stated.low, *parity, origin, (*places[::-1],)
        )

    def _listed_values(self, chain: Chain, evaluator: Evaluator) -> list[tuple[tuple[str, int], Scalar]]:
        constants = [member for member in chain.members if member and not member.is_term]
        if len(chain.members) == 1 or len(constants) != 1 or any(node.is_term for node in constants[0].walk()):
            raise self.parser.error(_NOT_UNDERSTOOD, chain.position)
        value = evaluator.scalar(constants[0], "an initial value")
        places: list[tuple[str, int]] = []
        for before, member in zip([*chain.members[:1], *chain.members], chain.members, strict=False):
            if member is None or not member.is_term:
                if before is None:
                    raise self.parser.error("dots must stand between two terms", chain.position)
                continue
            span = member.children[0].children if member.children[0].kind == "span" else member.children
            if len(member.children) > 1 or len(span) > 2:
                raise self.parser.error(f"{member.text} takes 1 argument", member.position)
            ends = [evaluator.affine(end, "the index of an initial value")[1] for end in span]
            if before is None and (not places or places[-1][0] != member.text):
                raise self.parser.error("dots must stand between two terms of one sequence", member.position)
            first = places[-1][1] + 1 if before is None else ends[0]
            places += [(member.text, index) for index in self._indices(first, ends[-1], member.position)]
        if chain.members[-1] is None:
            raise self.parser.error("dots must stand between two terms", chain.position)
        return [(place, value) for place in places]

    def _ranged_values(self, chain: Chain, evaluator: Evaluator, offset: int) -> list[tuple[tuple[str, int], Scalar]]:
        stated = self._range(chain)
        statement = self._statement(chain, evaluator)
        subject, polynomial = statement.subject, statement.polynomial
        if subject is None or set(all_labels(polynomial)) - {INDEX} != {subject} or polynomial.degree(subject) > 1:
            cause = "a range with an upper end can only give initial values, as in a(n) = 1 for n < 4"
            raise self.parser.error(cause, chain.ranges[0].position)
        rest, initial = (part.evaluator(evaluator.field) for part in polynomial.coefficients(subject))
        first = offset - subject.shift if stated.low in (None, -inf) else int(stated.low or 0)
        values = []
        for n in self._indices(first, int(stated.high), chain.position):
            if n % statement.period == statement.residue:
                point = {INDEX: evaluator.field(n)}
                if not initial(point):
                    raise self.parser.error(f"division by zero at {self.parser.index} = {n}", chain.position)
                values.append(((subject.name, n + subject.shift), -rest(point) / initial(point)))
        return values

    def _indices(self, first: int, last: int, position: int) -> range:
        if not 0 <= last - first <= _limits.SHIFT:
            cause = f"the indices from {first} to {last} are none, or beyond the limit of {_limits.SHIFT}"
            raise self.parser.error(cause, position)
        return range(first, last + 1)
