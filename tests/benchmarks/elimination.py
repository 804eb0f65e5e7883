"""Time the default, each engine and the peers on the same problems, and plot time against the size of the answer."""

import argparse
import os
from contextlib import contextmanager
from functools import partial
from statistics import geometric_mean
from time import perf_counter

import sage_dalg  # noqa: F401  (sets up Sage)

# isort: split
from measure import measure, median, print_table
from peers import PEERS
from problems import LARGE, PROBLEMS, drawn, of

ENGINES = ["resultant", "interpolation", "groebner"]


def ours(problem, algorithm, limit, threads=None, executor=None):
    if threads:
        os.environ["SAGE_NUM_THREADS"] = str(threads)
    equation = problem().equation(algorithm=algorithm, timeout=limit, executor=executor)
    return int(equation.order()), int(equation.degree()), _terms(equation)


def _terms(equation):
    """Count the terms, with the parameters as variables."""
    return sum(len(c.numerator().dict()) if c.parent().ngens() > 1 else 1 for c in equation._value.terms.values())


def peer(method, problem, order, limit):
    method(problem(), order, limit)


@contextmanager
def dask_executor():
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(preload=["sage_dalg"], silence_logs=50, **options) as cluster, Client(cluster) as client:
        ours(PROBLEMS["henon-4n"], "interpolation", 60, 2, client.get_executor())
        yield client.get_executor(pure=False)


def shown(result):
    done = f"{result.seconds:.{3 if result.seconds < 0.1 else 2}f}"
    return {"done": done, "timeout": f">{result.seconds:g}", "failed": "failed"}[result.outcome]


def compare(problems, peers, engines, options):
    """Print the times on each problem and their summary, and return them."""
    results = {}
    for name, problem in problems.items():
        if options.only in name:
            own = results[name] = {"default": median(partial(ours, problem, None, 600), 600)}
            for engine in engines:
                own[engine] = median(partial(ours, problem, engine, options.engine_limit), options.engine_limit)
            for title in peers:
                work = partial(peer, PEERS[title], problem, own["default"].value[0], options.limit)
                own[title] = measure(work, options.limit)
    columns = ["default", *engines, *peers]
    rows = [[name, *r["default"].value, *(shown(r[c]) for c in columns)] for name, r in results.items()]
    print_table(["Problem", "Order", "Degree", "Terms", *columns], rows)

    def best(r, names):
        return min(r[name].seconds for name in names)

    def ratio(names):
        return f"{geometric_mean([best(r, names) / r['default'].seconds for r in results.values()] or [1]):.1f}"

    summary = [[c, sum(r[c].outcome == "done" for r in results.values()), ratio([c])] for c in ["default", *peers]]
    print_table(["Method", f"Finished of {len(results)}", "Time over the default's"], summary)
    print(f"Against the better of Singular and msolve on each problem: {ratio(['Singular', 'msolve'])}")
    behind = [name for name, r in results.items() if r["default"].seconds > best(r, peers) + 0.05]
    print(f"Slower than a peer plus 50 ms: {', '.join(behind) or 'none'}\n", flush=True)
    return results


def large(options):
    problems = {name: problem for name, problem in LARGE.items() if options.only in name}
    results = {
        name: [measure(partial(ours, p, None, 600, cores), 600) for cores in (2, 1)] for name, p in problems.items()
    }
    rows = []
    with dask_executor() as executor:
        for name, (two, one) in results.items():
            began = perf_counter()
            ours(problems[name], None, 600, 2, executor)
            dask = perf_counter() - began
            gains = (f"{one.seconds / seconds:.2f}" for seconds in (two.seconds, dask))
            rows.append([name, *two.value, shown(one), shown(two), f"{dask:.2f}", *gains, f"{two.megabytes:.0f}"])
    header = ["Problem", "Order", "Degree", "Terms", "One worker", "Two", "Dask", "Gain of two", "Of Dask", "Peak MB"]
    print_table(header, rows)


def plot(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for column, marker in zip(["default", "Singular", "msolve"], "o^D", strict=True):
        points = [(r["default"].value[2], r[column].seconds) for r in results]
        axes.scatter(*zip(*points, strict=True), marker=marker, label=column.replace("default", "sage_dalg"), alpha=0.7)
    axes.set(xscale="log", yscale="log", xlabel="terms in the answer", ylabel="seconds (time-outs at their limit)")
    axes.legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=15, help="seconds for each peer")
    parser.add_argument("--engines", nargs="*", default=[], choices=ENGINES, help="also time these alone")
    parser.add_argument("--engine-limit", type=float, default=5, help="seconds for each of our engines")
    parser.add_argument("--seed", type=int, default=2026, help="for the drawn problems; tune on another")
    parser.add_argument("--only", default="", help="run the problems whose name contains this")
    parser.add_argument("--plot", default="elimination.png")
    options = parser.parse_args()
    of("riccati").subsequence(2).equation()  # loads NumPy and FLINT
    results = [*compare(drawn(options.seed, 28), ["Singular", "msolve"], options.engines, options).values()]
    results += compare(PROBLEMS, PEERS, options.engines, options).values()
    if results:
        plot(results, options.plot)
    large(options)


if __name__ == "__main__":
    main()
