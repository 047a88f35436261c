"""A covariance matrix that has been checked, once, and the repair of one that fails."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import eigh, issymmetric, lapack
from threadpoolctl import ThreadpoolController

from frontier.arrays import Floats, frozen
from frontier.errors import IndefiniteError, InputError, quoted
from frontier.repair import Repair, nearest_correlation

# As a share of the two volatilities' product. The halves of a matrix differ by no more when they
# were rounded separately to seven digits.
ASYMMETRY = 1e-6
# How far below zero, in units of √n, an eigenvalue of the correlation matrix may lie: by
# arithmetic alone, and by rounding the entries to nine and to seven digits.
NOISE_LEVELS = (1e-13, 1e-9, 1e-7)
# For each asset: some times the rounding of single precision.
SINGLE_MARGIN = 1e-6
MANY = 4000  # assets, from which threads gain more than they cost
_ONE_AT_A_TIME = threading.Lock()  # the limit on threads is the whole process's
TILE = 128  # a tile and its mirror image fit in the processor's cache
FEW = 1500  # assets, up to which reading down whole columns is quicker than tiles


class EntryError(InputError):
    """One entry of the matrix is at fault. A reader adds where in the file it stands."""

    def __init__(self, message: str, row: int = 0, column: int = 0) -> None:
        super().__init__(message)
        self.row, self.column = int(row), int(column)


@dataclass(frozen=True, eq=False)
class Covariance:
    """A symmetric matrix whose correlations have no eigenvalue below `-noise`."""

    matrix: Floats
    noise: float = 0.0
    repair: Repair | None = None


def check_covariance(source: Floats, names: Sequence[str], repair: bool = False) -> Covariance:
    """Check a square matrix and copy it. The copy is the only large array that is made."""
    variances = source.diagonal().copy()
    if not (np.isfinite(variances).all() and (variances >= 0).all()):
        asset = int(np.argmin(np.isfinite(variances) & (variances >= 0)))
        raise EntryError(
            f'The variance of "{names[asset]}" is {variances[asset]:g}. '
            "Give every asset a finite variance of zero or more.",
            asset,
            asset,
        )
    matrix = _symmetric_copy(source, np.sqrt(variances), names)
    noise = _noise_level(matrix, variances)
    if noise is not None:
        return Covariance(frozen(matrix), noise)
    _require_finite(matrix, names)  # an infinite entry fails the factorisation too
    if not repair:
        raise IndefiniteError(_why_indefinite(matrix, names))
    return _repaired(matrix, names)


def _tiles(count: int) -> Iterator[tuple[slice, slice]]:
    """The tiles on and below the diagonal."""
    for row in range(0, count, TILE):
        for column in range(0, row + 1, TILE):
            yield slice(row, row + TILE), slice(column, column + TILE)


def _symmetric_copy(source: Floats, volatilities: Floats, names: Sequence[str]) -> Floats:
    matrix = np.array(source, dtype=float, order="C")
    if len(matrix) <= FEW and issymmetric(matrix):
        return matrix
    for rows, columns in _tiles(len(matrix)):
        tile, mirror = matrix[rows, columns], matrix[columns, rows].T
        if (tile == mirror).all():
            continue
        allowed = ASYMMETRY * np.outer(volatilities[rows], volatilities[columns])
        with np.errstate(invalid="ignore"):
            wrong = np.argwhere(~(np.abs(tile - mirror) <= allowed))
        if len(wrong):
            i, j = wrong[0] + (rows.start, columns.start)
            pair = f'The covariance of "{names[i]}" and "{names[j]}"'
            _require_finite(matrix, names)
            raise EntryError(
                f"{pair} is {matrix[i, j]:.8g} on one side of the diagonal and {matrix[j, i]:.8g} "
                "on the other. The matrix must be symmetric: correct one, or give one triangle.",
                i,
                j,
            )
        mean = (tile + mirror) / 2
        matrix[rows, columns], matrix[columns, rows] = mean, mean.T
    return matrix


def _require_finite(matrix: Floats, names: Sequence[str]) -> None:
    if not (finite := np.isfinite(matrix)).all():
        i, j = divmod(int(finite.argmin()), len(names))
        pair = quoted([names[i], names[j]])
        raise EntryError(f"The covariance of {pair} is missing or infinite. Give a number.", i, j)


def _noise_level(matrix: Floats, variances: Floats) -> float | None:
    """The least of the noise levels that lets a Cholesky factorisation through, if any does."""
    riskless = variances == 0
    if matrix[riskless].any():
        return None
    if not riskless.any() and _is_clearly_definite(matrix, variances):
        return 0.0
    for level in NOISE_LEVELS:
        noise = level * math.sqrt(len(matrix))
        np.fill_diagonal(matrix, np.where(riskless, 1.0, variances * (1 + noise)))
        # In place, in the upper triangle, which the lower then restores.
        factorised = _factorises(lapack.dpotrf, matrix)
        for rows, columns in _tiles(len(matrix)):
            if rows == columns:
                below = np.tril(matrix[rows, rows], -1)
                matrix[rows, rows] = below + below.T
            else:
                matrix[columns, rows] = matrix[rows, columns].T
        np.fill_diagonal(matrix, variances)
        if factorised:
            return 0.0 if level == NOISE_LEVELS[0] else noise
    return None


def _is_clearly_definite(matrix: Floats, variances: Floats) -> bool:
    """In single precision, twice as fast, with the diagonal cut by more than its rounding."""
    margin = SINGLE_MARGIN * len(matrix)
    if not 1e-20 < variances.min() <= variances.max() < 1e20:
        return False
    single = np.empty(matrix.shape, np.float32)
    with np.errstate(over="ignore"):
        for first in range(0, len(matrix), TILE):  # only the upper triangle is read
            single[first : first + TILE, first:] = matrix[first : first + TILE, first:]
    np.fill_diagonal(single, variances * (1 - margin))
    return _factorises(lapack.spotrf, single)


def _factorises(potrf: Callable[..., Any], matrix: np.ndarray) -> bool:
    """On one thread: SciPy's idle BLAS threads would spin, and hold up NumPy's in the trace."""
    with _ONE_AT_A_TIME, _thread_pools().limit(limits=1 if len(matrix) < MANY else None):
        factor, failed = potrf(matrix.T, lower=True, clean=False, overwrite_a=True)
    return not failed and bool(np.isfinite(factor.diagonal()).all())


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _correlations(matrix: Floats) -> Floats:
    volatilities = np.sqrt(matrix.diagonal())
    volatilities[volatilities == 0] = volatilities.max() or 1.0
    correlations: Floats = matrix / volatilities / volatilities[:, None]
    return correlations


def _why_indefinite(matrix: Floats, names: Sequence[str]) -> str:
    values, vectors = eigh(_correlations(matrix), subset_by_index=(0, 0), overwrite_a=True)
    shares = np.abs(vectors[:, 0])
    leading = [names[i] for i in np.argsort(-shares)[:5] if shares[i] > shares.max() / 4]
    own = eigh(matrix, subset_by_index=(0, 0), eigvals_only=True)[0]
    return (
        "The covariance matrix is not positive semidefinite, so some portfolios would have a "
        f"negative variance. The smallest eigenvalue of its correlations is {values[0]:.2g} "
        f"({own:.2g} of the covariances), and the assets most involved are {quoted(leading)}. "
        "Check their rows, or ask for a repair to the nearest correlation matrix."
    )


def _repaired(matrix: Floats, names: Sequence[str]) -> Covariance:
    volatilities = np.sqrt(matrix.diagonal())
    before = _correlations(matrix)
    risky = np.ix_(volatilities > 0, volatilities > 0)
    after = np.zeros_like(before)
    if volatilities.any():
        after[risky] = nearest_correlation(before[risky])
    i, j = sorted(divmod(int(np.abs(after - before).argmax()), len(names)))
    repaired = after * np.outer(volatilities, volatilities)
    np.fill_diagonal(repaired, matrix.diagonal())
    report = Repair((names[i], names[j]), float(before[i, j]), float(after[i, j]))
    return Covariance(frozen(repaired), 0.0, report)
