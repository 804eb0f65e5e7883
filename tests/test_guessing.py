"""Guessing: what it recovers, and what it declines."""

from random import Random

import pytest
from hypothesis import given
from oracles import proportional, rationals, recurrences
from sage.arith.misc import primes_first_n
from sage.rings.rational_field import QQ

from sage_dalg import DAlgebraicSequence, DAlgebraicSequences

S = DAlgebraicSequences(QQ)


@given(recurrences("a"))
def test_a_hidden_recurrence_is_recovered(a):
    shown = 9 if a.form == 1 else 22
    terms = rationals(a.terms(shown + 3))
    assert S.guess(terms[:shown])[0 : shown + 3] == terms


@pytest.mark.parametrize(
    "text, values, shown",
    [
        ("a(n)*a(n-7) = a(n-1)*a(n-6) + a(n-2)*a(n-5) + a(n-3)*a(n-4)", [1] * 7, 20),
        ("a(n+1) = a(n)^2 - n*a(n) + n^2", [2], 8),
        ("a(n+2) = a(n+1)*a(n) + 3", [1, 2], 10),
        ("a(n) = (2 + (-1)^n)*a(n-1) + a(n-2)", [1, 1], 18),
        ("a(n) = (3^n + 1)*a(n-1)", [1], 10),
        ("a(n) = fibonacci(n)*a(n-1) + 1", [1], 14),
        ("a(n+2) = a(n+1) + a(n)", [0, 0, 0, 5, 17, 1, 3], 24),
        ("a(n+2) = 2*t*a(n+1) - a(n)", [1, "t"], 9),
        ("a(n)*a(n-3) = a(n-1)*a(n-2)^4 + 1", [1, 1, 1], 10),
        ("a(n)*a(n-2)^2 = a(n-1)^3 + 2*a(n-1)*a(n-2)^3", [1, 1], 9),
        ("a(n)*a(n-9) = a(n-1)*a(n-8) + 3*a(n-4) + 3*a(n-5)", [1] * 9, 30),
        ("a(n+1) = a(n)^2 + c", [0], 7),
        ("a(n+2) = sqrt(2)*a(n+1) + a(n)", [0, 1], 10),
    ],
)
def test_kinds_of_recurrence(text, values, shown):
    hidden = DAlgebraicSequence(text, values)
    assert hidden.parent().guess(hidden[0:shown])[0 : shown + 2] == hidden[0 : shown + 2]


def noisy_squares():
    terms = [2]
    for p in primes_first_n(9):
        terms.append(terms[-1] ** 2 + p)
    return terms


@pytest.mark.parametrize(
    "terms",
    [
        [],
        [1, 2, 4],
        primes_first_n(12),
        primes_first_n(30),
        [n**n for n in range(16)],
        noisy_squares(),
        Random(1).choices([0, 1], k=30),
    ],
)
def test_too_little_evidence(terms):
    with pytest.raises(ValueError, match="More terms may help"):
        S.guess(terms)


def test_bounds_are_respected():
    terms = S("a(n+3) = a(n+1) + a(n)", [3, 0, 2])[0:25]
    with pytest.raises(ValueError, match="order up to 2"):
        S.guess(terms, order=2, degree=1)
    assert S.guess(terms, order=3, degree=1).dimension() == 3


def test_equation_alone():
    random, terms = Random(2), [1]
    for _ in range(30):
        terms.append(random.choice([2 * terms[-1], terms[-1] + 1]))
    assert proportional(S.guess_equation(terms), "(s(n+1) - 2*s(n))*(s(n+1) - s(n) - 1)")


def test_modulo_a_prime():
    terms = [x % 10007 for x in S("a(n+4)*a(n) = a(n+3)*a(n+1) + a(n+2)^2", [1] * 4)[0:20]]
    assert proportional(S.guess_equation(terms, modulus=10007), "s(n+4)*s(n) = s(n+3)*s(n+1) + s(n+2)^2")
    with pytest.raises(ValueError, match="prime"):
        S.guess_equation(terms, modulus=10)
