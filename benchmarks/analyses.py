"""Resampling and a walk-forward test against as many bare solves, and against skfolio; orders."""

from importlib.metadata import version

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import frontier
from benchmarks.measure import seconds, table, timed
from frontier.analysis.band import band_of
from frontier.study.examples import dense_arrays

ASSETS, CAP, WINDOW, DRAWS, TRADES, POINTS = 30, 0.2, 60, 500, 240, 20
ROUNDS = 5
SKFOLIO_STEP = 5  # it fits every fifth sample


def run():
    with threadpool_limits(1):
        _trials()
        _orders()


def _trials():
    rng = np.random.default_rng(0)
    values = rng.multivariate_normal(*dense_arrays(ASSETS, 0), WINDOW + TRADES)
    dates = pd.date_range("2000-01-31", periods=len(values), freq="ME")
    history = pd.DataFrame(values, dates).add_prefix("S")
    problem = frontier.load(history, history="returns", upper=CAP)
    # The very samples that each analysis estimates from.
    rng = np.random.default_rng(0)
    drawn = [values[rng.integers(len(values), size=len(values))] for _ in range(DRAWS)]
    windows = [values[start : start + WINDOW] for start in range(TRADES)]
    positions = np.linspace(0, 1, POINTS)

    def resampled():
        draws = frontier.resample(problem, DRAWS)
        return [draws.weights(position) for position in positions]

    def walked():
        test = frontier.backtest(problem, WINDOW, every=1)
        return [test.returns(position) for position in positions]

    cases = [
        (f"{DRAWS} draws", drawn, lambda: frontier.resample(problem, DRAWS), resampled),
        (f"{TRADES} rebalancings", windows, lambda: frontier.backtest(problem, WINDOW, 1), walked),
    ]
    rows = []
    for name, samples, *actions in cases:
        inputs = [(one.mean(axis=0), np.cov(one.T)) for one in samples]

        def bare(inputs=inputs):
            for mu, cov in inputs:
                frontier.solve(frontier.Problem(mu, cov, upper=CAP))

        # In turn, so that a busy moment of the machine falls on all alike.
        base, *own = np.median([[timed(a)[0] for a in (bare, *actions)] for _ in range(ROUNDS)], 0)
        rival = _skfolio(samples)
        ours = (f"{seconds(time)} ({time / base:.2f}×)" for time in own)
        rows.append([name, seconds(base), *ours, f"{seconds(rival)} ({rival / own[1]:.0f}× ours)"])
    headings = [f"{ASSETS} assets", "Bare solves", "Ours", f"Ours, read at {POINTS} positions"]
    table("Long analyses", [*headings, f"skfolio {version('skfolio')}, {POINTS} points"], rows)
    draws = frontier.resample(problem, DRAWS)
    print(
        f"\nThe band and the average take {seconds(timed(lambda: (band_of(draws), draws.averaged))[0])} more."
    )


def _skfolio(samples):
    """The seconds that skfolio needs for all the samples, extrapolated from some of them."""
    from skfolio.optimization import MeanRisk

    model, tried = (
        MeanRisk(efficient_frontier_size=POINTS, max_weights=CAP),
        samples[::SKFOLIO_STEP],
    )
    model.fit(samples[0])  # what only the first fit costs must not be multiplied
    return timed(lambda: [model.fit(one).weights_ for one in tried])[0] * len(samples) / len(tried)


def _orders():
    rows = []
    for count in (30, 300, 3000):
        rng = np.random.default_rng(count)
        weights = rng.dirichlet(np.ones(count))
        point = frontier.solve(frontier.Problem(0, np.eye(count), weights, weights)).min_variance()
        prices = [rng.lognormal(4, 1, count).round(2) for _ in range(ROUNDS)]
        runs = [timed(lambda own=own, point=point: point.orders(own, 1e8)) for own in prices]
        times, gap = [time for time, _ in runs], max(found.attrs["gap"] for _, found in runs)
        rows.append([count, seconds(np.median(times)), seconds(max(times)), f"{gap:.2f}"])
    table("Orders for 100,000,000", ["Holdings", "Median", "Longest", "Largest gap"], rows)
