"""
The grammar of expressions::

    sum     = product {("+" | "-") product}
    product = signed {["*" | "/"] signed}
    signed  = {"+" | "-"} power
    power   = atom {"!"} ["^" signed]
    atom    = number | name | name "(" sum {"," sum} ")" | name "_" subscript | "(" sum ")"

Any kind of bracket does for "(". Nothing is evaluated here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..base import _limits
from ..base._errors import ParseError
from ._tokens import Token, tokenize

BRACKETS = {"(": ")", "[": "]", "{": "}"}
COMPARISONS = {"<", "<=", ">", ">=", "!="}
#: Words that begin a range.
CONDITIONS = {"for", "if", "when", "whenever", "forall"}
#: Words that join or label clauses, and change no term.
FILLERS = {
    *["with", "and", "then", "thereafter", "where", "otherwise", "else", "also", "given", "let", "starting"],
    *["initial", "initially", "value", "values", "condition", "conditions", "term", "terms"],
    *["recurrence", "recursion", "recursive", "relation", "formula", "definition", "equation"],
    *["conjecture", "conjectured", "conjectural", "empirical", "empirically", "theorem"],
    *["holonomic", "linear", "nonlinear", "homogeneous", "inhomogeneous", "satisfies", "defined", "by", "the"],
}
#: Words that may open a range, before the index.
QUANTIFIERS = ("all", "any", "each", "every", "integer", "integers", "positive", "nonnegative")
QUALIFIERS = {*QUANTIFIERS, "even", "odd", "is", "in"}
_KEYWORDS = CONDITIONS | FILLERS | QUALIFIERS
FUNCTIONS = {"sqrt", "factorial", "binomial", "binom", "fibonacci", "fib", "lucas"}
_GREEK = {
    *["alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda"],
    *["mu", "nu", "xi", "rho", "sigma", "tau", "phi", "psi", "omega", "ell"],
}
_FRACTIONS = {"frac", "dfrac", "tfrac"}


class Syntax(NamedTuple):
    """
    A node of the syntax tree.

    Its kind is "number" or "name", with a ``text``; "call", with the name as ``text``; "sum" or
    "product"; "negative" or "inverse", with one child; or "power", with two.
    """

    kind: str
    position: int
    text: str = ""
    children: tuple[Syntax, ...] = ()

    def walk(self) -> Iterator[Syntax]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    @property
    def is_term(self) -> bool:
        """Whether this is a term of an unknown sequence."""
        return self.kind == "call" and self.text.lower() not in FUNCTIONS


def _is_keyword(token: Token) -> bool:
    return token.kind == "name" and token.text.lower() in _KEYWORDS


def _without_wraps(tokens: list[Token]) -> list[Token]:
    """Drop the line ends inside an expression, and the underscore of Mathematica's ``a[n_]``."""
    kept: list[Token] = []
    depth = 0
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
        depth += (token.text in BRACKETS) - (token.text in BRACKETS.values())
        unfinished = depth > 0 or not kept or kept[-1].text in set("+-*/^=\n")
        if token.text == "\n" and (unfinished or following.text in set("+-*/^=")):
            continue
        if token.text != "_" or following.text != "]":
            kept.append(token)
    return kept


class ExpressionParser:
    """A cursor over the tokens of ``text``. ``scalars`` are names known to be constants."""

    def __init__(self, text: str, scalars: Collection[str] = ()) -> None:
        self.text, self.scalars = text, scalars
        self.tokens = _without_wraps(tokenize(text))
        self.cursor = self.depth = 0
        self.index, self.sequences = self._survey(scalars)
        bare = {t.text for t, after in zip(self.tokens, self.tokens[1:], strict=False) if after.text not in "([_"}
        self.factors = ({*scalars, *bare} - self.sequences) | {self.index}
        self.asides = self._asides()

    def _survey(self, scalars: Collection[str]) -> tuple[str, set[str]]:
        """Find the index and the sequences, from what looks like ``a(n)``, ``a[n+1]`` or ``a_n``."""
        uses = []
        for i, name in enumerate(self.tokens):
            if name.kind != "name" or _is_keyword(name) or name.text.lower() in FUNCTIONS | _FRACTIONS:
                continue
            texts = [token.text for token in self.tokens[i + 1 : i + 7]] + [""] * 6
            lowered = texts[0] == "_"
            bracketed = texts[lowered] in BRACKETS
            first, second, third, fourth = texts[lowered + bracketed :][:4]
            if bracketed and first.isdigit() and second == "+" and fourth in BRACKETS.values():
                first, third = third, first
            shifted = second in BRACKETS.values() or (second in ("+", "-") and third.isdigit())
            indexed = shifted if bracketed else lowered and f"{name.text}_{first}" not in scalars
            if first.isalpha() and first != name.text and indexed:
                uses.append((name.text, first))
        counts = Counter(index for _, index in uses)
        index = max(counts, key=lambda name: (name == "n", counts[name]), default="n")
        return index, {name for name, used in uses if used == index}

    def _asides(self) -> set[int]:
        """Find the brackets around whole clauses, as in ``(n >= 2)``."""
        asides, stack = set(), []
        for i, token in enumerate(self.tokens):
            if token.text in BRACKETS:
                stack.append([i, False])
            elif token.text in BRACKETS.values() and stack:
                opening, is_aside = stack.pop()
                if is_aside:
                    asides |= {opening, i}
            elif stack and (token.text in COMPARISONS or token.text == "=" or _is_keyword(token)):
                stack[-1][1] = True
        return asides

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.cursor + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        self.cursor += 1
        return self.peek(-1)

    def accept(self, *texts: str) -> Token | None:
        """Take the next token if it is one of ``texts``, in either case."""
        return self.take() if self.peek().text.lower() in texts else None

    def error(self, cause: str, position: int | None = None) -> ParseError:
        return ParseError.at(self.text, self.peek().position if position is None else position, cause)

    def unexpected(self, wanted: str) -> ParseError:
        found = "the end of the text" if self.peek().kind == "end" else repr(self.peek().text)
        return self.error(f"expected {wanted}, found {found}")

    def sum(self) -> Syntax:
        summands = [self._product()]
        while self.peek().text in ("+", "-"):
            summands.append(self._product())
        return _joined("sum", summands)

    def _product(self) -> Syntax:
        factors = [self._signed()]
        while True:
            if self.accept("*"):
                factors.append(self._signed())
            elif slash := self.accept("/"):
                factors.append(Syntax("inverse", slash.position, children=(self._signed(),)))
            elif self._factor_follows():
                self._check_juxtaposition(factors)
                factors.append(self._power())
            else:
                return _joined("product", factors)

    def _factor_follows(self) -> bool:
        token = self.peek()
        if token.kind == "name":
            # In "a(0)=1 a(1)=2", a new clause begins.
            begins_value = self.peek(2).kind == "number" and self.peek(4).text == "=" and token.spaced
            return not _is_keyword(token) and not (begins_value and self.peek(1).text in BRACKETS)
        return token.kind == "number" or (token.text in BRACKETS and self.cursor not in self.asides)

    def _check_juxtaposition(self, factors: list[Syntax]) -> None:
        """Refuse the products without a sign that people read in two ways."""
        last, token = factors[-1], self.peek()
        while last.kind == "negative":
            last = last.children[0]
        for word in (self.peek(-1), self.peek(token.text in BRACKETS)):
            if token.spaced and self.is_prose(word):
                raise self.error(
                    f"the word {word.text!r} is not understood; if it is a parameter, write * beside it", word.position
                )
        if token.kind == "number" and (self.peek(-1).kind == "number" or not token.spaced):
            raise self.unexpected("an operator")
        if last.kind == "inverse":
            coefficient = all(node.kind != "name" for factor in factors[-2:] for node in factor.walk())
            if not coefficient or not (token.spaced or token.text in self.sequences):
                raise self.error("it is ambiguous whether this factor is in the denominator; add brackets or *")
        touches_number = token.text == self.index and not token.spaced and self.peek(-1).kind == "number"
        if last.kind == "power" and touches_number and last.children[0].kind != "call":
            raise self.error("it is ambiguous whether this factor is in the exponent; add brackets or *")

    def is_prose(self, token: Token) -> bool:
        """Tell whether a name beside another is more likely a word of a sentence than a parameter."""
        known = (
            token.text in self.sequences
            or token.text in self.scalars
            or token.text.lower() in FUNCTIONS | _FRACTIONS | _GREEK
        )
        return (
            token.kind == "name"
            and token.text.isalpha()
            and len(token.text) > 1
            and not known
            and token.text != self.index
        )

    def _signed(self) -> Syntax:
        position, negative = self.peek().position, False
        while sign := self.accept("+", "-"):
            negative ^= sign.text == "-"
        node = self._power()
        return Syntax("negative", position, children=(node,)) if negative else node

    def _power(self) -> Syntax:
        self.depth += 1
        if self.depth > _limits.NESTING + 2:
            raise self.error(f"the nesting is too deep: beyond the limit of {_limits.NESTING}")
        node = self._atom()
        if self.accept("!"):
            if self.peek().text == "!":
                raise self.error("the double factorial is not supported")
            node = Syntax("call", node.position, "factorial", (node,))
        if self.accept("^"):
            node = Syntax("power", node.position, children=(node, self._signed()))
        self.depth -= 1
        return node

    def _atom(self) -> Syntax:
        token = self.peek()
        if token.text in BRACKETS:
            first, *rest = self._bracketed()
            if rest:
                raise self.error("expected one expression in brackets, found a list", token.position)
            return first
        if token.kind == "number":
            return Syntax("number", token.position, self.take().text)
        if token.kind != "name" or _is_keyword(token):
            raise self.unexpected("an expression")
        return self._named(self.take())

    def _named(self, token: Token) -> Syntax:
        name, position = token.text, token.position
        if name in _FRACTIONS or name == "binom":
            top, bottom = self._atom(), self._atom()
            if name == "binom":
                return Syntax("call", position, name, (top, bottom))
            return _joined("product", [top, Syntax("inverse", position, children=(bottom,))])
        if self.accept("_"):
            return self._subscripted(name, position)
        takes_arguments = name not in self.factors or name.lower() in FUNCTIONS
        if self.peek().text in BRACKETS and self.cursor not in self.asides and takes_arguments:
            call = Syntax("call", position, name, tuple(self._bracketed()))
            if name == "sqrt" and self.peek(-1).text == "]" and self.peek().text == "{":
                raise self.error("write this root as a power, such as (...)^(1/3)", position)
            return call
        if name == "sqrt":
            return Syntax("call", position, name, (self._atom(),))
        if name.lower() in FUNCTIONS and name not in self.scalars:
            raise self.error(f"the word {name!r} is not understood without an argument", position)
        return Syntax("name", position, name)

    def _subscripted(self, name: str, position: int) -> Syntax:
        token = self.peek()
        if token.text in BRACKETS:
            subscripts = self._bracketed()
        elif token.kind in ("name", "number"):
            subscripts = [Syntax(token.kind, token.position, self.take().text)]
        else:
            raise self.unexpected("a subscript")
        first = subscripts[0]
        if name in self.sequences or len(subscripts) > 1 or first.children or first.text == self.index:
            return Syntax("call", position, name, tuple(subscripts))
        name = f"{name}_{first.text}"
        if self.peek().text in ("(", "[") and self.peek(1).text != "]" and not self.peek().spaced:
            return Syntax("call", position, name, tuple(self._bracketed()))
        return Syntax("name", position, name)

    def _bracketed(self) -> list[Syntax]:
        closing = BRACKETS[self.take().text]
        items = [self.sum()]
        while self.accept(","):
            items.append(self.sum())
        if dots := self.accept("..", "..."):
            items = [Syntax("span", dots.position, children=(*items, self.sum()))]
        if not self.accept(closing):
            raise self.unexpected(repr(closing))
        return items


def _joined(kind: str, nodes: list[Syntax]) -> Syntax:
    return nodes[0] if len(nodes) == 1 else Syntax(kind, nodes[0].position, children=tuple(nodes))
