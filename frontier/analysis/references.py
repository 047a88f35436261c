"""Reference portfolios to compare with, which are not optimised and ignore the limits."""

import math
from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from frontier.arrays import Floats, Mask
from frontier.risk.interface import RiskModel
from frontier.study.study import Study

MOST_STEPS = 60
PARITY_TOLERANCE = 1e-9  # of a contribution to risk
NO_PARITY = (
    "There are no equal risk contributions: an asset, or a mix of them without short sales, has "
    "no risk."
)
# The last equal risk weights for each Σ, since most edits change neither it nor the exclusions.
_EQUAL_RISK_CACHE: WeakKeyDictionary[RiskModel, tuple[bytes, Floats | None]] = WeakKeyDictionary()


def references(study: Study, with_equal: bool = True) -> dict[str, Floats]:
    """Give the weights of the current portfolio and the benchmark by name, where they exist.

    `with_equal` adds equal weights and, if there are any, equal risk contributions.
    """
    included, cov = study.included, study.covariance
    found = {"Current": study.current, "Benchmark": study.benchmark}
    if with_equal:
        if (cached := _EQUAL_RISK_CACHE.get(cov)) is None or cached[0] != included.tobytes():
            cached = _EQUAL_RISK_CACHE[cov] = included.tobytes(), equal_risk(cov, included)
        found |= {"Equal weights": included / included.sum(), "Equal risk": cached[1]}
    return {name: weights for name, weights in found.items() if weights is not None}


def equal_risk(cov: RiskModel, included: Mask) -> Floats | None:
    """Find the long-only weights with equal risk contributions, or None if there are none.

    They are in proportion to y / σ, where y minimises ½ y'Cy − Σ log y for the correlations C.
    Newton's method finds y with products with Σ alone.
    """
    assets = np.flatnonzero(included)
    if not (risks := np.sqrt(cov.diagonal()[assets])).all():
        return None

    def as_weights(y: Floats) -> Floats:
        weights = np.zeros(len(included))
        weights[assets] = y / risks
        return weights

    def correlations_times(y: Floats) -> Floats:
        return cov.times(as_weights(y))[assets] / risks

    def objective(y: Floats) -> float:
        return float(y @ correlations_times(y) / 2 - np.log(y).sum())

    y = np.ones(len(assets))
    for _ in range(MOST_STEPS):
        product = correlations_times(y)
        if not (variance := float(y @ product)) > 1e-12 * (y @ y):
            return None
        y, product = (part * math.sqrt(len(y) / variance) for part in (y, product))
        if (error := float(np.abs(1 - y * product).max())) < PARITY_TOLERANCE:
            return as_weights(y) / float(as_weights(y).sum())
        step = _newton_step(correlations_times, y, 1 - y * product, min(error, 0.01))
        step *= min(1.0, 0.9 / max(-step.min(), 1e-300))
        while np.abs(step).max() > 0.25 and objective(y * (1 + step)) > objective(y):
            step /= 2
        y = y * (1 + step)
    return None


def _newton_step(
    correlations_times: Callable[[Floats], Floats], y: Floats, errors: Floats, rtol: float
) -> Floats:
    """Solve for the Newton step relative to y, in which the Hessian is I + YCY."""
    hessian = LinearOperator(
        (len(y), len(y)), lambda v: v + y * correlations_times(y * v), dtype=np.float64
    )
    return np.asarray(cg(hessian, errors, rtol=rtol, maxiter=200)[0])
