"""Σ as a matrix."""

from dataclasses import dataclass, replace

import numpy as np

from frontier.arrays import Floats, Indices, frozen
from frontier.risk.interface import ALL, is_all_assets
from frontier.risk.mending import Mending
from frontier.risk.repair import Repair


@dataclass(frozen=True, eq=False)
class Covariance:
    """A `RiskModel` that `check_covariance` has passed, and what was done to make it pass.

    A `caution` is a warning about a matrix that was left as it came.
    """

    _matrix: Floats
    rounding: Floats | None = None
    repair: Repair | None = None
    mending: Mending | None = None
    caution: str | None = None
    low_rank: None = None

    @property
    def note(self) -> str | None:
        """The warning about this matrix: its repair or mending, or else its caution."""
        change = self.repair or self.mending
        return str(change) if change else self.caution

    def dense_matrix(self) -> Floats:
        matrix = self._matrix
        return matrix.T if matrix.flags.f_contiguous else np.ascontiguousarray(matrix)

    def diagonal(self) -> Floats:
        return self._matrix.diagonal()

    def rows(self, assets: int | slice) -> Floats:
        return self._matrix if assets is ALL else self._matrix[assets]

    def copy_rows(self, assets: Indices, out: Floats) -> None:
        self._matrix.take(assets, 0, out, "clip")  # any other mode goes through a buffer

    def times(self, weights: Floats) -> Floats:
        """Return `weights @ Σ`. For a portfolio with few holdings, only their rows are read."""
        if (
            len(weights) > 100
            and weights.ndim == 1
            and 3 * np.count_nonzero(weights) < len(weights)
        ):
            used = weights.nonzero()[0]
            return weights[used] @ self._matrix[used]
        product: Floats = weights.dot(self._matrix)
        return product

    def scaled(self, factor: float) -> "Covariance":
        """Return Σ multiplied by `factor`."""
        if factor == 1:
            return self
        rounding = None if self.rounding is None else factor * self.rounding
        return replace(self, _matrix=frozen(factor * self._matrix), rounding=rounding)

    def with_mean_uncertainty(self, tau: float, reduction: Floats) -> "Covariance":
        """Return Σ + τ (Σ − L'L), which adds Black–Litterman's uncertainty about the means.

        L is `reduction`: τ L'L is the part of that uncertainty which the views remove.
        """
        matrix = (1 + tau) * self._matrix - tau * (reduction.T @ reduction)
        return replace(self, _matrix=frozen(matrix))

    def root(self) -> Floats:
        """Return R with R'R = Σ. It has a row for each direction that has any risk."""
        risks = np.sqrt(self.diagonal())
        scales = np.where(risks > 0, risks, 1.0)
        values, vectors = np.linalg.eigh(self._matrix / scales / scales[:, None])
        kept = values > len(values) * np.finfo(float).eps * values[-1]
        return np.asarray((vectors[:, kept] * np.sqrt(values[kept])).T * risks)

    def among(self, assets: Indices) -> "Covariance":
        if is_all_assets(assets, len(self._matrix)):
            return self
        # Flat indices copy no whole rows.
        block = self._matrix.take(assets[:, None] * len(self._matrix) + assets)
        rounding = None if self.rounding is None else self.rounding[assets]
        return replace(self, _matrix=frozen(block), rounding=rounding)


def estimated(matrix: Floats) -> Covariance:
    """Wrap an estimator's matrix without a check, since it is semidefinite by construction."""
    return Covariance(frozen((matrix + matrix.T) / 2))
