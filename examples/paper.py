"""The examples of B. Teguia Tabuguia, "Computing with D-Algebraic Sequences", in the order of its sections."""

from contextlib import suppress

with suppress(ImportError):
    import sage.all  # noqa: F401  (a whole Sage is loaded first; passagemath needs nothing)

from sage_dalg import (
    DAlgebraicSequence,
    DAlgebraicSequences,
    DifferencePolynomialRing,
    DifferenceSystems,
    c2finite_to_rational,
    holonomic_to_rational,
)

# isort: split
from sage.arith.misc import bernoulli
from sage.rings.rational_field import QQ

R, D, S = DifferencePolynomialRing(QQ), DifferenceSystems(QQ), DAlgebraicSequences(QQ)


def show(title, p):
    shown = p.recursion() if p.is_rationalizing() and len(p.factor()) == 1 else f"{p} == 0"
    print(f"{title}: order {p.order()}, degree {p.degree()}\n    {shown}")


print("1. Introduction")
heron = DAlgebraicSequence("s(n+1) = (s(n) + ell/s(n))/2, s(0) = s0")
show("Aitken's transform of Heron's method", heron.aitken().equation("t"))
print("    t(0) =", heron.aitken()[0])
factorial = D(holonomic_to_rational("s(n+1) = (n+1)*s(n)"))
show("n!", factorial.equation())
show("n!/(n! + 1)", (factorial / (factorial + 1)).equation("u"))

print("\n2. Definitions")
p, numbers = R("5*s(n+3)*s(n) - 6*s(n+2)*s(n+1) + s(n+1)*s(n)"), [bernoulli(n) for n in range(12)]
print(f"On the Bernoulli numbers, {p} is\n    {p.residuals(numbers)}")
print(f"but it does not define them, as its initial {p.initial()} is\n    {p.initial().residuals(numbers)}")
continuation = S.from_cases(["25*s(n)*s(n+4) + 11*s(n)*s(n+2) - 36*s(n+2)^2 + s(n+3)", "s(n+2)"], numbers[:5])
print("A continuation of them by cases\n   ", continuation[0:12])
leibniz = S.from_cases(["s(n+1) = -s(n)/(2*s(n) + 1)", "s(n+1) = s(n)/(2*s(n) - 1)"], [1])
print(f"The cases of {leibniz.equation().factor()} give\n    {leibniz[0:6]}")
print("    which is (-1)^n/(2n + 1):", leibniz == S("(-1)^n/(2*n + 1)"))

print("\n3. Arithmetic")
u, v = D("u(n+2) = u(n+1)*u(n)"), D("v(n+1) = v(n)^2 + v(n)")
show("u/v", (u / v).equation())
show("u*v", (u * v).equation())
show("Partial sums of u", u.partial_sums().equation())
fibonacci = S("f(n+2) = f(n+1) + f(n)", [1, 2])
reciprocals = 1 / (fibonacci * fibonacci.shift())
series = reciprocals.partial_sums()
show("1/(F(n)*F(n+1))", reciprocals.equation())
show("Its series", series.equation())
show("Aitken's transform of the series", series.aitken().equation())
print("    with the terms", series.aitken()[0:4])

print("\n4. Rational recursions")
arctan = S("n*s(n) + (n+2)*s(n+2) = 0", [0, 1])
show("The coefficients of arctan", arctan.rational_recursion())
print("    which does not determine the next term at n =", arctan.singular_indices(10))
show("The nonzero ones", arctan.subsequence(2, 1).rational_recursion())
show("A Somos-like sequence", holonomic_to_rational("s(n+3) = n*s(n) + (n+1)*s(n+1) + (n+2)*s(n+2)"))
catalan = holonomic_to_rational("(n+2)*s(n+1) = (4*n+2)*s(n)")
show("The Catalan numbers", catalan)
coefficients = ["v(n+2) = v(n+1) + v(n)", "u(n+2) = 2*u(n+1) + 3*u(n)"]
show("C^2-finite, of order 1", c2finite_to_rational("v(n)*s(n+1) + u(n)*s(n)", coefficients))
coefficients = ["u(n+2) = u(n)", "v(n+2) = v(n)"]
show("C^2-finite, of order 2", c2finite_to_rational("u(n)*s(n) + 2*s(n+1) + v(n)*s(n+2)", coefficients))

print("\n5. Subsequences")
show("The Catalan numbers at 3n", D(catalan).subsequence(3).equation())
