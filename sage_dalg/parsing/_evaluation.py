"""Syntax trees as fractions of labelled polynomials."""

from collections.abc import Collection
from typing import NamedTuple

from sage.arith.misc import binomial
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..base import _limits
from ..base._errors import ParseError
from ..base._fields import Field, Scalar, letters, plain, principal_root
from ..base._labelled import INDEX, Label, Labelled, Term, total
from ._atoms import Known, Radical
from ._grammar import ExpressionParser, Syntax


class OutsideField(ParseError):
    """An algebraic number that the base field lacks."""


class Fraction(NamedTuple):
    """A quotient, not yet in lowest terms. A constant denominator is 1."""

    top: Labelled
    bottom: Labelled

    def reduced(self) -> "Fraction":
        common = self.top.gcd(self.bottom) if self.bottom.labels else self.bottom
        top, bottom = self.top.quotient(common), self.bottom.quotient(common)
        assert top is not None and bottom is not None
        unit = 1 / bottom.terms[max(bottom.terms)]
        return Fraction(top.scaled(unit), bottom.scaled(unit))


class Evaluator:
    """
    Evaluates the trees of one text over ``field``, and notes the ``divisors`` on the way.

    The names in ``bare`` are sequences that may be written without an argument.
    """

    def __init__(self, parser: ExpressionParser, field: Field, bare: Collection[str] = ()) -> None:
        self.parser, self.field, self.bare = parser, field, bare
        self.letters = letters(field)
        self.one = Labelled.constant(field, 1)
        self.divisors: list[Labelled] = []

    def __call__(self, node: Syntax) -> Fraction:
        try:
            result: Fraction = getattr(self, f"_{node.kind}")(node)
        except ParseError:
            raise
        except ValueError as error:
            raise self.parser.error(str(error), node.position) from None
        return result

    def scalar(self, node: Syntax, what: str) -> Scalar:
        """Return the value of ``node``, which must be constant to serve as ``what``."""
        top, bottom = self(node).reduced()
        if top.labels or bottom.labels:
            raise self.parser.error(f"{what} must be a constant", node.position)
        return top.scalar()

    def affine(self, node: Syntax, what: str) -> tuple[int, int]:
        """Return the integers ``a`` and ``b`` for which ``node`` is ``a*n + b``."""
        if any(inner.is_term for inner in node.walk()):
            raise self.parser.error(f"{what} holds a term: a nested index or exponent is not algebraic", node.position)
        if not node.children and node.text == self.parser.index:
            return 1, 0
        top, bottom = self(node).reduced()
        numbers = [plain(c.scalar()) for c in top.coefficients(INDEX)] + [QQ.zero()]
        if bottom.labels or set(top.labels) - {INDEX} or len(numbers) > 3 or any(c not in ZZ for c in numbers):
            raise self.parser.error(f"{what} must be linear in the index, with integer coefficients", node.position)
        if abs(numbers[1]) > _limits.SHIFT or (numbers[1] and abs(numbers[0]) > _limits.SHIFT):
            raise self.parser.error(f"the shift in {what} is beyond the limit of {_limits.SHIFT}", node.position)
        return int(numbers[1]), int(numbers[0])

    def _constant(self, value: Scalar) -> Fraction:
        return Fraction(Labelled.constant(self.field, value), self.one)

    def _variable(self, label: Label) -> Fraction:
        return Fraction(Labelled.variable(self.field, label), self.one)

    def _number(self, node: Syntax) -> Fraction:
        if "e" in node.text.lower():
            raise ValueError("scientific notation is not supported; write a power of 10, or * before e")
        whole, _, decimals = node.text.partition(".")
        return self._constant(ZZ(whole + decimals, 10) / ZZ(10) ** len(decimals))

    def _name(self, node: Syntax) -> Fraction:
        if node.text == self.parser.index:
            return self._variable(INDEX)
        if node.text in self.bare:
            return self._variable(Term(node.text))
        if node.text in self.letters:
            return self._constant(self.letters[node.text])
        if node.text == "I":
            return self._root(self._constant(-1), 2, node)
        raise ValueError(f"unknown letter {node.text}: it is not the index {self.parser.index} nor in {self.field}")

    def _span(self, node: Syntax) -> Fraction:
        raise ValueError("a span of indices can only be given initial values, as in a(1..4) = 1")

    def _negative(self, node: Syntax) -> Fraction:
        top, bottom = self(node.children[0])
        return Fraction(-top, bottom)

    def _inverse(self, node: Syntax) -> Fraction:
        return self._inverted(self(node.children[0]))

    def _inverted(self, value: Fraction) -> Fraction:
        if not value.top:
            raise ValueError("division by zero")
        if not value.top.labels:
            return Fraction(value.bottom.scaled(1 / value.top.scalar()), self.one)
        self.divisors.append(value.top)
        return Fraction(value.bottom, value.top)

    def _sum(self, node: Syntax) -> Fraction:
        return self.add([self(child) for child in node.children])

    def add(self, summands: list[Fraction]) -> Fraction:
        alike: dict[Labelled, list[Labelled]] = {}
        for top, bottom in summands:
            alike.setdefault(bottom, []).append(top)
        result, *rest = (Fraction(total(self.field, tops), bottom) for bottom, tops in alike.items())
        for top, bottom in rest:
            result = Fraction(result.top * bottom + top * result.bottom, result.bottom * bottom)
        return result

    def _product(self, node: Syntax) -> Fraction:
        top = bottom = self.one
        for child in node.children:
            factor = self(child)
            top, bottom = top * factor.top, bottom * factor.bottom
        return Fraction(top, bottom)

    def _power(self, node: Syntax) -> Fraction:
        base, exponent = node.children
        if any(inner.is_term or inner.text == self.parser.index for inner in exponent.walk()):
            return self._geometric(node)
        rational = plain(self.scalar(exponent, "an exponent"))
        if rational.parent() is not QQ:
            raise self.parser.error("an exponent must be rational, or linear in the index", exponent.position)
        value = self(base)
        if rational.denominator() > 1:
            value = self._root(value, rational.denominator(), node)
        return self._raised(value, rational.numerator())

    def _raised(self, value: Fraction, exponent: int) -> Fraction:
        top, bottom = self._inverted(value) if exponent < 0 else value
        return Fraction(top ** abs(exponent), bottom ** abs(exponent))

    def _geometric(self, node: Syntax) -> Fraction:
        stride, offset = self.affine(node.children[1], "an exponent")
        base = self.scalar(node.children[0], "the base of a power of the index")
        if not base:
            raise ValueError("a power of 0 with the index in its exponent is not supported; give initial values")
        factor = self._raised(self._constant(base), offset)
        ratio = plain(self._raised(self._constant(base), stride).top.scalar())
        return factor if ratio == 1 else Fraction(factor.top * self._variable(Known("power", ratio)).top, self.one)

    def _root(self, value: Fraction, degree: int, node: Syntax) -> Fraction:
        if degree > _limits.NESTING:
            raise ValueError(f"the degree of a root is beyond the limit of {_limits.NESTING}")
        top, bottom = value.reduced()
        if top.labels or bottom.labels:
            return self._variable(Radical(top, bottom, int(degree)))
        try:
            root = principal_root(top.scalar(), degree, self.field)
        except ArithmeticError as error:
            raise ValueError(f"{error}; name the root as an element of the base field") from None
        if root.parent() is QQbar and self.field is not QQbar:
            cause = f"this number is not in {self.field}; use a number field or QQbar as the base ring"
            raise OutsideField.at(self.parser.text, node.position, cause)
        return self._constant(root)

    def _call(self, node: Syntax) -> Fraction:
        name = node.text.lower()
        wanted = 2 if name in ("binomial", "binom") else 1
        if len(node.children) != wanted:
            raise ValueError(f"{node.text} takes {wanted} argument{'s' * (wanted - 1)}, not {len(node.children)}")
        if name == "sqrt":
            return self._root(self(node.children[0]), 2, node)
        if node.is_term:
            return self._term(node)
        forms = [self.affine(child, f"the argument of {node.text}") for child in node.children]
        if forms[0][0] < 0 and (wanted == 1 or forms[1][0]):
            raise ValueError(f"the argument of {node.text} must not decrease with the index")
        if wanted == 2:
            return self._binomial(*forms[0], *forms[1])
        stride, offset = forms[0]
        if name == "lucas":
            return self.add([self._known("fibonacci", stride, offset + k) for k in (-1, 1)])
        return self._known("factorial" if name == "factorial" else "fibonacci", stride, offset)

    def _term(self, node: Syntax) -> Fraction:
        if node.text not in self.parser.sequences and node.text in ("sin", "cos", "tan", "exp", "log", "ln"):
            raise ValueError(f"the function {node.text} is not algebraic")
        stride, offset = self.affine(node.children[0], f"the argument of {node.text}")
        if stride != 1:
            index = self.parser.index
            hint = "; see subsequence" if stride > 1 else ""
            cause = f"the argument of {node.text} must be the index plus a constant, as in {index}+1{hint}"
            raise self.parser.error(cause, node.children[0].position)
        return self._variable(Term(node.text, offset))

    def _known(self, kind: str, stride: int, offset: int) -> Fraction:
        if stride:
            return self._variable(Known(kind, None, stride, offset))
        if abs(offset) > _limits.EXPONENT:
            raise ValueError(f"the argument of {kind} is beyond the limit of {_limits.EXPONENT}")
        return self._constant(ZZ(offset).factorial() if kind == "factorial" else ZZ(pari.fibonacci(offset)))

    def _binomial(self, a: int, b: int, c: int, d: int) -> Fraction:
        if max(abs(b), abs(d)) > _limits.SHIFT or (a and not c and d > _limits.NESTING):
            raise ValueError("an argument of binomial is too large: beyond the limit")
        if not a and not c:
            return self._constant(binomial(b, d))
        if not c:
            falling = self.one.scaled(int(d >= 0))
            for k in range(d):
                falling *= Labelled(self.field, (INDEX,), {(1,): self.field(a), (0,): self.field(b - k)})
                falling = falling.scaled(QQ((1, k + 1)))
            return Fraction(falling, self.one)
        if not 0 < c <= a or (a == c and b < d):
            raise ValueError("this binomial coefficient is zero for large indices; give its terms as initial values")
        return self._variable(Known("binomial", (a, b, c, d)))
