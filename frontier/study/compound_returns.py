"""Compound (geometric) expected returns, and the arithmetic ones that a frontier needs."""

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError


def as_arithmetic(compound: Floats, volatilities: Floats) -> Floats:
    """The means of lognormal returns that have these medians and volatilities.

    With G = 1 + compound and M = 1 + mean, G² = M⁴ / (M² + σ²), which is solved for M.
    """
    if (compound <= -1).any():
        raise InputError("A compound return of −100% or less has no arithmetic mean. Correct it.")
    squared = (1 + compound) ** 2
    return np.asarray(
        np.sqrt((squared + np.sqrt(squared**2 + 4 * squared * volatilities**2)) / 2) - 1
    )
