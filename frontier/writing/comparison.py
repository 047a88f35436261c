"""Portfolios side by side: the current one, the pins and the references, on the same figures."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from frontier.analysis.outcomes import Growth, growth_of
from frontier.analysis.references import NO_PARITY, references
from frontier.arrays import Floats
from frontier.core.portfolio import Portfolio
from frontier.core.problem import Problem
from frontier.engine.tolerances import CERTIFIED
from frontier.errors import InputError, counted
from frontier.study.renaming import translation
from frontier.study.study import Study
from frontier.writing.breaches import breaches_of
from frontier.writing.tables import Pin, Report
from frontier.writing.words import basis_points, share

LEAST_GAIN = 1e-5  # a tenth of a basis point
MOST_BREACHES = 5  # named for one portfolio


@dataclass(frozen=True, eq=False)
class ComparedPortfolio:
    """One column of a comparison: the current portfolio, a proposal or a reference.

    `vector` has its weights, in the order of the assets of `study`. That is the report's study,
    unless it holds assets that are gone from there. Only a proposal has a `pin`.
    """

    name: str
    vector: Floats
    study: Study
    problem: Problem
    report: Report
    pin: Pin | None = None

    @property
    def is_in_study(self) -> bool:
        """Whether the report's study has all of its holdings, and so can judge it."""
        return self.study is self.report.study

    @cached_property
    def expected_return(self) -> float:
        return float(self.vector @ self.problem.mu)

    @cached_property
    def standard_error(self) -> float | None:
        """The standard error of the expected return, or None if that is no historical mean."""
        historical_means = self.study.historical_means
        return (
            historical_means.standard_error(self.vector, self.study.covariance)
            if historical_means
            else None
        )

    @cached_property
    def risk(self) -> float:
        """The total risk, also where a benchmark is tracked."""
        return self.problem.model.risk(self.vector)

    @cached_property
    def tracking_error(self) -> float | None:
        benchmark = self.study.benchmark
        return None if benchmark is None else self.problem.model.risk(self.vector - benchmark)

    @property
    def plotted_risk(self) -> float:
        """The risk on the frontier's axis: tracking error if a benchmark is tracked."""
        return self.risk if self.problem.benchmark is None else self.tracking_error or 0.0

    @property
    def net(self) -> float:
        """The net exposure, which is the sum of the weights."""
        return float(self.vector.sum())

    @property
    def sharpe(self) -> float | None:
        """The Sharpe ratio, over the risk-free return on the net exposure. None with no risk."""
        excess = self.expected_return - self.report.risk_free * self.net
        return excess / self.risk if self.risk else None

    @property
    def turnover(self) -> float | None:
        """The one-way turnover from the current weights, if there are any."""
        current = self.study.current
        return None if current is None else float(np.abs(self.vector - current).sum() / 2)

    @cached_property
    def growth(self) -> Growth | None:
        """The lognormal growth, or None if no lognormal fits the return and the risk."""
        report = self.report
        return growth_of(
            self.study,
            self.vector,
            self.risk,
            self.standard_error,
            report.risk_free,
            report.horizon,
        )

    @property
    def compounds_past_its_mean(self) -> bool:
        """Whether the yearly compound return is above the yearly expected return."""
        is_yearly = self.study.revised.period == "annual" and math.isclose(self.net, 1)
        return bool(
            is_yearly
            and self.growth
            and self.growth.compound_return > self.expected_return + LEAST_GAIN
        )

    @cached_property
    def by_asset(self) -> pd.DataFrame:
        """Each asset's `weight`, and its contribution to the plotted `risk`."""
        model, risk = self.problem.model, self.plotted_risk
        active = self.vector - model.origin
        contributions = active * model.cov.times(active) / risk if risk else np.zeros(len(active))
        table = pd.DataFrame({"weight": self.vector, "risk": contributions}, list(self.study.names))
        return (
            table if self.is_in_study else table.rename(translation(self.study, self.report.study))
        )

    @cached_property
    def by_group(self) -> pd.DataFrame:
        """The totals of `by_asset` for each group, in rows named "column: group"."""
        parts = [
            self.by_asset.groupby([f"{title}: {group or 'none'}" for group in members], sort=False)
            for title, members in self.study.groups.items()
            if any(members)
        ]
        return pd.concat([part.sum() for part in parts] or [self.by_asset.iloc[:0]])

    @cached_property
    def breach(self) -> str | None:
        """The present limits that a proposal breaches, as a sentence without its subject."""
        if not (self.pin and self.is_in_study):
            return None
        if not (clauses := breaches_of(self.vector, self.study, self.problem)):
            return None
        more = len(clauses) - MOST_BREACHES
        rest = [f"and {counted(more, 'more limit')}"] if more > 0 else []
        return f"breaches the present limits: {'; '.join([*clauses[:MOST_BREACHES], *rest])}."

    @property
    def remark(self) -> str | None:
        """A caution about a proposal whose assets, assumptions or frontier have changed."""
        if self.pin is None:
            return None
        if not self.is_in_study:
            return (
                f'"{self.name}" holds assets that are gone. Its figures are those it had, and '
                "cannot be set against the others."
            )
        point, earlier, later = self.pin.portfolio, self.pin.study.revised, self.study.revised
        scale = 1.0 if earlier.period == later.period else later.scale / earlier.scale
        then = point.expected_return * scale, point.total_risk * math.sqrt(scale)
        now = self.expected_return, self.risk
        if all(math.isclose(*pair, abs_tol=1e-7) for pair in zip(then, now, strict=True)):
            return self._overtaken_remark
        return (
            f'"{self.name}" was saved under other assumptions, which gave it a return of '
            f"{share(then[0])} and a risk of {share(then[1])}. Here it is judged by the present "
            "ones, and may not be efficient."
        )

    @cached_property
    def same_risk(self) -> Portfolio:
        """The frontier's best portfolio at no more than this risk, or else its least risky."""
        curve = self.report.curve
        least = curve.at_place(curve.shape.bottom)
        top = math.inf if curve.unbounded else curve.max_return().risk
        return (
            curve.at_risk(min(self.plotted_risk, top)) if self.plotted_risk > least.risk else least
        )

    @property
    def shortfall(self) -> float:
        """The return that the frontier adds at no more risk, if a proposal has fallen behind it.

        An averaged portfolio is meant to lie below the frontier, and so has none.
        """
        is_averaged = (
            self.report.curve.is_averaged or not self.pin or math.isnan(self.pin.portfolio.lam)
        )
        if is_averaged or self.breach or not self.is_in_study:
            return 0.0
        gain = self.same_risk.expected_return - self.expected_return
        is_reached = self.same_risk.risk <= self.plotted_risk * (1 + CERTIFIED)
        return gain if is_reached and gain >= LEAST_GAIN else 0.0

    @property
    def _overtaken_remark(self) -> str | None:
        """A caution that eased limits, or a longer search, have given a better portfolio."""
        if not self.shortfall:
            return None
        return (
            f"The frontier now has a portfolio that earns {basis_points(self.shortfall)} more than "
            f'"{self.name}", at no more risk.'
        )


def proposal(pin: Pin, report: Report) -> ComparedPortfolio:
    """A pin as the report's study judges it, or as its own does if some of its assets are gone."""
    study, point = report.study, pin.portfolio
    try:
        weights = pin.weights_in(study)
    except InputError:
        return ComparedPortfolio(pin.name, point.vector, pin.study, point.problem, report, pin)
    return ComparedPortfolio(pin.name, weights, study, report.curve.problem, report, pin)


def columns(report: Report, with_equal: bool = True) -> list[ComparedPortfolio]:
    """List the portfolios to compare: the current one, the pins, and the other references.

    `with_equal` adds equal weights and equal risk contributions.
    """
    study, problem = report.study, report.curve.problem

    others = [
        ComparedPortfolio(k, x, study, problem, report)
        for k, x in references(study, with_equal).items()
    ]
    first = int(study.current is not None)
    return [*others[:first], *(proposal(pin, report) for pin in report.pins), *others[first:]]


def remarks(compared: list[ComparedPortfolio], with_breaches: bool = True) -> list[str]:
    """List the cautions that go with a comparison, each a sentence or two."""
    found = [f'"{one.name}" {one.breach}' for one in compared if with_breaches and one.breach]
    found += [column.remark for column in compared if column.remark]
    names = {column.name for column in compared if column.pin is None}
    return found + [NO_PARITY] * ("Equal weights" in names and "Equal risk" not in names)


def side_by_side(compared: list[ComparedPortfolio], part: str, figure: str) -> pd.DataFrame:
    """Tabulate one figure with a column a portfolio.

    `part` is "by_asset" or "by_group", and `figure` is "weight" or "risk".
    """
    table = pd.DataFrame({k: getattr(one, part)[figure] for k, one in enumerate(compared)})
    if part == "by_group":  # restore the study's order, which joining the columns may lose
        table = table.loc[list(dict.fromkeys(n for one in compared for n in one.by_group.index))]
    return table.fillna(0.0)
