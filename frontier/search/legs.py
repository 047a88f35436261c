"""The model restated over *legs*: an asset's long side and its short side, each held or not.

That makes every choice of the search a yes or a no, and every size linear. One more variable, the
*anchor*, comes last and stays at 1. Its covariances stand for the benchmark, so that a few legs
make a small model of their own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.engine.model import Model
from frontier.engine.tolerances import FEASIBLE
from frontier.risk.dense import Covariance
from frontier.risk.interface import ALL, RiskModel

MOST_DENSE = 600  # legs, up to which their covariances are kept as a matrix
ANCHOR = np.ones(1)


class HoldingLimits(NamedTuple):
    """The limits on holdings: the `most` non-zero weights, and the `least` size of each."""

    most: int
    least: float


class Legs:
    """The legs of the `original` model, long ones first, and the model's data by leg.

    A leg that is held lies from `lower` to `upper`, and a `required` one must be held. `asset_of`
    gives each leg's asset, and `opposites` that asset's other leg, or the leg itself if there is
    none.
    """

    def __init__(self, model: Model, holdings: HoldingLimits) -> None:
        self.original, (self.most, self.least) = model, holdings
        long = np.flatnonzero((model.upper > 0) & (model.upper >= self.least - FEASIBLE))
        short = np.flatnonzero((model.lower < 0) & (-model.lower >= self.least - FEASIBLE))
        self.asset_of = np.concatenate([long, short])
        self.count = len(self.asset_of)
        self.signs = np.where(np.arange(self.count) < len(long), 1.0, -1.0)
        lower, upper = model.lower[self.asset_of], model.upper[self.asset_of]
        self.lower = np.where(self.signs > 0, np.clip(self.least, lower, upper), lower)
        self.upper = np.where(self.signs > 0, upper, np.clip(-self.least, lower, upper))
        self.required: Mask = (lower > 0) | (upper < 0)
        self.opposites = np.arange(self.count)
        _, longs, shorts = np.intersect1d(long, short, return_indices=True)
        self.opposites[longs], self.opposites[len(long) + shorts] = len(long) + shorts, longs

        self.mu = np.append(model.mu[self.asset_of], 0.0)
        self.rows = np.pad(model.rows[:, self.asset_of], ((0, 0), (0, 1)))
        # With one leg held at most, |x − c| is the sum of their distances from their parts of c.
        centres = model.centres[:, self.asset_of]
        centres = np.where(centres * self.signs > 0, centres, 0.0)
        self.centres = np.pad(centres, ((0, 0), (0, 1)), constant_values=1.0)
        self.radii = model.radii - np.abs(model.centres).sum(axis=1) + np.abs(centres).sum(axis=1)
        self.risk = self.risk_with_unshared(np.zeros(self.count))
        self.variances = self.risk.diagonal()[:-1]

    def risk_with_unshared(self, separable: Floats) -> RiskModel:
        """Build the legs' risk model, with `separable` taken off the covariance of opposite legs.

        Opposite legs are never held together, so no set's variance changes.
        """
        cov, origin = self.original.cov, self.original.origin
        gradient = cov.times(origin)
        border = np.append(-gradient[self.asset_of], gradient @ origin)
        unshared = np.where(self.opposites == np.arange(self.count), 0.0, separable)
        risk = _LegRisk(cov, self.asset_of, border, self.opposites, unshared)
        return risk.among(np.arange(self.count + 1)) if self.count <= MOST_DENSE else risk

    def of_set(self, held: Indices) -> Model:
        """Build the model of one set: these legs alone, each of them held, and the anchor."""
        kept = np.concatenate([held, [self.count]])
        left = np.abs(self.centres).sum(axis=1) - np.abs(self.centres[:, kept]).sum(axis=1)
        return Model(
            self.mu[kept],
            self.risk.among(kept),
            np.zeros(len(kept)),
            np.concatenate([self.lower[held], ANCHOR]),
            np.concatenate([self.upper[held], ANCHOR]),
            self.rows[:, kept],
            self.original.row_lower,
            self.original.row_upper,
            self.centres[:, kept],
            self.radii - left,
        )

    def by_asset(self, weights: Floats) -> Floats:
        """Convert one portfolio over the legs, with or without its anchor, to weights by asset."""
        totals = np.bincount(self.asset_of, weights[: self.count], len(self.original.mu))
        return np.asarray(totals, dtype=float)

    def sizes(self, by_asset: Floats) -> Floats:
        """Convert weights by asset to the size of each leg, which is never negative."""
        return np.asarray(np.maximum(by_asset[self.asset_of] * self.signs, 0.0))


@dataclass(frozen=True, eq=False)
class _LegRisk:
    """The `RiskModel` of the legs and the anchor, read from the assets' Σ as it is needed.

    `border` is the anchor's row, and `unshared` is taken off the covariance of opposite legs.
    """

    cov: RiskModel
    asset_of: Indices
    border: Floats
    opposites: Indices
    unshared: Floats
    rounding: None = None
    low_rank: None = None

    def dense_matrix(self) -> None:
        return None

    def diagonal(self) -> Floats:
        return np.append(self.cov.diagonal()[self.asset_of], self.border[-1])

    def rows(self, assets: int | slice) -> Floats:
        if isinstance(assets, slice):
            return np.array([self.rows(leg) for leg in range(len(self.border))[assets]])
        if assets == len(self.asset_of):
            return self.border
        row = np.append(
            self.cov.rows(self.asset_of.item(assets))[self.asset_of], self.border[assets]
        )
        row[self.opposites[assets]] -= self.unshared[assets]
        return row

    def copy_rows(self, assets: Indices, out: Floats) -> None:
        for leg, row in zip(assets.tolist(), out, strict=True):
            row[:] = self.rows(leg)

    def times(self, weights: Floats) -> Floats:
        legs, anchor = weights[..., :-1], weights[..., -1:]
        net = np.zeros((*weights.shape[:-1], len(self.cov.diagonal())))
        is_paired = self.opposites != np.arange(len(self.opposites))
        net[..., self.asset_of] = legs + is_paired * legs[..., self.opposites]
        product = (
            self.cov.times(net)[..., self.asset_of] - self.unshared * legs[..., self.opposites]
        )
        product += anchor * self.border[:-1]
        return np.concatenate([product, weights @ self.border[:, None]], axis=-1)

    def among(self, assets: Indices) -> Covariance:
        inner = np.flatnonzero(assets < len(self.asset_of))
        legs = assets[inner]
        block = np.empty((len(assets), len(assets)))
        block[:] = self.border[assets]
        block[inner] = self.border[legs, None]
        shared = self.cov.among(self.asset_of[legs]).rows(ALL)
        block[np.ix_(inner, inner)] = shared - self.unshared[legs] * (
            self.opposites[legs, None] == legs
        )
        return Covariance(block)
