"""All that the rest of the package may ask of Σ."""

from typing import Protocol

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.risk.low_rank import LowRank

ALL = slice(None)


class RiskModel(Protocol):
    """A symmetric, positive semidefinite Σ (n × n). What it returns is not to be written to."""

    @property
    def rounding(self) -> Floats | None:
        """Where rounding hid that Σ is singular, a variance of `rounding @ x²` is in doubt."""

    @property
    def low_rank(self) -> LowRank | None:
        """A factor model's form, in which no n × n array is needed."""

    def diagonal(self) -> Floats: ...

    def rows(self, assets: int | slice) -> Floats: ...

    def copy_rows(self, assets: Indices, out: Floats) -> None: ...

    def times(self, weights: Floats) -> Floats:
        """`weights @ Σ`, for one portfolio or for a row each."""

    def among(self, assets: Indices) -> "RiskModel":
        """The risk of these assets alone, in this order."""


def is_all_assets(assets: Indices, count: int) -> bool:
    return len(assets) == count and not np.count_nonzero(assets != np.arange(count))
