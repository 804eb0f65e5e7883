"""Far terms and residues, against plain loops."""

from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import rationals, recurrences
from sage.libs.pari import pari

from sage_dalg import DAlgebraicSequence as A


@given(recurrences("a", [0, 2, 3, 4]), st.integers(1100, 1400))
def test_a_far_term(a, index):
    terms, sequence = rationals(a.terms(index + 2)), a.sequence()
    assert sequence[index] == terms[index] and sequence.difference()[index] == terms[index + 1] - terms[index]


@given(recurrences("a"), st.integers(2, 60))
def test_residues(a, modulus):
    residues = a.sequence() % modulus
    for index, term in enumerate(rationals(a.terms(9 if a.form == 1 else 25))):
        if term.denominator().gcd(modulus) == 1:
            assert residues[index] == term % modulus
        else:
            with pytest.raises(ZeroDivisionError):
                residues[index]


def test_jumps():
    assert A("f(n+2) = f(n+1) + f(n)", [0, 1])[10**6] == pari(10**6).fibonacci()
    assert A("(n+2)*c(n+1) = (4*n+2)*c(n)", [1])[20_000] == comb(40_000, 20_000) // 20_001
    assert A("x(n+2)*x(n) = x(n+1) + 1", [1, 2])[10**18 + 2] == 3


@pytest.mark.parametrize("text, value", [("a(n+1) = a(n)/(n - 5000)", "1"), ("a(n+1) = a(n)/(1 - a(n))", "1/5000")])
def test_a_jump_does_not_pass_a_pole(text, value):
    with pytest.raises(ZeroDivisionError):
        A(text, [value])[9000]
