"""The one form that every constraint takes: equalities over bounded variables."""

import numpy as np

from frontier.arrays import Floats
from frontier.engine.model import Model


class Program:
    """A scaled `Model` as `matrix @ z = rhs`, `lower ≤ z ≤ upper`.

    z holds a variable for each asset, then further pieces of assets, then a slack for each limit.
    A weight is cut into pieces at the kinks of the absolute values, which makes those linear.
    The pieces of an asset share its row of Σ, so Σ is not enlarged.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.assets = len(model.mu)
        self.asset_of, starts, ends = _pieces(model)
        self.pieces = len(self.asset_of)
        self.limits = len(model.limit_scales)
        self.size = self.pieces + self.limits

        # An asset's first piece carries its weight; the others add to it, from zero.
        offsets = np.where(np.arange(self.pieces) < self.assets, 0.0, starts)
        scales = model.limit_scales
        self.lower = np.concatenate([starts - offsets, model.limit_lower / scales])
        self.upper = np.concatenate([ends - offsets, model.limit_upper / scales])

        linear = len(model.rows)
        self.matrix = np.zeros((self.limits, self.size))
        self.matrix[:linear, : self.pieces] = model.rows[:, self.asset_of] / scales[:linear, None]
        self.matrix[:, self.pieces :] = -np.eye(self.limits)
        self.rhs = np.zeros(self.limits)
        for row, centre in enumerate(model.centres, linear):
            signs = np.where(starts >= centre[self.asset_of], 1.0, -1.0)
            self.matrix[row, : self.pieces] = signs
            self.rhs[row] = signs[: self.assets] @ centre

        self.coefficients = self.matrix[:, : self.pieces]
        self.is_slack = np.arange(self.size) >= self.pieces
        self.returns = np.zeros(self.size)
        self.returns[: self.pieces] = self.by_piece((model.mu - model.mu_shift) / model.mu_scale)

    def by_piece(self, by_asset: Floats) -> Floats:
        """Expand values by asset to values by piece, along the last axis."""
        return by_asset if self.pieces == self.assets else by_asset.take(self.asset_of, -1)

    def through_limits(self, by_piece: Floats, y: Floats) -> Floats:
        """Multiply by the limits' matrix A from both sides: return A'y, followed by A `by_piece`.

        The first is what the multipliers y add to each piece's cost, and the second each limit's
        value.
        """
        product: Floats = y.dot(self.matrix)
        product[self.pieces :] = self.coefficients @ by_piece
        return product

    def weights(self, z: Floats) -> Floats:
        """Return the assets' weights: the sum of each asset's pieces in z."""
        if self.pieces == self.assets:
            return z[: self.assets].copy()
        return np.asarray(np.bincount(self.asset_of, z[: self.pieces]), dtype=float)


def _pieces(model: Model) -> tuple[np.ndarray, Floats, Floats]:
    """Cut each weight's range at the centres, and return every piece's asset, start and end.

    The assets' lowest pieces come first, in the order of the assets.
    """
    count = len(model.mu)
    asset_of, starts, ends = np.arange(count), model.lower.copy(), model.upper.copy()
    for centre in model.centres:
        kinks = centre[asset_of]
        cut = np.flatnonzero((starts < kinks) & (kinks < ends))
        asset_of = np.concatenate([asset_of, asset_of[cut]])
        starts = np.concatenate([starts, kinks[cut]])
        ends = np.concatenate([ends, ends[cut]])
        ends[cut] = kinks[cut]
    return asset_of, starts, ends
