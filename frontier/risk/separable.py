"""Separable variances: a large d ≥ 0 for which Σ − diag(d) is still positive semidefinite.

They are to a matrix what specific variances are to a factor model. The search's relaxation is the
tighter, the larger they are.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.linalg import eigsh

from frontier.arrays import Floats
from frontier.blas import one_blas_thread

MOST_ASSETS = 5000  # beyond which an inverse takes longer than it is worth
MOST_TUNED = 400
SAFETY = 1e-3  # of d is left in Σ, so that what remains is clearly definite
# Σ counts as singular if regression on the other assets leaves a smaller share of any variance.
LEAST_RESIDUAL = 1e-9
BARRIERS = (0.1, 0.01, 0.002)
NEWTON_STEPS = 12


def separable_variances(matrix: Floats, importance: Floats, tick: Callable[[], None]) -> Floats:
    """Find separable variances d that make `importance @ √d` large.

    They are all zero if Σ is singular, or has more than `MOST_ASSETS` risky assets.
    """
    variances, separable = matrix.diagonal(), np.zeros(len(matrix))
    risky = np.flatnonzero(variances > 0)
    if not 1 < len(risky) <= MOST_ASSETS:
        return separable
    risks = np.sqrt(variances[risky])
    correlations = matrix[np.ix_(risky, risky)] / risks / risks[:, None]
    if (shares := _scaled_residuals(correlations, tick)) is None:
        return separable
    if len(risky) <= MOST_TUNED:
        with one_blas_thread():  # it takes turns between NumPy's pool and SciPy's
            shares = _tuned(correlations, shares, importance[risky] * risks, tick)
    tick()
    # This factorisation proves that what remains of Σ is definite.
    if _cholesky(correlations, shares * (1 - SAFETY / 2)) is not None:
        separable[risky] = shares * (1 - SAFETY) * variances[risky]
    return separable


def _cholesky(correlations: Floats, shares: Floats) -> Floats | None:
    """Return the Cholesky factor of `correlations` − diag(`shares`), or None if it has none."""
    rest = correlations.copy()
    rest[np.diag_indices(len(rest))] -= shares
    factor, failed = lapack.dpotrf(rest.T, overwrite_a=True)
    return None if failed else np.asarray(factor)


def _inverse(factor: Floats) -> Floats:
    """Invert a matrix from its Cholesky factor, which is overwritten."""
    upper = lapack.dpotri(factor, overwrite_c=True)[0]
    return np.asarray(upper + np.triu(upper, 1).T)


def _scaled_residuals(correlations: Floats, tick: Callable[[], None]) -> Floats | None:
    """Find separable shares in proportion to each asset's residual variance, given the others.

    They are the largest such multiple. Returns None if the matrix is singular.
    """
    if (factor := _cholesky(correlations, np.zeros(len(correlations)))) is None:
        return None
    tick()
    scaled = _inverse(factor)
    if (left := 1 / scaled.diagonal()).min() < LEAST_RESIDUAL:
        return None
    tick()
    scaled *= np.sqrt(left)
    scaled *= np.sqrt(left)[:, None]
    if len(left) <= MOST_TUNED:
        return np.asarray(left / np.linalg.eigvalsh(scaled)[-1])
    start = np.cos(np.arange(len(left)))
    largest = eigsh(scaled, 1, which="LA", v0=start, tol=10 * SAFETY, return_eigenvectors=False)
    return np.asarray(left / (largest[0] * (1 + 10 * SAFETY)))


def _tuned(
    correlations: Floats, shares: Floats, importance: Floats, tick: Callable[[], None]
) -> Floats:
    """Improve the separable shares d by a barrier method.

    Newton's method maximises `importance @ √d` + barrier × log det(C − diag d), for ever lower
    barriers.
    """
    shares = shares / 2
    importance = importance / (importance @ np.sqrt(shares))
    if (factor := _cholesky(correlations, shares)) is None:
        return shares
    inverse = _inverse(factor)
    for barrier in np.array(BARRIERS) / len(shares):
        for _ in range(NEWTON_STEPS):
            tick()
            gains = importance / (2 * np.sqrt(shares))
            slope = gains - barrier * inverse.diagonal()
            step = np.linalg.solve(barrier * inverse**2 + np.diag(gains / (2 * shares)), slope)
            if slope @ step < barrier:
                break
            moved = np.maximum(step, -0.8 * shares)
            while _cholesky(correlations, shares + 1.25 * moved) is None:
                moved = np.maximum(step := step / 2, -0.8 * shares)
            if (factor := _cholesky(correlations, shares + moved)) is None:
                return shares
            shares, inverse = shares + moved, _inverse(factor)
    return shares
