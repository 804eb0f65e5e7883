"""Sequences: their terms, and what can be asked of them beyond what can be asked of a system."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.structure.element import Expression

from ..base._errors import IndexBelowOffset, TooLargeError, UndecidedError
from ..base._fields import Scalar, as_integer, common_field, parameters, size_in_bits, tidied
from ..base._labelled import Labelled, Term
from ..control._supervisor import controlled
from ..parsing._atoms import all_labels
from ..parsing._evaluation import Fraction
from ..proving._identities import Verdict, decide
from ..rings._sources import Sources, is_equations
from ..systems._description import Description, shortened
from ..systems._nodes import descendants
from ..systems._recurrences import formula
from ..systems._unrolling import flattening_for, unrollings
from ..terms._approximation import approximations
from ..terms._domains import exact
from ..terms._terms import Terms
from ._closure import Solution
from ._system import DifferenceSystems

_SHOWN_TERMS, _SHOWN_BITS = 10, 200
#: How many terms ``simplify`` guesses from, and the size at which it stops collecting them.
_GUESS_TERMS, _GUESS_BITS = 60, 50_000


class Sequence(Solution):
    """
    A D-algebraic sequence. Make one with :func:`DAlgebraicSequence`.

    ``a[i]`` is the exact term at index ``i``, and ``a[i:j]`` the list of those from ``i`` to before
    ``j``. Arithmetic is termwise. ``==`` is decided for every index; see :meth:`prove`.

    EXAMPLES::

        sage: from sage_dalg import DAlgebraicSequence
        sage: f = DAlgebraicSequence("f(n) = f(n-1) + f(n-2), f(1) = f(2) = 1"); f
        Sequence 1, 1, 2, 3, 5, 8, 13, 21, 34, 55, ... from n = 1: f(n+2) = f(n+1) + f(n), f(1) = 1, f(2) = 1
        sage: f[100], f[5:8]
        (354224848179261915075, [5, 8, 13])
        sage: (f^2).partial_sums() == f*f.shift()
        True
    """

    def offset(self) -> Any:
        """
        Return the first index.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: DAlgebraicSequence("a(n) = n*a(n-1), a(1) = 1").offset()
            1
        """
        return self.parent().offset()

    def _index(self, index: Any) -> int:
        index = as_integer(index, "an index")
        if index < self.offset():
            raise IndexBelowOffset(f"there is no term at index {index}: the sequence begins at {self.offset()}")
        return int(index)

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            return self._run(range(first := self._index(index), first + 1))[0]
        if index.stop is None:
            raise ValueError("a slice of a sequence needs an end; for the rest of it, use starting_at")
        first = self._index(self.offset() if index.start is None else index.start)
        step = 1 if index.step is None else as_integer(index.step, "a step")
        indices = range(first, as_integer(index.stop, "an index"), step)
        if indices:
            self._index(indices[-1])
        return self._run(indices)

    def _run(self, indices: range) -> list[Scalar]:
        terms = Terms(exact(self.base_ring())).run(self._node, indices)
        return list(map(tidied, terms)) if parameters(self.base_ring()) else terms

    def __call__(self, index: Any) -> Scalar:
        return self[index]

    def __iter__(self) -> Iterator[Scalar]:
        return (self[index] for index in count(int(self.offset())))

    def __contains__(self, value: Any) -> bool:
        raise TypeError("whether a value occurs in an infinite sequence cannot be decided; look in a slice")

    def _first_terms(self, most: int, bits: int) -> tuple[list[Scalar], ArithmeticError | None]:
        """Return the first terms up to the first large one, and the error that ended them if one did."""
        terms: list[Scalar] = []
        bits *= 10 if parameters(self.base_ring()) else 1  # their size is weighted for the cost of a gcd
        try:
            while len(terms) < most and not (terms and size_in_bits(terms[-1]) > bits):
                terms.append(self[self.offset() + len(terms)])
        except ArithmeticError as error:
            return terms, error
        return terms, None

    def _definition(self, tex: bool) -> list[str]:
        description = Description(self._node, tex)
        own = self._node.kind == "solution"
        return ([] if own else [description.formula()]) + description.definitions(with_values=True)

    def _repr_(self) -> str:
        terms, error = self._first_terms(_SHOWN_TERMS, _SHOWN_BITS)
        shown = [shortened(str(x), 60) if size_in_bits(x) < 10**5 else "(a large term)" for x in terms]
        shown.append("..." if error is None or isinstance(error, TooLargeError) else f"({error})")
        first, *rest = self._definition(False)
        if rest and self._node.kind != "solution":
            rest[0] = f"where {rest[0]}"
        definition = ", ".join([first, *rest])
        return f"Sequence {', '.join(shown)} from n = {self.offset()}: {shortened(definition, 1000)}"

    def _latex_(self) -> str:
        terms = [str(latex(x)) for x in self._first_terms(_SHOWN_TERMS, _SHOWN_BITS)[0] if size_in_bits(x) < 10**4]
        listed = ", ".join([*terms, r"\ldots"])
        return rf"\left({listed}\right)_{{n \geq {self.offset()}}} \colon\quad " + r",\ ".join(self._definition(True))

    def starting_at(self, offset: int) -> Any:
        """
        Return the same terms from the index ``offset`` on.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: f = DAlgebraicSequence("f(n+2) = f(n+1) + f(n)", [0, 1])
            sage: (1/f)[0]
            Traceback (most recent call last):
            ...
            SingularTermError: division by zero: f(n) is zero at index 0. Begin after it, with starting_at(1).
            sage: (1/f.starting_at(1))[1:5]
            [1, 1, 1/2, 1/3]
        """
        return self.parent()._with_offset(self._index(offset))._wrap(self._node)

    def system(self) -> Any:
        """
        Return the system of this sequence: the same expression, without the initial values.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: (1/DAlgebraicSequence("a(n+1) = a(n)^2 + 1", [1])).system()
            Difference system 1/a(n), where a(n+1) = a(n)^2 + 1
        """
        return DifferenceSystems(self.base_ring())(self)

    def equation_start(self, equation: Any = None) -> Any:
        """
        Return the least index from which :meth:`equation` holds on the terms.

        Exceptional first terms and singular steps can make it higher than the offset. ``equation`` may
        be another equation of the system, such as :meth:`rational_recursion`.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: a = DAlgebraicSequence("a(n+1) = 2*a(n)", [5, 7, 1])
            sage: a.equation(), a.equation_start()
            (s(n+1) - 2*s(n), 2)
        """
        residual, period = self._residual(self.equation() if equation is None else equation), self._node.period
        if equation is not None and not residual.system().is_zero():
            raise ValueError("this is not an equation of the system; for one that needs the initial values, see prove")
        cases = unrollings(self._node, flattening_for(self._node, self.base_ring()))
        regular = [(case.first_regular(), case.residue) for case in cases]
        start = max([residual.offset(), *(period * k + residue for k, residue in regular if k is not None)])
        while start > residual.offset():
            try:
                if residual[start - 1]:
                    break
            except ZeroDivisionError:
                break
            start -= 1
        return ZZ(start)

    def singular_indices(self, count: int, equation: Any = None) -> list[Any]:
        """
        Return those of the first ``count`` indices `n` at which the initial of ``equation`` vanishes.

        There the equation, by default :meth:`rational_recursion`, does not determine the next term.
        If that goes on for ever, it does not define this sequence.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: arctan = DAlgebraicSequence("n*a(n) + (n+2)*a(n+2) = 0", [0, 1])
            sage: arctan.singular_indices(10), arctan.subsequence(2, 1).singular_indices(10)
            ([0, 2, 4, 6, 8], [])
        """
        initial = self._residual(self.rational_recursion() if equation is None else equation, initial=True)
        first = initial.offset()
        return [ZZ(i) for i, x in enumerate(initial[first : first + as_integer(count, "count", 0)], first) if not x]

    def _residual(self, equation: Any, initial: bool = False, or_formula: bool = False) -> Any:
        """
        Return the left side of ``equation``, or its initial, at this sequence, from where it is stated.

        With ``or_formula``, a formula in `n` stands for the equation that this sequence equals it.
        """
        sources = Sources([equation], self.base_ring())
        if or_formula and sources.closed_form() is not None:
            return self - self.parent()(equation)
        field = common_field([self.base_ring(), *sources.fields()])
        statement, *others = sources.statements(field)
        if or_formula:
            sources.refuse_unknown_formula([statement])
        p = statement.polynomial
        terms = [label for label in all_labels(p) if isinstance(label, Term) and label.name]
        if others or len({term.name for term in terms}) > 1:
            raise ValueError("expected one equation in one sequence; for several, compare their expressions with ==")
        first = self.offset() - min([0, *(term.shift for term in terms)])
        if statement.low is not None and statement.low > first:
            first = statement.low
        value = Fraction(p.coefficients(p.labels[0])[-1] if initial else p, Labelled.constant(field, 1))
        parent = self.parent()._constructor()(field, first)
        residual = parent._wrap(formula(value, lambda _: self._node))
        if statement.period > 1:
            ones = [parent._with_offset(first // 2)(int(k == statement.residue)) for k in range(2)]
            residual *= ones[0].interlace(ones[1])
        return residual

    def _verdict(self, timeout: float | None, explain: bool = False) -> Verdict:
        return decide(self._node, self.base_ring(), int(self.offset()), timeout, explain)

    def _from(self, start: int | None) -> Any:
        return self if start is None else self.starting_at(max(as_integer(start, "start"), self.offset()))

    def __eq__(self, other: Any) -> Any:
        # No coercion comes from the symbolic ring, so Sage would call a formula unequal to its own sequence.
        return super().__eq__(self.parent()(other) if isinstance(other, Expression) else other)

    def __ne__(self, other: Any) -> Any:
        return not self == other

    __hash__ = Solution.__hash__

    def prove(self, claim: Any = 0, start: int | None = None, *, timeout: float | None = None) -> Verdict:
        """
        Prove or refute that this sequence equals ``claim``, or satisfies it if it is an equation.

        A formula in `n` stands for its sequence. The claim is about every index, or every one from
        ``start``. The result is true or false, and carries the evidence. The only assumption is that
        the sequences are defined at every index.

        An ``ArithmeticError`` is raised if the claim depends on a choice of roots and no term refutes
        it, and a ``TimeoutError`` after ``timeout`` seconds, by default 60.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: a = DAlgebraicSequence("a(n+2)*a(n) = a(n+1)^2 + 1", [1, 1])
            sage: a.prove("a(n+2) = 3*a(n+1) - a(n)")
            True: by an induction of length 1, from the base cases 0..0, assuming that a(n) != 0
            sage: a.prove(a.shift())
            False: it fails first at index 1
        """
        difference = self._residual(claim, or_formula=True) if is_equations(claim) else self - claim
        return difference._from(start)._verdict(timeout, explain=True)

    def is_zero(self, *, timeout: float | None = None) -> bool:
        """
        Return whether every term is zero. This is proved as by :meth:`prove`.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: e = DAlgebraicSequence("(-1)^n")
            sage: ((1 + e)*(1 - e)).is_zero(), (1 + e).is_zero()
            (True, False)
        """
        return self._verdict(timeout).holds

    def satisfies(self, equation: Any, start: int | None = None, *, timeout: float | None = None) -> bool:
        """
        Return whether ``equation`` holds for every `n`, or every one from ``start``.

        This is proved as by :meth:`prove`. The equation is taken with its denominators cleared, and only
        where all its terms exist.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: f = DAlgebraicSequence("f(n+2) = f(n+1) + f(n)", [0, 1])
            sage: f.satisfies("f(n+1)*f(n-1) - f(n)^2 = (-1)^n")
            True
        """
        if not is_equations(equation):
            raise ValueError(f"expected an equation, as text or as a difference polynomial, not {equation!r}")
        return self._residual(equation)._from(start).is_zero(timeout=timeout)

    def _complexity(self) -> tuple[int, int]:
        nodes = descendants(self._node)
        rules = [rule for n in nodes if n.kind == "recurrence" for rule in n.data.rules]
        return self.dimension(), len(nodes) + sum(len(rule.polynomial.terms) for rule in rules)

    def simplify(self, *, timeout: float | None = None) -> Any:
        """
        Return the same sequence with a smaller recurrence, if one is guessed and then proved, and otherwise ``self``.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: somos5 = DAlgebraicSequence("a(n+5)*a(n) = a(n+4)*a(n+1) + a(n+3)*a(n+2)", [1]*5)
            sage: somos5.subsequence(2).simplify().equation()
            s(n+4)*s(n) - s(n+3)*s(n+1) - 8*s(n+2)^2
        """
        with controlled("simplifying", timeout):
            terms, error = self._first_terms(_GUESS_TERMS, _GUESS_BITS)
            if error and not isinstance(error, TooLargeError):
                raise error
            if any(term.parent() is not self.base_ring() for term in terms):
                return self
            try:
                guess = self.parent().guess(terms, order=self.dimension() * self._node.period)
            except ValueError:
                return self
            try:
                smaller = guess._complexity() < self._complexity() or self._node.period > 1
                return guess if smaller and (guess - self).is_zero(timeout=timeout) else self
            except (UndecidedError, ZeroDivisionError):
                return self

    def approximations(self, count: int, prec: int = 53) -> list[Any]:
        """
        Return the first ``count`` terms as balls, each with at least ``prec`` certified bits.

        The terms are computed in ball arithmetic, so this reaches far beyond the exact ones.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: DAlgebraicSequence("a(n+1) = (a(n) + 2/a(n))/2", [1]).approximations(1000)[-1]
            [1.4142135623730950 +/- ...e-17]
            sage: DAlgebraicSequence("a(n+1) = a(n)^2 + 1", [1]).approximations(201)[-1].log().log()
            [137.731... +/- ...]
        """
        first, count = int(self.offset()), as_integer(count, "count", 0)
        return approximations(self._node, self.base_ring(), range(first, first + count), as_integer(prec, "prec", 2))

    def plot(self, count: int = 30, *, log: bool = False, **options: Any) -> Any:
        """
        Return the first ``count`` terms as Sage graphics. ``options`` are those of ``list_plot``.

        With ``log``, the decimal logarithms of the absolute values are drawn, and zeros left out.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: DAlgebraicSequence("a(n+1) = a(n)^2 + 1", [1]).plot(15, log=True)
            Graphics object consisting of 1 graphics primitive
        """
        from sage.plot.plot import list_plot

        log = log or options.get("scale") == "semilogy" and bool(options.pop("scale"))
        points = []
        for index, ball in enumerate(self.approximations(count), self.offset()):
            if not log and not ball.imag().is_zero():
                raise ValueError(f"the term at index {index} is not real; log=True plots absolute values")
            if not (log and ball.is_zero()):
                value = ball.abs().log(10) if log else ball.real()
                if not value.abs() < 2**1000:
                    raise ValueError(
                        f"the term at index {index} is too large to plot; use {'fewer terms' if log else 'log=True'}"
                    )
                points.append((index, float(value.mid())))
        return list_plot(points, **{"axes_labels": ["$n$", r"$\log_{10}|a(n)|$" if log else "$a(n)$"], **options})
