"""Plain arithmetic on lists of Python fractions, random recurrences, and other helpers of the tests."""

import os
import subprocess
import sys
from fractions import Fraction
from itertools import accumulate
from operator import mul
from pathlib import Path
from typing import NamedTuple

from hypothesis import strategies as st
from sage.rings.rational_field import QQ

from sage_dalg import DAlgebraicSequence

ROOT = Path(__file__).resolve().parent.parent

#: A right side as text, its order, and the same as a function of the coefficients, the last terms and n.
FORMS = [
    ("{p}*X(n) + {q}", 1, lambda p, q, a, n: p * a[-1] + q),
    ("X(n)^2 + {p}*X(n) + {q}", 1, lambda p, q, a, n: a[-1] ** 2 + p * a[-1] + q),
    ("({p}*X(n) + 1)/(X(n) + {q} + 1)", 1, lambda p, q, a, n: (p * a[-1] + 1) / (a[-1] + q + 1)),
    ("(n + {p})*X(n)/{q}", 1, lambda p, q, a, n: (n + p) * a[-1] / q),
    ("{p}*X(n+1) + {q}*X(n)", 2, lambda p, q, a, n: p * a[-1] + q * a[-2]),
    ("({p}*X(n+1) + {q})/X(n)", 2, lambda p, q, a, n: (p * a[-1] + q) / a[-2]),
]


class Recurrence(NamedTuple):
    """A recurrence whose terms are all positive."""

    name: str
    form: int
    p: int
    q: int
    values: tuple

    @property
    def text(self):
        right, order, _ = FORMS[self.form]
        return f"X(n+{order}) = {right.format(p=self.p, q=self.q)}".replace("X", self.name)

    def sequence(self):
        return DAlgebraicSequence(self.text, list(self.values[: FORMS[self.form][1]]))

    def terms(self, count):
        _, order, step = FORMS[self.form]
        terms = [Fraction(x) for x in self.values[:order]]
        while len(terms) < count:
            terms.append(step(self.p, self.q, terms, len(terms) - order))
        return terms[:count]


def recurrences(name, forms=None):
    small = st.integers(1, 4)
    return st.builds(
        Recurrence, st.just(name), st.sampled_from(forms or range(len(FORMS))), small, small, st.tuples(small, small)
    )


#: Operations on two sequences or systems, each with the same on two lists.
OPERATIONS = {
    "sum": (lambda a, b: a + b, lambda a, b: [x + y for x, y in zip(a, b, strict=True)]),
    "product": (lambda a, b: a * b, lambda a, b: list(map(mul, a, b))),
    "quotient": (lambda a, b: a / (b + 1), lambda a, b: [x / (y + 1) for x, y in zip(a, b, strict=True)]),
    "shifts": (lambda a, b: a.shift() * a - 2, lambda a, b: [x * y - 2 for x, y in zip(a[1:], a, strict=False)]),
    "square": (lambda a, b: a**-2, lambda a, b: [x**-2 for x in a]),
    "difference": (lambda a, b: a.difference(), lambda a, b: [x - y for x, y in zip(a[1:], a, strict=False)]),
    "sums": (lambda a, b: a.partial_sums(), lambda a, b: list(accumulate(a))),
    "products": (lambda a, b: a.partial_products(), lambda a, b: list(accumulate(a, mul))),
    "subsequence": (lambda a, b: a.subsequence(2, 1), lambda a, b: a[1::2]),
    "interlace": (lambda a, b: a.interlace(b), lambda a, b: [x for pair in zip(a, b, strict=True) for x in pair]),
}


def rationals(fractions):
    return [QQ((x.numerator, x.denominator)) for x in map(Fraction, fractions)]


def proportional(p, text):
    """Tell whether ``p`` is the equation ``text`` times a constant."""
    q = p.parent()(text)
    return bool(p) and p * q.polynomial().lc() == q * p.polynomial().lc()


def vanishes(p, terms, offset=0):
    """Tell whether ``p`` is zero on every window of ``terms``, by Sage's own evaluation. There must be a window."""
    native, order = p.polynomial(), p.order()
    index = native.parent().ngens() > order + 1
    values = [native(*terms[i : i + order + 1], *[offset + i] * index) for i in range(len(terms) - order)]
    return bool(values) and not any(values)


def run_python(*arguments, cwd=None):
    """Run Python in a new process, and return what it prints. It must succeed."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests")])}
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    return result.stdout
