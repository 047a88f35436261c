"""One point of a frontier."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.engine import tolerances
from frontier.problem import Problem

BINDING_COLUMNS = ["name", "kind", "side", "limit", "multiplier", "risk_cost", "return_cost"]


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """The minimiser of variance − `lam` × return. With a benchmark, `risk` is tracking error."""

    expected_return: float
    risk: float
    lam: float
    _problem: Problem
    _weights: Floats
    _multipliers: Floats
    _place: float

    def __repr__(self) -> str:
        held = np.count_nonzero(self._weights)
        return f"<Portfolio: return {self.expected_return:.6g}, risk {self.risk:.6g}, {held} held>"

    @cached_property
    def weights(self) -> "pd.Series[float]":
        return pd.Series(self._weights, index=list(self._problem.names), name="weight")

    @cached_property
    def total_risk(self) -> float:
        """√(x'Σx), whether or not there is a benchmark."""
        if self._problem.benchmark is None:
            return self.risk
        return self._problem._model.risk(self._weights)

    @cached_property
    def risk_contributions(self) -> "pd.Series[float]":
        """Each asset's (active) weight times its marginal risk. They add up to `risk`."""
        shares = (self._weights - self._problem._model.origin) * self._gradient
        values = shares / self.risk if self.risk else np.zeros_like(shares)
        return pd.Series(values + 0.0, index=self.weights.index, name="risk_contribution")

    @cached_property
    def binding(self) -> pd.DataFrame:
        """The limits that bind here, dearest first.

        Per unit by which a limit is eased, `multiplier` is the variance saved and `risk_cost` the
        risk saved at the same return, and `return_cost` is the return gained at the same risk.
        A cost is NaN where it has no finite rate: at zero risk, and for return at λ = 0.
        """
        table = pd.DataFrame(self._binding_limits() + self._binding_bounds())
        table = table.reindex(columns=range(5)).set_axis(BINDING_COLUMNS[:5], axis=1)
        table["risk_cost"] = table["multiplier"] / (2 * self.risk or np.nan)
        table["return_cost"] = table["multiplier"] / (self.lam or np.nan)
        return table.sort_values("multiplier", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def _gradient(self) -> Floats:
        model = self._problem._model
        return model.cov_times(self._weights - model.origin)

    def _binding_limits(self) -> list[tuple[str, str, str, float, float]]:
        model = self._problem._model
        values = model.limit_values(self._weights[None])[0]
        margins = tolerances.CERTIFIED * model.limit_scales
        at_lower = values <= model.limit_lower + margins
        at_upper = values >= model.limit_upper - margins
        found = []
        is_listed = at_lower | at_upper
        is_listed[0] &= not model.has_fixed_budget
        for number in np.flatnonzero(is_listed):
            label, price = self._problem._limits[number], self._multipliers[number]
            is_upper = at_upper[number] and (price >= 0 or not at_lower[number])
            limit = (model.limit_upper if is_upper else model.limit_lower)[number] * label.factor
            cost = max(price if is_upper else -price, 0.0) / label.factor
            found.append((label.name, label.kind, "upper" if is_upper else "lower", limit, cost))
        return found

    def _binding_bounds(self) -> list[tuple[str, str, str, float, float]]:
        model, x = self._problem._model, self._weights
        row_prices, distance_prices = np.split(self._multipliers, [len(model.rows)])
        reduced = 2 * self._gradient - self.lam * model.mu + row_prices @ model.rows
        margin = tolerances.CERTIFIED
        # What a move past the bound gains, after paying for the turnover and exposure it uses.
        raising = -reduced - distance_prices @ np.where(x + margin < model.centres, -1.0, 1.0)
        lowering = reduced + distance_prices @ np.where(x - margin > model.centres, 1.0, -1.0)
        at_lower, at_upper = x <= model.lower + margin, x >= model.upper - margin
        is_upper = at_upper & (~at_lower | (raising > lowering))
        limits = np.where(is_upper, model.upper, model.lower)
        costs = np.maximum(np.where(is_upper, raising, lowering), 0.0)
        names = self._problem.names
        return [
            (names[i], "weight", "upper" if is_upper[i] else "lower", limits[i], costs[i])
            for i in np.flatnonzero(at_lower | at_upper)
        ]
