"""The cases of `benchmarks.kernels`. As a script, it times each case that its input names.

It uses only the released interface, so that it also runs on an earlier release.
"""

import pickle
import statistics
import sys
import time

import pandas as pd

import frontier


def cases(given):
    """Each case's name, with what it times and how often a round repeats that."""
    found = {}
    for count, cap, repeats in (30, 0.21, 100), (500, 0.04, 9), (1000, 0.04, 9):
        problem = frontier.Problem(*given["dense"][count], upper=cap)
        found[f"a changed cap, {count:,} assets"] = (
            lambda problem=problem, cap=cap: frontier.solve(problem.replace(upper=cap)),
            repeats,
        )
    small = frontier.Problem(*given["dense"][30], upper=0.21)
    dates = pd.date_range("2000-01-31", periods=len(given["history"]), freq="ME")
    returns = pd.DataFrame(given["history"], dates).add_prefix("S")
    history = frontier.load(returns, history="returns", upper=0.21)
    found["500 draws of 30 assets, normal"] = lambda: frontier.resample(small, 500, periods=60), 1
    found["500 draws of 30 assets, from 300 months"] = lambda: frontier.resample(history, 500), 1
    large = frontier.Problem(*given["dense"][500], upper=0.04)
    found["50 draws of 500 assets, normal"] = lambda: frontier.resample(large, 50, periods=600), 1
    for name, figures in given["holdings"].items():
        few = frontier.Problem(*figures, max_holdings=10, min_position=0.01)
        found[f"ten holdings: {name}"] = lambda few=few: frontier.solve(few), 1
    return found


def main():
    with open(sys.argv[1], "rb") as file:
        known = cases(pickle.load(file))
    print("\t".join(known), flush=True)
    for line in sys.stdin:
        action, repeats = known[line.rstrip("\n")]
        times = []
        for _ in range(repeats):
            started = time.perf_counter()
            action()
            times.append(time.perf_counter() - started)
        print(statistics.median(times), flush=True)


if __name__ == "__main__":
    main()
