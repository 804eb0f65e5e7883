"""Sequences, and what can be asked of their structure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sage.rings.integer_ring import ZZ

from ..base import _limits
from ..base._fields import as_integer, parameters
from ..control._supervisor import controlled, isolated
from ..dynamics._periods import sequence_period
from ..proving._rewriting import simplified
from ._claims import WithClaims

if TYPE_CHECKING:
    from typing_extensions import Self


class Sequence(WithClaims):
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

    def simplify(self, *, degree: int | None = None, timeout: float | None = None) -> Self:
        """
        Return the same sequence with a smaller recurrence, if one is guessed and then proved, and otherwise ``self``.

        With ``degree``, the recurrence has at most that degree, and may have a higher order; if none is
        found, an ``ArithmeticError`` is raised. The result has every term that this sequence has.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: somos5 = DAlgebraicSequence("a(n+5)*a(n) = a(n+4)*a(n+1) + a(n+3)*a(n+2)", [1]*5)
            sage: somos5.subsequence(2).simplify().equation()
            s(n+4)*s(n) - s(n+3)*s(n+1) - 8*s(n+2)^2
            sage: DAlgebraicSequence("a(n+1)*a(n-2) = 1 + a(n)*a(n-1)", [1, 1, 1]).simplify(degree=1).equation()
            s(n+4) - 4*s(n+2) + s(n)
        """
        degree = None if degree is None else as_integer(degree, "degree", 1, 100)
        with controlled("simplifying", timeout):
            found = simplified(self._node, self.base_ring(), int(self.offset()), degree)
        return self if found is self._node else self._new(found)

    def closed_form(self, *, timeout: float | None = None) -> Any:
        """
        Return a symbolic expression in `n` that is proved equal to this sequence, or raise an ``ArithmeticError``.

        Exceptional first terms come as ``kronecker_delta(n, k)``. ``root_sum(p, f, x)`` is the sum of `f` over the
        roots `x` of `p`, and evaluates exactly. With parameters, the formula is for their generic values.
        The default ``timeout`` is 60 seconds.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: DAlgebraicSequence("a(n+1) = a(n)/(1 + n*a(n)), a(1) = 1").closed_form()
            2/(n^2 - n + 2)
            sage: DAlgebraicSequence("a(n+1) = a(n)^2 + 2*a(n), a(0) = 2").closed_form()
            3^(2^n) - 1
            sage: perrin = DAlgebraicSequence("a(n) = a(n-2) + a(n-3)", [3, 0, 2]).closed_form()
            sage: perrin, perrin(n=17)
            (root_sum(x^3 - x - 1, x^n, x), 119)
        """
        from ..dynamics.formulas._search import closed_form

        with controlled("finding a closed form", _limits.PROOF_SECONDS if timeout is None else timeout):
            return isolated(lambda: closed_form(self._node, self.base_ring(), int(self.offset())))

    def period(self, max_period: int = 1000, *, timeout: float | None = None) -> Any:
        """
        Return the least `p` for which `a(n + p) = a(n)` at every index. This is proved as by :meth:`prove`.

        A ``ValueError`` says that there is none up to ``max_period``. To skip first terms, see :meth:`starting_at`.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: DAlgebraicSequence("a(n+2) = (a(n) + a(n+1))/(1 - a(n)*a(n+1)), a(1) = 1, a(2) = 1/sqrt(3)").period()
            24
        """
        most = as_integer(max_period, "max_period", 1, _limits.SHIFT)
        with controlled("finding the period", _limits.PROOF_SECONDS if timeout is None else timeout):
            return ZZ(isolated(lambda: sequence_period(self._node, self.base_ring(), int(self.offset()), most)))

    def is_integral(self, *, certificate: bool = False, timeout: float | None = None) -> Any:
        """
        Return whether every term is an integer. This is proved as by :meth:`prove`.

        With ``certificate``, return the answer and its reason. An ``ArithmeticError`` is raised if it is undecided.

        EXAMPLES::

            sage: from sage_dalg import DAlgebraicSequence
            sage: DAlgebraicSequence("a(n+4)*a(n) = a(n+3)*a(n+1) + a(n+2)^2", [1]*4).is_integral()
            True
            sage: DAlgebraicSequence("a(2) = 2, a(n+1) = a(n)*(a(n) + n - 1)/n").is_integral(certificate=True)
            (False, '43 divides the denominator of the term at index 44')
        """
        from ..proving._integrality import integrality

        if names := parameters(self.base_ring()):
            raise ValueError(f"give values to the parameters {', '.join(names)} with subs, or see is_laurent")
        with controlled("the proof", _limits.PROOF_SECONDS if timeout is None else timeout):
            answer = integrality(self._node, self.base_ring(), int(self.offset()))
        return answer if certificate else answer[0]
