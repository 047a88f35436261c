"""Broad benchmarks, factor models and the smallest solve: each against a yardstick of one run."""

import json
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import frontier
from benchmarks.measure import median_time, seconds, table
from benchmarks.rivals import cvxcla_factor_time
from frontier.study.examples import dense_arrays

RELEASE = "1eea050"
ROOT = Path(__file__).parent.parent
SMALL = """
import json, statistics, sys, timeit, numpy, frontier
mu, cov = map(numpy.array, json.load(sys.stdin))
run = lambda: frontier.solve(frontier.Problem(mu, cov, upper=0.2))
print(statistics.median(timeit.repeat(run, number=1, repeat=400)))
"""
PEAK = """
import frontier
from benchmarks.scale import generators
mu, *parts = generators({file!r}).factor_model(50_000, 0)
frontier.solve(frontier.Problem(mu, frontier.FactorModel(*parts)))
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""


def generators(file):
    """Those of a Python file that has all three, or else the ones here."""
    if file:
        return SimpleNamespace(**runpy.run_path(file))
    return SimpleNamespace(dense=_dense, factor_model=_factor_model, broad_benchmark=_benchmark)


def _dense(n, seed):
    mu, cov = dense_arrays(n, seed)
    return SimpleNamespace(mu=mu, cov=cov)


def _factor_model(n, seed):
    """A market, 10 styles and 49 industries."""
    rng = np.random.default_rng(seed)
    beta, industries = rng.normal(1, 0.3, n), rng.integers(49, size=(n, 1)) == np.arange(49)
    exposures = np.column_stack([beta, rng.standard_normal((n, 10)), industries])
    risks = np.repeat([0.16, 0.03, 0.085], [1, 10, 49])
    factor_cov = np.corrcoef(rng.standard_normal((60, 240))) * np.outer(risks, risks)
    specific = rng.lognormal(np.log(0.25), 0.35, n) ** 2
    return rng.normal(0.03 + 0.04 * beta, 0.02), exposures, factor_cov, specific


def _benchmark(n, seed):
    sizes = np.exp(np.random.default_rng(seed).standard_normal(n))
    return sizes / sizes.sum()


def large_problems(file):
    """By name, the arguments of a `Problem`."""
    made = generators(file)
    case, broad, equal = made.dense(3000, 0), made.broad_benchmark(3000, 0), np.full(3000, 1 / 3000)
    dense = {"mu": case.mu, "cov": case.cov}
    turnover = {"upper": 0.02, "benchmark": equal, "current": equal, "max_turnover": 0.2}

    def factors(n):
        mu, *parts = made.factor_model(n, 0)
        return {"mu": mu, "cov": frontier.FactorModel(*parts)}

    return {
        "3,000 dense, broad benchmark": dense | {"benchmark": broad},
        "3,000 dense, equal benchmark, 2% cap, 20% turnover": dense | turnover,
        "3,000 on 60 factors, broad benchmark": factors(3000) | {"benchmark": broad},
        "50,000 on 60 factors": factors(50_000),
    }


def run(file):
    rows = []
    for name, given in large_problems(file).items():

        def solve(given=given):
            return frontier.solve(frontier.Problem(**given))

        corners, ours, cov = solve().corner_count, median_time(solve, 3), given["cov"]
        if isinstance(cov, frontier.FactorModel):
            rival = cvxcla_factor_time(given["mu"], cov, given.get("benchmark", 0.0))
            yardstick = f"cvxcla: {seconds(rival)}", f"{rival / ours:.0f}× as fast"
        else:
            product = median_time(lambda cov=cov: cov @ cov, 3)
            yardstick = f"Σ @ Σ: {seconds(product)}", f"{ours / product:.1f} products"
        rows.append([name, f"{corners:,}", seconds(ours), *yardstick])
    rows.append(_smallest(generators(file).dense(30, 0)))
    table("Scale", ["problem", "corners", "ours", "yardstick", "ratio"], rows)
    peak = subprocess.check_output([sys.executable, "-c", PEAK.format(file=file)])
    print(f"\nThe process that solves 50,000 assets peaks at {1024 * int(peak) / 1e6:.0f} MB.")


def _smallest(case):
    """The two take turns, each in its own process."""
    given = json.dumps([case.mu.tolist(), case.cov.tolist()]).encode()
    with tempfile.TemporaryDirectory() as released:
        files = subprocess.check_output(["git", "archive", RELEASE, "frontier"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", released], input=files, check=True)
        times = [
            [
                float(subprocess.check_output([sys.executable, "-c", SMALL], input=given, cwd=tree))
                for tree in (ROOT, released)
            ]
            for _ in range(7)
        ]
    ours, before = np.median(times, axis=0)
    corners = frontier.solve(frontier.Problem(case.mu, case.cov, upper=0.2)).corner_count
    yardstick = f"release {RELEASE}: {seconds(before)}", f"{before / ours:.1f}× as fast"
    return ["30 dense, 20% cap", corners, seconds(ours), *yardstick]
