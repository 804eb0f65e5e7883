"""What people ask of a recurrence: is it bounded, does it converge, is it integral, periodic or solvable?"""

from contextlib import suppress
from importlib.util import find_spec

with suppress(ImportError):
    import sage.all  # noqa: F401  (a whole Sage is loaded first; passagemath needs nothing)

from sage_dalg import DAlgebraicSequence

heron = DAlgebraicSequence("x(n+1) = (x(n) + 2/x(n))/2, x(0) = 1")
print("Heron's iteration is", heron.closed_form())
print("It stays positive:", heron.prove("x(n) > 0"))

lyness = DAlgebraicSequence("x(n+2)*x(n) = x(n+1) + c, x(0) = 1, x(1) = 2")
print("Lyness's map keeps", *lyness.invariants(degree=3))
print("For c = 1 it has the period", lyness.subs(c=1).period())

goebel = DAlgebraicSequence("a(0) = 1, a(n) = (1 + Sum_{k=0..n-1} a(k)^2)/n")
print("Goebel's sequence begins", goebel[0:9], "but", goebel.is_integral(certificate=True)[1])

if not find_spec("z3"):
    print("The rest needs the solver: pip install z3-solver")
    raise SystemExit

motzkin = DAlgebraicSequence("(n+4)*m(n+2) = (2*n+5)*m(n+1) + 3*(n+1)*m(n), m(0) = m(1) = 1")
print("The Motzkin numbers are log-convex:", motzkin.prove("m(n)*m(n+2) >= m(n+1)^2"))

for second in ("61/11", "61/11 + 10^-80"):
    muller = DAlgebraicSequence(f"u(n+2) = 111 - 1130/u(n+1) + 3000/(u(n+1)*u(n)), u(0) = 11/2, u(1) = {second}")
    print(f"From u(1) = {second}, Muller's recurrence tends to", muller.limit())
