"""One point of a frontier."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core.costs import costs_at
from frontier.core.displays import portfolio_html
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
    """One portfolio on a frontier. The methods of `Frontier` give it.

    Attributes
    ----------
    weights : pandas.Series
        The weights x, by asset.
    expected_return : float
        μ'x, with or without a benchmark.
    risk : float
        The standard deviation, or the tracking error if the problem has a benchmark.
    total_risk : float
        The standard deviation, even with a benchmark.
    lam : float
        The λ at which it minimises variance − λ × return. A corner that holds over a range of λ
        takes the lowest. It is NaN on an averaged frontier.
    risk_contributions : pandas.Series
        Each asset's part of `risk`.
    exposures : pandas.Series or None
        The exposure to each factor, under a factor model.
    factor_risk, specific_risk : float or None
        Under a factor model, two risks whose squares add up to that of `risk`.
    binding : pandas.DataFrame
        The limits that bind, and what each costs.
    problem : Problem
        The problem whose frontier it is on.

    Examples
    --------
    >>> import frontier
    >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
    >>> point = frontier.solve(frontier.Problem(mu, cov)).min_variance()
    >>> point.weights.round(4).to_dict()
    {'Bonds': 0.8, 'Stocks': 0.2}
    >>> round(point.expected_return, 4), round(point.risk, 4)
    (0.052, 0.0894)
    """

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

    def _repr_html_(self) -> str:
        return portfolio_html(self.problem, self.vector, self.expected_return, self.risk)

    @property
    def vector(self) -> Floats:
        """The weights as an array. It is not cached: there may be 10,000 dots of 10,000 assets."""
        weights: Floats = self._path.weights_at(self.place)
        return weights

    @cached_property
    def weights(self) -> pd.Series[float]:
        """The weights as a Series by asset name, with those that are zero."""
        return pd.Series(self.vector, index=list(self.problem.names), name="weight")

    @cached_property
    def total_risk(self) -> float:
        """The standard deviation √(x'Σx), whether or not there is a benchmark."""
        if self.problem.benchmark is None:
            return self.risk
        return self.problem.model.risk(self.vector)

    @cached_property
    def exposures(self) -> pd.Series[float] | None:
        """The portfolio's exposure to each factor, or None without a factor model."""
        if not isinstance(risk := self.problem.risk_model, Factors):
            return None
        return pd.Series(self.vector @ risk.exposures, list(risk.names), name="exposure")

    @cached_property
    def specific_risk(self) -> float | None:
        """The part of `risk` that is specific to the assets, or None without a factor model.

        Its square and that of `factor_risk` add up to that of `risk`.
        """
        model = self.problem.model
        if (risk := model.cov.low_rank) is None:
            return None
        return math.sqrt(risk.specific @ (self.vector - model.origin) ** 2)

    @cached_property
    def factor_risk(self) -> float | None:
        """The part of `risk` that comes from the factors, or None without a factor model."""
        model = self.problem.model
        if (risk := model.cov.low_rank) is None:
            return None
        variance = risk.signs @ (risk.loadings @ (self.vector - model.origin)) ** 2
        return math.sqrt(max(float(variance), 0.0))

    @cached_property
    def risk_contributions(self) -> pd.Series[float]:
        """Each asset's contribution to risk: its (active) weight times its marginal risk.

        Returns
        -------
        pandas.Series
            By asset name. It adds up to `risk`.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> curve.at_return(0.07).risk_contributions.round(4).to_dict()
        {'Bonds': 0.0224, 'Stocks': 0.0894}
        """
        shares = (self.vector - self.problem.model.origin) * self._gradient
        values = shares / self.risk if self.risk else np.zeros_like(shares)
        return pd.Series(values + 0.0, index=self.weights.index, name="risk_contribution")

    @cached_property
    def binding(self) -> pd.DataFrame:
        """The limits that bind at this portfolio, the most costly first.

        Each cost is a rate, per unit by which that limit alone is eased. It is NaN where it has no
        finite rate (at zero risk, and for return at λ = 0), where it is not unique and its true
        rate was not found, and on an averaged frontier.

        Returns
        -------
        pandas.DataFrame
            A row for each limit, with its `name`, `kind`, `side` and `limit`. `multiplier` is the
            variance saved and `risk_cost` the risk saved at the same return, and `return_cost` is
            the return gained at the same risk.

        Examples
        --------
        >>> import frontier
        >>> mu = {"Cash": 0.02, "Bonds": 0.05, "Stocks": 0.08}
        >>> cov = [[0.0001, 0, 0], [0, 0.0025, 0], [0, 0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov, upper=0.6))
        >>> curve.at_return(0.05).binding[["name", "side", "limit"]].to_numpy().tolist()
        [['Bonds', 'upper', 0.6]]
        """
        return self._binding_table()

    @property
    def local_model(self) -> Model:
        """The convex model that this portfolio solves: here, the whole problem's."""
        return self.problem.model

    def _binding_table(self) -> pd.DataFrame:
        """The table of `binding`, for all the limits of the `local_model`."""
        problem, model = self.problem, self.local_model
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
        """The shares to hold for this portfolio, and the trades from those held now.

        The shares cost at most value × Σx, and minimise Σ|shares × price − x × value| plus the cash
        left.

        Parameters
        ----------
        prices : array-like, dict or pandas.Series
            The price of one share. Only assets that are held or wanted need one.
        value : float
            What the whole portfolio is worth.
        lots : float, array-like, dict or pandas.Series, default 1
            A trade is whole lots. A lot may be a fraction of a share, and 0 allows any fraction.
        time_limit : float, default 1.0
            The seconds allowed for finding the best rounding.

        Returns
        -------
        pandas.DataFrame
            By asset: `price`, `current_shares`, `trade_shares`, `trade_value`, `shares`, `value`,
            `weight` and `target_weight`. Its `attrs` have the `cash` left, and after rounding the
            `expected_return`, the `risk` and the limits `passed`. If time ran out, the sum that is
            minimised may be up to `gap` above the least.

        Raises
        ------
        InputError
            If a price is missing, or the value or a lot is impossible.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> orders = curve.min_variance().orders({"Bonds": 100, "Stocks": 30}, 10_000)
        >>> orders["shares"].to_dict()
        {'Bonds': 80, 'Stocks': 66}
        >>> round(orders.attrs["cash"], 2)
        20.0
        """
        return orders(self.problem, self.vector, prices, value, lots, time_limit)

    @cached_property
    def _gradient(self) -> Floats:
        """Σ(x − b), which is half the gradient of the variance."""
        model = self.problem.model
        return model.cov.times(self.vector - model.origin)
