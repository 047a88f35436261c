"""One point of a frontier."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core.costs import costs_at
from frontier.core.labels import ByAsset
from frontier.core.orders import TIME_LIMIT, orders
from frontier.core.problem import Problem
from frontier.engine.model import Model
from frontier.engine.path import Path
from frontier.risk.factors import Factors

BINDING_COLUMNS = ["name", "kind", "side", "limit", "multiplier", "risk_cost", "return_cost"]
SIDES = ("lower", "upper")


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """The minimiser of variance − `lam` × return. With a benchmark, `risk` is tracking error."""

    expected_return: float
    risk: float
    lam: float
    problem: Problem
    _path: Path
    _multipliers: Floats
    place: float

    def __repr__(self) -> str:
        held = np.count_nonzero(self.vector)
        return f"<Portfolio: return {self.expected_return:.6g}, risk {self.risk:.6g}, {held} held>"

    @property
    def vector(self) -> Floats:
        """The weights as an array. It is not cached: there may be 10,000 dots of 10,000 assets."""
        weights: Floats = self._path.weights(np.array([self.place]))[0]
        return weights

    @cached_property
    def weights(self) -> "pd.Series[float]":
        return pd.Series(self.vector, index=list(self.problem.names), name="weight")

    @cached_property
    def total_risk(self) -> float:
        """√(x'Σx), whether or not there is a benchmark."""
        if self.problem.benchmark is None:
            return self.risk
        return self.problem.model.risk(self.vector)

    @cached_property
    def exposures(self) -> "pd.Series[float] | None":
        """To each factor of a factor model."""
        if not isinstance(risk := self.problem.risk_model, Factors):
            return None
        return pd.Series(self.vector @ risk.exposures, list(risk.names), name="exposure")

    @cached_property
    def specific_risk(self) -> float | None:
        """Under a factor model, its square and that of `factor_risk` add up to that of `risk`."""
        model = self.problem.model
        if (risk := model.cov.low_rank) is None:
            return None
        return math.sqrt(risk.own @ (self.vector - model.origin) ** 2)

    @cached_property
    def factor_risk(self) -> float | None:
        model = self.problem.model
        if (risk := model.cov.low_rank) is None:
            return None
        variance = risk.signs @ (risk.loadings @ (self.vector - model.origin)) ** 2
        return math.sqrt(max(float(variance), 0.0))

    @cached_property
    def risk_contributions(self) -> "pd.Series[float]":
        """Each asset's (active) weight times its marginal risk. They add up to `risk`."""
        shares = (self.vector - self.problem.model.origin) * self._gradient
        values = shares / self.risk if self.risk else np.zeros_like(shares)
        return pd.Series(values + 0.0, index=self.weights.index, name="risk_contribution")

    @cached_property
    def binding(self) -> pd.DataFrame:
        """The limits that bind here, dearest first.

        Per unit by which a limit is eased, `multiplier` is the variance saved and `risk_cost` the
        risk saved at the same return, and `return_cost` is the return gained at the same risk.
        A cost is NaN where it has no finite rate (at zero risk, and for return at λ = 0), and
        where it is not unique and its true rate was not found.
        """
        return self._binding_table(self.problem.model)

    def _binding_table(self, model: Model) -> pd.DataFrame:
        """The table of `binding`, for the limits of this model."""
        problem = self.problem
        costs = costs_at(model, self.vector, self.lam, self._multipliers)
        lower, upper = (
            np.append(model.limit_lower, model.lower),
            np.append(model.limit_upper, model.upper),
        )
        rows = []
        for number in np.flatnonzero(costs.binds.any(axis=0)).tolist():
            if number == 0 and model.has_fixed_budget:
                continue
            (at_lower, at_upper), variance = costs.binds[:, number], costs.variance[:, number]
            side = int(at_upper and not (at_lower and variance[0]))
            label, limit = problem.label_of(number), (lower, upper)[side][number]
            saved, earned = variance[side] / label.factor, costs.earned[side, number] / label.factor
            rates = saved, saved / (2 * self.risk or np.nan), earned
            rows.append((label.name, label.kind, SIDES[side], label.shown(limit), *rates))
        table = pd.DataFrame(rows, columns=BINDING_COLUMNS).astype(
            dict.fromkeys(BINDING_COLUMNS[3:], float)
        )
        return table.sort_values("multiplier", ascending=False, kind="stable", ignore_index=True)

    def orders(
        self, prices: ByAsset, value: float, *, lots: ByAsset = 1, time_limit: float = TIME_LIMIT
    ) -> pd.DataFrame:
        """The shares for a portfolio worth `value`, and the trades from those held now.

        A trade is whole `lots`, which may be fractions of a share; a lot of 0 allows any fraction.
        They cost at most value × Σx, and minimise Σ|shares × price − x × value| plus the cash left.
        The table's `attrs` have the `cash`, and after rounding the `expected_return`, the `risk`
        and the limits `passed`. If time ran out, that sum may be up to `gap` above the least.
        """
        return orders(self.problem, self.vector, prices, value, lots, time_limit)

    @cached_property
    def _gradient(self) -> Floats:
        """Σ(x − b), which is half the gradient of the variance."""
        model = self.problem.model
        return model.cov.times(self.vector - model.origin)
