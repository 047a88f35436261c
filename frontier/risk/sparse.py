"""A product with exposures that skips their zeros: most assets are in one industry of many."""

from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats, Indices

SPARSE_FROM, SPARSE_SHARE = 100_000, 0.15  # cells in all, and of a column's that are not zero
LAYER_COST = 8  # of looking up one exposure of each asset, in whole columns


@dataclass(frozen=True, eq=False)
class SparseProduct:
    """Gives `mix @ root @ exposures.T`. The `common` factors' exposures are kept in `full`.

    Of the others, row j of `places` and `values` has each asset's j-th.
    """

    root: Floats
    common: Indices
    full: Floats
    places: Indices
    values: Floats

    @classmethod
    def if_quicker(cls, root: Floats, exposures: Floats) -> "SparseProduct | None":
        if exposures.size < SPARSE_FROM:
            return None
        is_present = exposures != 0
        is_sparse = is_present.sum(axis=0) < SPARSE_SHARE * len(exposures)
        assets, factors = np.divmod(np.flatnonzero(is_present & is_sparse), len(is_sparse))
        layers = np.arange(len(assets)) - assets.searchsorted(assets)
        shape = layers.max(initial=0) + 1, len(exposures)
        if LAYER_COST * shape[0] > is_sparse.sum():
            return None
        places, values = np.zeros(shape, np.intp), np.zeros(shape)
        places[layers, assets], values[layers, assets] = factors, exposures[assets, factors]
        common = np.flatnonzero(~is_sparse)
        return cls(root, common, np.ascontiguousarray(exposures.T[common]), places, values)

    def __call__(self, mix: Floats) -> Floats:
        by_factor = mix.dot(self.root)
        product: Floats = by_factor[self.common].dot(self.full)
        for places, values in zip(self.places, self.values, strict=True):
            product += by_factor.take(places) * values
        return product
