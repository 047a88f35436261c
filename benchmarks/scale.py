"""Broad benchmarks, factor models and the smallest solve: each against a yardstick of one run."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import frontier
from benchmarks.measure import median_time, seconds, table
from benchmarks.problems import generators, large_problems
from benchmarks.rivals import cvxcla_factor_time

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
from benchmarks.problems import generators
mu, *parts = generators({file!r}).factor_model(50_000, 0)
frontier.solve(frontier.Problem(mu, frontier.FactorModel(*parts)))
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""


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
