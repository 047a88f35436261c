"""A problem as an analyst keeps it: data, a method and a policy, and what follows from them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from frontier.arrays import Floats, Mask
from frontier.core.budget import odd_total
from frontier.core.limits import Constraint, OffsetConstraint
from frontier.core.problem import MANDATE_ARGUMENTS, Problem, quiet_problem
from frontier.errors import InfeasibleError, InputError, percent
from frontier.estimation.source import EstimationSource
from frontier.estimation.views import Posterior, View, implied_returns, posterior
from frontier.risk.factors import CheckedRisk
from frontier.schema.limits import MANDATES
from frontier.study.data import AssetOrder, Data
from frontier.study.derivation import Derivation, DerivedInputs
from frontier.study.forecast import PRESENT, StatedView, ViewSubjects
from frontier.study.historical_means import HistoricalMeans
from frontier.study.method import Method
from frontier.study.policy import USUAL_BOUNDS, Limit, Policy
from frontier.study.revisions import RevisedInputs
from frontier.study.share_counts import ShareCounts


@dataclass(frozen=True, eq=False)
class Study:
    """A problem as an analyst keeps it: data, a method that makes μ and Σ of them, and a policy.

    Each part refers to assets by name, and changes without touching the others. `problem` gives the
    `Problem` that follows from them. Arrays are in the order of `names`.
    """

    title: str
    data: Data
    method: Method
    policy: Policy
    revised: RevisedInputs

    @classmethod
    def of(
        cls,
        title: str,
        data: Data,
        method: Method,
        policy: Policy,
        stored: DerivedInputs | None = None,
    ) -> "Study":
        """Build a study from its parts. `stored` is an earlier estimate, to be used as it is."""
        derivation = Derivation(data.figures, method.estimation, stored)
        return cls(title, data, method, policy, RevisedInputs(derivation, method.revisions))

    def changed(self, **parts: Any) -> "Study":
        """The study with parts replaced. μ and Σ are derived again only if their sources change."""
        after, known = replace(self, **parts), self.derivation
        if after.data.figures is not known.figures or after.method.estimation != known.estimation:
            return Study.of(after.title, after.data, after.method, after.policy)
        if after.method.revisions == self.revised.revisions:
            return after
        return replace(after, revised=RevisedInputs(known, after.method.revisions))

    def with_revisions(self, **fields: Any) -> "Study":
        revisions = replace(self.method.revisions, **fields)
        return self.changed(method=replace(self.method, revisions=revisions))

    def with_forecast(self, **fields: Any) -> "Study":
        forecast = replace(self.method.forecast, **fields)
        return replace(self, method=replace(self.method, forecast=forecast))

    def with_policy(self, **fields: Any) -> "Study":
        return replace(self, policy=replace(self.policy, **fields))

    @property
    def derivation(self) -> Derivation:
        return self.revised.derivation

    @property
    def names(self) -> tuple[str, ...]:
        return self.revised.names

    @property
    def left_out(self) -> set[str]:
        """The assets that the user has removed, or dropped from the estimate."""
        return {*self.revised.removed, *self.method.estimation.drop}

    @property
    def mu(self) -> Floats:
        """The expected returns that are optimised: after all revisions and views."""
        return self._posterior.mu

    @property
    def covariance(self) -> CheckedRisk:
        """The Σ that is optimised: after all revisions, and any widening by the views."""
        return self._posterior.covariance

    @property
    def volatilities(self) -> Floats:
        is_revised = self.covariance is self.revised.covariance
        return self.revised.volatilities if is_revised else np.sqrt(self.covariance.diagonal())

    @cached_property
    def present_mu(self) -> Floats:
        """The data's expected returns, and those typed over them."""
        return self.revised.overlaid(self.revised.data_mu, self.method.returns, self.revised.scale)

    @cached_property
    def historical_means(self) -> HistoricalMeans | None:
        """The history behind the expected returns. None if none of them is a past mean."""
        spans = self.revised.history_spans
        if spans is None or self.data.figures.mu is not None or self.market is not None:
            return None
        spans = self.revised.overlaid(spans, dict.fromkeys(self.method.returns, np.inf), 1.0)
        if np.isinf(spans).all():
            return None
        settings = self.method.estimation
        changes = {
            "effective length": settings.halflife,
            "shrunk": settings.means == "shrunk",
            "moved by views": self.has_forecast,
        }
        return HistoricalMeans(spans, self.revised.period, tuple(filter(changes.get, changes)))

    @property
    def standard_errors(self) -> Floats | None:
        """The standard error of each asset's expected return, if those are a history's means."""
        means = self.historical_means
        return None if means is None else self.volatilities * means.error_ratios

    @property
    def wanted_market(self) -> str | None:
        """The field whose implied returns are to be the start."""
        field = self.method.forecast.market or self.data.market
        return None if field == PRESENT else field

    @cached_property
    def market(self) -> Floats | None:
        """The market's weights or values, if expected returns start from those that they imply."""
        field = self.wanted_market
        if field == "current":
            return self.current
        return self._cells(field, 0.0) if field and self.data.has(field) else None

    @cached_property
    def start(self) -> Floats:
        """The expected returns before the views."""
        if self.market is None:
            return self.present_mu
        forecast = self.method.forecast
        rate = forecast.risk_free * self.revised.scale
        return implied_returns(self.revised.covariance, self.market, forecast.risk_aversion, rate)

    @property
    def views(self) -> tuple[StatedView, ...]:
        """The views in force: the user's, or else those of the files."""
        entered = self.method.forecast.views
        return self.data.views if entered is None else entered

    @cached_property
    def subjects(self) -> ViewSubjects:
        return ViewSubjects(self.names, self.groups, self.market)

    @cached_property
    def view_weights(self) -> list[Floats | None]:
        """Each view's portfolio, or None for a view whose assets are not there."""
        return [self.subjects.weights(view) for view in self.views]

    @property
    def has_views(self) -> bool:
        """Whether any view applies to the present assets."""
        return any(weights is not None for weights in self.view_weights)

    @property
    def has_forecast(self) -> bool:
        """Whether Black–Litterman changes the expected returns, by a market or by views."""
        return self.market is not None or self.has_views

    @cached_property
    def _posterior(self) -> Posterior:
        """μ and Σ after Black–Litterman, or as they are if there is no market and no view."""
        if not self.has_forecast:
            return Posterior(self.present_mu, self.revised.covariance)
        forecast, scale = self.method.forecast, self.revised.scale
        views = [
            View(weights, view.value * scale, view.confidence, view.in_words(scale))
            for view, weights in zip(self.views, self.view_weights, strict=True)
            if weights is not None
        ]
        cov = self.revised.covariance
        return posterior(self.start, cov, views, self.names, forecast.tau, forecast.update_cov)

    @cached_property
    def lower(self) -> Floats:
        return self.policy.lower.values(self.names, USUAL_BOUNDS["lower"])

    @cached_property
    def upper(self) -> Floats:
        return self.policy.upper.values(self.names, USUAL_BOUNDS["upper"])

    @cached_property
    def included(self) -> Mask:
        """For each asset, whether it may be held."""
        return np.array([name not in self.policy.excluded for name in self.names])

    @cached_property
    def current(self) -> Floats | None:
        """The weights held now, if known. Counts of shares are valued at the known prices."""
        if self.share_counts:
            return self.share_counts.weights_at(self.known_prices)
        return self._cells("current", 0.0) if self.data.has("current") else None

    @cached_property
    def share_counts(self) -> ShareCounts | None:
        if not (self.data.has("current") and self.data.has_share_counts):
            return None
        fields = "current_shares", "current", "valued_at"
        return ShareCounts(*(self._cells(field, 0.0) for field in fields))

    @property
    def current_value(self) -> float | None:
        """What the shares held are worth, where their counts and prices are known."""
        return self.share_counts.value_at(self.known_prices) if self.share_counts else None

    def portfolio_value(self, stated: float | None) -> float | None:
        """The value to place orders for: the `stated` one, or else that of the shares held."""
        return self.current_value if stated is None else stated

    @cached_property
    def benchmark(self) -> Floats | None:
        return self._cells("benchmark", 0.0) if self.data.has("benchmark") else None

    @cached_property
    def price(self) -> Floats | None:
        """The prices that were loaded or typed, with 0 where there is none."""
        return self._cells("price", 0.0) if self.data.has("price") else None

    @cached_property
    def known_prices(self) -> Floats:
        """The prices that were given, or else the history's last. 0 where there is none."""
        history = self.data.figures.history
        last = history.last_prices(self.names) if history else np.zeros(len(self.names))
        return last if self.price is None else np.where(self.price != 0, self.price, last)

    @cached_property
    def lot(self) -> Floats:
        """The shares in each asset's lot. 0 allows any fraction."""
        return self._cells("lot", 1.0) if self.data.has("lot") else np.ones(len(self.names))

    @cached_property
    def groups(self) -> dict[str, tuple[str, ...]]:
        """For each column of groups, by its title, every asset's group."""
        titles = self.data.titles("group")
        return {title: tuple(self._cells(f"group:{title}", "").tolist()) for title in titles}

    @cached_property
    def scores(self) -> dict[str, Floats]:
        """For each column of scores, by its title, every asset's score."""
        return {title: self._cells(f"score:{title}", 0.0) for title in self.data.titles("score")}

    @cached_property
    def in_force(self) -> Policy:
        """The policy without the limits that find nothing in the data to apply to."""
        idle: dict[str, Any] = dict.fromkeys(self.mandates_without_weights)
        return replace(self.policy, limits=tuple(filter(self._applies, self.policy.limits)), **idle)

    @property
    def mandates_without_weights(self) -> list[str]:
        """The mandates that are set, but lack the current or benchmark weights that they need."""
        return [
            name
            for name, mandate in MANDATES.items()
            if getattr(self.policy, name) is not None
            and mandate.needs
            and not self.data.has(mandate.needs)
        ]

    @property
    def doubts(self) -> list[str]:
        """Warnings of current or benchmark weights that add up to neither 1 nor the budget."""
        portfolios = {"current": self.current, "benchmark": self.benchmark}
        found = [odd_total(name, held, self.policy.budget) for name, held in portfolios.items()]
        return [doubt for doubt in found if doubt]

    def coefficients(self, limit: Limit) -> Floats:
        """Each asset's coefficient in a linear limit."""
        if limit.is_factor:
            is_known = limit.column in self.revised.factors
            return self.revised.exposures(limit.column) if is_known else np.zeros(len(self.names))
        if limit.group is None and limit.column in self.scores:
            return self.scores[limit.column]
        members = self.groups.get(limit.column, [""] * len(self.names))
        return np.array([group == limit.group for group in members], dtype=float)

    def require_weights(self, mandates: Iterable[str]) -> None:
        """Refuse any of these mandates that lacks its weights. Others may outlive theirs."""
        newly_set = set(mandates)
        for name in self.mandates_without_weights:
            if name in newly_set:
                raise MANDATES[name].without_weights()

    def problem(self) -> Problem:
        """The problem that the engine solves: the study's μ and Σ under the limits in force."""
        policy, lower, upper, included = self.in_force, self.lower, self.upper, self.included
        if not included.any():
            raise InputError("Every asset is excluded. Include at least one.")
        if policy.max_active is not None and self.benchmark is not None:
            lower = np.maximum(lower, self.benchmark - policy.max_active)
            upper = np.minimum(upper, self.benchmark + policy.max_active)
        # An excluded asset is held at zero: selling it still counts as turnover and active risk.
        return quiet_problem(
            mu=self.mu,
            cov=self.covariance,
            lower=np.where(included, lower, 0.0),
            upper=np.where(included, upper, 0.0),
            names=self.names,
            constraints=[
                self._constraint(limit)
                for limit in policy.limits
                if limit.lower is not None or limit.upper is not None
            ],
            current=self.current,
            benchmark=self.benchmark if policy.track_benchmark else None,
            budget=policy.budget,
            **{name: getattr(policy, name) for name in MANDATE_ARGUMENTS},
            source=self.source,
            current_shares=self.share_counts and self.share_counts.counts,
        )

    @contextmanager
    def naming_conflicts(self) -> Iterator[None]:
        """Name the limit on active weights in a conflict, since a problem has it only as bounds."""
        try:
            yield
        except InfeasibleError as error:
            if (distance := self.in_force.max_active) is None:
                raise
            text = (
                f"{error} The bounds here include the limit of {percent(distance)} on each "
                "weight's distance from the benchmark's, which may be the one to ease."
            )
            raise InfeasibleError(text, error.conflict) from None

    @property
    def source(self) -> EstimationSource | None:
        """The history and its settings, for analyses that estimate again, if there is a history.

        Each call gives a new one. It keeps copies of the history, which must not last as long as
        a study that a server holds in memory.
        """
        if (history := self.data.figures.history) is None:
            return None
        return EstimationSource(history, self.method.estimation, self.names, self.revised.scale)

    def _constraint(self, limit: Limit) -> Constraint:
        """A limit as the problem's constraint. An active one holds even if nothing is tracked."""
        name, lower, upper = limit.name, limit.lower, limit.upper
        if limit.active and self.benchmark is not None and not self.policy.track_benchmark:
            values = self.coefficients(limit)
            return OffsetConstraint(
                name, values, lower, upper, level=float(values @ self.benchmark)
            )
        subject = limit.column if limit.is_factor else self.coefficients(limit)
        return Constraint(name, subject, lower, upper, active=limit.active)

    def _applies(self, limit: Limit) -> bool:
        """Whether the data have what a limit refers to: its group, score, factor or benchmark."""
        if limit.active and not self.data.has("benchmark"):
            return False
        if limit.is_factor:
            return limit.column in self.revised.factors
        if limit.group is not None:
            return limit.group in self.groups.get(limit.column, ())
        if limit.column in self.scores and self.scores[limit.column].any():
            return True
        scores = self.data.column(limit.field)
        return scores is not None and not scores.any()  # a row of zeros holds as it is written

    def _cells(self, field: str, absent: str | float) -> np.ndarray:
        """A column in the order of the assets, with `absent` for those that it lacks."""
        column = self.data.column(field)
        assert column is not None
        return self._order.spread(column, absent)

    @cached_property
    def _order(self) -> AssetOrder:
        return AssetOrder(self.names)
