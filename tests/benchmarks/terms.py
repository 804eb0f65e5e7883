"""Time and memory for many terms, beside a plain loop on Sage's rationals."""

import resource

from sage_dalg import DAlgebraicSequence

# isort: split
from measure import median, print_table
from sage.rings.rational_field import QQ


def somos_loop(count):
    a = [QQ(1)] * 4
    while len(a) < count:
        a.append((a[-1] * a[-3] + a[-2] ** 2) / a[-4])
    return a


def catalan_loop(count):
    a = [QQ(1)]
    for n in range(count - 1):
        a.append(a[-1] * (4 * n + 2) / (n + 2))
    return a


CASES = {
    "Somos-4": (1000, somos_loop, "a(n) = (a(n-1)*a(n-3) + a(n-2)^2)/a(n-4)", [1, 1, 1, 1]),
    "Catalan": (100_000, catalan_loop, "(n+2)*a(n+1) = (4*n+2)*a(n)", [1]),
}


def sizes(compute):
    """Return the growth of the peak memory and the size of the terms, in MB, and a fingerprint of the last."""
    DAlgebraicSequence("a(n+1) = n*a(n)/(a(n) + 1)", [1])[100]  # so that loading code does not count
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    terms = compute()
    grown = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    sample = terms[:: len(terms) // 100]
    return (
        grown,
        sum(x.numerator().nbits() for x in sample) * len(terms) / len(sample) / 2**23,
        int(terms[-1] % (2**61 - 1)),
    )


def row(name, count, loop, recurrence, values):
    plain = median(lambda: sizes(lambda: loop(count)))
    ours = median(lambda: sizes(lambda: DAlgebraicSequence(recurrence, values)[0:count]))
    grown, kept, last = ours.value
    assert last == plain.value[2]
    return (
        name,
        count,
        f"{ours.seconds:.2f}",
        f"{plain.seconds:.2f}",
        f"{grown:.0f}",
        f"{plain.value[0]:.0f}",
        f"{kept:.0f}",
    )


if __name__ == "__main__":
    header = ["Sequence", "Terms", "Seconds", "Plain loop, seconds", "MB", "Plain loop, MB", "Digits of the terms, MB"]
    print_table(header, [row(name, *case) for name, case in CASES.items()])
