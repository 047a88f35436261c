"""Backtests: what a position on the frontier would have earned, chosen from the past alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from frontier.analysis.batches import NO_PORTFOLIO, Failure, Stage, in_order, threads_for
from frontier.analysis.frontier_stack import FrontierStack, packed, weights_at
from frontier.analysis.rebalancing import RebalancedRun, held_through
from frontier.analysis.repeated_solves import refuse_many_searches, solve_one
from frontier.analysis.resampling import AnalysisProgress
from frontier.arrays import Floats, Mask
from frontier.core.budget import budget_ends
from frontier.core.curve import Frontier
from frontier.core.problem import Problem
from frontier.engine.progress import Tick
from frontier.errors import InputError
from frontier.estimation.source import EstimationSource, Replay
from frontier.risk.revision import NEW, placed
from frontier.schema.analyses import BACKTEST, POSITION


@dataclass(frozen=True, eq=False)
class PositionRuns:
    """A run for each position, and the causes of its failures by the rebalancing's number."""

    runs: list[RebalancedRun]
    failures: list[dict[int, str]]


class Backtest:
    """A walk-forward test of every position on the frontier, as `backtest` returns it.

    `returns`, `weights`, `turnover` and `failures` each give the results of one position. Under a
    turnover limit each position needs separate frontiers, which are solved when it is asked for.

    Attributes
    ----------
    dates : pandas.Index
        The periods at whose start it rebalances.
    problem : Problem
        The problem that is tested.
    window, every : int
        The periods that each estimate uses, and the periods between rebalancings.
    cost, risk_free : float
        The cost of trading, and the rate on cash, as given to `backtest`.
    gap : float
        Under a limit on holdings, no risk on the frontiers solved so far is above 1 + `gap` times
        the least. With a turnover limit too, it is NaN until a position has been asked for.

    Examples
    --------
    >>> import frontier
    >>> import numpy as np, pandas as pd
    >>> months = pd.date_range("2020-01-31", periods=48, freq="ME")
    >>> values = np.random.default_rng(0).normal([0.01, 0.003], [0.04, 0.02], (48, 2))
    >>> history = pd.DataFrame(values, months, ["Stocks", "Bonds"])
    >>> problem = frontier.load(history, history="returns")
    >>> result = frontier.backtest(problem, window=24, every=12)
    >>> result
    <Backtest: 2 rebalancings>
    """

    def __init__(
        self,
        problem: Problem,
        window: int,
        every: int,
        cost: float,
        risk_free: float,
        progress: AnalysisProgress | None,
    ) -> None:
        if not isinstance(source := problem.source, EstimationSource):
            raise InputError("A walk-forward test needs a history. Load prices or returns.")
        refuse_many_searches(problem, "A walk-forward test")
        self.problem, self.replay, self._source = problem, source.replay, source
        self._known = self.replay.known.to_numpy()
        self.window = BACKTEST["window"].count(window)
        self.every = BACKTEST["every"].count(every)
        cost = BACKTEST["cost"].number(cost)
        risk_free = BACKTEST["risk_free"].number(risk_free)
        if self.window >= len(self._known):
            raise InputError(
                f"A window of {self.window:,} periods leaves none of the history's "
                f"{len(self._known):,} to test on. Choose a shorter one."
            )
        self.cost, self._progress = cost, progress or (lambda *_: None)
        self.risk_free, self.periods = risk_free, source.replay_periods
        self.starts = np.arange(self.window, len(self._known), self.every)
        self.eligible = _eligible(self.replay, self.starts, self.window)
        self.expected_returns = np.zeros(self.eligible.shape)  # each trade's μ, for one period
        self._stack, self._failures = FrontierStack(len(problem.names)), dict[int, str]()
        self._last_runs: dict[float, PositionRuns] = {}
        self.gaps: list[float] = []  # of each frontier solved so far

    def __repr__(self) -> str:
        return f"<Backtest: {len(self.starts)} rebalancings>"

    @property
    def gap(self) -> float:
        """The widest `certificate.gap` so far. Only a search for holdings can leave one."""
        return max(self.gaps, default=math.nan if self.problem.limits_holdings else 0.0)

    def returns(self, position: float) -> pd.Series[float]:
        """Give the returns that a position earned, after costs.

        Parameters
        ----------
        position : float
            From 0 at a frontier's least risk to 1 at its top, evenly in return.

        Returns
        -------
        pandas.Series
            A return for each period after the first window, as a fraction and not made yearly.

        Examples
        --------
        >>> import frontier
        >>> import numpy as np, pandas as pd
        >>> months = pd.date_range("2020-01-31", periods=48, freq="ME")
        >>> values = np.random.default_rng(0).normal([0.01, 0.003], [0.04, 0.02], (48, 2))
        >>> history = pd.DataFrame(values, months, ["Stocks", "Bonds"])
        >>> problem = frontier.load(history, history="returns")
        >>> result = frontier.backtest(problem, window=24, every=12)
        >>> len(result.returns(0))
        24
        >>> result.returns(0).head(3).round(3).tolist()
        [0.029, -0.021, 0.016]
        """
        run = self._cached_runs(position).runs[0]
        return pd.Series(run.returns, self.replay.known.index[self.window :], name="return")

    def weights(self, position: float) -> pd.DataFrame:
        """Give what a position holds just after each rebalancing.

        Parameters
        ----------
        position : float
            From 0 at a frontier's least risk to 1 at its top, evenly in return.

        Returns
        -------
        pandas.DataFrame
            The weights, with a row for each of `dates` and a column an asset.

        Examples
        --------
        >>> import frontier
        >>> import numpy as np, pandas as pd
        >>> months = pd.date_range("2020-01-31", periods=48, freq="ME")
        >>> values = np.random.default_rng(0).normal([0.01, 0.003], [0.04, 0.02], (48, 2))
        >>> history = pd.DataFrame(values, months, ["Stocks", "Bonds"])
        >>> problem = frontier.load(history, history="returns")
        >>> result = frontier.backtest(problem, window=24, every=12)
        >>> result.weights(0)["Bonds"].round(2).tolist()
        [1.0, 0.87]
        """
        return pd.DataFrame(
            self._cached_runs(position).runs[0].weights, self.dates, self.problem.names
        )

    def turnover(self, position: float) -> pd.Series[float]:
        """Give a position's one-way turnover at each rebalancing.

        Parameters
        ----------
        position : float
            From 0 at a frontier's least risk to 1 at its top, evenly in return.

        Returns
        -------
        pandas.Series
            Half the sum of the trades' sizes, for each of `dates`. The first purchase counts as 0.

        Examples
        --------
        >>> import frontier
        >>> import numpy as np, pandas as pd
        >>> months = pd.date_range("2020-01-31", periods=48, freq="ME")
        >>> values = np.random.default_rng(0).normal([0.01, 0.003], [0.04, 0.02], (48, 2))
        >>> history = pd.DataFrame(values, months, ["Stocks", "Bonds"])
        >>> problem = frontier.load(history, history="returns")
        >>> result = frontier.backtest(problem, window=24, every=12)
        >>> result.turnover(0).round(2).tolist()
        [0.0, 0.13]
        """
        return pd.Series(self._cached_runs(position).runs[0].turnover, self.dates, name="turnover")

    def failures(self, position: float = 0.0) -> pd.Series[str]:
        """Give the reasons why rebalancings found no portfolio, and kept their holdings.

        Parameters
        ----------
        position : float, default 0.0
            From 0 at a frontier's least risk to 1 at its top, evenly in return.

        Returns
        -------
        pandas.Series
            A message for each of `dates` that failed. Only under a turnover limit does it depend
            on the position.

        Examples
        --------
        >>> import frontier
        >>> import numpy as np, pandas as pd
        >>> months = pd.date_range("2020-01-31", periods=48, freq="ME")
        >>> values = np.random.default_rng(0).normal([0.01, 0.003], [0.04, 0.02], (48, 2))
        >>> history = pd.DataFrame(values, months, ["Stocks", "Bonds"])
        >>> problem = frontier.load(history, history="returns")
        >>> result = frontier.backtest(problem, window=24, every=12)
        >>> result.failures().empty
        True
        """
        causes = self._cached_runs(position).failures[0]
        return pd.Series(list(causes.values()), self.dates[list(causes)], "str", name="cause")

    @property
    def dates(self) -> pd.Index:
        """The periods at whose start it rebalances.

        Returns
        -------
        pandas.Index
            Their labels in the history: the dates on which they end, if it has dates.

        Examples
        --------
        >>> import frontier
        >>> import numpy as np, pandas as pd
        >>> months = pd.date_range("2020-01-31", periods=48, freq="ME")
        >>> values = np.random.default_rng(0).normal([0.01, 0.003], [0.04, 0.02], (48, 2))
        >>> history = pd.DataFrame(values, months, ["Stocks", "Bonds"])
        >>> problem = frontier.load(history, history="returns")
        >>> result = frontier.backtest(problem, window=24, every=12)
        >>> result.dates.strftime("%Y-%m").tolist()
        ['2022-01', '2023-01']
        """
        return self.replay.known.index[self.starts]

    def trace(self) -> None:
        """Solve each rebalancing's frontier, which then serves every position.

        Under a turnover limit the frontiers depend on the position, and are left to `runs_at`.
        """
        if self.problem.max_turnover is not None:
            return
        count, done = len(self.starts), 0

        def tick() -> None:
            self._progress(done, count)

        stages: list[Stage] = [
            lambda trade, _: self._problem_at(trade),
            solve_one,
            lambda curve, _: packed(curve),
        ]
        tick()
        for corners in in_order(range(count), stages, tick, threads_for(self.problem)):
            tick()
            if isinstance(corners, Failure):
                self._failures[done] = corners.cause
            else:
                self._stack.add(corners)
                self.gaps.append(corners.gap)
            done += 1
        self._require_some_portfolio(self._failures)

    def runs_at(self, positions: Sequence[float]) -> PositionRuns:
        """Simulate the portfolio at each of these positions."""
        if self.problem.max_turnover is not None:
            return self._runs_within_turnover(positions)
        traded = np.array([trade not in self._failures for trade in range(len(self.starts))])
        runs = []
        for position in positions:
            targets = np.full(self.eligible.shape, np.nan)
            targets[traded] = self._stack.at(position)
            runs += self.run_targets(targets, self.cost)
        return PositionRuns(runs, [self._failures] * len(runs))

    def run_targets(self, targets: Floats, cost: float) -> list[RebalancedRun]:
        """Simulate given target weights: a row a rebalancing, NaN where the holdings stay."""
        return self._simulate(lambda trade, _: targets[trade, None], 1, cost)

    def _cached_runs(self, position: float) -> PositionRuns:
        """Give the run at one position. The last is kept, since several methods ask for it."""
        if (position := POSITION.number(position)) not in self._last_runs:
            self._last_runs = {position: self.runs_at([position])}
        return self._last_runs[position]

    def _simulate(
        self, choose: Callable[[int, Floats], Floats], count: int, cost: float
    ) -> list[RebalancedRun]:
        """Run `held_through` over the periods after the first window."""
        earned, rate = self.replay.earned[self.window :], self.risk_free / self.periods
        return held_through(earned, self.every, choose, count, cost, rate)

    def _runs_within_turnover(self, positions: Sequence[float]) -> PositionRuns:
        """Simulate the positions, solving each one's frontiers from its drifted weights."""
        failures: list[dict[int, str]] = [{} for _ in positions]

        def choose(trade: int, drifted: Floats) -> Floats:
            targets = np.full(drifted.shape, np.nan)
            for row, curve in enumerate(self._curves_from(drifted, trade)):
                if isinstance(curve, Failure):
                    failures[row][trade] = curve.cause
                else:
                    targets[row] = weights_at(curve, positions[row])
                    self.gaps.append(curve.certificate.gap)
            return targets

        runs = self._simulate(choose, len(positions), self.cost)
        self._require_some_portfolio(failures[0])
        return PositionRuns(runs, failures)

    def _curves_from(self, drifted: Floats, trade: int) -> Iterable[Frontier | Failure]:
        """Solve one rebalancing's frontier within the turnover limit of each row of weights."""
        tick = partial(self._progress, trade, len(self.starts))
        tick()
        try:
            problem = self._problem_at(trade)
        except NO_PORTFOLIO as error:
            return [Failure(str(error))] * len(drifted)

        def limited(held: Floats, _: Tick) -> Problem:
            # The first purchase is free of the limit.
            is_first = not held.any()
            return (
                problem if is_first else self._within_turnover(problem, held, self.eligible[trade])
            )

        return in_order(drifted, [limited, solve_one], tick, threads_for(problem))

    def _within_turnover(self, problem: Problem, held: Floats, eligible: Mask) -> Problem:
        """Add the turnover limit, from which a forced sale and its reinvestment are exempt."""
        limit, kept = self.problem.max_turnover, held * eligible
        assert limit is not None
        if (kept != held).any():
            least, most = budget_ends(problem.budget)
            limit += max(least - kept.sum(), kept.sum() - most, 0.0) / 2
        return problem.quietly(current=kept, max_turnover=limit)

    def _problem_at(self, trade: int) -> Problem:
        """Estimate one rebalancing's problem from its window, and record its μ.

        It has no turnover limit. An asset that is not eligible is held at zero.
        """
        problem, start, eligible = self.problem, self.starts[trade], self.eligible[trade]
        past = _without_gaps(self._known[start - self.window : start], eligible)
        changes: dict[str, object] = {"current": None, "max_turnover": None}
        if eligible.all():
            mu, cov, *_ = self._source.estimate(past)
        elif not eligible.any():
            raise InputError("No asset has a whole window of returns.")
        else:
            mu = np.zeros(len(eligible))
            mu[eligible], cov, *_ = self._source.estimate(past, eligible)
            cov = placed(cov, np.where(eligible, eligible.cumsum() - 1, NEW))
            changes["lower"] = np.where(eligible, problem.lower, 0.0)
            changes["upper"] = np.where(eligible, problem.upper, 0.0)
            if problem.benchmark is not None:
                changes["benchmark"] = benchmark = restricted_to(problem.benchmark, eligible)
                if np.isnan(benchmark).any():
                    raise InputError("No asset of the benchmark has a whole window of returns.")
        self.expected_returns[trade] = mu
        return problem.quietly(mu=mu, cov=cov, **changes)

    def _require_some_portfolio(self, failures: dict[int, str]) -> None:
        """Raise `InputError` if every rebalancing failed."""
        if len(failures) == len(self.starts):
            raise InputError(f"No date has a portfolio. On the last: {failures[len(failures) - 1]}")


def _eligible(replay: Replay, starts: np.ndarray, window: int) -> Mask:
    """Mark the assets that each rebalancing may hold.

    They were listed before its window, can be traded now, and lack about a tenth of the window's
    returns at most.
    """
    is_missing = replay.known.isna().to_numpy()
    gaps = np.vstack([np.zeros(is_missing.shape[1]), is_missing.cumsum(axis=0)])
    listed_by = np.maximum(starts - window, min(replay.opening_rows, window) - 1)
    was_listed = np.logical_or.accumulate(~is_missing)[listed_by]
    has_enough = gaps[starts] - gaps[starts - window] <= (window + 5) // 10
    return np.asarray(was_listed & has_enough & replay.is_quoted[starts - 1])


def _without_gaps(past: Floats, eligible: Mask) -> Floats:
    """Fill the eligible assets' gaps in a window, so that their means and variances stay."""
    if not len(assets := np.flatnonzero(eligible & np.isnan(past).any(axis=0))):
        return past
    filled, gappy = past.copy(), past[:, assets]
    means, counts = np.nanmean(gappy, axis=0), (~np.isnan(gappy)).sum(axis=0)
    filled[:, assets] = means + np.nan_to_num(gappy - means) * np.sqrt(
        (len(gappy) - 1) / (counts - 1)
    )
    return filled


def restricted_to(weights: Floats, eligible: Mask) -> Floats:
    """Move weights onto the eligible assets, in proportion and with the same total.

    `eligible` is for one date, or has a row a date. The result is NaN where the eligible assets'
    weights have no positive total to scale.
    """
    kept = weights * eligible
    totals = kept.sum(axis=-1, keepdims=True)
    scales = np.divide(weights.sum(), totals, out=np.full(totals.shape, np.nan), where=totals > 0)
    return np.where((kept == weights).all(axis=-1, keepdims=True), weights, kept * scales)


def backtest(
    problem: Problem,
    window: int = 60,
    every: int = 12,
    cost: float = 0.0,
    *,
    progress: AnalysisProgress | None = None,
    risk_free: float = 0.0,
) -> Backtest:
    """Test what each position on the frontier would have earned, chosen from the past alone.

    At each rebalancing μ and Σ are estimated from the window before it, by the history's method,
    and the frontier is solved under the problem's limits. The weights then drift until the next.
    Views, and figures that did not come from the history, are not used.

    Parameters
    ----------
    problem : Problem
        One with a history, as `load` makes from prices or returns.
    window : int, default 60
        The number of periods that each estimate uses.
    every : int, default 12
        The number of periods from one rebalancing to the next.
    cost : float, default 0.0
        The fraction of every purchase and sale that is lost, such as 0.001 for 10 basis points.
        The first purchase is free.
    progress : callable, optional
        Called with the number of rebalancings done and the number in all. It may raise to stop.
    risk_free : float, default 0.0
        The rate at which what the weights leave of 1 is lent or borrowed, for the period of μ.

    Returns
    -------
    Backtest
        Its methods take a position, from 0 at the least risk to 1 at the top. `returns` is by
        period, and `weights`, `turnover` and `failures` are by rebalancing.

    Raises
    ------
    InputError
        If the problem has no history, if it limits the holdings among more than 40 assets, if the
        window leaves no period to test on, or if no rebalancing has a portfolio.

    Examples
    --------
    >>> import frontier
    >>> import numpy as np, pandas as pd
    >>> months = pd.date_range("2020-01-31", periods=48, freq="ME")
    >>> values = np.random.default_rng(0).normal([0.01, 0.003], [0.04, 0.02], (48, 2))
    >>> history = pd.DataFrame(values, months, ["Stocks", "Bonds"])
    >>> problem = frontier.load(history, history="returns")
    >>> result = frontier.backtest(problem, window=24, every=12)

    The yearly risk that was realised at the bottom of the frontier, and at its top:

    >>> [round(float(result.returns(position).std() * 12**0.5), 2) for position in (0, 1)]
    [0.07, 0.1]
    """
    if not isinstance(problem, Problem):
        raise InputError(f"backtest takes a Problem, not {type(problem).__name__}.")
    result = Backtest(problem, window, every, cost, risk_free, progress)
    result.trace()
    return result
