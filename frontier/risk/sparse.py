"""A product with exposures that skips their zeros: most assets are in one industry of many."""

from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats, Indices

# Exposures with fewer cells than the first are multiplied whole. A factor is sparse if less than
# the second share of its exposures are not zero.
SPARSE_FROM, SPARSE_SHARE = 100_000, 0.15
LAYER_COST = 8  # the cost of looking up one exposure of each asset, in dense columns


@dataclass(frozen=True, eq=False)
class SparseProduct:
    """A callable that computes `mix @ root @ exposures.T`, and skips most zero exposures.

    `full` has the exposures to the `common` factors. For the sparse factors, row j of `places` and
    `values` has the factor and the size of each asset's j-th exposure.
    """

    root: Floats
    common: Indices
    full: Floats
    places: Indices
    values: Floats

    @classmethod
    def if_quicker(cls, root: Floats, exposures: Floats) -> "SparseProduct | None":
        """Build the sparse product, or return None if the dense one would be as quick."""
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
        full = np.ascontiguousarray(exposures.T[common])
        return cls(np.ascontiguousarray(root), common, full, places, values)

    def __call__(self, mix: Floats) -> Floats:
        by_factor = mix.dot(self.root)
        product: Floats = by_factor[self.common].dot(self.full)
        for places, values in zip(self.places, self.values, strict=True):
            product += by_factor.take(places) * values
        return product
