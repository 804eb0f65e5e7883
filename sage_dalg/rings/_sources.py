"""The forms in which a user may hand over equations, brought to one."""

from collections.abc import Callable
from numbers import Rational
from typing import Any, TypeVar

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..base._fields import Field, common_field, field_of, letters, parameters, with_parameters
from ..base._labelled import Labelled
from ..parsing._evaluation import OutsideField
from ..parsing._lines import Line, Statement, Text, is_text
from ._parents import checked_field
from ._polynomial import DifferencePolynomial, Recursion

T = TypeVar("T")


def as_polynomials(source: Any) -> tuple[DifferencePolynomial, DifferencePolynomial] | None:
    """Return the numerator and the denominator of a source that is made of difference polynomials."""
    if isinstance(source, Recursion):
        source = source._polynomial
    if isinstance(source, DifferencePolynomial):
        return source, source.parent().one()
    if isinstance(source, FractionFieldElement) and isinstance(source.numerator(), DifferencePolynomial):
        return source.numerator(), source.denominator()
    return None


def is_equations(source: Any) -> bool:
    """Tell whether ``source`` is in one of the forms of :class:`Sources`."""
    return is_text(source) or isinstance(source, list | tuple) or as_polynomials(source) is not None


def _operator_as_text(operator: Any) -> str:
    """Return the equation of a recurrence operator of ``ore_algebra``, which is not imported."""
    algebra = operator.parent()
    if not algebra.is_S():
        raise ValueError(f"{operator} is not a recurrence operator: its generator must be the shift")
    index = algebra.base_ring().gen()
    return " + ".join(f"({c})*s({index}+{k})" for k, c in enumerate(operator.list())) + " = 0"


class Sources:
    """One equation or a list: text, symbolic equations, difference polynomials, their fractions, operators."""

    def __init__(self, sources: Any, field: Field = None) -> None:
        self.items: list[Text | tuple[DifferencePolynomial, DifferencePolynomial]] = []
        for source in sources if isinstance(sources, list | tuple) else [sources]:
            if hasattr(getattr(source, "parent", lambda: None)(), "is_S"):
                source = _operator_as_text(source)
            item = Text(source, field) if is_text(source) else as_polynomials(source)
            if isinstance(source, bool):
                raise ValueError("== on ring elements gives True or False, not an equation; write left - right")
            if item is None:
                hint = "; to find one from terms, see DAlgebraicSequences.guess" * isinstance(source, Rational)
                raise ValueError(f"expected an equation, as text or as a difference polynomial, not {source!r}{hint}")
            self.items.append(item)
        if not self.items:
            raise ValueError("expected an equation, not an empty list")

    def fields(self) -> list[Field]:
        """Return the base fields of the items that are not text."""
        return [item[0].base_ring() for item in self.items if not isinstance(item, Text)]

    def closed_form(self) -> Any:
        """Return the one item if it is an expression with no unknown sequence, and otherwise ``None``."""
        item, *others = self.items
        if isinstance(item, Text):
            return item if not others and item.is_expression() and not item.has_unknowns() else None
        return item[0] / item[1] if not others and max(part.order() for part in item) < 0 else None

    def in_least_field(self, read: Callable[[Field], T], values: Any = ()) -> T:
        """Return ``read(field)`` for the least field that holds the coefficients, the free letters and ``values``."""
        fields = self.fields() + [field_of(value) for value in values if not is_text(value)]
        texts = [item for item in self.items if isinstance(item, Text)] + [Text(v) for v in values if is_text(v)]
        known = {name for field in fields for name in letters(field)}
        free = {name for text in texts for name in text.free_letters()}
        field = checked_field(common_field([*fields, with_parameters(free - known)]))
        try:
            return read(field)
        except OutsideField:
            if parameters(field) or not (field is QQ or QQbar.has_coerce_map_from(field)):
                raise
            return read(QQbar)

    def statements(self, field: Field) -> list[Statement]:
        """Return the equations, where no initial values are allowed."""
        lists = (item.equations(field) if isinstance(item, Text) else [_statement(item, field)] for item in self.items)
        return [statement for statements in lists for statement in statements]

    def line(self, field: Field, offset: int | None) -> Line:
        """Return the equations and the initial values."""
        line = Line()
        for item in self.items:
            if isinstance(item, Text):
                item.read_into(line, field, offset)
            else:
                line.statements.append(_statement(item, field))
        self.refuse_unknown_formula(line.statements)
        return line

    def refuse_unknown_formula(self, statements: list[Statement]) -> None:
        """Raise for a formula such as ``prime(n)``, which as an equation would say that the primes are zero."""
        item, *others = self.items
        if not others and isinstance(item, Text) and item.is_expression() and statements:
            terms = statements[0].polynomial.unknowns()
            if len(terms) == 1:
                cause = f"the function {terms[0].name} is not known; if this is an equation for it, add = 0"
                raise statements[0].error(cause, terms[0].name)


def over(value: Labelled, field: Field) -> Labelled:
    """Return ``value`` over ``field``, or say that it does not lie there."""
    try:
        return value.over(field)
    except (TypeError, ValueError):
        raise ValueError(f"an equation has coefficients in {value.field} that are not in {field}") from None


def _statement(fraction: tuple[DifferencePolynomial, DifferencePolynomial], field: Field) -> Statement:
    top, bottom = (over(part._value, field) for part in fraction)
    return Statement(top, (bottom,) if bottom.labels else ())
