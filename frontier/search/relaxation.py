"""A convex model whose frontier is nowhere above that of any set that a node still allows."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Indices, Mask, greatest
from frontier.compiled.loading import kernels_are_loaded
from frontier.engine.model import Model
from frontier.risk.dense import Covariance
from frontier.risk.interface import ALL, RiskModel
from frontier.search.kernels.nodes import write_penalised
from frontier.search.legs import Legs

NO_LEG = np.zeros(1, bool)  # the anchor, which is neither held nor open


@dataclass(frozen=True, eq=False)
class LegDecisions:
    """A node's decisions: the legs that are `held` and those still `open`. The rest are dropped."""

    held: Mask
    open: Mask

    def without(self, leg: int) -> "LegDecisions":
        """Return these decisions with one more leg dropped."""
        still_open = self.open.copy()
        still_open[leg] = False
        return LegDecisions(self.held, still_open)

    def holding(self, leg: int, opposite: int) -> "LegDecisions":
        """Return these decisions with one more leg held, and its opposite dropped."""
        held, still_open = self.held.copy(), self.open.copy()
        held[leg], still_open[leg], still_open[opposite] = True, False, False
        return LegDecisions(held, still_open)


class Relaxation:
    """Builds the convex model that bounds a node's sets from below.

    If at most k of the open legs are held, then by Cauchy and Schwarz

        Σ d x² ≥ (Σ √d |x|)² / k

    over those legs, for any d ≥ 0. With the `separable` variances as d, putting the right side in
    place of the left gives another covariance matrix, and one that penalises spreading out.
    """

    def __init__(self, legs: Legs, separable: Floats) -> None:
        self._legs, self.separable = legs, separable
        self._risk = legs.risk_with_unshared(separable)
        self._roots = np.append(np.sqrt(separable) * legs.signs, 0.0)
        # The bounds of a leg that is dropped, open or held, and last those of the anchor.
        is_long, ends = legs.signs > 0, np.array([legs.lower, legs.upper])
        by_state = [np.zeros(ends.shape), np.where([~is_long, is_long], ends, 0.0), ends]
        self._bounds = np.pad(by_state, ((0, 0), (0, 0), (0, 1)), constant_values=1.0)
        self._origin, self._caps = (
            np.zeros(legs.count + 1),
            np.append(np.where(is_long, legs.upper, legs.lower), 1.0),
        )
        # How far below zero the penalised variance from a benchmark can fall, for each free slot.
        self._offset_per_slot = float(
            (separable * legs.original.origin[legs.asset_of] ** 2).max(initial=0.0)
        )

    def free_slots(self, decisions: LegDecisions) -> int:
        """Count the further legs that the limit on holdings allows."""
        return self._legs.most - int(np.count_nonzero(decisions.held))

    def penalty(self, decisions: LegDecisions, sizes: Floats) -> float:
        """Return what the penalised matrix adds to the variance of legs of these sizes."""
        risks = np.abs(self._roots[:-1]) * sizes * decisions.open
        return float(risks.sum() ** 2 / self.free_slots(decisions) - risks.dot(risks))

    def model(self, decisions: LegDecisions, penalised: bool) -> tuple[Model, float]:
        """Build a node's relaxed model, with the `penalised` matrix or the plain one.

        The second result is an offset that was added to all its variances, to keep them above zero.
        """
        legs = self._legs
        free_slots = self.free_slots(decisions)
        held, still_open = (
            np.concatenate([one, NO_LEG]) for one in (decisions.held, decisions.open)
        )
        risk, offset = self._risk, 0.0
        if penalised:
            offset = free_slots * self._offset_per_slot
            roots = self._roots * still_open
            shift = -(roots**2)
            shift[-1] = offset
            risk = _penalised(risk, shift, roots / math.sqrt(free_slots))
        dropped, opened, chosen = self._bounds
        lower, upper = np.where(still_open, opened, np.where(held, chosen, dropped))
        model = Model(
            legs.mu,
            risk,
            self._origin,
            lower,
            upper,
            legs.rows,
            legs.original.row_lower,
            legs.original.row_upper,
            legs.centres,
            legs.radii,
        )
        return self._with_slot_limit(model, still_open, free_slots), offset

    def _with_slot_limit(self, model: Model, still_open: Mask, free_slots: int) -> Model:
        """Add a row that limits the open legs to the free slots, unless it could never bind.

        A leg takes up at least its weight over its cap of one slot.
        """
        shares = still_open / self._caps
        is_long_only = self._legs.signs[-1] > 0
        count = np.count_nonzero(shares)
        most = greatest(shares) * model.row_upper[0] if is_long_only and count else np.inf
        if min(most, count) <= free_slots:
            return model
        return replace(
            model,
            rows=np.vstack([model.rows, shares]),
            row_lower=np.append(model.row_lower, -np.inf),
            row_upper=np.append(model.row_upper, free_slots),
        )


def _penalised(base: RiskModel, shift: Floats, roots: Floats) -> RiskModel:
    """Return `base` + diag(`shift`) + `roots` `roots`', as a matrix if `base` is one."""
    if not kernels_are_loaded() or (matrix := base.dense_matrix()) is None:
        return _PenalisedRisk(base, shift, roots)
    penalised = np.empty(matrix.shape)
    write_penalised(penalised, matrix, shift, roots)
    return Covariance(penalised)


@dataclass(frozen=True, eq=False)
class _PenalisedRisk:
    """The relaxation's `RiskModel`: `base` + diag(`shift`) + `roots` `roots`'."""

    base: RiskModel
    shift: Floats
    roots: Floats
    rounding: None = None
    low_rank: None = None

    def dense_matrix(self) -> None:
        return None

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
