"""Σ as a diagonal plus a low-rank part: the form in which a factor model is computed with."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class LowRank:
    """The matrix diag(`specific`) + L' diag(`signs`) L, where L is `loadings` (r × n).

    `specific` holds the specific variances, and each sign is ±1. `sparse_product` computes
    `mix @ loadings` for one vector, faster than the dense product.
    """

    specific: Floats
    loadings: Floats
    signs: Floats
    sparse_product: Callable[[Floats], Floats] | None = None

    def __add__(self, other: "LowRank") -> "LowRank":
        loadings = np.vstack([self.loadings, other.loadings])
        return LowRank(self.specific + other.specific, loadings, np.append(self.signs, other.signs))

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
