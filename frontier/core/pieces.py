"""The frontier under limits on holdings: pieces of the frontiers of sets of assets.

Where two pieces meet there is a kink or a gap.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from frontier.arrays import Indices
from frontier.core.curve import END_SLACK, Frontier, as_lambda
from frontier.core.portfolio import Portfolio
from frontier.core.problem import Problem
from frontier.engine.certificate import Certificate
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.model import Model
from frontier.engine.path import Path


@dataclass(frozen=True, eq=False, repr=False)
class LimitedHoldingsPortfolio(Portfolio):
    """A portfolio on a frontier with limited holdings.

    Its λ and the costs of its limits hold within the set of assets that it holds. Against the
    frontier without `max_holdings` and `min_position`, it gives up `lost_return` at the same risk,
    or takes `added_risk` at the same return.
    """

    piece: int
    lost_return: float
    added_risk: float

    @cached_property
    def binding(self) -> pd.DataFrame:
        """The limits that bind within this set of assets. Bounds of zero are left out."""
        table = self._binding_table()
        return table[(table["kind"] != "weight") | (table["limit"] != 0)].reset_index(drop=True)

    @property
    def local_model(self) -> Model:
        """The model with assets not held fixed at zero, and the minimum position as a bound."""
        model, x, least = self.problem.model, self.vector, self.problem.min_position or -math.inf
        lower = np.where(x > 0, np.maximum(model.lower, least), model.lower)
        upper = np.where(x < 0, np.minimum(model.upper, -least), model.upper)
        return replace(model, lower=np.where(x, lower, 0.0), upper=np.where(x, upper, 0.0))


class PiecedFrontier(Frontier):
    """A frontier with limited holdings, whose corners may be mixed only within a piece.

    `unlimited` has the returns and variances of the frontier without `max_holdings` and
    `min_position`, and `is_unlimited_open` says whether that one has no top.
    """

    def __init__(
        self,
        problem: Problem,
        path: Path,
        shape: Hyperbolas,
        certificate: Certificate,
        breaks: Indices,
        unlimited: Hyperbolas,
        is_unlimited_open: bool,
    ) -> None:
        super().__init__(problem, path, shape, certificate)
        self.breaks, self.unlimited, self.is_unlimited_open = breaks, unlimited, is_unlimited_open

    @cached_property
    def segments(self) -> pd.DataFrame:
        """The segments, each with its `piece`. No row joins two corners of different pieces."""
        table = self._segment_table()
        upper = np.roll(np.arange(len(table)), -self.top_place)
        table["piece"] = self.breaks.searchsorted(upper)
        return table[~np.isin(upper, self.breaks)]

    def at_return(self, target: float) -> Portfolio:
        """The portfolio of least risk that earns this much or more."""
        returns, slack = self.shape.returns, self._return_slack
        target = self._checked_target("return", target, returns, slack, is_floor=True)
        place = self.shape.place_of_return(target, self.unbounded)
        tops = self.breaks[np.abs(returns[self.breaks + 1] - target) <= slack] + 1
        if len(tops) and tops[-1] >= place:
            return self.at_place(float(tops[-1]))
        return self.at_place(math.floor(place) if self.is_break(place) else place)

    def at_risk(self, target: float) -> Portfolio:
        """The portfolio of highest return that has this risk or less."""
        risk, variances = self._checked_risk(target), self.shape.variances
        place = self.shape.place_of_variance(risk**2, self.unbounded)
        within = variances[self.breaks] <= risk**2 * (1 + END_SLACK)
        if within.any() and self.breaks[within][0] <= place:
            return self.at_place(float(self.breaks[within][0]))
        return self.at_place(math.ceil(place) if self.is_break(place) else place)

    def at_lambda(self, lam: float) -> Portfolio:
        """The minimiser of x'Σx − λ μ'x. No λ gives a point where the curve is not concave."""
        if (lam := as_lambda(lam)) == math.inf:
            return self.max_return()
        shape = self.shape
        rises = -np.diff(shape.returns)
        with np.errstate(all="ignore"):
            t = (lam * rises / 2 - shape.slopes) / shape.curvatures
        inside = (t > 0) & ((t < 1) | (np.arange(len(t)) < self.top_place))
        inside[self.breaks] = False
        corners = np.arange(self.top_place, shape.bottom + 1)
        places = np.append(corners, np.flatnonzero(inside) + 1 - t[inside])
        returns, variances = np.array([shape.at(place) for place in places.tolist()]).T
        return replace(self.at_place(places[(variances - lam * returns).argmin()]), lam=lam)

    def at_place(self, place: float, knot: float | None = None) -> Portfolio:
        """The portfolio at a place. One in the gap between two pieces gives the nearer end."""
        point = super().at_place(round(place) if self.is_break(place) else place)
        parts = {field.name: getattr(point, field.name) for field in fields(point)}
        unlimited, is_open = self.unlimited, self.is_unlimited_open
        best, _ = unlimited.at(unlimited.place_of_variance(point.risk**2, is_open))
        _, least = unlimited.at(unlimited.place_of_return(point.expected_return, is_open))
        return LimitedHoldingsPortfolio(
            **parts,
            piece=int(self.breaks.searchsorted(point.place)),
            lost_return=best - point.expected_return,
            added_risk=point.risk - math.sqrt(least),
        )

    def _dots_by_lambda(self, count: int) -> list[Portfolio]:
        """Dots evenly spaced in λ, from the least λ at which the top is optimal down to zero."""
        top, first = self.at_place(self.far_place), self.top_place
        drops = top.expected_return - self.shape.returns[first:]
        saved, below = top.risk**2 - self.shape.variances[first:], drops > self._return_slack
        highest = float((saved[below] / drops[below]).max(initial=top.lam))
        return [top, *(self.at_lambda(lam) for lam in np.linspace(highest, 0, count)[1:])]
