"""Closure problems built from classical recurrences. Each is a function, so that no result is cached."""

from functools import partial
from random import Random

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_dalg import DifferenceSystems

RECURRENCES = {
    "pell": "p(n+2) = 2*p(n+1) + p(n)",
    "central": "c(n+2)*(6*c(n) - c(n+1)) = 2*c(n+1)*(8*c(n) - c(n+1))",
    "factorial": "g(n+2)*g(n) = g(n+1)*(g(n+1) + g(n))",
    "delannoy": "(n+2)*d(n+2) = (6*n+9)*d(n+1) - (n+1)*d(n)",
    "mandelbrot": "m(n+1) = m(n)^2 + 1",
    "logistic": "q(n+1) = 3*q(n)*(1 - q(n))",
    "heron": "h(n+1) = (h(n) + 3/h(n))/2",
    "riccati": "r(n+1) = (2*r(n) + 1)/(r(n) + 1)",
    "henon": "e(n+2) = 2 - e(n+1)^2 + 2*e(n)",
    "lyness": "l(n+2)*l(n) = l(n+1) + 3",
    "product": "u(n+2) = u(n+1)*u(n)",
    "somos4": "a(n+4)*a(n) = a(n+3)*a(n+1) + 2*a(n+2)^2",
    "somos5": "b(n+5)*b(n) = 2*b(n+4)*b(n+1) + b(n+3)*b(n+2)",
    "radical": "w(n+1)^2 = w(n) + 1",
}
APERY = "y(n+2)*(n+2)^3 = (2*n+3)*(17*n^2 + 51*n + 39)*y(n+1) - (n+1)^3*y(n)"
SOMOS = "a(n+4)*a(n) = a(n+3)*a(n+1) + a(n+2)^2"


def of(name):
    return DifferenceSystems(QQ)(RECURRENCES[name])


def with_parameters(names, equations, output=None):
    return DifferenceSystems(PolynomialRing(QQ, names).fraction_field())(equations, output=output)


PROBLEMS = {
    "product/mandelbrot": lambda: of("product") / of("mandelbrot"),
    "pell*central": lambda: of("pell") * of("central"),
    "pell+factorial": lambda: of("pell") + of("factorial"),
    "delannoy-2n": lambda: of("delannoy").subsequence(2),
    "logistic+heron": lambda: of("logistic") + of("heron"),
    "central-series-aitken": lambda: (1 / of("central")).partial_sums().aitken(),
    "radical+riccati": lambda: of("radical") + of("riccati"),
    "sir-model": lambda: with_parameters(
        "b, g", ["s(n+1) = s(n)*(1 - b*i(n))", "i(n+1) = i(n)*(1 + b*s(n) - g)"], "s(n) + i(n)"
    ),
    "somos4-symbolic-2n": lambda: with_parameters("x, y", "a(n+4)*a(n) = x*a(n+3)*a(n+1) + y*a(n+2)^2").subsequence(2),
    "pell*mandelbrot": lambda: of("pell") * of("mandelbrot"),
    "product+mandelbrot": lambda: of("product") + of("mandelbrot"),
    "henon*riccati": lambda: of("henon") * of("riccati"),
    "henon+logistic": lambda: of("henon") + of("logistic"),
    "henon-aitken": lambda: of("henon").aitken(),
    "central-8n": lambda: of("central").subsequence(8),
    "somos4-3n": lambda: of("somos4").subsequence(3),
    "somos5-3n": lambda: of("somos5").subsequence(3),
    "somos4+pell": lambda: of("somos4") + of("pell"),
    "central+factorial": lambda: of("central") + of("factorial"),
    "central+mandelbrot": lambda: of("central") + of("mandelbrot"),
    "henon-4n": lambda: of("henon").subsequence(4),
    "somos4-4n": lambda: of("somos4").subsequence(4),
}

#: Problems that take seconds. The peers are not run on them.
LARGE = {
    "apery^2": lambda: DifferenceSystems(QQ)(APERY) ** 2,
    "henon-5n": lambda: of("henon").subsequence(5),
    "somos4-5n": lambda: DifferenceSystems(QQ)(SOMOS).subsequence(5),
    "mandelbrot+logistic+riccati": lambda: of("mandelbrot") + of("logistic") + of("riccati"),
    "somos4-aitken": lambda: DifferenceSystems(QQ)(SOMOS).aitken(),
    "henon-symbolic-4n": lambda: with_parameters("p, q", "e(n+2) = 1 - p*e(n+1)^2 + q*e(n)").subsequence(4),
}

FAMILIES = {
    "linear": "X(n+2) = {0}*X(n+1) + {1}*X(n)",
    "hypergeometric": "(n + {0})*X(n+1) = ({1}*n + {2} + 1/2)*X(n)",
    "holonomic": "X(n+2) = (n + {0})*X(n+1) + {1}*X(n)",
    "moebius": "X(n+1) = ({0}*X(n) - {1})/(X(n) + {2})",
    "quadratic": "X(n+1) = {0}*X(n)^2 - {1}*X(n) + {2}",
    "newton": "X(n+1) = ({0}*X(n)^2 + {1})/({2}*X(n))",
    "henon": "X(n+2) = {0} - {1}*X(n+1)^2 + {2}*X(n)",
    "lyness": "X(n+2)*X(n) = {0}*X(n+1) + {1}*{2} + 1",
    "exchange": "X(n+2)*X(n) = {0}*X(n+1)^2 + {1}",
}
OPERATIONS = {
    "{0}+{1}": lambda a, b: a + b,
    "{0}*{1}": lambda a, b: a * b,
    "{0}/{1}": lambda a, b: a / b,
    "{0}(2n)+{1}": lambda a, b: a.subsequence(2) + b,
    "{0}(3n)": lambda a, b: a.subsequence(3),
    "{0}^2+{1}": lambda a, b: a**2 + b,
    "aitken({0})": lambda a, b: a.aitken(),
    "sums(1/{0})": lambda a, b: (1 / a).partial_sums(),
}


def _built(operation, texts):
    return OPERATIONS[operation](*map(DifferenceSystems(QQ), texts))


def drawn(seed, count, most_terms=100_000):
    """Return random closure problems, without those whose equation may have over ``most_terms``."""
    random, found = Random(seed), {}
    while len(found) < count:
        operation, families = random.choice(list(OPERATIONS)), random.choices(list(FAMILIES), k=2)
        texts = [
            FAMILIES[f].format(*random.choices(range(1, 6), k=3)).replace("X", x)
            for f, x in zip(families, "uv", strict=True)
        ]
        try:
            if _built(operation, texts).equation_size().terms <= most_terms:
                found[operation.format(*families)] = partial(_built, operation, texts)
        except ZeroDivisionError:
            continue
    return found
