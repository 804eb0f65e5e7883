"""
Seeded random definitions and operations on them, each beside its terms by plain arithmetic.

Run this file for a long search: ``python tests/generator.py --seconds 1800``.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import count
from math import comb, factorial, prod
from pickle import dumps, loads
from random import Random
from typing import NamedTuple

import sage_environment  # noqa: F401
from oracles import rationals, vanishes
from sage.rings.rational_field import QQ

from sage_dalg import DAlgebraicSequence, DAlgebraicSequences

#: How many terms are compared while they are small, and the seconds for each long call.
REACH, BITS, SECONDS = 130, 5000, 2


class Case(NamedTuple):
    """Python for a sequence, in which ``A`` is ``DAlgebraicSequence``; the function that builds it; and its terms."""

    source: str
    build: Callable
    term: Callable


def bounded(value):
    """Return a fraction that is small enough to go on with. A zero factor can hide from the results that it is not."""
    if max(map(abs, Fraction(value).as_integer_ratio())).bit_length() > 20 * BITS:
        raise OverflowError
    return Fraction(value)


def defined(text, term, values=None):
    exact = cache(lambda n: bounded(term(n)))
    return Case(f"A({text!r}, {values})", lambda: DAlgebraicSequence(text, values, offset=0), exact)


def fibonacci(n):
    return sum(comb(n - k - 1, k) for k in range(n))


def classical(random, basic):
    """Return the text and the function of a term in ``n``. ``basic`` ones need no sums, floors or residues."""
    p, q, late = random.randint(1, 3), random.randint(2, 5), random.randint(35, 60)
    pieces = [
        (f"{p}", lambda n: p),
        (f"(n + {p})", lambda n: n + p),
        (f"(n - {late})", lambda n: n - late),
        (f"{q}^n", lambda n: q**n),
        ("(-1)^n", lambda n: (-1) ** n),
        ("n!", factorial),
        (f"Fibonacci(n + {p})", lambda n: fibonacci(n + p)),
        (f"binomial({p + 1}*n + {p}, n)", lambda n: comb((p + 1) * n + p, n)),
    ]
    others = [
        (f"floor(n^2/{q})", lambda n: n * n // q),
        (f"ceiling({p}*n/{q})", lambda n: -(-p * n // q)),
        (f"(n mod {q})", lambda n: n % q),
        (f"({q}^n mod 7)", lambda n: q**n % 7),
        (f"{q}^floor(n/2)", lambda n: q ** (n // 2)),
        ("2^(n*(n - 1)/2)", lambda n: 2 ** comb(n, 2)),
        ("0^n", lambda n: 0**n),
        ("cos(n*pi/2)", lambda n: [1, 0, -1, 0][n % 4]),
        ("Catalan(n)", lambda n: comb(2 * n, n) // (n + 1)),
        ("n!!", lambda n: prod(range(n, 0, -2))),
        ("floor(n/2)!", lambda n: factorial(n // 2)),
        (f"(Sum_{{k=0..n}} k*{q}^k)", lambda n: sum(k * q**k for k in range(n + 1))),
        (f"(Sum_{{k={p}..2*n+{p}}} 1/k)", lambda n: sum(Fraction(1, k) for k in range(p, 2 * n + p + 1))),
        (f"(Sum_{{k=n+1..2*n}} 1/(k + {p}))", lambda n: sum(Fraction(1, k + p) for k in range(n + 1, 2 * n + 1))),
        (f"(Product_{{k=n..3*n}} (k + {p}))", lambda n: prod(range(n + p, 3 * n + p + 1))),
        ("(Sum_{k=0..n} n!/k!)", lambda n: sum(factorial(n) // factorial(k) for k in range(n + 1))),
        (f"(Product_{{k=1..n}} (k^2 + {p}))", lambda n: prod(k * k + p for k in range(1, n + 1))),
    ]
    return random.choice(pieces if basic or random.random() < 0.5 else others)


def right_side(random, basic):
    """Return a right side in ``a(n-1)`` and ``a(n-2)``, how far back it reads, and its function of ``a`` and ``n``."""
    p, q, (text, f) = random.randint(1, 3), random.randint(1, 3), classical(random, basic)
    return random.choice(
        [
            (f"{p + 1}*a(n-1)", 1, lambda a, n: (p + 1) * a(n - 1)),
            (f"{p}*a(n-1) + {q}*a(n-2)", 2, lambda a, n: p * a(n - 1) + q * a(n - 2)),
            (f"{p}*a(n-1) + {text}", 1, lambda a, n: p * a(n - 1) + f(n)),
            (f"{text}*a(n-1) + {q}", 1, lambda a, n: f(n) * a(n - 1) + q),
            (f"a(n-1)^2 - {p}", 1, lambda a, n: a(n - 1) ** 2 - p),
            (f"({p}*a(n-1) + {q})/(a(n-1) + 1)", 1, lambda a, n: (p * a(n - 1) + q) / (a(n - 1) + 1)),
            (f"(a(n-1) + {p})/a(n-2)", 2, lambda a, n: (a(n - 1) + p) / a(n - 2)),
        ]
    )


def solved(text, step, values):
    @cache
    def term(n):
        return bounded(values[n] if n in values else step(term, n))

    return defined(text, term, values)


def definition(random, basic):
    """Return a sequence that one text defines."""
    kind = random.choice(["formula", "rule", "cases", "coupled", "singular"] + ["thirds", "history"] * (not basic))
    (one, back, f), (two, other, g) = right_side(random, basic), right_side(random, basic)
    # More values than the order are exceptions.
    values = {i: random.randint(1, 4) for i in range(max(back, other) + random.choice([0, 0, 2]))}
    p, late = random.randint(1, 3), random.randint(3, 40)
    if kind == "formula":
        (left, u), (right, v) = classical(random, basic), classical(random, basic)
        return defined(f"{left}*{right}", lambda n: u(n) * v(n))
    if kind == "rule":
        return solved(f"a(n) = {one}", f, values)
    if kind == "cases":
        return solved(
            f"a(n) = {one} for n even; a(n) = {two} for n odd", lambda a, n: (g if n % 2 else f)(a, n), values
        )
    if kind == "thirds":
        text = f"a(n) = {one} if n mod 3 = {p - 1}, otherwise a(n) = {two}"
        return solved(text, lambda a, n: (f if n % 3 == p - 1 else g)(a, n), values)
    if kind == "history":
        text = f"a(n) = {p} + Sum_{{k=0..n-1}} (k + {p})*a(k)"
        return solved(text, lambda a, n: p + sum((k + p) * a(k) for k in range(n)), values)
    if kind == "singular":
        return solved(f"(n - {late})*a(n) = {one}", lambda a, n: f(a, n) / (n - late), {**values, late: p})

    @cache
    def pair(n):
        x, y = pair(n - 1) if n else (None, None)
        return (x + p * y, x * y / (x + y) if late % 2 else x + n * y) if n else (Fraction(1), Fraction(p))

    second = "x(n)*y(n)/(x(n) + y(n))" if late % 2 else "x(n) + (n+1)*y(n)"
    return defined(f"x(n+1) = x(n) + {p}*y(n), y(n+1) = {second}, x(0) = 1, y(0) = {p}", lambda n: pair(n)[0])


def twins(random, basic):
    """Return two sequences that have the same recurrence, or that just come of the same seed."""
    if random.random() < 0.2:
        p = random.randint(2, 3)
        return [
            defined(f"binomial({p + 1}*n + {p}, n + {k})", lambda n, k=k: comb((p + 1) * n + p, n + k)) for k in (1, 0)
        ]
    return definition(random, basic), definition(random, basic)


#: Each operation as Python, on two sequences, and on the functions for their terms.
OPERATIONS = [
    ("{0}", lambda a, b: a, lambda a, b, n: a(n)),
    ("{0}", lambda a, b: a, lambda a, b, n: a(n)),
    ("{0} - {1}", lambda a, b: a - b, lambda a, b, n: a(n) - b(n)),
    ("{0} * {1}", lambda a, b: a * b, lambda a, b, n: a(n) * b(n)),
    ("{0}.shift(2)", lambda a, b: a.shift(2), lambda a, b, n: a(n + 2)),
    ("{0}.subsequence(2, 1)", lambda a, b: a.subsequence(2, 1), lambda a, b, n: a(2 * n + 1)),
    ("{0}.partial_sums()", lambda a, b: a.partial_sums(), lambda a, b, n: sum(map(a, range(n + 1)))),
    ("{0}.interlace({1})", lambda a, b: a.interlace(b), lambda a, b, n: (b if n % 2 else a)(n // 2)),
    (
        "(a := {0}).interlace((a.parent().index() - 50)*a)",
        lambda a, b: a.interlace((a.parent().index() - 50) * a),
        lambda a, b, n: a(n // 2) * (n // 2 - 50 if n % 2 else 1),
    ),
]


def drawn(seed, basic=False):
    """Return the case for ``seed``."""
    random = Random(seed)
    (a, b), (source, operation, term) = twins(random, basic), random.choice(OPERATIONS)
    return Case(
        source.format(a.source, b.source), lambda: operation(a.build(), b.build()), lambda n: term(a.term, b.term, n)
    )


def plain_terms(case):
    """Return the first terms, up to one that is large or undefined."""
    terms = []
    with suppress(OverflowError, ZeroDivisionError):
        while len(terms) < REACH and (not terms or max(map(abs, terms[-1].as_integer_ratio())).bit_length() < BITS):
            terms.append(case.term(len(terms)))
    return rationals(terms)


def check_terms(a, terms, random):
    assert a[0 : len(terms)] == terms == loads(dumps(a))[0 : len(terms)]


def _check_equation(a, terms, equation, start):
    if len(equation.polynomial().dict()) < 2000 and start + equation.order() < len(terms):
        assert vanishes(equation, terms[start:][:60], start), f"{equation} fails from {start} on"


def check_equation(a, terms, random):
    equation = a.equation(timeout=SECONDS, proof=random.random() < 0.3)
    _check_equation(a, terms, equation, a.equation_start())


def check_rational_recursion(a, terms, random):
    try:
        equation = a.rational_recursion(timeout=SECONDS)
    except ValueError as error:
        assert "by cases" in str(error)
    else:
        # Any exceptions and singular steps lie before this index.
        _check_equation(a, terms, equation, 90 if len(terms) == REACH else a.equation_start(equation))


def check_simplify(a, terms, random):
    simple = a.simplify(timeout=SECONDS)
    try:
        assert simple[0 : len(terms)] == terms
    except ZeroDivisionError as error:
        raise AssertionError(f"{simple} lacks a term: {error}") from None


def check_verdicts(a, terms, random):
    late, S = random.randrange(min(len(terms), 100)), DAlgebraicSequences(QQ)
    assert a.prove(a + S(f"binomial(n, {late})") / 10**30, timeout=SECONDS).counterexample == late
    for other, theirs in ((a.shift(2), terms[2:]), (S(terms[0]), terms[:1] * len(terms))):
        first = next((i for i, (x, y) in enumerate(zip(terms, theirs, strict=False)) if x != y), None)
        verdict = a.prove(other, timeout=SECONDS)
        assert verdict.counterexample == first or (first is None and verdict.counterexample >= len(theirs))
    assert a.partial_sums().difference().prove(a.shift(), timeout=SECONDS)


CHECKS = [check_terms, check_equation, check_rational_recursion, check_simplify, check_verdicts]


def outcome(check, seed, basic=False):
    """Run one check, which raises on a wrong answer. Tell whether it had an answer to judge."""
    case = drawn(seed, basic)
    if len(terms := plain_terms(case)) < 6:
        return False
    try:
        check(case.build(), terms, Random(seed))
    except (ArithmeticError, TimeoutError):
        if check is check_terms:
            raise
        return False
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    parser.add_argument("--basic", action="store_true", help="no sums, floors or residues in the definitions")
    options, tally, began = parser.parse_args(), Counter(), time.monotonic()
    for seed in count(options.seed):
        for check in CHECKS:
            try:
                tally["right" if outcome(check, seed, options.basic) else "no answer"] += 1
            except Exception as error:
                tally["wrong"] += 1
                print(seed, check.__name__, drawn(seed, options.basic).source, repr(error)[:300], flush=True)
        if time.monotonic() > began + options.seconds:
            print(dict(tally), "up to the seed", seed)
            raise SystemExit(bool(tally["wrong"]))


if __name__ == "__main__":
    main()
