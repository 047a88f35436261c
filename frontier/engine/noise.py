"""What the rounding of a singular Σ cannot tell apart is not given as a result."""

from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from frontier.engine import tolerances
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.model import Model
from frontier.engine.path import Path
from frontier.engine.start import ArbitrageError


def without_repeats(model: Model) -> Model:
    """Fix the unlimited assets that other unlimited ones repeat in risk, return and every row.

    Trading one for the others changes nothing but noise, which the trace would lever without end.
    """
    free = np.flatnonzero(np.isinf(model.lower) & np.isinf(model.upper) & (model.resolution > 0))
    if len(free) < 2 or len(model.radii):
        return model
    volatilities = np.sqrt(model.cov.diagonal()[free])
    block = model.cov[np.ix_(free, free)] / volatilities / volatilities[:, None]
    values, vectors = np.linalg.eigh(block)
    noise = float((model.resolution[free] / volatilities**2).max())
    flat = values <= model.resolution[free] / volatilities**2 @ vectors**2
    if not flat.any():
        return model
    effects = np.vstack([model.rows, model.mu])[:, free] / volatilities @ vectors
    # Noise tilts a riskless trade towards each risky one, by its ratio to that one's variance.
    tilts = noise * np.linalg.norm(effects[:, ~flat] / values[~flat], axis=1)
    tilts += tolerances.TIE * np.abs(effects).max(axis=1)
    _, sizes, trades = np.linalg.svd(effects[tilts > 0][:, flat] / tilts[tilts > 0, None])
    idle = trades[np.count_nonzero(sizes > 1) :] @ vectors[:, flat].T
    if not len(idle):
        return model
    repeats = free[qr(idle, mode="r", pivoting=True)[1][: len(idle)]]
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[repeats] = upper[repeats] = model.origin[repeats]
    return replace(model, lower=lower, upper=upper)


def refuse_hidden_arbitrage(model: Model, path: Path, shape: Hyperbolas) -> None:
    if path.open_top:
        trade = np.subtract(*path.weights(np.arange(2.0)))
        if shape.curvatures[0] <= model.resolution @ trade**2:
            raise ArbitrageError(trade)


def without_dominated_tail(model: Model, path: Path, shape: Hyperbolas) -> tuple[Path, Hyperbolas]:
    """End above any riskless trade that gives up return to save no more variance than noise."""
    if not model.resolution.any():
        return path, shape
    resolution, variances = model.resolution[path.moving], model.cov.diagonal()[path.moving]
    active = path.bottom - model.origin
    resting = model.noise_floor(active) - resolution @ active[path.moving] ** 2
    for corner in range(int(path.open_top), shape.bottom):
        step = path.track[corner] - path.track[corner + 1]
        noise, uncorrelated = resolution @ step**2, variances @ step**2
        # Mending leaves a riskless trade a variance of second order in the noise.
        allowed = noise if model.is_noisy or not noise else noise * (noise / uncorrelated) ** 0.5
        if shape.curvatures[corner] > allowed:
            continue
        way = path.track[corner] - path.track[-1]
        both = resolution @ (2 * active[path.moving] + way) ** 2 + 4 * resting
        if (shape.variances[corner] - shape.variances[-1]) ** 2 <= both * (resolution @ way**2):
            return path.down_to(corner), shape.down_to(corner)
    return path, shape


def with_riskless_bottom(model: Model, path: Path, shape: Hyperbolas) -> Hyperbolas:
    """A least variance within the noise is zero. The lowest segment still ends at its corner."""
    least = shape.variances[-1]
    if not 0 < least <= model.noise_floor(path.bottom - model.origin):
        return shape
    variances, slopes = shape.variances.copy(), shape.slopes.copy()
    variances[-1] = 0.0
    slopes[-1:] += least / 2
    return replace(shape, variances=variances, slopes=slopes)
