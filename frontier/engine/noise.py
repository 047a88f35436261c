"""Guards that keep the rounding noise of a singular Σ from passing for a result."""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from frontier.engine import tolerances
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.model import Model
from frontier.engine.path import Path
from frontier.engine.start import ArbitrageError
from frontier.risk.interface import ALL


def without_repeats(model: Model) -> Model:
    """Return the model with its redundant unbounded assets fixed at their weights in the origin.

    An asset is redundant if other unbounded ones repeat it in risk, return and every row. Trading
    it for them changes nothing but noise, which the trace would lever without end.
    """
    if len(model.radii) or model.cov.rounding is None:
        return model
    free = np.flatnonzero(np.isinf(model.lower) & np.isinf(model.upper) & (model.resolution > 0))
    if len(free) < 2:
        return model
    volatilities = np.sqrt(model.cov.diagonal()[free])
    block = model.cov.among(free).rows(ALL) / volatilities / volatilities[:, None]
    values, vectors = np.linalg.eigh(block)
    shares = model.cov.rounding[free] / volatilities**2
    noise, flat = float(shares.max()), values <= shares @ vectors**2
    if not flat.any():
        return model
    effects = np.vstack([model.rows, model.mu])[:, free] / volatilities @ vectors
    # Noise mixes a little of each risky eigenvector into a riskless one: the noise over that one's
    # eigenvalue. Each combination of the rows and μ is judged against the tilt that this gives it,
    # since a cash-like asset makes the tilt huge for some combinations, but not for all.
    effects = effects[effects.any(axis=1)]
    effects /= np.abs(effects).max(axis=1, keepdims=True)
    tilts = np.hstack(
        [noise * effects[:, ~flat] / values[~flat], tolerances.TIE * np.eye(len(effects))]
    )
    mixes, reaches, _ = np.linalg.svd(tilts, full_matrices=False)
    _, sizes, trades = np.linalg.svd(mixes.T @ effects[:, flat] / reaches[:, None])
    idle = trades[np.count_nonzero(sizes > 1) :] @ vectors[:, flat].T
    if not len(idle):
        return model
    repeats = free[qr(idle, mode="r", pivoting=True)[1][: len(idle)]]
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[repeats] = upper[repeats] = model.origin[repeats]
    return replace(model, lower=lower, upper=upper)


def refuse_hidden_arbitrage(model: Model, path: Path, shape: Hyperbolas) -> None:
    """Raise `ArbitrageError` if the endless top segment has no more risk than Σ's rounding."""
    if path.open_top:
        trade = np.subtract(*path.weights(np.arange(2.0)))
        if shape.curvatures[0] <= model.resolution @ trade**2:
            raise ArbitrageError(trade)


def without_dominated_tail(model: Model, path: Path, shape: Hyperbolas) -> tuple[Path, Hyperbolas]:
    """Cut the frontier off above any riskless trade that gives up return to save only noise."""
    if model.cov.rounding is None or not model.resolution.any():
        return path, shape
    resolution, variances = model.resolution[path.moving], model.cov.diagonal()[path.moving]
    active = path.bottom - model.origin
    fixed_noise = model.noise_floor(active) - resolution @ active[path.moving] ** 2
    for corner in range(int(path.open_top), shape.bottom):
        step = path.track[corner] - path.track[corner + 1]
        if shape.curvatures[corner] > _left_by_mending(resolution @ step**2, variances @ step**2):
            continue
        above_bottom = path.track[corner] - path.track[-1]
        both = resolution @ (2 * active[path.moving] + above_bottom) ** 2 + 4 * fixed_noise
        if (shape.variances[corner] - shape.variances[-1]) ** 2 <= both * (
            resolution @ above_bottom**2
        ):
            return path.down_to(corner), shape.down_to(corner)
    return path, shape


def with_riskless_bottom(model: Model, path: Path, shape: Hyperbolas) -> Hyperbolas:
    """Return the figures with the least variance set to zero, if it is only noise.

    The lowest segment is adjusted so that it still meets its upper corner.
    """
    least, active = shape.variances[-1], path.bottom - model.origin
    if model.cov.rounding is None and least > tolerances.LAST_DIGITS * model.cov_scale * (
        1 + active.dot(active)
    ):
        return shape  # far above any noise, as nearly every least variance is
    noise = float(model.resolution @ active**2)
    left = _left_by_mending(noise, float(model.cov.diagonal() @ active**2))
    if not 0 < least <= model.noise_floor(active) - noise + left:
        return shape
    variances, slopes = shape.variances.copy(), shape.slopes.copy()
    variances[-1] = 0.0
    slopes[-1:] += least / 2
    return replace(shape, variances=variances, slopes=slopes)


def _left_by_mending(noise: float, uncorrelated: float) -> float:
    """Bound generously the variance that a riskless trade keeps in a mended Σ.

    That variance is of second order in the `noise`. `uncorrelated` is the trade's variance without
    correlations.
    """
    return noise * math.sqrt(noise / uncorrelated) if noise else 0.0
