"""A frontier's results as tables, for the page, the command line and the exports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core.budget import budget_ends
from frontier.core.curve import Frontier
from frontier.core.holdings import holdings_in_words
from frontier.core.pieces import LimitedHoldingsPortfolio
from frontier.core.portfolio import Portfolio
from frontier.errors import InputError, quoted
from frontier.reading.words import order_field
from frontier.schema.limits import MANDATES, PORTFOLIO_LIMITS
from frontier.schema.page_state import HORIZON
from frontier.study.data import AssetOrder
from frontier.study.policy import Limit
from frontier.study.renaming import translation
from frontier.study.study import Study
from frontier.writing.words import proof_status

FIGURES = ["return", "risk", "lambda"]
AVERAGED = "This averages many frontiers. It meets the limits, but is not optimal for the inputs."
SAME_WEIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class Pin:
    """A named portfolio. Pins that stand side by side may come from different studies."""

    name: str
    portfolio: Portfolio
    study: Study

    def held_in(self, study: Study) -> "pd.Series[float]":
        """Give the pin's holdings, under the names that a later study has for them."""
        weights = self.portfolio.weights
        return weights[weights != 0].rename(translation(self.study, study))

    def is_like(self, earlier: "Pin") -> bool:
        """Whether this pin has the same weights as an earlier one."""
        difference = self.portfolio.weights.sub(earlier.held_in(self.study), fill_value=0.0)
        return bool(difference.abs().max() < SAME_WEIGHT)

    def weights_in(self, study: Study) -> Floats:
        """Give the weights in a later study's order, or raise `InputError` if a holding is gone."""
        held = self.held_in(study)
        if gone := sorted(set(held.index).difference(study.names)):
            raise InputError(
                f'"{self.name}" holds {quoted(gone)}, no longer among the assets. Solve it again.'
            )
        return AssetOrder(study.names).spread(held, 0.0)


@dataclass(frozen=True, eq=False)
class Scenario:
    """A named frontier with its study, kept to be shown beside the present one."""

    name: str
    curve: Frontier
    study: Study


@dataclass(frozen=True, eq=False)
class Report:
    """Everything that an export holds: a study, its frontier, and the user's choices.

    The `warnings` are among the `notes`. `horizon` is in years, and `analyses` has the JSON of the
    analyses "resample" and "backtest", where they were run.
    """

    study: Study
    curve: Frontier
    notes: Sequence[str] = ()
    risk_free: float = 0.0
    dots: Sequence[Portfolio] = ()
    pins: Sequence[Pin] = field(default_factory=tuple)
    scenarios: Sequence[Scenario] = ()
    warnings: Sequence[str] = ()
    horizon: float = HORIZON.default
    analyses: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # as JSON, by name

    @property
    def comparable(self) -> list[Scenario]:
        """The scenarios that can share the frontier's plot: of its period and kind of risk."""

        def fits(scenario: Scenario) -> bool:
            one, other = scenario.study.revised, self.study.revised
            is_total = scenario.curve.problem.benchmark is None
            same_risk = is_total == (self.curve.problem.benchmark is None)
            return same_risk and (one.scale == other.scale or one.period == other.period)

        return list(filter(fits, self.scenarios))


def cautions(study: Study, curve: Frontier) -> list[str]:
    """List what a reader of this frontier must know, wherever it is shown."""
    return [*lasting_cautions(study, curve), *filter(None, [unproven(curve)])]


def unproven(curve: Frontier) -> str | None:
    """Word the caution that a search for holdings has not proven its frontier, or give None."""
    if not (curve.problem.limits_holdings and curve.certificate.gap):
        return None
    found = f"This is the best frontier found with {holdings_in_words(curve.problem)}"
    if curve.certificate.gap > 1:
        return f"{found}. It is not proven the best, and another may be far better."
    return (
        f"{found}. It is not proven the best, but its risks are {proof_status(curve)} of the least."
    )


def lasting_cautions(study: Study, curve: Frontier) -> list[str]:
    """List the cautions that a longer search for holdings would not remove."""
    if curve.is_averaged:
        return [*study.doubts, AVERAGED]
    if not curve.is_riskless_by_singularity(curve.shape.bottom):
        return study.doubts
    looks = "riskless" if curve.problem.benchmark is None else "free of tracking error"
    singular = (
        f"The frontier's bottom looks {looks} only because there are too few periods, or assets "
        "that repeat others (the covariance matrix is singular)."
    )
    return [*study.doubts, singular]


def corner_portfolios(curve: Frontier) -> list[Portfolio]:
    """List the frontier's corner portfolios, from the top down."""
    return [curve.at_place(place) for place in range(curve.top_place, curve.shape.bottom + 1)]


def figures_of(point: Portfolio) -> dict[str, float]:
    """Give a portfolio's return, risk and λ and, under a limit on holdings, its piece from 1."""
    figures = dict(zip(FIGURES, (point.expected_return, point.risk, point.lam), strict=True))
    return figures | (
        {"piece": point.piece + 1} if isinstance(point, LimitedHoldingsPortfolio) else {}
    )


def portfolios(points: Sequence[Portfolio], label: str, held_only: bool = False) -> pd.DataFrame:
    """Tabulate portfolios, a row each and numbered from 1: their figures, then their weights.

    `label` names the index. `held_only` omits the assets that none of them holds.
    """
    if not points:
        return pd.DataFrame(columns=FIGURES).rename_axis(label)
    figures = pd.DataFrame(map(figures_of, points))
    names = points[0].weights.index
    is_listed = np.full(len(names), not held_only)
    for point in points if held_only else ():
        is_listed |= point.vector != 0
    rows = np.empty((len(points), np.count_nonzero(is_listed)))
    for row, point in zip(rows, points, strict=True):
        row[:] = point.vector[is_listed]
    weights = pd.DataFrame(rows, columns=names[is_listed], copy=False)
    return _numbered(pd.concat([figures, weights], axis=1), label)


def corners(curve: Frontier, held_only: bool = False) -> pd.DataFrame:
    return portfolios(corner_portfolios(curve), "corner", held_only)


def segments(curve: Frontier) -> pd.DataFrame:
    """Tabulate the segments, numbered from 1. Segment k lies between the corners k and k + 1."""
    table = curve.segments.set_axis(curve.segments.index + 1)
    return table.assign(piece=table["piece"] + 1) if "piece" in table else table


def pinned(pins: Sequence[Pin]) -> pd.DataFrame:
    """Tabulate pins like `portfolios`, with their names as the index."""
    figures = [(p.portfolio.expected_return, p.portfolio.risk, p.portfolio.lam) for p in pins]
    table = pd.concat([pd.DataFrame(figures, columns=FIGURES), by_asset(pins, "weights").T], axis=1)
    return table.set_axis([pin.name for pin in pins]).rename_axis("portfolio")


def by_asset(pins: Sequence[Pin], attribute: str) -> pd.DataFrame:
    """Tabulate an attribute of the pins' portfolios, a column a pin, without rows of zeros."""
    table = pd.DataFrame({k: getattr(pin.portfolio, attribute) for k, pin in enumerate(pins)})
    table = table.fillna(0.0)
    return table[(table != 0).any(axis=1)]


def assets(study: Study) -> pd.DataFrame:
    """Tabulate the assets' inputs and bounds, under headings that `load` reads back."""
    figures = {
        "Expected return": study.mu,
        "Volatility": study.volatilities,
        "Min": study.lower,
        "Max": study.upper,
        "Included": np.where(study.included, "yes", "no") if study.in_force.excluded else None,
        "Current": study.current,
        "Benchmark"
        if study.in_force.track_benchmark
        else "Benchmark (not tracked)": study.benchmark,
    }
    given = {heading: values for heading, values in figures.items() if values is not None}
    parts = [
        pd.DataFrame(dict(part)) for part in (given, study.groups, plain_columns(study)) if part
    ]
    return pd.concat(parts, axis=1).set_axis(list(study.names)).rename_axis("Asset")


def expected_returns(study: Study) -> pd.DataFrame:
    """Tabulate by asset how the expected returns come about.

    The columns are the market's weights, the present returns, the returns that the market implies,
    the views on single assets, and the result.
    """
    alone = np.full(len(study.names), np.nan)
    for view, weights in zip(study.views, study.view_weights, strict=True):
        if weights is not None and np.count_nonzero(weights) == 1 and not view.versus:
            alone[weights != 0] = view.value * study.revised.scale
    market = np.nan if study.market is None else study.market / study.market.sum()
    columns = {
        "market_weight": market,
        "present": np.nan if study.data.market and study.market is not None else study.present_mu,
        "implied": np.nan if study.market is None else study.start,
        "view": alone,
        "resulting": study.mu,
    }
    return pd.DataFrame(columns, pd.Index(study.names, name="asset"))


def views(study: Study) -> pd.DataFrame:
    """Tabulate the views, with each portfolio's return before (`start`) and after all of them."""
    rows = [
        (
            *(view.subject, view.versus, view.value * study.revised.scale, view.confidence),
            *(np.nan if weights is None else float(weights @ mu) for mu in (study.start, study.mu)),
        )
        for view, weights in zip(study.views, study.view_weights, strict=True)
    ]
    headings = ["subject", "versus", "value", "confidence", "start", "resulting"]
    return pd.DataFrame(rows, columns=headings)


def plain_columns(study: Study) -> dict[str, Floats]:
    """Give the asset table's columns that are not percentages: scores, prices and lots.

    The present prices and lots take the place of those that were read.
    """
    columns = dict(study.scores)
    for name, values in ("price", study.price), ("lot", study.lot):
        if values is not None and study.data.has(name):
            heading = next((title for title in columns if order_field(title) == name), name.title())
            columns[heading] = values
    return columns


def subject_of(limit: Limit) -> str:
    """Word what a limit applies to, as `load` reads it back."""
    subject = limit.column if limit.group is None else f"{limit.column}: {limit.group}"
    return "Factor: " * limit.is_factor + subject + " (active)" * limit.active


def limits(study: Study) -> pd.DataFrame:
    """Tabulate the limits in force other than bounds, under headings that `load` reads back."""
    rows: list[tuple[str, str, float | None, float | None]] = [
        (x.name, subject_of(x), x.lower, x.upper) for x in study.in_force.limits
    ]
    for name, mandate in MANDATES.items():
        if (limit := getattr(study.in_force, name)) is not None:
            lower, upper = (limit, None) if mandate.side == "lower" else (None, limit)
            rows.append((mandate.row, "", lower, upper))
    if study.in_force.budget != 1:
        rows.append((PORTFOLIO_LIMITS["budget"].row, "", *budget_ends(study.in_force.budget)))
    return pd.DataFrame(rows, columns=["Constraint", "Applies to", "Min", "Max"]).set_index(
        "Constraint"
    )


def _numbered(table: pd.DataFrame, label: str) -> pd.DataFrame:
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name=label))
