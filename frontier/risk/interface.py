"""The interface through which the rest of the package reads Σ."""

from typing import Protocol

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.risk.low_rank import LowRank

ALL = slice(None)


class RiskModel(Protocol):
    """A symmetric, positive semidefinite Σ (n × n). What it returns is not to be written to."""

    @property
    def rounding(self) -> Floats | None:
        """Each asset's noise, where rounding hid that Σ is singular, and otherwise None.

        A variance up to `rounding @ x²` cannot be told from zero.
        """

    @property
    def low_rank(self) -> LowRank | None:
        """A factor model's form, which needs no n × n array. None for a matrix."""

    def dense_matrix(self) -> Floats | None:
        """Return Σ in C order if it is held as a matrix, which a kernel can read, or else None."""

    def diagonal(self) -> Floats:
        """Return the assets' variances."""

    def rows(self, assets: int | slice) -> Floats:
        """Return one row of Σ, or a slice of its rows. `ALL` gives the whole matrix."""

    def copy_rows(self, assets: Indices, out: Floats) -> None:
        """Write these assets' rows of Σ into `out`."""

    def times(self, weights: Floats) -> Floats:
        """Return `weights @ Σ`, for one portfolio or for a matrix with one in each row."""

    def among(self, assets: Indices) -> "RiskModel":
        """Return the risk model of these assets alone, in this order."""


def is_all_assets(assets: Indices, count: int) -> bool:
    """Whether `assets` is 0, 1, ..., `count` − 1, in that order."""
    return len(assets) == count and not np.count_nonzero(assets != np.arange(count))
