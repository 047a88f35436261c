"""The engine against cvxcla in one run, with default threads."""

import numpy as np

import frontier
from benchmarks.measure import median_time, seconds, table
from benchmarks.problems import generators
from benchmarks.rivals import cvxcla_time
from frontier.study.examples import GENERATED_CAP, dense_arrays

SMALL_CAP = 0.21


def run(options):
    dense = generators(options.generator).dense
    sizes = (30, 500, 1000) if options.quick else (30, 500, 1000, 3000)
    rows = [_row(dense(n, 0), SMALL_CAP if n == 30 else GENERATED_CAP) for n in sizes]
    calls = ["`solve(Problem(...))`", "`solve(problem.replace(upper=...))`"]
    yield "ratios", table(["n", "cvxcla", *calls, "share of the check"], rows)


def _row(case, cap):
    def build():
        return frontier.Problem(case.mu, case.cov, upper=cap)

    checked, repeats = build(), 9 if len(case.mu) > 100 else 400
    rival, _ = cvxcla_time(checked)
    check, fresh = (
        median_time(build, repeats),
        median_time(lambda: frontier.solve(build()), repeats),
    )
    edited = median_time(lambda: frontier.solve(checked.replace(upper=cap)), repeats)
    ours = (f"{seconds(time)} ({rival / time:.0f}×)" for time in (fresh, edited))
    return [len(case.mu), seconds(rival), *ours, f"{check / fresh:.0%}"]


def harder_problems(options):
    rng = np.random.default_rng(0)
    small, medium, large, periods = (50, 100, 200, 100) if options.quick else (500, 1000, 2000, 260)
    history = rng.normal(0.002, 0.03, (periods, large)) + rng.normal(0, 0.02, (periods, 1))
    sectors = [
        frontier.Constraint(f"Sector {k}", np.arange(medium) % 30 == k, upper=0.05)
        for k in range(30)
    ]

    def nearly_independent(n):
        return rng.normal(0.01, 0.006, n), np.diag(rng.uniform(0.005, 0.02, n)) + 0.0005

    cases = {
        f"singular: {large:,} assets, {periods} periods": (history.mean(0), np.cov(history.T), ()),
        f"30 sector rows, {medium:,} assets": (*dense_arrays(medium, 0), sectors),
        f"all of {small:,} assets end up held": (*nearly_independent(small), ()),
        f"all of {medium:,} assets end up held": (*nearly_independent(medium), ()),
    }
    rows = []
    for name, (mu, cov, constraints) in cases.items():

        def solve(mu=mu, cov=cov, constraints=constraints):
            return frontier.solve(
                frontier.Problem(mu, cov, upper=GENERATED_CAP, constraints=constraints)
            )

        curve = solve()
        ours, rival = median_time(solve, 3), cvxcla_time(curve.problem)[0]
        ratio = f"{rival / ours:.0f}×" if rival else "it does not finish"
        rows.append([name, curve.corner_count, seconds(rival), seconds(ours), ratio])
    yield "harder", table(["problem", "corners", "cvxcla", "ours", "ratio"], rows)
