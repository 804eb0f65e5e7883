"""Time and memory for many terms, beside a plain loop on Sage's rationals, and for one far term."""

import resource

from sage_dalg import DAlgebraicSequence

# isort: split
from measure import median, print_table
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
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


def catalan_by_splitting(index):
    def product(low, high):
        if high - low == 1:
            return ZZ(4 * low + 2), ZZ(low + 2)
        (a, b), (c, d) = product(low, (low + high) // 2), product((low + high) // 2, high)
        return a * c, b * d

    top, bottom = product(0, index)
    return top // bottom


FAR = {
    "Fibonacci": (10**7, "Sage's ``fibonacci``", lambda k: ZZ(pari(k).fibonacci()), "a(n+2) = a(n+1) + a(n)", [0, 1]),
    "Catalan": (10**6, "binary splitting", catalan_by_splitting, *CASES["Catalan"][2:]),
}


def far_row(name, index, title, peer, recurrence, values):
    theirs = median(lambda: int(peer(index) % (2**61 - 1)))
    ours = median(lambda: int(DAlgebraicSequence(recurrence, values)[index] % (2**61 - 1)))
    assert ours.value == theirs.value
    return name, index, f"{ours.seconds:.2f}", title, f"{theirs.seconds:.2f}", f"{ours.seconds / theirs.seconds:.1f}"


if __name__ == "__main__":
    header = ["Sequence", "Terms", "Seconds", "Plain loop, seconds", "MB", "Plain loop, MB", "Digits of the terms, MB"]
    print_table(header, [row(name, *case) for name, case in CASES.items()])
    print_table(["Sequence", "Index", "Seconds", "Peer", "Seconds", "Ratio"], [far_row(k, *v) for k, v in FAR.items()])
