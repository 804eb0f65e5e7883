"""
Input-output equations of a discrete predator-prey model with parameters.

Only one population is counted. Its equation shows which parameters the counts can determine.
"""

from contextlib import suppress

with suppress(ImportError):
    import sage.all  # noqa: F401  (a whole Sage is loaded first; passagemath needs nothing)

from sage_dalg import DAlgebraicSequence, DifferenceSystems

# isort: split
from sage.rings.rational_field import QQ

MODEL = ["x(n+1) = x(n)*(a - b*y(n))", "y(n+1) = y(n)*(c*x(n) + d)"]
D = DifferenceSystems(QQ["a, b, c, d"].fraction_field())

for title, output in {"prey": "x(n)", "predators": "y(n)"}.items():
    p = D(MODEL, output=output).equation(output[0])
    seen = {str(v) for coefficient in p.polynomial().coefficients() for v in coefficient.numerator().variables()}
    print(f"Counting the {title}:\n    {p.recursion()}")
    print("    No counts can determine", ", ".join(sorted(set("abcd") - seen)))

total = D(MODEL, output="x(n) + y(n)").equation()
print(f"Counting both together: order {total.order()}, degree {total.degree()}, {len(total.polynomial().dict())} terms")

print("From twelve exact counts of the prey, with a = 3/2, b = 1/4, c = 1/5 and d = 1/2:")
prey = DAlgebraicSequence(
    ["x(n+1) = x(n)*(3/2 - y(n)/4)", "y(n+1) = y(n)*(x(n)/5 + 1/2)"], {"x": [2], "y": [1]}, output="x(n)"
)
guess = prey.parent().guess(prey[0:12])
print(f"    guessed: {guess.equation('x').recursion()}\n    proved: {guess == prey}")
