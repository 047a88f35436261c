"""The nearest valid correlation matrix, for one that is not."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from frontier.arrays import Floats
from frontier.errors import quoted


@dataclass(frozen=True)
class Repair:
    """The report of a repair: the pair of assets whose correlation changed the most."""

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


def nearest_correlation(matrix: Floats, tick: Callable[[], None]) -> Floats:
    """Find the correlation matrix that is nearest to `matrix` in the Frobenius norm.

    It is the positive part of `matrix + diag(y)`, for the y that minimises a smooth convex dual.
    Newton's method finds y in a few decompositions (Qi and Sun, 2006).
    """
    from scipy.optimize import minimize

    @lru_cache(maxsize=1)
    def decomposed(shifts: bytes) -> _PositivePart:
        tick()
        return _PositivePart(matrix + np.diag(np.frombuffer(shifts)))

    def dual(shifts: Floats) -> tuple[float, Floats]:
        squares = decomposed(shifts.tobytes()).factor ** 2
        return float((squares.sum(axis=0) ** 2).sum() / 2 - shifts.sum()), squares.sum(axis=1) - 1

    def hessian_product(shifts: Floats, step: Floats) -> Floats:
        return decomposed(shifts.tobytes()).diagonal_change(step)

    start, options = np.zeros(len(matrix)), {"xtol": 1e-9}
    best = minimize(
        dual, start, jac=True, hessp=hessian_product, method="Newton-CG", options=options
    )  # type: ignore[call-overload]
    # Rows of unit length make the result exactly a correlation matrix, wherever the search ended.
    rows = decomposed(best.x.tobytes()).factor
    rows = rows / np.linalg.norm(rows, axis=1)[:, None]
    return np.asarray(rows @ rows.T)


class _PositivePart:
    """A symmetric matrix without its negative eigenvalues, as `factor @ factor.T`."""

    def __init__(self, matrix: Floats) -> None:
        values, vectors = np.linalg.eigh(matrix)
        count = int(np.count_nonzero(values <= 0))
        self.factor = vectors[:, count:] * np.sqrt(values[count:])
        # Single precision does for the direction of a step, and is twice as fast.
        self._cut, self._kept = (part.astype(np.float32) for part in np.hsplit(vectors, [count]))
        self._shares = (values[count:, None] / (values[count:, None] - values[:count])).astype("f4")
        self._within = np.square(self._kept @ self._kept.T)

    def diagonal_change(self, step: Floats) -> Floats:
        """Return the derivative of this part's diagonal as `step` is added to the matrix's."""
        single = step.astype(np.float32)
        across = self._kept @ (self._shares * ((self._kept.T * single) @ self._cut))
        change = self._within @ single + 2 * np.einsum("ij,ij->i", across, self._cut)
        return np.asarray(change, dtype=float)
