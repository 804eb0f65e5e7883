"""Text as people type it, and text that must be refused."""

from math import prod

import pytest
from oracles import rationals
from sage.calculus.var import function
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from sage_dalg import DAlgebraicSequence, DifferencePolynomialRing

FIBONACCI = [
    "a(n) = a(n-1) + a(n-2), a(0) = a(1) = 1",
    "a(0)=a(1)=1; for n >= 2, a(n) = a(n-1) + a(n-2).",
    "a(0) = ... = a(1) = 1, thereafter a(n+1) = a(n) + a(n-1)",
    "a(0..1) = 1 and a(n+2) - a(n+1) - a(n) = 0 for all n in Z",
    "a(n) = 1 for n < 2; a(n) = a(n-1) + a(n-2) otherwise",
    "a(n) = 1 for 0 <= n <= 1, a(n) = a(n-1) + a(n-2) for n = 2, 3, ...",
    "D-finite with recurrence: a(n) -a(n-1) -a(n-2)=0, with a(0)=1, a(1)=1. - _Signature_, Jan 05 2014",
    "Conjecture (for n>1): a(n) = +a(n-1) + a(n-2); a(0)=1 a(1)=1",
    "Fibonacci's sequence: a(n) = a(n-1) + a(n-2), a(0) = a(1) = 1. (End)",
    "u[k] == u[k-1] + u[k-2], u[0] == 1, u[1] == 1",
    "f[0] = f[1] = 1; f[n_] := f[n] = f[n - 1] + f[n - 2]",
    "{a(n+2) = a(n+1) + a(n), a(0) = 1, a(1) = 1};",
    r"$x_{n+1} = x_n + x_{n-1} \quad (n \geq 1)$, $x_0 = x_1 = 1$",
    "aₙ₊₂ − aₙ₊₁ = aₙ, a₀ = a₁ = 1",
    "\ufeff a(n)\u00a0=\ta(n–1)\r\n + a(n−2)\r\na(0) = 1\r\na(1) = 1\r\n",
    "a(n) = a(n-1) + b(n-1), b(n) = a(n-1), a(0) = 1, b(0) = 0",
    "a(n) = Fibonacci(n+1)",
    "a(nn+2) = a(nn+1) + a(nn) + 0*nn, a(0) = a(1) = 1",
    "a(n) = a(n-1) + a(n-2), starting with +1, +1",
    "a(n) = a(n-1) + a(n-2) with a(0)=1and a(1)=1",
    "a(n) = f(a(n-1), a(n-2)), where f(x, y) = x + y, a(0) = a(1) = 1",
    "a(n) = F(2*n+2)/Lucas(n+1), where F(n) = Fibonacci(n)",
    "If n = 0 or 1 then a(n) = 1; otherwise a(n) = a(n-1) + a(n-2)",
    "a(n) = 1 for n = 0 to 1; a(n) = a(n-1) + a(n-2) for n > 1",
    "Fibonacci(n+1)*(Sum_{k=0..n} 0^k)",
]


@pytest.mark.parametrize("text", FIBONACCI)
def test_spellings_of_one_line(text):
    assert DAlgebraicSequence(text)[0:8] == [1, 1, 2, 3, 5, 8, 13, 21]


@pytest.mark.parametrize(
    "right, step",
    [
        ("2a(n-1)^2 + 1", lambda a, n: 2 * a**2 + 1),
        ("a(n-1)(a(n-1) + 2)", lambda a, n: a * (a + 2)),
        ("n(n+1)^2a(n-1)", lambda a, n: n * (n + 1) ** 2 * a),
        ("(4n-6) a(n-1)/(n+1)", lambda a, n: (4 * n - 6) * a / (n + 1)),
        ("-a(n-1)**2 - -2**2", lambda a, n: -(a**2) + 4),
        ("3·a(n−1)² + a(n-1)⁻¹", lambda a, n: 3 * a**2 + 1 / a),
        ("3/2 a(n-1) + 2^3^2", lambda a, n: 3 * a / 2 + 512),
        ("3.7*a(n-1)*(1 - a(n-1))", lambda a, n: 37 * a * (1 - a) / 10),
        (r"\frac{1}{2}\left(a_{n-1} + \frac{2}{a_{n-1}}\right)", lambda a, n: (a + 2 / a) / 2),
        ("(-1)^n*a(n-1) + 2^(n-2) + 3^(1-2n)", lambda a, n: (-1) ** n * a + QQ(2) ** (n - 2) + QQ(3) ** (1 - 2 * n)),
        ("a(n-1) + n! + binomial(n, 2)", lambda a, n: a + [1, 1, 2, 6, 24][n] + n * (n - 1) // 2),
        ("sqrt(a(n-1)^2 + 2a(n-1) + 1)", lambda a, n: a + 1),
        ("f(f(a(n-1))) + n, where f(x) = x^2 + n", lambda a, n: (a**2 + n) ** 2 + 2 * n),
        ("a(n-1) + 1 if n is congruent to 0 or 1 (mod 3), else 2a(n-1)", lambda a, n: 2 * a if n % 3 == 2 else a + 1),
        ("a(n-1)/2 if n is even; a(n) = 3a(n-1) + 1 if n odd", lambda a, n: 3 * a + 1 if n % 2 else a / 2),
    ],
)
def test_expressions(right, step):
    terms = rationals([3])
    for n in range(1, 5):
        terms.append(step(terms[-1], n))
    assert DAlgebraicSequence(f"a(n) = {right}", [3])[0:5] == terms


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "no equation"),
        ("a(n) = a(n)", "zero"),
        ("a(n) = a(n) + 1", "constant"),
        ("a(n) = floor(a(n-1)/2)", "floor.*column 8"),
        ("a(n) = a(n-1) % 7", "mod"),
        ("a(n) = a(n-1) + gcd(n, a(n-1))", "gcd"),
        ("a(n) = n - a(a(n-1))", "nested"),
        ("a(2n) = a(n)", "argument"),
        ("a(n) = a(n/2)", "argument"),
        ("a(n) = a(n-1)^n", "must be a constant"),
        ("a(n) = 2^a(n-1)", "exponent"),
        ("a(n) = exp(a(n-1))", "exp is not algebraic"),
        ("prime(n) + 1", "function prime is not known"),
        ("a(n) = F(n)*a(n-1)", "F has no equation.*column 8"),
        ("a(n) = a(n-1) + 1; a(n) = 2*a(n-1)", "two equations"),
        ("a(n) = a(n-1)/2n", "ambiguous"),
        ("a(n) = a(n-1) + 1 - conjectured", "expected an expression"),
        ("Linear recurrence - a(n) = 2*a(n-1)", "dash or a minus"),
        ("a(n) = 1 + 1/2 + ... + 1/n", "write Sum"),
        ("a(n) = f(a(n-1), n), where f(x, y) = x + y + xy", "write x.y"),
        ("a(n) = " + "f(" * 40 + "n" + ")" * 40 + ", where f(x) = x*x + x", "limit"),
        ("a(n) = a(n-1) + (n", "expected '\\)'"),
        ("a(n) = a(n-1) +", "expected an expression"),
        ("a(n) = a(n-1)/0", "division by zero"),
        ("a(n) = a(n-1) + 1 for n < 10", "upper end"),
        ("a(n) = a(n-1) + 1 if n is even", "exactly once"),
        ("a(n) = a(n-1) + 1 if n is prime", "end of the range"),
        ("a(n) = a(n-1) + 1 if a(n-1) = 1", "not a range"),
        ("a(n) = a(n-1) + 1 for n > 0 except n = 5", "end of the range"),
        ("a(n) = a(n-1) + 1 except at squares", "word .except. is not understood"),
        ("a(n) = a(n-1)^2 - 2 [Lucas-Lehmer]", "word .Lucas."),
        ("a(n) = a(n-1) + 1 (conjectural shape)", "not understood"),
        ("a(n) = a(n-1) + 1 - Euler", "word .Euler."),
        ("For prime numbers: a(n) = a(n-1) + 1", "not a range"),
        ("Thus a(n) = a(n-1) + 1", "word .Thus."),
        ("a(n) = a(n-1) + 1, a(0) = 2", "given as 2"),
        ("a(n) = a(n-1) + 1 for n > 0, a(0) = 1, a(3) = 0", "contradict"),
        ("a(n) = a(n-1) + 1 for n > 2", r"a\(1\), a\(2\) are missing"),
        ("a(n) = a(n-1) + 1, b(0) = 1", "b has no equation"),
        ("sqrt(a(n)) = a(n-1)", "under a root"),
        ("a(n) = __import__('os').getcwd()", "not understood"),
        ("a(n) = a(n-1) + 9^9^9^9", "limit"),
        ("a(n) = (a(n-1) + n + 1)^50000", "limit"),
        ("a(n) = a(n-1)^10^9", "limit"),
        ("a(n) = a(n-10^9)", "limit"),
        pytest.param("a(n) = " + "(" * 5000 + "a(n-1)" + ")" * 5000, "nesting", id="nesting"),
        pytest.param("a(n) = a(n-1)" + " + 1" * 300_000, "too long", id="length"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(ValueError, match=cause):
        DAlgebraicSequence(text, [1])


def test_parent_refuses_a_letter_that_the_constructor_takes_for_a_parameter():
    assert DAlgebraicSequence("a(n+1) = c*a(n)", [1]).base_ring().variable_names() == ("c",)
    with pytest.raises(ValueError, match="unknown letter c.*column 10"):
        DifferencePolynomialRing(QQ)("s(n+1) = c*s(n)")


def test_symbolic_equations():
    s, n, R = function("s"), SR.var("n"), DifferencePolynomialRing(QQ)
    assert R(s(n + 2) == s(n + 1) * s(n) / 2 + n) == R("s(n+2) = s(n+1)*s(n)/2 + n")
    with pytest.raises(ValueError, match="inexact"):
        R(s(n + 1) == 0.1 * s(n))


@pytest.mark.parametrize("word", ["be", "as", "We", "or"])
def test_a_word_that_is_computed_with_is_a_name(word):
    for right in (f"{word}*a(n)", f"a(n) + 2{word} - 3", f"a(n)*({word} - 1) + 1", f"a(n) + {word} - 1"):
        assert DAlgebraicSequence(f"a(n+1) = {right} with a(0) = 1").subs({word: 2})[1] == 2
    assert DAlgebraicSequence(f"{word}(n+1) = 2*{word}(n), {word}(0) = 1")[3] == 8


def test_a_range_before_the_cases():
    text = "a(0) = 0, a(1) = 5; for n > 1, a(n) = a(n-1) + 1 if n odd, a(n) = a(n-1) + n if n is even."
    assert DAlgebraicSequence(text)[0:6] == [0, 5, 7, 8, 12, 13]


def test_a_claim_is_not_taken_for_an_abbreviation():
    assert DAlgebraicSequence("3^n").prove("a(n) = 2^n, 4^n = a(2*n)").counterexample == 1


@pytest.mark.parametrize("r, c, s, d", [(1, 0, 2, 0), (1, 1, 2, 0), (2, -1, 5, 1)])
def test_both_limits_move(r, c, s, d):
    low, high, ranges = f"{r}*n + {c}", f"{s}*n + {d}", [range(r * i + c, s * i + d + 1) for i in range(-3, 6)]
    sums = DAlgebraicSequence(f"Sum_{{k={low}..{high}}} n*(k^2 + 1)", offset=-3)
    assert sums[-3:6] == [sum(i * (k * k + 1) for k in own) for i, own in enumerate(ranges, -3)]
    products = DAlgebraicSequence(f"Product_{{k={low}..{high}}} (k^2 + 1)", offset=-3)
    assert products[-3:6] == [prod(k * k + 1 for k in own) for own in ranges]
