"""Σ as a diagonal plus a low-rank part: the form in which a factor model is computed with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.risk.sparse import SparseProduct


@dataclass(frozen=True, eq=False)
class LowRank:
    """The matrix diag(`specific`) + L' diag(`signs`) L, where L is `loadings` (r × n).

    `specific` holds the specific variances, and each sign is ±1. `sparse_product` computes
    `mix @ loadings` for one vector, faster than the dense product.
    """

    specific: Floats
    loadings: Floats
    signs: Floats
    sparse_product: SparseProduct | None = None

    def __post_init__(self) -> None:
        for name in ("specific", "loadings"):  # kernels need C order
            object.__setattr__(self, name, np.ascontiguousarray(getattr(self, name), float))

    def __add__(self, other: "LowRank") -> "LowRank":
        loadings = np.vstack([self.loadings, other.loadings])
        return LowRank(self.specific + other.specific, loadings, np.append(self.signs, other.signs))

    @cached_property
    def product(self) -> SparseProduct:
        """The `sparse_product`, or else the dense product in that same form."""
        rank, count = self.loadings.shape
        none = np.zeros((0, count), np.intp), np.zeros((0, count))
        dense = SparseProduct(np.eye(rank), np.arange(rank), self.loadings, *none)
        return self.sparse_product or dense

    @cached_property
    def loadings_by_asset(self) -> Floats:
        """The loadings with a row for each asset, from which many assets' are quicker to pick."""
        return np.ascontiguousarray(self.loadings.T)

    def by_asset(self, mix: Floats) -> Floats:
        """Return `mix @ loadings`, which turns values by factor into values by asset."""
        return (
            self.sparse_product(mix)
            if self.sparse_product and mix.ndim == 1
            else mix.dot(self.loadings)
        )

    def diagonal(self) -> Floats:
        shared = np.einsum("f,fi,fi->i", self.signs, self.loadings, self.loadings)
        return np.asarray(self.specific + shared)

    def rows(self, assets: Indices, out: Floats | None = None) -> Floats:
        rows = np.matmul(self.loadings[:, assets].T * self.signs, self.loadings, out=out)
        rows[np.arange(len(assets)), assets] += self.specific[assets]
        return rows

    def times(self, weights: Floats) -> Floats:
        if weights.ndim == 1 and 30 * len(used := weights.nonzero()[0]) < len(weights):
            mix = self.loadings[:, used].dot(weights[used])
        else:
            mix = weights @ self.loadings.T
        product = self.by_asset(mix * self.signs)
        product += weights * self.specific
        return product

    def rearranged(self, places: Indices, scales: Floats) -> "LowRank":
        """Return the matrix of the assets at `places`, with each one's risk times its scale."""
        loadings = self.loadings.take(places, 1) * scales
        return LowRank(self.specific[places] * scales**2, loadings, self.signs)
