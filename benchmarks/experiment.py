"""The experiment of Steuer, Qi and Hirschberger (2011), repeated."""

from collections import defaultdict
from statistics import mean

import matplotlib.pyplot as plt
import numpy as np

import frontier
from benchmarks import blocks, rivals
from benchmarks.measure import median_time, seconds, settle, table, timed
from frontier.study.examples import GENERATED_CAP, dense_arrays

# n: segments, and seconds for the whole frontier, an e-constraint point and a λ point.
PAPER = {
    500: (179.6, 1.5, 2.4, 2.3),
    1000: (227.8, 5.3, 6.0, 5.4),
    1500: (249.4, 12.2, 22.2, 17.6),
    2000: (272.6, 23.1, 38.6, 29.3),
    3000: (294.6, 34.3, 118.2, 85.3),
}
POINTS = 20
POINTS_OF_EVERY_PROBLEM = 1500  # assets; above that, only the middle problem gives points
ON_THE_CURVE = 1e-4  # in risk, relative; the solvers stop at about 1e-8 of variance
METHODS = {"e": rivals.e_constraint_point, "λ": rivals.lambda_point}


def run(options):
    sizes, problems, time_limit = ([500, 1000], 1, 1) if options.quick else (list(PAPER), 5, 180)
    trial = frontier.solve(frontier.Problem(*dense_arrays(1000, 0), upper=GENERATED_CAP))
    times = {solver: _point(solver, "e", trial, 0.5)[0] for solver in rivals.SOLVERS}
    solvers = ["Clarabel", min(set(times) - {"Clarabel"}, key=times.get)]
    yield "solvers", table(list(times), [map(seconds, times.values())])

    results, gaps = _measure(sizes, problems, solvers, time_limit)
    yield "whole-frontier", _whole_frontier_table(results, time_limit)
    agreement = f"All {len(gaps)} points lie on our curve, within {max(gaps):.1e} of their risk."
    yield "one-point", f"{_one_point_table(results, solvers)}\n\n{agreement}"
    if options.root:
        _plot(results, solvers, options.root / blocks.PLOT)


def _measure(sizes, problems, solvers, time_limit):
    """The mean results by size, and each single point's relative distance from our curve."""
    results, gaps = {}, []
    for n in sizes:
        found, back_ends = defaultdict(list), rivals.BACK_ENDS
        for seed in range(problems):
            mu, cov = dense_arrays(n, seed)

            def solve(mu=mu, cov=cov):
                return frontier.solve(frontier.Problem(mu, cov, upper=GENERATED_CAP))

            curve = solve()
            found["segments"].append(len(curve.segments))
            found["ours"].append(median_time(solve, 5))
            took, faster = rivals.cvxcla_time(curve.problem, back_ends)
            found["cvxcla"].append(took)
            back_ends = [faster] if faster else back_ends
            if (n, seed) == (sizes[0], 0):
                found["PyPortfolioOpt"] = [rivals.pyportfolioopt_time(curve.problem, time_limit)]
            if n > POINTS_OF_EVERY_PROBLEM and seed != problems // 2:
                continue
            lp_time, top = timed(lambda curve=curve: rivals.top_return(curve.problem))
            assert np.isclose(top, curve.max_return().expected_return)
            found["LP"].append(lp_time)
            for solver in solvers:
                for method in METHODS:
                    took, gap = _point(solver, method, curve, (seed + 0.5) / problems)
                    found[solver, method].append(took)
                    gaps.append(gap)
        results[n] = defaultdict(
            lambda: None, {k: mean(v) for k, v in found.items() if None not in v}
        )
    return results, gaps


def _point(solver, method, curve, share):
    """Time one point, `share` of the way up the frontier, and measure how far it is from ours."""
    problem = curve.problem
    low, high = curve.min_variance().expected_return, curve.max_return().expected_return
    ours = curve.at_return(low + share * (high - low))
    settle()
    took, x = timed(
        lambda: METHODS[method](
            solver, problem, ours.lam if method == "λ" else ours.expected_return
        )
    )
    gap = abs(np.sqrt(x @ problem.cov @ x) / curve.at_return(x @ problem.mu).risk - 1)
    assert gap < ON_THE_CURVE, f"{solver}'s point is off the curve by {gap:.1e}"
    return took, gap


def _whole_frontier_table(results, time_limit):
    unfinished = {min(results): f"no result in {time_limit} s"}
    return table(
        ["n", "segments", "ours", "cvxcla", "PyPortfolioOpt", "paper: segments †", "paper: CIOS †"],
        [
            [
                n,
                f"{found['segments']:.1f}",
                seconds(found["ours"]),
                seconds(found["cvxcla"]),
                seconds(found["PyPortfolioOpt"])
                if found["PyPortfolioOpt"]
                else unfinished.get(n, "not tried"),
                PAPER[n][0],
                seconds(PAPER[n][1]),
            ]
            for n, found in results.items()
        ],
    )


def _one_point_table(results, solvers):
    columns = [(solver, method) for solver in solvers for method in METHODS]
    return table(
        [
            "n",
            *(f"{s} {m}" for s, m in columns),
            f"{POINTS} points, {solvers[1]} e *",
            "paper: e †",
            "paper: λ †",
        ],
        [
            [
                n,
                *(seconds(found[column]) for column in columns),
                seconds(found["LP"] + POINTS * found[solvers[1], "e"]),
                *map(seconds, PAPER[n][2:]),
            ]
            for n, found in results.items()
        ],
    )


def _plot(results, solvers, path):
    lines = {
        "ours": ("Frontier Explorer, whole frontier", "#0072b2", "-"),
        "cvxcla": ("cvxcla, whole frontier", "#e69f00", "-"),
        "PyPortfolioOpt": ("PyPortfolioOpt, whole frontier", "#cc79a7", "-"),
        (solvers[0], "e"): (f"{solvers[0]}, one point", "#009e73", "--"),
        (solvers[1], "e"): (f"{solvers[1]}, one point", "#d55e00", "--"),
    }
    figure, axes = plt.subplots(figsize=(8, 4.2), layout="constrained")
    for key, (label, colour, style) in lines.items():
        if points := [(n, found[key]) for n, found in results.items() if found[key]]:
            axes.plot(*zip(*points, strict=True), style, marker="o", color=colour, label=label)
    axes.set(xlabel="Securities", ylabel="Seconds", yscale="log", xticks=list(results))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=120)
