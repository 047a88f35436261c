"""A convex model whose frontier is nowhere above that of any set that a node still allows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.engine.model import Model
from frontier.risk.dense import Covariance
from frontier.risk.interface import ALL, RiskModel
from frontier.search.legs import Legs


@dataclass(frozen=True, eq=False)
class LegDecisions:
    """The legs that are held for sure, and those that are still `open`. The rest are out."""

    held: Mask
    open: Mask

    def without(self, leg: int) -> "LegDecisions":
        left = self.open.copy()
        left[leg] = False
        return LegDecisions(self.held, left)

    def holding(self, leg: int, twin: int) -> "LegDecisions":
        held, left = self.held.copy(), self.open.copy()
        held[leg], left[leg], left[twin] = True, False, False
        return LegDecisions(held, left)


class Relaxation:
    """If at most k of the open legs are held, then by Cauchy and Schwarz

        Σ d x² ≥ (Σ √d |x|)² / k

    over those legs, for any d ≥ 0. With the assets' `own` variances as d, putting the right side in
    place of the left gives another covariance matrix, and one that charges for spreading out.
    """

    def __init__(self, legs: Legs, own: Floats) -> None:
        self._legs, self.own = legs, own
        self._apart = legs.risk_apart(own)
        self._roots = np.append(np.sqrt(own) * legs.signs, 0.0)
        self._open_lower = np.where(legs.signs > 0, 0.0, legs.lower)
        self._open_upper = np.where(legs.signs > 0, legs.upper, 0.0)
        self._caps = np.where(legs.signs > 0, legs.upper, legs.lower)
        # The least that the risk from a benchmark can fall below zero, for each free place.
        self._dip = float((own * legs.whole.origin[legs.owners] ** 2).max(initial=0.0))

    def room(self, choices: LegDecisions) -> int:
        return self._legs.most - int(np.count_nonzero(choices.held))

    def gain(self, choices: LegDecisions, sizes: Floats) -> float:
        """What the charge adds to the variance of a portfolio with legs of these sizes."""
        risks = np.abs(self._roots[:-1]) * sizes * choices.open
        return float(risks.sum() ** 2 / self.room(choices) - risks @ risks)

    def model(self, choices: LegDecisions, charges: bool) -> tuple[Model, float]:
        """Its variances are raised by the second value, which keeps them above zero."""
        legs, room, (held, left) = self._legs, self.room(choices), (choices.held, choices.open)
        risk, offset = self._apart, 0.0
        if charges:
            offset, roots = room * self._dip, self._roots * np.append(left, False)
            shift = -(roots**2)
            shift[-1] = offset
            risk = _PenalisedRisk(risk, shift, roots / np.sqrt(room))
        model = Model(
            legs.mu,
            risk,
            np.zeros(legs.count + 1),
            np.append(np.where(left, self._open_lower, np.where(held, legs.lower, 0.0)), 1.0),
            np.append(np.where(left, self._open_upper, np.where(held, legs.upper, 0.0)), 1.0),
            legs.rows,
            legs.whole.row_lower,
            legs.whole.row_upper,
            legs.centres,
            legs.radii,
        )
        return self._with_room(model, left, room), offset

    def _with_room(self, model: Model, left: Mask, room: int) -> Model:
        """A leg takes up a place at least in proportion to its cap."""
        shares = np.append(left / self._caps, 0.0)
        is_long_only = self._legs.signs[-1] > 0
        most = shares.max() * model.row_upper[0] if is_long_only and shares.any() else np.inf
        if min(most, np.count_nonzero(shares)) <= room:
            return model
        return replace(
            model,
            rows=np.vstack([model.rows, shares]),
            row_lower=np.append(model.row_lower, -np.inf),
            row_upper=np.append(model.row_upper, room),
        )


@dataclass(frozen=True, eq=False)
class _PenalisedRisk:
    """`base` + diag(`shift`) + `roots` `roots`'."""

    base: RiskModel
    shift: Floats
    roots: Floats
    rounding: None = None
    low_rank: None = None

    def diagonal(self) -> Floats:
        return self._diagonal

    @cached_property
    def _diagonal(self) -> Floats:
        return self.base.diagonal() + self.shift + self.roots**2

    def rows(self, assets: int | slice) -> Floats:
        if isinstance(assets, slice):
            return self.among(np.arange(len(self.roots))).rows(assets)
        row = self.roots * self.roots.item(assets)
        row += self.base.rows(assets)
        row[assets] += self.shift.item(assets)
        return row

    def copy_rows(self, assets: Indices, out: Floats) -> None:
        self.base.copy_rows(assets, out)
        out += self.roots[assets, None] * self.roots
        out[np.arange(len(assets)), assets] += self.shift[assets]

    def times(self, weights: Floats) -> Floats:
        spread = (weights @ self.roots)[..., None] * self.roots
        return np.asarray(self.base.times(weights) + weights * self.shift + spread)

    def among(self, assets: Indices) -> Covariance:
        roots = self.roots[assets]
        block = self.base.among(assets).rows(ALL) + roots[:, None] * roots
        block[np.diag_indices(len(assets))] += self.shift[assets]
        return Covariance(block)
