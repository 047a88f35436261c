"""The estimate of every swap of one leg: `_second_order_changes`."""

from typing import NamedTuple

import numpy as np

from frontier.compiled.declarations import FloatMatrix, FloatVector, IndexVector, Kernel, inner_loop
from frontier.compiled.vectors import add_multiple, invert
from frontier.engine.tolerances import CERTIFIED

# In units of the largest variance: what the estimate of a swap charges for breaking a limit, and
# adds to every variance so that a singular Σ has an inverse.
STIFFNESS, RIDGE = 1e3, 1e-8


class SwapTerms(NamedTuple):
    """A portfolio `x` of the `held` legs, and how its objective changes with each leg.

    `columns` has the covariances with each held leg, and then the coefficients in each limit that
    is to hold. Those, the `slopes`, the `variances` and the distances' prices are in units of the
    largest variance.
    """

    held: IndexVector
    x: FloatVector
    columns: FloatMatrix
    slopes: FloatVector
    variances: FloatVector
    lower: FloatVector
    upper: FloatVector
    signs: FloatVector
    centres: FloatMatrix
    distance_prices: FloatVector


@Kernel
def write_changes(changes: FloatMatrix, terms: SwapTerms) -> None:
    """Write the change of variance when the set's i-th leg leaves and leg j enters."""
    held, columns, (size, legs) = terms.held, terms.columns, terms.columns.shape
    inverse, damping = np.zeros((size, size)), np.zeros(len(held))
    for k in range(size):
        inverse[k, k] = -1 / STIFFNESS
    for k in range(len(held)):
        # A weight on a bound gives way less readily.
        if min(terms.x[k] - terms.lower[held[k]], terms.upper[held[k]] - terms.x[k]) < CERTIFIED:
            damping[k] = terms.variances[held[k]] + RIDGE
        for other in range(size):
            inverse[other, k] = columns[other, held[k]]
            if other >= len(held):
                inverse[k, other] = inverse[other, k]
        inverse[k, k] += damping[k] + RIDGE
    invert(inverse, size, np.empty(size, np.intp))

    moves, curvatures = np.zeros((size + 1, legs)), np.zeros(legs)
    for k in range(size):
        for other in range(size):
            add_multiple(moves[k], inverse[k, other], columns[other])
        for j in range(legs):
            curvatures[j] += columns[k, j] * moves[k, j]
    for j in range(legs):
        curvatures[j] = max(terms.variances[j] + RIDGE - curvatures[j], RIDGE)

    _write_row(changes[-1], terms, curvatures, moves[size], 0.0, 0.0, 0.0)
    for k in range(len(held)):
        x = terms.x[k]
        leaving = -x * (terms.slopes[held[k]] + damping[k] * x)
        for kink in range(len(terms.centres)):
            centre = terms.centres[kink, held[k]]
            leaving += terms.distance_prices[kink] * (abs(centre) - abs(x - centre))
        _write_row(changes[k], terms, curvatures, moves[k], x, 1 / inverse[k, k], leaving)


@inner_loop
def _write_row(
    row: FloatVector,
    terms: SwapTerms,
    curvatures: FloatVector,
    moves: FloatVector,
    x: float,
    exit_curvature: float,
    leaving: float,
) -> None:
    """Write the changes for one leg that leaves from the weight x, with each that may enter."""
    centres, prices = terms.centres, terms.distance_prices
    for j in range(len(moves)):
        entry, move = terms.slopes[j], moves[j]
        for kink in range(len(centres)):
            entry += prices[kink] * (-terms.signs[j] if centres[kink, j] != 0 else terms.signs[j])
        size = (move * x * exit_curvature - entry / 2) / (curvatures[j] + move**2 * exit_curvature)
        size = min(max(size, terms.lower[j]), terms.upper[j])
        row[j] = size * (terms.slopes[j] + curvatures[j] * size)
        row[j] += exit_curvature * (x - move * size) ** 2 + leaving
        for kink in range(len(centres)):
            row[j] += prices[kink] * (abs(size - centres[kink, j]) - abs(centres[kink, j]))
    row[-1] = exit_curvature * x**2 + leaving
