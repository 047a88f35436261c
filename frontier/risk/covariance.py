"""Check a covariance matrix, once, and mend or repair it if need be."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import issymmetric, lapack

from frontier.arrays import Floats, frozen
from frontier.blas import one_blas_thread
from frontier.compiled.loading import kernels_are_loaded
from frontier.errors import DETAILS, IndefiniteError, InputError, quoted
from frontier.risk.dense import Covariance
from frontier.risk.digits import Rounding, rounding_of
from frontier.risk.kernels import is_symmetric
from frontier.risk.mending import ARITHMETIC, MOST_CHANGE, Mending, Spectrum, noise_reach
from frontier.risk.repair import Repair, nearest_correlation

# How far an entry may differ from its mirror image, as a share of the two volatilities' product.
# Halves of a matrix that were rounded separately to seven digits differ by no more.
ASYMMETRY = 1e-6
# The share cut from the diagonal in single precision, for each asset: some times its rounding.
SINGLE_MARGIN = 1e-6
THREADS_FROM = 4000  # assets, from which threads gain more than they cost
TILE = 128  # a tile and its mirror image fit in the processor's cache
MOST_UNTILED = 1500  # assets, up to which reading down whole columns is quicker than tiles
INDEFINITE = "The risks and correlations contradict each other, so no real assets can have them."
NOT_SEMIDEFINITE = f"{DETAILS}the covariance matrix is not positive semidefinite."
MAY_BE_SINGULAR = (
    "The covariance matrix is valid, and is used as given. But it has {}. If the figures are "
    "rounded, the least risks and the best ratio may be noise, above all with short sales: save "
    f"it with more digits.{DETAILS}within that rounding it could be singular."
)
OR_REPAIR = "or ask for a repair to the nearest correlation matrix."


class EntryError(InputError):
    """One entry of the matrix is at fault. A reader adds where in the file it stands."""

    def __init__(self, message: str, row: int = 0, column: int = 0) -> None:
        super().__init__(message)
        self.row, self.column = int(row), int(column)


def check_covariance(
    source: Floats,
    names: Sequence[str],
    repair: bool = False,
    tick: Callable[[], None] = lambda: None,
) -> Covariance:
    """Check that a square matrix is a valid covariance matrix, and return a copy.

    A matrix that rounding made indefinite is mended. Any other indefinite one raises
    `IndefiniteError`, or with `repair` moves to the nearest valid one. A faulty entry raises
    `EntryError`. Only a matrix that fails a Cholesky test is decomposed into eigenvalues.
    """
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
    rounding = rounding_of(matrix)
    if _passes_cholesky(matrix, variances, rounding):
        return Covariance(frozen(matrix))
    _require_finite(matrix, names)  # an infinite entry fails the factorisation too
    return _judged_by_eigenvalues(matrix, names, rounding, repair, tick)


def _tiles(count: int) -> Iterator[tuple[slice, slice]]:
    """Yield the rows and columns of each tile on or below the diagonal."""
    for row in range(0, count, TILE):
        for column in range(0, row + 1, TILE):
            yield slice(row, row + TILE), slice(column, column + TILE)


def _symmetric_copy(source: Floats, volatilities: Floats, names: Sequence[str]) -> Floats:
    """Copy a matrix and average its two halves. Raise `EntryError` if they differ too much."""
    matrix = np.array(source, dtype=float, order="C")
    if kernels_are_loaded():
        if is_symmetric(matrix):
            return matrix
    elif len(matrix) <= MOST_UNTILED and issymmetric(matrix):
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


def _passes_cholesky(matrix: Floats, variances: Floats, rounding: Rounding | None) -> bool:
    """Whether a Cholesky factorisation shows that a matrix can be used as it is.

    A rounded matrix must be definite by a margin larger than its rounding errors, and any other
    must be semidefinite. The matrix is used as working space, and restored.
    """
    riskless = variances == 0
    if matrix[riskless].any():
        return False
    margins: Floats | float = -ARITHMETIC * math.sqrt(len(matrix))
    if rounding:
        # A larger eigenvalue is never put down to rounding.
        margins = np.minimum(noise_reach(3) * rounding.errors, min(MOST_CHANGE * len(matrix), 0.05))
    if not riskless.any() and _is_clearly_definite(matrix, variances, margins):
        return True
    np.fill_diagonal(matrix, np.where(riskless, 1.0, variances * (1 - margins)))
    # The factor overwrites the upper triangle, which is then restored from the lower.
    factorised = _factorises(lapack.dpotrf, matrix)
    for rows, columns in _tiles(len(matrix)):
        if rows == columns:
            below = np.tril(matrix[rows, rows], -1)
            matrix[rows, rows] = below + below.T
        else:
            matrix[columns, rows] = matrix[rows, columns].T
    np.fill_diagonal(matrix, variances)
    return factorised


def _is_clearly_definite(matrix: Floats, variances: Floats, margins: Floats | float) -> bool:
    """Whether a matrix passes the Cholesky test in single precision, which is twice as fast.

    The diagonal is first cut by more than that precision's rounding, so a pass is conclusive.
    """
    margin = SINGLE_MARGIN * len(matrix) + margins
    if not 1e-20 < variances.min() <= variances.max() < 1e20:
        return False
    single = np.empty(matrix.shape, np.float32)
    with np.errstate(over="ignore"):
        for first in range(0, len(matrix), TILE):  # only the upper triangle is read
            single[first : first + TILE, first:] = matrix[first : first + TILE, first:]
    np.fill_diagonal(single, variances * (1 - margin))
    return _factorises(lapack.spotrf, single)


def _factorises(potrf: Callable[..., Any], matrix: np.ndarray) -> bool:
    """Whether LAPACK's Cholesky routine `potrf` succeeds on a matrix, which it overwrites.

    A matrix of middling size gets one thread, because SciPy's idle BLAS threads would spin, and
    hold up NumPy's in the trace.
    """
    with one_blas_thread() if TILE / 2 <= len(matrix) < THREADS_FROM else nullcontext():
        factor, failed = potrf(matrix.T, lower=True, clean=False, overwrite_a=True)
    return not failed and bool(np.isfinite(factor.diagonal()).all())


def _judged_by_eigenvalues(
    matrix: Floats,
    names: Sequence[str],
    rounding: Rounding | None,
    repair: bool,
    tick: Callable[[], None],
) -> Covariance:
    """Leave the matrix as it is, mend it, repair it or refuse it, by its eigenvalues."""
    variances = matrix.diagonal()
    risky = np.flatnonzero(variances)
    before = _correlations(matrix)
    # An asset whose variance was rounded to nothing may have kept some last digits elsewhere.
    strays = np.abs(before[variances == 0]).max(axis=1, initial=0.0)
    stray, is_rounded = float(strays.max(initial=0.0)), bool(rounding and rounding.plausible)
    is_mendable = stray <= MOST_CHANGE * is_rounded
    if not (is_mendable or repair):
        culprits = np.flatnonzero(variances == 0)[strays > 0].tolist()
        raise IndefiniteError(_why_stray([names[i] for i in culprits], rounding))
    if not len(risky):
        return _repaired(matrix, names, np.zeros((0, 0)), None)
    before = before[np.ix_(risky, risky)]
    spectrum = Spectrum(before, rounding and replace(rounding, errors=rounding.errors[risky]))
    if not (spectrum.is_indefinite or stray):
        caution = MAY_BE_SINGULAR.format(spectrum.words) if spectrum.may_be_singular else None
        return Covariance(frozen(matrix), caution=caution)
    resolution = np.zeros(len(matrix))
    resolution[risky] = spectrum.resolution * variances[risky]
    is_explained = spectrum.is_explained
    if is_mendable:
        if not spectrum.is_indefinite:
            mending = Mending(spectrum.words, len(matrix), len(risky), stray, is_whole=True)
            return Covariance(_covariances(before, variances), mending=mending)
        if is_explained and (mended := spectrum.mended()):
            mending = replace(mended[1], largest_change=max(mended[1].largest_change, stray))
            return Covariance(_covariances(mended[0], variances), resolution, mending=mending)
    if not repair:
        raise IndefiniteError(_why_indefinite(before, [names[i] for i in risky.tolist()], spectrum))
    return _repaired(
        matrix, names, nearest_correlation(before, tick), resolution if is_explained else None
    )


def _correlations(matrix: Floats) -> Floats:
    """Scale a matrix to correlations. A riskless asset is scaled by the largest volatility."""
    volatilities = np.sqrt(matrix.diagonal())
    volatilities[volatilities == 0] = volatilities.max() or 1.0
    correlations: Floats = matrix / volatilities / volatilities[:, None]
    return correlations


def _covariances(correlations: Floats, variances: Floats) -> Floats:
    """Build Σ from all the variances, and the correlations of the assets that have one."""
    risky = np.flatnonzero(variances)
    matrix, volatilities = np.zeros((len(variances),) * 2), np.sqrt(variances[risky])
    matrix[np.ix_(risky, risky)] = correlations * np.outer(volatilities, volatilities)
    np.fill_diagonal(matrix, variances)
    return frozen(matrix)


def _repaired(
    matrix: Floats, names: Sequence[str], correlations: Floats, resolution: Floats | None
) -> Covariance:
    """Give a matrix these correlations, with a report of the one that changed the most."""
    repaired = _covariances(correlations, matrix.diagonal())
    before, after = _correlations(matrix), _correlations(repaired)
    i, j = sorted(divmod(int(np.abs(after - before).argmax()), len(names)))
    report = Repair((names[i], names[j]), float(before[i, j]), float(after[i, j]))
    return Covariance(repaired, resolution, report)


def _why_stray(names: Sequence[str], rounding: Rounding | None) -> str:
    """Word the refusal of assets that have covariances but no variance."""
    cause, remedy = "", "Correct these rows"
    if rounding and rounding.plausible:
        cause = f"Rounding is the likely cause: it has {rounding.words}. "
        remedy = "Save it with more digits"
    return (
        f"{INDEFINITE} The variance of {quoted(names)} is zero, and some covariances with other "
        f"assets are not. {cause}{remedy}, {OR_REPAIR}{NOT_SEMIDEFINITE}"
    )


def _why_indefinite(correlations: Floats, names: Sequence[str], spectrum: Spectrum) -> str:
    """Word the refusal of an indefinite matrix, with its likely cause."""
    finding = f"{NOT_SEMIDEFINITE} Its correlations have {spectrum.values[0]:.2g} as an eigenvalue."
    i, j = sorted(divmod(int(np.abs(correlations).argmax()), len(names)))
    impossible = ""
    if (excess := abs(correlations[i, j]) - 1) > 1e-9:
        decimals = max(3, 1 - math.floor(math.log10(excess)))
        impossible = (
            f"The correlation of {quoted([names[i], names[j]])} is "
            f"{round(correlations[i, j], decimals)}, and none can be "
            f"{'above 1' if correlations[i, j] > 0 else 'below −1'}. "
        )
    if spectrum.is_explained:
        return (
            f"{INDEFINITE} Rounding is the likely cause: the matrix has {spectrum.words}. "
            f"{impossible}Save it with more digits, {OR_REPAIR}{finding} Removing the noise would "
            f"move a correlation by more than {MOST_CHANGE}."
        )
    shares = np.abs(spectrum.vectors[:, 0])
    leading = [names[i] for i in np.argsort(-shares)[:5] if shares[i] > shares.max() / 4]
    return (
        f"{INDEFINITE} {impossible}The assets most involved are {quoted(leading)}. "
        f"Check their rows, {OR_REPAIR}{finding}"
    )
