"""Time the default, each engine and the peers on the same problems, and plot time against the size of the answer."""

import argparse
import os
from functools import partial
from statistics import geometric_mean

import sage_dalg  # noqa: F401  (sets up Sage)

# isort: split
from measure import measure, median, print_table
from peers import PEERS
from problems import LARGE, PROBLEMS, of

ENGINES = ["resultant", "interpolation", "groebner"]


def ours(problem, algorithm, limit, threads=None):
    if threads:
        os.environ["SAGE_NUM_THREADS"] = str(threads)
    equation = problem().equation(algorithm=algorithm, timeout=limit)
    return int(equation.order()), int(equation.degree()), len(equation._value.terms)


def peer(method, problem, order, limit):
    method(problem(), order, limit)


def shown(result):
    done = f"{result.seconds:.{3 if result.seconds < 0.1 else 2}f}"
    return {"done": done, "timeout": f">{result.seconds:g}", "failed": "failed"}[result.outcome]


def report(results, limit):
    columns = ["default", *ENGINES, *PEERS]
    rows = [[name, *r["default"].value, *(shown(r[c]) for c in columns)] for name, r in results.items()]
    print_table(["Problem", "Order", "Degree", "Terms", *columns], rows)

    def ratio(names):
        return geometric_mean(min(r[name].seconds for name in names) / r["default"].seconds for r in results.values())

    summary = [
        [
            column,
            sum(r[column].outcome == "done" for r in results.values()),
            f"{ratio([column]):.1f}" if column not in ENGINES else "",
            f"{max(r[column].megabytes for r in results.values()):.0f}",
        ]
        for column in columns
    ]
    print_table(["Method", f"Finished of {len(results)}", "Time over the default's", "Peak MB"], summary)
    print(f"Ratios are geometric means. A peer's time-out or failure counts as {limit:g} s, so they are lower bounds.")
    print(f"Against the better of Singular and msolve on each problem: {ratio(['Singular', 'msolve']):.1f}")
    behind = [n for n, r in results.items() if r["default"].seconds > 2 * min(r[e].seconds for e in ENGINES) + 0.05]
    print(f"The default is over twice the best engine plus 50 ms on: {', '.join(behind) or 'none'}\n")


def plot(results, large, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for column, marker in zip(["default", *PEERS], "os^D", strict=True):
        rows = [*results.values(), *(large.values() if column == "default" else ())]
        points = [(r["default"].value[2], r[column].seconds) for r in rows]
        axes.scatter(*zip(*points, strict=True), marker=marker, label=column.replace("default", "sage_dalg"), alpha=0.7)
    axes.set(xscale="log", yscale="log", xlabel="terms in the answer", ylabel="seconds (time-outs at their limit)")
    axes.legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=60, help="seconds for the default and for each peer")
    parser.add_argument("--engine-limit", type=float, default=5, help="seconds for each of our engines")
    parser.add_argument("--only", default="", help="run the problems whose name contains this")
    parser.add_argument("--plot", default="elimination.png")
    options = parser.parse_args()
    of("riccati").subsequence(2).equation()  # loads NumPy and FLINT
    large, results = {}, {}
    for name, problem in LARGE.items():
        if options.only in name:
            runs = {"default": 2, "one core": 1}
            large[name] = {key: median(partial(ours, problem, None, 600, cores), 600) for key, cores in runs.items()}
    rows = [
        [name, *two.value, shown(two), shown(one), f"{one.seconds / two.seconds:.2f}", f"{two.megabytes:.0f}"]
        for name, (two, one) in ((name, r.values()) for name, r in large.items())
    ]
    print_table(["Problem", "Order", "Degree", "Terms", "Two workers", "One worker", "Speed-up", "Peak MB"], rows)
    for name, problem in PROBLEMS.items():
        if options.only in name:
            results[name] = {"default": median(partial(ours, problem, None, options.limit), options.limit)}
            for engine in ENGINES:
                results[name][engine] = median(
                    partial(ours, problem, engine, options.engine_limit), options.engine_limit
                )
    for name, own in results.items():
        for title, method in PEERS.items():
            own[title] = measure(
                partial(peer, method, PROBLEMS[name], own["default"].value[0], options.limit), options.limit
            )
        print(name, {title: shown(result) for title, result in own.items()}, flush=True)
    if results:
        report(results, options.limit)
        plot(results, large, options.plot)


if __name__ == "__main__":
    main()
