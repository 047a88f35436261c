"""Resampling: the frontiers of inputs that might just as well have been estimated."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from frontier.analysis.averaged import AveragedFrontier, averaged_frontier
from frontier.analysis.batches import Failure, Stage, in_order, threads_for
from frontier.analysis.frontier_stack import FrontierStack, packed
from frontier.analysis.repeated_solves import refuse_many_searches, solve_one
from frontier.arrays import Floats, Indices
from frontier.core.curve import Frontier
from frontier.core.holdings import holdings_in_words
from frontier.core.problem import Problem
from frontier.core.solver import solve
from frontier.errors import InputError
from frontier.estimation.estimators import estimate
from frontier.estimation.source import EstimationSource
from frontier.risk.dense import estimated
from frontier.risk.factors import CheckedRisk, Factors
from frontier.schema.analyses import POSITION, RESAMPLE

POSITIONS = np.linspace(0, 1, 51)  # where frontiers are averaged and summarised
# A sampler takes a draw's random numbers at once. Any thread may then estimate μ and Σ from them.
Estimator = Callable[[], tuple[Floats, CheckedRisk]]
Sampler = Callable[[np.random.Generator], Estimator]
# It is called with the number done and the number in all, and may raise to stop.
AnalysisProgress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False, repr=False)
class Draws:
    """The frontiers of resampled inputs, as `resample` returns them.

    `weights` gives their portfolios at one position.

    Attributes
    ----------
    averaged : Frontier
        Michaud's resampled frontier.
    exact : Frontier
        The frontier of the original inputs.
    failed : int
        The number of draws that had no frontier, and are left out.
    method : str
        How the inputs were drawn, in words.
    gap : float
        Under a limit on holdings, no draw's risk is above 1 + `gap` times its least.

    Examples
    --------
    >>> import frontier
    >>> cov = [[0.04, 0.0], [0.0, 0.01]]
    >>> problem = frontier.Problem([0.08, 0.03], cov, names=["Stocks", "Bonds"])
    >>> draws = frontier.resample(problem, draws=20, seed=0, periods=120, periods_per_year=12)
    >>> draws
    <Draws: 20 frontiers>
    >>> draws.failed, draws.method
    (0, 'as if estimated from 120 normal returns')
    """

    exact: Frontier
    stack: FrontierStack
    failed: int
    method: str
    gaps: tuple[float, ...] = ()

    @property
    def gap(self) -> float:
        """The widest `certificate.gap` of any draw. Only a search for holdings can leave one."""
        return max(self.gaps, default=0.0)

    def __repr__(self) -> str:
        return f"<Draws: {len(self.stack)} frontiers>"

    def weights(self, position: float) -> pd.DataFrame:
        """Give each draw's portfolio at one position on that draw's frontier.

        Parameters
        ----------
        position : float
            From 0 at a frontier's least risk to 1 at its top, evenly in return.

        Returns
        -------
        pandas.DataFrame
            The weights, with a row for each draw that has a frontier, and a column an asset.

        Raises
        ------
        InputError
            If the position is not from 0 to 1.

        Examples
        --------
        >>> import frontier
        >>> cov = [[0.04, 0.0], [0.0, 0.01]]
        >>> problem = frontier.Problem([0.08, 0.03], cov, names=["Stocks", "Bonds"])
        >>> draws = frontier.resample(problem, draws=20, seed=0, periods=600)
        >>> draws.weights(0).shape
        (20, 2)
        >>> draws.weights(0).mean().round(1).to_dict()
        {'Stocks': 0.2, 'Bonds': 0.8}
        """
        table = pd.DataFrame(
            self.stack.at(POSITION.number(position)), columns=self.exact.problem.names
        )
        return table.rename_axis("draw")

    @cached_property
    def averaged(self) -> AveragedFrontier:
        """Michaud's resampled frontier: the mean of the draws' weights at each position.

        Returns
        -------
        Frontier
            Its returns and risks are those under the original inputs. It meets every limit but is
            not optimal, so its portfolios' `lam` and the costs in their `binding` are NaN.

        Raises
        ------
        InputError
            If the problem limits its holdings, which an average would not keep to.

        Examples
        --------
        >>> import frontier
        >>> cov = [[0.04, 0.0], [0.0, 0.01]]
        >>> problem = frontier.Problem([0.08, 0.03], cov, names=["Stocks", "Bonds"])
        >>> draws = frontier.resample(problem, draws=20, seed=0, periods=600)
        >>> round(draws.averaged.min_variance().risk, 2)
        0.09
        """
        if reason := why_no_average(self.exact.problem):
            raise InputError(f"{reason} Use `weights`, or remove that limit.")
        means = [self.stack.at(position).mean(axis=0) for position in POSITIONS]
        return averaged_frontier(self.exact, np.array(means))


def why_no_average(problem: Problem) -> str | None:
    """Say why a problem's draws have no averaged frontier, or give None if they have one."""
    if not problem.limits_holdings:
        return None
    return (
        "There is no averaged frontier, since an average of the draws would not have "
        f"{holdings_in_words(problem)}."
    )


def resample(
    problem: Problem,
    draws: int = RESAMPLE["draws"].default,
    seed: int = 0,
    periods: int | None = None,
    periods_per_year: float | None = None,
    *,
    progress: AnalysisProgress | None = None,
) -> Draws:
    """Draw μ and Σ many times, and trace each frontier under the problem's limits.

    The draws show how much the portfolios owe to chance in the estimates. Without `periods`, the
    problem's history is drawn with replacement, and estimated by the same method as before. If the
    problem's risks are not that history's, as many normal returns are drawn instead.

    Parameters
    ----------
    problem : Problem
        It has a history if `load` made it from prices or returns.
    draws : int, default 500
        The number of times that μ and Σ are drawn.
    seed : int, default 0
        The seed of the random numbers. The same seed gives the same draws.
    periods : int, optional
        Estimate each draw from this many normal returns, of mean μ / periods_per_year and
        covariance Σ / periods_per_year. A problem without a history needs it.
    periods_per_year : float, optional
        With `periods`: how many of them make up the period of μ and Σ, such as 12 for monthly
        returns behind yearly figures. By default it is the history's number, or else 1.
    progress : callable, optional
        Called with the number of draws done and the number in all. It may raise to stop.

    Returns
    -------
    Draws
        `weights(position)` has each draw's portfolio, `averaged` is the resampled frontier, and
        `failed` counts the draws that had no frontier.

    Raises
    ------
    InputError
        If there is neither a history nor `periods`, if the problem limits the holdings among more
        than 40 assets, or if most draws have no frontier.
    InfeasibleError
        If no portfolio meets the problem's limits.

    Examples
    --------
    Were these yearly figures estimated from ten years of months, chance could put either asset at
    the top of the frontier:

    >>> import frontier
    >>> cov = [[0.04, 0.0], [0.0, 0.01]]
    >>> problem = frontier.Problem([0.08, 0.03], cov, names=["Stocks", "Bonds"])
    >>> draws = frontier.resample(problem, draws=20, seed=0, periods=120, periods_per_year=12)
    >>> top = draws.weights(1)
    >>> sorted(set(top.idxmax(axis=1)))
    ['Bonds', 'Stocks']
    >>> draws.averaged.max_return().expected_return < draws.exact.max_return().expected_return
    True
    """
    return draw_frontiers(problem, draws, seed, periods, periods_per_year, progress=progress)


def draw_frontiers(
    problem: Problem,
    draws: int = RESAMPLE["draws"].default,
    seed: int = 0,
    periods: int | None = None,
    periods_per_year: float | None = None,
    *,
    progress: AnalysisProgress | None = None,
    exact: Frontier | None = None,
) -> Draws:
    """Like `resample`, but takes the problem's `exact` frontier from a caller that has it."""
    count, seed = RESAMPLE["draws"].count(draws), RESAMPLE["seed"].count(seed)
    refuse_many_searches(problem, "Drawing the inputs again")
    done = 0

    def tick(*_: object) -> None:
        if progress:
            progress(done, count)

    if exact is None:
        exact = solve(problem, progress=tick)
    draw, method = _sampler(problem, periods, periods_per_year)
    stack, rng, cause, gaps = FrontierStack(len(problem.names)), np.random.default_rng(seed), "", []
    estimators = (draw(rng) for _ in range(count))
    stages: list[Stage] = [
        lambda estimator, _: estimator(),
        lambda figures, _: problem.with_estimates(*figures),
        solve_one,
        lambda curve, _: packed(curve),
    ]
    for corners in in_order(estimators, stages, tick, threads_for(problem)):
        if isinstance(corners, Failure):
            cause = corners.cause
        else:
            stack.add(corners)
            gaps.append(corners.gap)
        done += 1
        tick()
    if 2 * len(stack) < count:
        raise InputError(
            f"{count - len(stack):,} of {count:,} draws have no frontier, so the rest mislead. "
            f"Give more periods, or shrink the estimate. The last says: {cause}"
        )
    return Draws(exact, stack, count - len(stack), method, tuple(gaps))


def _sampler(problem: Problem, periods: int | None, a_year: float | None) -> tuple[Sampler, str]:
    """Choose how to draw μ and Σ, and give the sampler with its description.

    It is a bootstrap if no `periods` are given and the problem's risks are those of its history.
    Otherwise it draws normal returns.
    """
    source = problem.source if isinstance(problem.source, EstimationSource) else None
    if periods is not None:
        count = RESAMPLE["periods"].count(periods)
        usual = source.periods if source else 1.0
        scale = usual if a_year is None else RESAMPLE["periods_per_year"].number(a_year)
        return _normal_sampler(
            problem, count, scale
        ), f"as if estimated from {count:,} normal returns"
    if source is None:
        raise InputError(
            'There is no history to draw from. Give "periods": the number of returns that these '
            "figures are as good as."
        )
    count, history = len(source.sample.returns), problem.history
    is_alike = isinstance(problem.risk_model, Factors) == bool(source.settings.factors)
    if history is not None and is_alike:
        returns = history.to_numpy()
        original = source.estimate(returns)
        if _are_the_same(original.risk.scaled(source.periods), problem.risk_model):
            shift = problem.mu - original.mu * source.periods
            return _bootstrap_sampler(
                source, returns, shift
            ), f"from the history's {count:,} returns"
    method = f"as if estimated from {count:,} normal returns, since the risks are not the history's"
    return _normal_sampler(problem, count, source.periods), method


def _are_the_same(one: CheckedRisk, other: CheckedRisk) -> bool:
    """Whether two risk models agree, by their variances and one product, which needs no matrix."""
    probe = np.cos(np.arange(len(variances := one.diagonal())))
    differences = np.append(variances - other.diagonal(), one.times(probe) - other.times(probe))
    return bool(np.abs(differences).max() <= 1e-9 * np.sqrt(len(probe)) * variances.max())


def _bootstrap_sampler(source: EstimationSource, returns: Floats, shift: Floats) -> Sampler:
    """Make a sampler that estimates from the history's periods, drawn with replacement.

    `shift` centres the draws on the problem's μ. Each period keeps its age, and so its weight.
    """

    def estimate_from(rows: Indices) -> tuple[Floats, CheckedRisk]:
        found = source.estimate(returns[rows], ages=(len(returns) - rows).astype(float))
        return found.mu * source.periods + shift, found.risk.scaled(source.periods)

    return lambda rng: partial(estimate_from, rng.integers(len(returns), size=len(returns)))


def _normal_sampler(problem: Problem, periods: int, scale: float) -> Sampler:
    """Make a sampler that estimates from `periods` normal returns.

    `scale` is the number of those periods in the period of μ and Σ.
    """
    if isinstance(risk := problem.risk_model, Factors):
        return _factor_sampler(problem.mu, risk, periods, scale)
    root = risk.root()

    def estimate_from(normals: Floats) -> tuple[Floats, CheckedRisk]:
        found = estimate(normals @ root)
        return problem.mu + np.sqrt(scale) * found.mu, estimated(found.cov)

    return lambda rng: partial(estimate_from, rng.standard_normal((periods, len(root))))


def _factor_sampler(mu: Floats, risk: Factors, periods: int, scale: float) -> Sampler:
    """Like `_normal_sampler`, for a factor model whose exposures are taken as known."""
    root = risk.covariance.root()

    def estimate_from(
        normals: Floats, errors: Floats, squares: Floats
    ) -> tuple[Floats, CheckedRisk]:
        found = estimate(normals @ root)
        means = np.sqrt(risk.specific / periods) * errors
        specific = risk.specific * squares / (periods - 1)
        drawn = replace(risk, covariance=estimated(found.cov), specific=specific)
        return mu + np.sqrt(scale) * (risk.exposures @ found.mu + means), drawn

    # The mean and the variance of normal returns are independent, and need no returns drawn.
    return lambda rng: partial(
        estimate_from,
        rng.standard_normal((periods, len(root))),
        rng.standard_normal(len(mu)),
        rng.chisquare(periods - 1, len(mu)),
    )
