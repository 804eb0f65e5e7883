"""Time the conversions of section 4 of the paper, and their growth with the degree of the coefficients."""

from random import Random

from sage_dalg import DifferenceSystems, c2finite_to_rational, holonomic_to_rational

# isort: split
from measure import median, print_table
from peers import algorithm_1
from sage.rings.rational_field import QQ

PAPER = {
    "factorial": ["s(n+1) = (n+1)*s(n)"],
    "arctan": ["n*s(n) + (n+2)*s(n+2) = 0"],
    "Leibniz": ["(2*n+1)*s(n) + (2*n+3)*s(n+1) = 0"],
    "Somos-like": ["s(n+3) = n*s(n) + (n+1)*s(n+1) + (n+2)*s(n+2)"],
    "Catalan": ["(n+2)*s(n+1) = (4*n+2)*s(n)"],
    "first-order C2-finite": ["v(n)*s(n+1) + u(n)*s(n) = 0", "v(n+2) = v(n+1) + v(n)", "u(n+2) = 2*u(n+1) + 3*u(n)"],
    "the same, symbolic": ["v(n)*s(n+1) + u(n)*s(n) = 0", "v(n+2) = a*v(n+1) + b*v(n)", "u(n+2) = c*u(n+1) + d*u(n)"],
    "periodic C2-finite": ["u(n)*s(n) + 2*s(n+1) + v(n)*s(n+2) = 0", "u(n+2) = u(n)", "v(n+2) = v(n)"],
}


def timed(equation, *coefficients):
    def convert():
        p = c2finite_to_rational(equation, coefficients) if coefficients else holonomic_to_rational(equation)
        return len(p._value.terms)

    return median(convert)


def dense(degree):
    random = Random(degree)
    coefficients = (" + ".join(f"{random.randint(1, 9)}*n^{k}" for k in range(degree + 1)) for _ in range(3))
    return " + ".join(f"({c})*s(n+{j})" for j, c in enumerate(coefficients))


if __name__ == "__main__":
    holonomic_to_rational("s(n+1) = n*s(n) + 1")  # loads what Sage imports late
    catalan = DifferenceSystems(QQ)("c(n+2) = 2*c(n+1)*(8*c(n) + c(n+1))/(10*c(n) - c(n+1))").subsequence(3)
    yardstick = median(lambda: algorithm_1(catalan, 2, 600), 600).seconds
    print(f"One yardstick, Algorithm 1 for the Catalan numbers at 3n: {yardstick:.2f} s\n")
    times = {name: timed(*equations).seconds for name, equations in PAPER.items()}
    print_table(
        ["Conversion", "ms", "Yardsticks"], [[k, f"{1000 * t:.0f}", f"{t / yardstick:.3f}"] for k, t in times.items()]
    )
    results = {d: (timed(f"s(n+1) = (n+1)^{d}*s(n)"), timed(dense(d))) for d in range(1, 7)}
    rows = [[d, *(x for r in pair for x in (f"{1000 * r.seconds:.0f}", r.value))] for d, pair in results.items()]
    print_table(["d", "(n+1)^d, ms", "Terms", "Dense of order 2, ms", "Terms"], rows)
