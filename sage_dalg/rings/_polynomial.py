"""Difference polynomials."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.factorization import Factorization
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.sage_object import SageObject

from .._saving import loader, saved
from ..base import _limits
from ..base._fields import Scalar, as_integer, plain
from ..base._labelled import INDEX, Labelled, Term
from ..base._printing import as_latex, as_text, solved_latex, solved_text
from ._parents import DifferenceElement


def variable_name(label: Term) -> str:
    """Return the name of ``label`` in Sage's own polynomial rings."""
    return f"{label.name}_{label.shift}" if label.name else "n"


class DifferencePolynomial(DifferenceElement):
    r"""
    A polynomial `p` in the index and in shifts of unknown sequences. It stands for the equation `p = 0`.

    EXAMPLES::

        sage: from sage_dalg import DifferencePolynomialRing
        sage: R.<s> = DifferencePolynomialRing(QQ)
        sage: p = s[2]*s - s[1]*(s + s[1]); p
        s(n+2)*s(n) - s(n+1)^2 - s(n+1)*s(n)
        sage: p == R("s(n+2)*s(n) = s(n+1)*(s(n) + s(n+1))")
        True
    """

    def __init__(self, parent: Any, value: Labelled) -> None:
        DifferenceElement.__init__(self, parent)
        self._value = value

    def _new(self, value: Labelled) -> DifferencePolynomial:
        return type(self)(self.parent(), value)

    def _repr_(self) -> str:
        return as_text(self._value)

    def _latex_(self) -> str:
        return as_latex(self._value)

    def __reduce__(self) -> tuple[Any, ...]:
        labels = [(label.name, label.shift) for label in self._value.labels]
        return saved("polynomial", self.parent(), labels, self._value.terms)

    def __hash__(self) -> int:
        return hash(self._value) if self._value.labels else hash(plain(self._value.scalar()))

    def __bool__(self) -> bool:
        return bool(self._value)

    def _richcmp_(self, other: DifferencePolynomial, op: int) -> Any:
        return (self._value == other._value) == (op == op_EQ) if op in (op_EQ, op_NE) else NotImplemented

    def _add_(self, other: DifferencePolynomial) -> DifferencePolynomial:
        return self._new(self._value + other._value)

    def _neg_(self) -> DifferencePolynomial:
        return self._new(-self._value)

    def _mul_(self, other: DifferencePolynomial) -> DifferencePolynomial:
        return self._new(self._value * other._value)

    def _pow_int(self, exponent: int) -> Any:
        return self._new(self._value**exponent) if exponent >= 0 else ~(self**-exponent)

    def _div_(self, other: DifferencePolynomial) -> Any:
        return self.parent().fraction_field()(self, other) if other._value.labels else self // other

    def __invert__(self) -> Any:
        return self.parent().one() / self

    def _floordiv_(self, other: DifferencePolynomial) -> DifferencePolynomial:
        if not other:
            raise ZeroDivisionError("division by the zero difference polynomial")
        quotient = self._value.quotient(other._value)
        if quotient is None:
            raise ArithmeticError(f"{other} does not divide {self}")
        return self._new(quotient)

    def __getitem__(self, k: int) -> DifferencePolynomial:
        return self.shift(k)

    # Without this, Python would iterate through ``__getitem__``.
    __iter__ = None

    def is_unit(self) -> bool:
        """
        Return whether this is a nonzero constant.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: R(2).is_unit(), s.is_unit()
            (True, False)
        """
        return bool(self) and not self._value.labels

    def gcd(self, other: Any) -> DifferencePolynomial:
        """
        Return the greatest common divisor with ``other``.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (s[1]^2 - s^2).gcd(2*s[1] + 2*s)
            s(n+1) + s(n)
        """
        return self._new(self._value.gcd(self.parent()(other)._value))

    def shift(self, k: int = 1) -> DifferencePolynomial:
        """
        Return this polynomial with `n + k` for `n`. ``p[k]`` is the same.

        A negative `k` must leave no shift negative.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (s[1] - R.index()*s).shift(2)
            s(n+3) - (n + 2)*s(n+2)
        """
        return self.parent()._from_labelled(self._value.shifted(as_integer(k, "a shift", most=_limits.SHIFT)))

    def order(self) -> Any:
        """
        Return the highest shift that occurs, or `-1` if no unknown does.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (s[3]*s - 1).order(), R.index().order()
            (3, -1)
        """
        return ZZ(max((term.shift for term in self._value.unknowns()), default=-1))

    def degree(self) -> Any:
        """
        Return the total degree in the unknowns and their shifts. The index does not count.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (R.index()^5*s[1]*s - 1).degree()
            2
        """
        return ZZ(self._value.degree(*self._value.unknowns()))

    def holonomic_degree(self) -> Any:
        """
        Return the degree in `n` of a linear equation.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: R("s(n+1) = (n+1)^3*s(n)").holonomic_degree()
            3
        """
        if self.degree() != 1:
            raise ValueError(f"{self} is not linear, so it has no holonomic degree")
        return ZZ(self._value.degree(INDEX))

    def _leader(self) -> Term:
        if not self._value.unknowns():
            raise ValueError(f"{self} is constant: it holds no unknown")
        return self._value.unknowns()[0]

    def initial(self) -> DifferencePolynomial:
        """
        Return the leading coefficient in the highest shift.

        Among equal shifts, the unknown whose name is last in the alphabet is the highest.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: ((10*s - s[1])*s[2] - 2*s[1]*(8*s + s[1])).initial()
            -s(n+1) + 10*s(n)
        """
        return self._new(self._value.coefficients(self._leader())[-1])

    def is_rationalizing(self) -> bool:
        """
        Return whether this polynomial is linear in its highest shift.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (s[1]*s^2 - 1).is_rationalizing(), (s[1]^2 - s).is_rationalizing()
            (True, False)
        """
        return self.order() >= 0 and self._value.degree(self._leader()) == 1

    def recursion(self) -> Recursion:
        """
        Return the equation solved for its highest shift, for display.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (s[2]*s - s[1]*(s + s[1])).recursion()
            s(n+2) == (s(n+1)^2 + s(n+1)*s(n))/s(n)
        """
        if self._value.degree(self._leader()) > 1:
            raise ValueError(
                f"the equation is not linear in its highest shift {self._leader()}; see rational_recursion"
            )
        return Recursion(self)

    def factor(self) -> Any:
        """
        Return the factorization into irreducible polynomials over the base field.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (2*s[1]^2 - 2*s^2).factor()
            (2) * (s(n+1) - s(n)) * (s(n+1) + s(n))
        """
        if not self:
            raise ArithmeticError("the factorization of 0 is not defined")
        factors = self._value.factors()
        unit = self._value.terms[max(self._value.terms)]
        for f, m in factors:
            unit /= f.terms[max(f.terms)] ** m
        return Factorization([(self._new(f), m) for f, m in factors], unit=self.parent()(unit), sort=False)

    def polynomial(self) -> Any:
        """
        Return this as a Sage polynomial in ``s_0``, ``s_1``, ..., and in ``n`` if that occurs.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: q = (s[2]*s - 1).polynomial(); q
            s_0*s_2 - 1
            sage: q.parent()
            Multivariate Polynomial Ring in s_0, s_1, s_2 over Rational Field
        """
        labels = self.parent()._labels(max(self.order(), 0), INDEX in self._value.labels)
        ring = PolynomialRing(self.base_ring(), len(labels), [variable_name(label) for label in labels])
        return ring(self._value.spread_over(labels))

    def residuals(self, terms: Iterable[Scalar], offset: int = 0) -> list[Scalar]:
        """
        Return the value on each window of ``terms``, the first of which has index ``offset``.

        With several unknowns, ``terms`` is a dict from their names to their lists.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: R("s(n+1) = (n+1)*s(n)").residuals([1, 1, 2, 6, 25])
            [0, 0, 0, 1]
        """
        names = {term.name for term in self._value.unknowns()}
        if hasattr(terms, "starting_at"):
            raise ValueError("a sequence is infinite; give a slice of it, such as a[0:20]")
        given = terms if isinstance(terms, dict) else {min(names, default=""): terms}
        lists = {str(name).removesuffix("(n)"): list(values) for name, values in given.items()}
        if names - set(lists):
            raise ValueError(f"give a dict with a list of terms for each of {', '.join(sorted(names))}")
        evaluate, first = self._value.evaluator(plain), as_integer(offset, "the offset")
        residuals = []
        for i in range(min(map(len, lists.values())) - max(self.order(), 0)):
            values = {term: lists[term.name][i + term.shift] for term in self._value.unknowns()}
            residuals.append(self.base_ring().zero() + evaluate({**values, INDEX: ZZ(first + i)}))
        return residuals


class Recursion(SageObject):
    r"""
    An equation shown as solved for its highest shift. Whatever takes an equation takes it.

    EXAMPLES::

        sage: from sage_dalg import DifferencePolynomialRing
        sage: R.<s> = DifferencePolynomialRing(QQ)
        sage: latex((s[1]*s - 2).recursion())
        s(n+1) = \frac{2}{s(n)}
    """

    def __init__(self, polynomial: DifferencePolynomial) -> None:
        self._polynomial = polynomial

    def _repr_(self) -> str:
        return solved_text(self._polynomial._value, self._polynomial._leader(), "==")

    def _latex_(self) -> str:
        return solved_latex(self._polynomial._value, self._polynomial._leader())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Recursion) and bool(self.rhs() == other.rhs() and self.lhs() == other.lhs())

    def __hash__(self) -> int:
        return hash(self.lhs())

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("recursion", self._polynomial)

    def lhs(self) -> DifferencePolynomial:
        """
        Return the highest shift.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (s[1]*s - 2).recursion().lhs()
            s(n+1)
        """
        return self._polynomial._new(Labelled.variable(self._polynomial.base_ring(), self._polynomial._leader()))

    def rhs(self) -> Any:
        """
        Return the value of the highest shift, as a fraction of difference polynomials.

        EXAMPLES::

            sage: from sage_dalg import DifferencePolynomialRing
            sage: R.<s> = DifferencePolynomialRing(QQ)
            sage: (s[1]*s - 2).recursion().rhs()
            2/s(n)
        """
        return self.lhs() - self._polynomial / self._polynomial.initial()


loader("recursion")(Recursion)


@loader("polynomial")
def _load(parent: Any, labels: list[tuple[str, int]], terms: Any) -> Any:
    return parent._from_labelled(Labelled(parent.base_ring(), [Term(*label) for label in labels], terms))
