"""A study's backtest, and its results as JSON. docs/api.md lists the keys."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from frontier.analysis.rebalancing import RebalancedRun
from frontier.analysis.repeated_solves import gap_cautions, search_notes
from frontier.analysis.resampling import AnalysisProgress
from frontier.analysis.walk_forward import Backtest, PositionRuns, backtest, restricted_to
from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.errors import counted, listed, percent, quoted
from frontier.estimation.corrections import row_labels
from frontier.estimation.history import span_in_words
from frontier.estimation.source import EstimationSource
from frontier.study.study import Study
from frontier.text import JsonObject
from frontier.writing.export import rounded
from frontier.writing.words import figure

BACKTEST_POSITIONS, POSITIONS_UNDER_TURNOVER = 41, 11
MOST_POINTS = 300  # along the time axis
MOST_DEFAULT_TRADES = 400
HIGHEST_USUAL_COST = 0.02
NOTABLE_EXCESS = 0.001  # of a weight over its maximum
OTHER_DATES = 0.9  # a curve estimated from less than this share of the dates gets a note
# Above each number of periods in a year: the default window, and the periods between trades.
DEFAULT_SCHEDULES = ((300, 365, 30), (200, 252, 21), (40, 104, 4), (10, 60, 3), (0, 20, 1))


def backtest_study(
    study: Study,
    given: Mapping[str, Any],
    progress: AnalysisProgress | None,
    curve: Frontier | None = None,
) -> Backtest:
    """Backtest a study, with the arguments of `backtest` that are `given` and not None.

    The default window and rebalancing interval suit the history's frequency and length. A caller
    that has the study's frontier passes it as `curve`, and its problem is not built again.
    """
    problem = study.problem() if curve is None else curve.problem
    window, every = 2, 1
    if isinstance(source := problem.source, EstimationSource):
        count, a_year = len(source.replay.known), source.replay.periods_a_year or 12
        window, every = next(rest for least, *rest in DEFAULT_SCHEDULES if a_year > least)
        window = max(min(window, count // 2), 2)
        every *= -(-count // (every * MOST_DEFAULT_TRADES))
    wanted = {"window": window, "every": every} | {k: v for k, v in given.items() if v is not None}
    return backtest(problem, **wanted, progress=progress)


def backtest_json(study: Study, test: Backtest) -> JsonObject:
    """Give a backtest's results along the frontier, and those of its references, as JSON.

    The figures count from the first purchase, and are for the study's period.
    """
    is_limited = test.problem.max_turnover is not None
    positions = np.linspace(0, 1, POSITIONS_UNDER_TURNOVER if is_limited else BACKTEST_POSITIONS)
    by_position = test.runs_at(positions.tolist())
    first = next(trade for trade in range(len(test.starts)) if trade not in by_position.failures[0])
    others = {"Equal weights": (study.included / study.included.sum(), test.cost)}
    others |= {} if study.benchmark is None else {"Benchmark": (study.benchmark, 0.0)}
    reference_runs = {}
    for name, (weights, cost) in others.items():
        targets = restricted_to(weights, test.eligible)
        targets[:first] = np.nan
        reference_runs[name] = test.run_targets(targets, cost)[0]
    summary = _RunSummary(test, first)
    tracked = reference_runs["Benchmark"] if test.problem.benchmark is not None else None
    base = tracked.returns - tracked.interest if tracked else 0.0
    # The frontier's return is that of the assets alone, so the line beside it has no interest.
    realised = np.array(
        [summary.moments(run.returns - run.interest - base) for run in by_position.runs]
    )
    offset = 0.0 if test.problem.benchmark is None else float(test.problem.benchmark @ study.mu)
    return {
        "window": test.window,
        "every": test.every,
        "cost": test.cost,
        "risk_free": test.risk_free,
        "positions": rounded(positions),
        "dates": summary.labels[summary.ends].tolist(),
        "trades": rounded((test.starts[first:] - test.starts[first]) / (len(summary.labels) - 1)),
        "realised": {
            "risks": rounded(realised[:, 1], 9),
            "returns": rounded(realised[:, 0] + offset, 9),
        },
        "runs": [summary.of(run) | {"promised": summary.promised(run)} for run in by_position.runs],
        "others": {name: summary.of(run) for name, run in reference_runs.items()},
        "label": "Realised, by other rules" if is_limited or _not_replayed(study) else "Realised",
        "notes": _backtest_notes(study, test, summary)
        + _basis_notes(test)
        + search_notes(test.problem, test.gaps),
        "warnings": _departure_warnings(study, test)
        + _narrow_start_warnings(test, first)
        + _failure_warnings(test, by_position.failures, first)
        + _drift_warnings(test, by_position)
        + gap_cautions(test.gaps)
        + _ruin_warnings(by_position.runs),
    }


class _RunSummary:
    """Summarises a backtest's runs, from the `first` rebalancing that bought anything.

    `labels` has the date of that purchase and of each period after it. `ends` indexes the labels
    that are plotted.
    """

    def __init__(self, test: Backtest, first: int) -> None:
        self._test, self._first, self._skipped = test, first, first * test.every
        self.labels = row_labels(test.replay.known)[test.starts[first] - 1 :]
        count = len(self.labels) - 1
        self.ends = np.unique(
            np.linspace(0, count, min(count, MOST_POINTS) + 1).round().astype(int)
        )
        self._scale = test.periods

    def moments(self, returns: Floats) -> tuple[float, float]:
        """Give the mean and the standard deviation of returns, scaled to the study's period."""
        counted_returns = returns[self._skipped :]
        risk = counted_returns.std(ddof=1) if len(counted_returns) > 1 else 0.0
        return float(counted_returns.mean() * self._scale), float(risk * np.sqrt(self._scale))

    def of(self, run: RebalancedRun) -> JsonObject:
        """Give a run's figures, and its series of growth, drawdown and turnover, as JSON."""
        growth = np.append(1.0, np.cumprod(1 + run.returns[self._skipped :]))
        drawdowns, spans = (
            growth / np.maximum.accumulate(growth) - 1,
            (len(growth) - 1) / self._scale,
        )
        mean, risk = self.moments(run.returns)
        return {
            "return": mean,
            "risk": risk,
            "compound": float(growth[-1] ** (1 / spans) - 1),
            "worst_drawdown": float(drawdowns.min()),
            "mean_turnover": float(run.turnover.sum() / spans),
            "growth": [float(f"{value:.5g}") for value in growth[self.ends]],
            # The deepest between two plotted points, so that thinning them hides no drawdown.
            "drawdown": rounded(
                np.append(0.0, np.minimum.reduceat(drawdowns, self.ends[:-1] + 1)), 4
            ),
            "turnover": rounded(run.turnover[self._first :], 4),
        }

    def promised(self, run: RebalancedRun) -> float:
        """Give the mean, over the rebalancings, of the return expected of the weights chosen."""
        weights, means = run.weights[self._first :], self._test.expected_returns[self._first :]
        cash = weights.any(axis=1) * (1 - weights.sum(axis=1))
        expected = (weights * means).sum(axis=1) * self._scale + cash * self._test.risk_free
        return float(expected.mean())


def _not_replayed(study: Study) -> list[str]:
    """Name the study's inputs that a backtest ignores, since it uses the history alone."""
    figures, revisions = study.data.figures, study.method.revisions
    left_out = {
        "the views": study.has_views,
        "the market's implied returns": study.market is not None,
        "returns that were typed or loaded": study.method.returns or figures.mu is not None,
        "risks that were typed or loaded": revisions.volatilities
        or revisions.correlations
        or figures.covariance,
        "assets added by hand": study.revised.added,
    }
    return [what for what, applies in left_out.items() if applies]


def _departure_warnings(study: Study, test: Backtest) -> list[str]:
    """Warn where the portfolios tested are not the plotted curve's, and of an unusual cost."""
    found = []
    if unused := _not_replayed(study):
        found.append(
            f"Not replayed: {listed(unused)}. This tests the history's own estimates, and so other "
            "portfolios than the curve's."
        )
    if test.problem.max_turnover is not None:
        found.append(
            "The turnover limit counts from a first purchase that is free of it, and not from your "
            "current weights. So a position here is not the same portfolio as on the curve."
        )
    if test.cost > HIGHEST_USUAL_COST:
        found.append(f"A cost of {percent(test.cost)} of each trade is unusual. Check its unit.")
    return found


def _backtest_notes(study: Study, test: Backtest, summary: _RunSummary) -> list[str]:
    """Describe the backtest's dates, schedule and cost, and the assets that are not always held."""
    notes = [
        f"From {summary.labels[0]} to {summary.labels[-1]}, it trades every "
        f"{counted(test.every, 'period').removeprefix('1 ')} on the {test.window:,} before, at a "
        f"cost of {figure(1e4 * test.cost, 1).removesuffix('.0')} bp after the first purchase. "
        "Today's limits, groups, benchmark and list of assets hold throughout, which is hindsight."
    ]
    assert study.source is not None
    if len(used := study.source.sample.returns) < OTHER_DATES * len(test.replay.known):
        notes.append(
            f"The curve itself rests on other dates: {len(used):,} periods{span_in_words(used)}."
        )
    sometimes = test.eligible.any(axis=0) & ~test.eligible.all(axis=0)
    for assets, fate in (
        (sometimes, "only while they have"),
        (~test.eligible.any(axis=0), "never, lacking"),
    ):
        if assets.any():
            names = quoted(np.array(study.names)[assets], 3)
            notes.append(f"{names}: eligible {fate} a whole window of returns.")
    if (test.eligible[:-1] & ~test.eligible[1:]).any():
        free = ", outside the turnover limit" * (test.problem.max_turnover is not None)
        notes.append(f"A holding whose prices end is sold at its last{free}.")
    return notes


def _basis_notes(test: Backtest) -> list[str]:
    """Explain how the returns count compounding and interest."""
    notes = []
    if test.periods > 1:
        notes.append(
            f"The mean return is {test.periods:.4g} times that of one period, with no compounding. "
            "The compound return also counts the returns earned on returns, so it can pass the "
            "mean where risk is low."
        )
    if test.problem.budget != 1:
        plotted = " The line on the plot leaves that interest out, as the frontier does."
        notes.append(
            "What the weights leave of 100% is lent or borrowed at the risk-free rate of "
            f"{percent(test.risk_free, 4)}.{plotted * bool(test.risk_free)}"
        )
    return notes


def _narrow_start_warnings(test: Backtest, first: int) -> list[str]:
    """Warn if the first purchase had half of the assets or fewer to choose from.

    The early results then say little about a position.
    """
    count, later = int(test.eligible[first].sum()), int(test.eligible.sum(axis=1).max())
    if 2 * count > later:
        return []
    return [
        f"At the first purchase only {count:,} of {counted(later, 'asset')} can be held, so the "
        "early results are theirs at every position. Set a later first date to start with more."
    ]


def _failure_warnings(test: Backtest, failures: list[dict[int, str]], first: int) -> list[str]:
    """Warn of the rebalancings that had no portfolio, before the first purchase and after it."""
    causes = dict(sorted(pair for by_trade in failures for pair in by_trade.items()))
    dates = row_labels(pd.DataFrame(index=test.replay.known.index))[test.starts - 1]
    found = []

    def cause(trade: int) -> str:
        return f"With {counted(int(test.eligible[trade].sum()), 'asset')} eligible: {causes[trade]}"

    if first:
        found.append(f"No portfolio was possible before {dates[first]}. {cause(first - 1)}")
    if later := [trade for trade in causes if trade > first]:
        some = (
            ""
            if all(by_trade.keys() == causes.keys() for by_trade in failures)
            else " at some positions"
        )
        found.append(
            f"On {listed(list(dates[later]), 4)} no portfolio was possible{some}, and the holdings "
            f"were kept. {cause(later[0])}"
        )
    return found


def _drift_warnings(test: Backtest, by_position: PositionRuns) -> list[str]:
    """Warn of the largest weight that was kept above its maximum, where no trade was possible."""
    kept = [
        run.weights[trade]
        for run, failures in zip(by_position.runs, by_position.failures, strict=True)
        for trade in failures
    ]
    largest, caps = np.max(kept or [test.problem.upper], axis=0), test.problem.upper
    if not (is_above := largest > caps + NOTABLE_EXCESS).any():
        return []
    asset = int(np.where(is_above, largest, -np.inf).argmax())
    return [
        f"Holdings that were kept broke the limits: {quoted([test.problem.names[asset]])} reached "
        f"{percent(largest[asset], 3)}, against a maximum of {percent(caps[asset])}."
    ]


def _ruin_warnings(runs: list[RebalancedRun]) -> list[str]:
    """Warn of the positions that lost everything."""
    ruined = [number for number, run in enumerate(runs) if (run.returns <= -1).any()]
    if not ruined:
        return []
    return [f"At {len(ruined)} of {len(runs)} positions all the money was lost, for good."]
