"""What the three parents share: a base field, a construction functor, coercion and saving."""

from typing import Any

from sage.categories.pushout import ConstructionFunctor
from sage.categories.rings import Rings
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from .._saving import loader, saved
from ..base._fields import Field, base_field, common_field, parameters
from ..categories import DifferenceRings


def checked_field(ring: Any) -> Field:
    """Return the base field for ``ring``."""
    field = base_field(ring)
    if "n" in parameters(field):
        raise ValueError("n is the index, so it cannot be a parameter of the base ring")
    return field


class DifferenceFunctor(ConstructionFunctor):
    """The functor from a base field to ``constructor(field, *options)``."""

    rank = 9.6

    def __init__(self, constructor: Any, options: tuple[Any, ...]) -> None:
        super().__init__(Rings(), Rings())
        self.constructor, self.options = constructor, options

    def _apply_functor(self, ring: Any) -> Any:
        # A pushout with a ring of parameters passes that ring, where we need its fractions.
        field = ring.fraction_field() if ring.is_integral_domain() else ring
        try:
            return self.constructor(field, *self.options)
        except ValueError as error:
            raise TypeError(str(error)) from None

    def merge(self, other: Any) -> Any:
        if not isinstance(other, DifferenceFunctor) or other.constructor is not self.constructor:
            return None
        return DifferenceFunctor(self.constructor, self.constructor._merged_options(self.options, other.options))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DifferenceFunctor) and self.__reduce__() == other.__reduce__()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.options)

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("functor", self.constructor.__name__, self.options)

    def _repr_(self) -> str:
        return f"{self.constructor.__name__}Functor{list(self.options) or ''}"


class DifferenceParent(UniqueRepresentation, Parent):
    """A difference ring that is determined by its base field and its ``options``."""

    def __init__(self, field: Field, options: tuple[Any, ...], category: Any = None, **keywords: Any) -> None:
        self._options = options
        Parent.__init__(self, base=field, category=category or DifferenceRings(), **keywords)

    @staticmethod
    def _merged_options(first: tuple[Any, ...], second: tuple[Any, ...]) -> tuple[Any, ...]:
        """Return the options of the least parent into which those with ``first`` and ``second`` coerce."""
        return max(first, second)

    def _constructor(self) -> Any:
        # Sage gives each parent a class of its own, derived from ours and from the category's.
        return next(cls for cls in type(self).__mro__ if not cls.__name__.endswith("_with_category"))

    def construction(self) -> tuple[DifferenceFunctor, Field]:
        """
        Return the functor that makes this ring from its base field, and that field.

        EXAMPLES::

            sage: from sage_dalg import DifferenceSystems
            sage: functor, field = DifferenceSystems(QQ).construction()
            sage: functor(QQbar)
            Difference systems over Algebraic Field
        """
        return DifferenceFunctor(self._constructor(), self._options), self.base_ring()

    def characteristic(self) -> Any:
        """
        Return zero.

        EXAMPLES::

            sage: from sage_dalg import DifferenceSystems
            sage: DifferenceSystems(QQ).characteristic()
            0
        """
        return self.base_ring().characteristic()

    def _coerce_map_from_(self, other: Any) -> bool:
        if isinstance(other, self._constructor()):
            within = self._merged_options(self._options, other._options) == self._options
            return within and bool(self.base_ring().has_coerce_map_from(other.base_ring()))
        return bool(self.base_ring().has_coerce_map_from(other))

    def _pushout_(self, other: Any) -> Any:
        """Join the parameters of two base fields, as they are often inferred from two texts. Sage would not."""
        if not isinstance(other, self._constructor()):
            return None
        try:
            field = common_field([self.base_ring(), other.base_ring()])
        except ValueError:
            return None
        return self._constructor()(field, *self._merged_options(self._options, other._options))

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("parent", self._constructor().__name__, self.base_ring(), self._options)


def _parent_class(name: str) -> Any:
    classes = DifferenceParent.__subclasses__()
    return next(
        cls for cls in classes + [sub for cls in classes for sub in cls.__subclasses__()] if cls.__name__ == name
    )


@loader("parent")
def _load_parent(name: str, field: Field, options: tuple[Any, ...]) -> Any:
    return _parent_class(name)(field, *options)


@loader("functor")
def _load_functor(name: str, options: tuple[Any, ...]) -> DifferenceFunctor:
    return DifferenceFunctor(_parent_class(name), options)
