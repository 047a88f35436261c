"""A history reduced to its leading principal components, as a factor model."""

import math

import numpy as np

from frontier.arrays import Floats, frozen
from frontier.errors import InputError, counted
from frontier.risk.dense import estimated
from frontier.risk.factors import Factors, numbered_factors

NEGLIGIBLE = 1e-13  # of an asset's variance


def principal_factors(deviations: Floats, count: int) -> Factors:
    """Reduce the covariance `deviations' @ deviations` to `count` principal components.

    The specific variances take up the rest, so every asset keeps its variance. Each factor's
    exposures have a root mean square of 1, and add up to zero or more.
    """
    periods, assets = deviations.shape
    if count > (most := min(periods - 1, assets)):
        raise InputError(
            f"{counted(periods, 'return')} of {counted(assets, 'asset')} give at most "
            f"{counted(most, 'factor')}. Ask for fewer than {count:,}."
        )
    if periods < assets:  # decompose the smaller of the two Gram matrices
        period_vectors = np.linalg.eigh(deviations @ deviations.T)[1][:, : -count - 1 : -1]
        directions = np.linalg.qr(deviations.T @ period_vectors)[0]
    else:
        directions = np.linalg.eigh(deviations.T @ deviations)[1][:, : -count - 1 : -1]
    directions = directions * np.where(directions.sum(axis=0) < 0, -1.0, 1.0)
    variances = np.einsum("ij,ij->j", deviations, deviations)
    directions[variances == 0] = 0.0
    returns = deviations @ directions
    residuals = deviations - returns @ directions.T
    specific = np.einsum("ij,ij->j", residuals, residuals)
    specific[specific < NEGLIGIBLE * variances] = 0.0
    return Factors(
        numbered_factors(count),
        frozen(np.ascontiguousarray(directions * math.sqrt(assets))),
        estimated(np.diag(np.square(returns).sum(axis=0) / assets)),
        frozen(specific),
    )
