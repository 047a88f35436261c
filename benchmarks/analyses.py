"""Resampling and a walk-forward test against as many bare solves, and against skfolio; orders."""

from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import frontier
from benchmarks.measure import seconds, table, timed
from frontier.analysis.band import band_of
from frontier.analysis.repeated_solves import MOST_SEARCHED_ASSETS
from frontier.study.examples import dense_arrays

ASSETS, CAP, WINDOW, POINTS = 30, 0.2, 60, 20
ROUNDS = 5
SKFOLIO_STEP = 5  # it fits every fifth sample


def run(options):
    with threadpool_limits(1):
        yield "analyses", _analyses(*((10, 10) if options.quick else (500, 240)))
        yield "searched-analyses", _searched(*((5, 5) if options.quick else (500, 80)))
        yield "orders", _orders((30,) if options.quick else (30, 300, 3000))


def _analyses(draw_count, trade_count):
    rng = np.random.default_rng(0)
    values = rng.multivariate_normal(*dense_arrays(ASSETS, 0), WINDOW + trade_count)
    problem = _loaded(values, upper=CAP)
    # The very samples that each analysis estimates from.
    rng = np.random.default_rng(0)
    drawn = [values[rng.integers(len(values), size=len(values))] for _ in range(draw_count)]
    windows = [values[start : start + WINDOW] for start in range(trade_count)]
    positions = np.linspace(0, 1, POINTS)

    def resampled():
        draws = frontier.resample(problem, draw_count)
        return [draws.weights(position) for position in positions]

    def walked():
        test = frontier.backtest(problem, WINDOW, every=1)
        return [test.returns(position) for position in positions]

    cases = [
        (f"{draw_count} draws", drawn, lambda: frontier.resample(problem, draw_count), resampled),
        (
            f"{trade_count} rebalancings",
            windows,
            lambda: frontier.backtest(problem, WINDOW, 1),
            walked,
        ),
    ]
    rows = []
    for name, samples, *actions in cases:
        inputs = [(one.mean(axis=0), np.cov(one.T)) for one in samples]

        def bare(inputs=inputs):
            for mu, cov in inputs:
                frontier.solve(frontier.Problem(mu, cov, upper=CAP))

        # In turn, so that a busy moment of the machine falls on all alike.
        base, *times = np.median(
            [[timed(a)[0] for a in (bare, *actions)] for _ in range(ROUNDS)], 0
        )
        ours = (f"{seconds(time)} ({time / base:.2f}×)" for time in times)
        rows.append([name, seconds(base), *ours, seconds(_skfolio(samples))])
    headings = ["", "Bare solves", "Ours", f"Ours, read at {POINTS} positions", "skfolio *"]
    draws = frontier.resample(problem, draw_count)
    summary, _ = timed(lambda: (band_of(draws), draws.averaged))
    return f"{table(headings, rows)}\n\nThe band and the average take {seconds(summary)} more."


def _searched(draw_count, trade_count):
    """The band and the walk forward with six holdings, of twenty assets and of the most allowed."""
    rows = []
    for count in (20, MOST_SEARCHED_ASSETS):
        rng = np.random.default_rng(0)
        values = rng.multivariate_normal(*dense_arrays(count, 0), WINDOW + 3 * trade_count)
        problem = _loaded(values, max_holdings=6)
        for name, analysis in {
            f"{draw_count} draws": partial(frontier.resample, problem, draw_count),
            f"{trade_count} rebalancings": partial(frontier.backtest, problem, WINDOW, 3),
        }.items():
            took, result = timed(analysis)
            proven = f"{result.gaps.count(0)} of {len(result.gaps)}"
            rows.append([f"{name}, {count} assets", seconds(took), proven, f"{result.gap:.2%}"])
    return table(["six holdings", "time", "proven", "widest gap"], rows)


def _loaded(values, **limits):
    dates = pd.date_range("2000-01-31", periods=len(values), freq="ME")
    return frontier.load(pd.DataFrame(values, dates).add_prefix("S"), history="returns", **limits)


def _skfolio(samples):
    """The seconds that skfolio needs for all the samples, extrapolated from some of them."""
    from skfolio.optimization import MeanRisk

    model, tried = (
        MeanRisk(efficient_frontier_size=POINTS, max_weights=CAP),
        samples[::SKFOLIO_STEP],
    )
    model.fit(samples[0])  # what only the first fit costs must not be multiplied
    return timed(lambda: [model.fit(one).weights_ for one in tried])[0] * len(samples) / len(tried)


def _orders(counts):
    rows = []
    for count in counts:
        rng = np.random.default_rng(count)
        weights = rng.dirichlet(np.ones(count))
        point = frontier.solve(frontier.Problem(0, np.eye(count), weights, weights)).min_variance()
        prices = [rng.lognormal(4, 1, count).round(2) for _ in range(ROUNDS)]
        runs = [timed(partial(point.orders, one, 1e8)) for one in prices]
        times, gap = [time for time, _ in runs], max(found.attrs["gap"] for _, found in runs)
        proof = f"{gap:.2g}" if gap else "proven"
        rows.append([f"{count:,}", seconds(np.median(times)), seconds(max(times)), proof])
    return table(["holdings", "median", "longest", "largest gap"], rows)
