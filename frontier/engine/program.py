"""The one form that every constraint takes: equalities over bounded variables."""

from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Mask
from frontier.engine.kernels.arrays import ProgramArrays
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

        pieces, scales, linear = self.pieces, model.limit_scales, len(model.rows)
        self.lower = np.concatenate([starts, model.limit_lower / scales])
        self.upper = np.concatenate([ends, model.limit_upper / scales])
        if pieces > self.assets:
            # An asset's first piece carries its weight; the others add to it, from zero.
            self.lower[self.assets : pieces] = 0.0
            self.upper[self.assets : pieces] -= starts[self.assets :]

        self.matrix = np.zeros((self.limits, self.size))
        self.coefficients = self.matrix[:, :pieces]
        self.coefficients[:linear] = self.by_piece(model.rows) / scales[:linear, None]
        self.matrix.ravel()[pieces :: self.size + 1] = -1.0
        self.rhs = np.zeros(self.limits)
        for row in range(linear, self.limits):
            centre = model.centres[row - linear]
            self.coefficients[row] = signs = np.where(starts >= centre[self.asset_of], 1.0, -1.0)
            self.rhs[row] = signs[: self.assets] @ centre

        self.returns = np.zeros(self.size)
        self.returns[:pieces] = self.by_piece((model.mu - model.mu_shift) / model.mu_scale)
        self.arrays = ProgramArrays(
            *(self.asset_of, self.lower, self.upper, self.matrix, self.rhs, self.returns),
            *(model.origin.copy(), 1.0 / model.cov_scale),
        )

    @cached_property
    def is_slack(self) -> Mask:
        return np.arange(self.size) >= self.pieces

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
    asset_of, starts, ends = np.arange(count), model.lower, model.upper
    for row in range(len(model.centres)):
        kinks = model.centres[row, asset_of]
        cut = np.flatnonzero((starts < kinks) & (kinks < ends))
        asset_of = np.concatenate([asset_of, asset_of[cut]])
        starts = np.concatenate([starts, kinks[cut]])
        ends = np.concatenate([ends, ends[cut]])
        ends[cut] = kinks[cut]
    return asset_of, starts, ends
