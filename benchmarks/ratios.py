"""The engine against cvxcla in one run, with default threads, and the engine's memory."""

import runpy
import subprocess
import sys

import numpy as np

import frontier
from benchmarks.measure import median_time, seconds, table
from benchmarks.rivals import cvxcla_time
from frontier.study.examples import GENERATED_CAP, dense_arrays

MEMORY = """
import frontier
from frontier.study.examples import dense_arrays
problem = frontier.Problem(*dense_arrays({n}, 0), upper=0.04, **{mandate})
frontier.solve(problem)
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""


def run(sizes, seeds, generator=None):
    """`generator` is a Python file whose `dense(n, seed)` gives an object with `mu` and `cov`."""

    def arrays(n, seed):
        if generator is None:
            return dense_arrays(n, seed)
        case = runpy.run_path(generator)["dense"](n, seed)
        return case.mu, case.cov

    rows = []
    for n in sizes:
        times = np.array([_three_times(*arrays(n, seed)) for seed in range(seeds)])
        rival, fresh, edited = times.mean(axis=0)
        rows.append(
            [n, seconds(rival), *(f"{seconds(t)} ({rival / t:.0f}×)" for t in (fresh, edited))]
        )
    headings = ["n", "cvxcla", "`solve(Problem(...))`", "`solve(problem.replace(upper=...))`"]
    table("Against cvxcla", headings, rows)


def _three_times(mu, cov):
    checked = frontier.Problem(mu, cov)
    return (
        cvxcla_time(checked.replace(upper=GENERATED_CAP))[0],
        median_time(lambda: frontier.solve(frontier.Problem(mu, cov, upper=GENERATED_CAP)), 9),
        median_time(lambda: frontier.solve(checked.replace(upper=GENERATED_CAP)), 9),
    )


def harder_problems():
    rng = np.random.default_rng(0)
    history = rng.normal(0.002, 0.03, (260, 2000)) + rng.normal(0, 0.02, (260, 1))
    sectors = [
        frontier.Constraint(f"Sector {k}", np.arange(1000) % 30 == k, upper=0.05) for k in range(30)
    ]

    def nearly_independent(n):
        return rng.normal(0.01, 0.006, n), np.diag(rng.uniform(0.005, 0.02, n)) + 0.0005

    cases = {
        "singular: 2,000 assets, 260 periods": (history.mean(0), np.cov(history.T), ()),
        "30 sector rows, 1,000 assets": (*dense_arrays(1000, 0), sectors),
        "all of 500 assets end up held": (*nearly_independent(500), ()),
        "all of 1,000 assets end up held": (*nearly_independent(1000), ()),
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
        rows.append([name, len(curve.corners), seconds(rival), seconds(ours), ratio])
    table("Harder problems", ["problem", "corners", "cvxcla", "ours", "ratio"], rows)


def memory():
    cases = {
        "10,000 assets": (10_000, {}),
        "3,000 assets": (3000, {}),
        "3,000 assets, turnover limit of 30%": (3000, {"current": 1 / 3000, "max_turnover": 0.3}),
    }
    rows = []
    for name, (n, mandate) in cases.items():
        script = MEMORY.format(n=n, mandate=mandate)
        peak = 1024 * int(subprocess.check_output([sys.executable, "-c", script]))
        rows.append([name, f"{8 * n * n / 1e6:.0f} MB", f"{peak / 1e6:,.0f} MB"])
    table("Peak memory of the process, with the caller's own Σ", ["problem", "Σ", "peak"], rows)
