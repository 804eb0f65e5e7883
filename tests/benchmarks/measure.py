"""One measurement in a process of its own, so that no cache, leak or crash reaches the next."""

import json
import os
import time
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_dalg import DifferenceSystems


class Measurement(NamedTuple):
    seconds: float
    megabytes: float  # the peak resident size of the largest process, with Sage itself
    outcome: str  # "done", "timeout" or "failed"
    value: object = None


def _warm_up():
    """Solve a trivial problem. A forked process copies each page that it first touches, which a session does not."""
    D = DifferenceSystems(QQ)
    (D("x(n+1) = (x(n) + 5)/(x(n) + 7)") * D("y(n+2) = y(n+1) + 7*y(n)")).equation()


def measure(work, limit=None):
    """Run ``work()``, which must stop itself at ``limit``. A timeout or a failure counts at that limit."""
    reader, writer = os.pipe()
    child = os.fork()
    if not child:
        _warm_up()
        began = time.perf_counter()
        try:
            value = work()
            seconds = time.perf_counter() - began
            answer = (limit, "timeout", None) if limit and seconds > limit else (seconds, "done", value)
        except Exception as error:
            if limit is None:
                print(repr(error), flush=True)
            answer = limit, "timeout" if "timeout" in type(error).__name__.lower() else "failed", repr(error)[:200]
        os.write(writer, json.dumps(answer).encode())
        os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as stream:
        seconds, outcome, value = json.loads(stream.read() or f'[{limit}, "failed", null]')
    return Measurement(seconds, os.wait4(child, 0)[2].ru_maxrss / 1024, outcome, value)


def median(work, limit=None, runs=3):
    """Return the median of several runs, or the one run of what takes over three seconds."""
    results = [measure(work, limit)]
    while len(results) < runs and results[0].seconds < 3:
        results.append(measure(work, limit))
    return sorted(results)[len(results) // 2]


def print_table(header, rows):
    """Print a Markdown table."""
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
