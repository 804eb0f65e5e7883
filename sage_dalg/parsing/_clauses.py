"""
The grammar of whole lines: chains of equal expressions, and the ranges on which they hold.

Every token belongs to a chain or a range, or is a word or a mark that changes no term.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from math import inf

from ..base._errors import ParseError
from ._grammar import COMPARISONS, CONDITIONS, FILLERS, QUANTIFIERS, ExpressionParser, Syntax

_STOPS = {";", ".", "\n"}
_MARKS = _STOPS | {",", ":"}


@dataclass
class Range:
    """
    The values of the index for which an equation is stated.

    ``low`` is ``None`` where nothing is stated, and ``-inf`` for "all n".
    """

    position: int = 0
    low: float | None = None
    high: float = inf
    parity: int | None = None

    def above(self, bound: float) -> None:
        self.low = bound if self.low is None else max(self.low, bound)


@dataclass
class Chain:
    """Expressions joined by equals signs. ``None`` stands for dots."""

    members: list[Syntax | None]
    position: int
    ranges: list[Range] = field(default_factory=list)


class LineParser(ExpressionParser):
    """Reads ``text`` into ``chains``, each with its ranges."""

    def __init__(self, text: str, scalars: Collection[str] = ()) -> None:
        super().__init__(text, scalars)
        self.chains: list[Chain] = []
        self._read_clauses()

    def is_general(self, chain: Chain) -> bool:
        """Tell whether ``chain`` speaks of every index, not of particular ones."""
        nodes = (node for member in chain.members if member for node in member.walk())
        return any(node.kind == "name" and node.text == self.index for node in nodes)

    def _read_clauses(self) -> None:
        pending: list[Range] = []  # ranges that wait for the next equation
        open_chain: Chain | None = None  # the equation that a range here would belong to
        last_range: Range | None = None  # the range that a bare inequality here would continue
        while self.peek().kind != "end":
            if self.peek().text in _STOPS:
                open_chain = last_range = None
            if self._skip_filler():
                continue
            if self.peek().text.lower() in CONDITIONS or self._at_range():
                if self.accept(*CONDITIONS) or last_range is None:
                    last_range = Range(self.peek().position)
                    (open_chain.ranges if open_chain and not open_chain.ranges else pending).append(last_range)
                self._read_range(last_range)
                continue
            chain = self._read_chain()
            self.chains.append(chain)
            open_chain = last_range = None
            if self.is_general(chain):
                chain.ranges, pending, open_chain = pending, [], chain
        general = [chain for chain in self.chains if self.is_general(chain)]
        if pending and not general:
            raise self.error("this range belongs to no equation", pending[0].position)
        if pending:
            general[-1].ranges += pending
        if not self.chains:
            raise ParseError("the text holds no equation")

    def _skip_filler(self) -> bool:
        spelled = "".join(self.peek(i).text for i in range(3)).lower()
        if spelled in ("d-finite", "c-finite", "p-finite", "p-recursive", "d-algebraic"):
            self.cursor += 3
        elif self.cursor in self.asides or self.peek().text.lower() in _MARKS | FILLERS:
            self.cursor += 1
        else:
            return False
        return True

    def _at_range(self) -> bool:
        if self.peek().text == self.index:
            return self.peek(1).text in {*COMPARISONS, "in", "is", "even", "odd", "="}
        ahead = self.peek().text == "-"
        return self.peek(ahead).kind == "number" and self.peek(ahead + 1).text in COMPARISONS

    def _read_chain(self) -> Chain:
        chain = Chain([], self.peek().position)
        while not chain.members or self.accept("="):
            chain.members.append(None if chain.members and self.accept("...", "..") else self.sum())
        if self.peek().text in COMPARISONS:
            raise self.error("an inequality can only be a range of the index, such as n >= 2")
        if self.peek().kind == "sign" and self.peek().text not in _MARKS and self.cursor not in self.asides:
            raise self.unexpected("an operator or the end of the clause")
        return chain

    def _read_range(self, stated: Range) -> None:
        start = self.cursor
        while word := self.accept(*QUANTIFIERS):
            stated.above({"positive": 1, "nonnegative": 0}.get(word.text.lower(), -inf))
        self._read_parity(stated)
        if self.peek().text == self.index and self.peek(1).text not in {*COMPARISONS, "="}:
            self.take()
            self.accept("is")
            self._read_parity(stated)
            if self.accept("in"):
                self._read_domain(stated)
        elif self._at_range():
            self._read_comparisons(stated)
        elif self.cursor == start or self.peek().kind != "end" and self.peek().text not in _MARKS:
            raise self.error(f"this condition is not a range of the index {self.index}, such as {self.index} >= 2")
        self._read_parity(stated)
        token = self.peek()
        ended = token.kind == "end" or token.text.lower() in _MARKS | FILLERS | CONDITIONS or self.cursor in self.asides
        if not ended and not (token.spaced and token.text in self.sequences):
            raise self.unexpected("the end of the range")

    def _read_parity(self, stated: Range) -> None:
        if word := self.accept("even", "odd"):
            if stated.parity is not None:
                raise self.error("the parity is stated twice", word.position)
            stated.parity = int(word.text.lower() == "odd")

    def _read_domain(self, stated: Range) -> None:
        if self.accept("z", "zz"):
            stated.above(-inf)
        elif self.accept("n", "nn"):
            # People differ on whether 0 is natural, so only the initial values say where to start.
            stated.low = None if stated.low == -inf else stated.low
        else:
            raise self.unexpected("Z or N")

    def _read_comparisons(self, stated: Range) -> None:
        left = self._bound()
        while sign := self.accept("=", *COMPARISONS):
            right = self._bound()
            bound = right if left is None else left
            if bound is None or None not in (left, right) or sign.text == "!=":
                raise self.error("a range compares the index with an integer", sign.position)
            if sign.text == "=":
                self._read_list(stated, bound)
            elif (sign.text[0] == ">") == (left is None):
                stated.above(bound + (len(sign.text) == 1))
            else:
                stated.high = min(stated.high, bound - (len(sign.text) == 1))
            left = right

    def _read_list(self, stated: Range, first: int) -> None:
        """Read the rest of ``n = 1``, ``n = 1..4`` or ``n = 1, 2, ...``."""
        last: float = first
        while self.peek().text == "," and self.peek(1).kind == "number" and self.peek(2).text != "=":
            self.take()
            last += 1
            if self._bound() != last:
                raise self.error("the indices must be consecutive", self.peek(-1).position)
        if self.peek().text == "," and self.peek(1).text == "...":
            self.take()
        if self.accept("..", "..."):
            if self.peek().text == "," and self.peek(1).kind == "number" and self.peek(2).text != "=":
                self.take()
            end = self._bound() if self.peek().kind == "number" else None
            last = inf if end is None else end
        stated.above(first)
        stated.high = min(stated.high, last)

    def _bound(self) -> int | None:
        """Read an integer, or the index as ``None``."""
        if self.peek().text == self.index:
            self.take()
            return None
        sign = -1 if self.accept("-") else 1
        if not self.peek().text.isdigit() or len(self.peek().text) > 18:
            raise self.unexpected(f"an integer or {self.index}")
        return sign * int(self.take().text)
