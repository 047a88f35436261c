"""The nearest valid correlation matrix, for one that is not."""

from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats
from frontier.errors import quoted


@dataclass(frozen=True)
class Repair:
    """The correlation that moving to the nearest correlation matrix changed the most."""

    assets: tuple[str, str]
    before: float
    after: float

    @property
    def largest_change(self) -> float:
        return abs(self.after - self.before)

    def __str__(self) -> str:
        return (
            "The correlations were repaired to the nearest valid matrix; volatilities are "
            f"unchanged. The largest change is {self.largest_change:.2g}, between "
            f"{quoted(self.assets)} ({self.before:.4g} to {self.after:.4g})."
        )


def nearest_correlation(matrix: Floats) -> Floats:
    """The correlation matrix nearest in the Frobenius norm.

    It is the positive part of `matrix + diag(y)`, for the y that minimises a smooth convex dual.
    """
    from scipy.optimize import minimize

    def factor(shifts: Floats) -> Floats:
        values, vectors = np.linalg.eigh(matrix + np.diag(shifts))
        return np.asarray(vectors[:, values > 0] * np.sqrt(values[values > 0]))

    def dual(shifts: Floats) -> tuple[float, Floats]:
        squares = factor(shifts) ** 2
        return float((squares.sum(axis=0) ** 2).sum() / 2 - shifts.sum()), squares.sum(axis=1) - 1

    best = minimize(
        dual, np.zeros(len(matrix)), jac=True, method="L-BFGS-B", options={"ftol": 0, "gtol": 1e-8}
    )
    # Rows of unit length make the result exactly a correlation matrix, wherever the search ended.
    rows = factor(best.x)
    rows /= np.linalg.norm(rows, axis=1)[:, None]
    return rows @ rows.T
