"""
Integer sequences with a rational recursion, made as in section 4.1 of the paper.

A linear recurrence with integer polynomial coefficients and leading coefficient 1 keeps the terms
integers. Its rational recursion hides that: each step divides, and the division comes out exact.
"""

from contextlib import suppress

with suppress(ImportError):
    import sage.all  # noqa: F401  (a whole Sage is loaded first; passagemath needs nothing)

from sage_dalg import DAlgebraicSequence, holonomic_to_rational

LINEAR = [
    ("s(n+3) = n*s(n) + (n+1)*s(n+1) + (n+2)*s(n+2)", [1, 1, 1]),  # the paper's, A122752 in the OEIS
    ("s(n+2) = s(n+1) + (n+1)*s(n)", [1, 1]),  # involutions
    ("s(n+2) = (2*n + 3)*s(n+1) + s(n)", [1, 2]),  # Bessel polynomials at 1
    ("s(n+1) = (n^2 + 1)*s(n) + 1", [1]),
]

for equation, values in LINEAR:
    linear = DAlgebraicSequence(equation, values)
    p = holonomic_to_rational(equation)
    rational = DAlgebraicSequence(p, linear[0 : p.order()])
    print(f"{equation}\n    becomes {p.recursion()}\n    terms: {rational[0:11]}")
    print("    the same at every index:", rational == linear)
