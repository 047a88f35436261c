"""A feasible vertex at or next to the optimum of a linear cost, by the dual simplex method.

The ratio test flips as many bounds as it can in one step. With the budget as the only row, that
single step is the familiar "fill the best assets to their caps".
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats, Indices, frozen
from frontier.compiled.loading import kernels_are_loaded
from frontier.engine import tolerances
from frontier.engine.kernels.top import fill_to_budget
from frontier.engine.program import Program
from frontier.engine.progress import Tick
from frontier.errors import NumericalError

# Breaks ties in this search alone, so that it cannot stall. The caller finishes on the true cost.
TIE_BREAK = 1e-9
REFACTOR_EVERY = 40
ONE = frozen(np.ones((1, 1)))


class Vertex(NamedTuple):
    """A basic feasible solution z. `inverse` is the inverse of the `free` variables' columns."""

    free: Indices
    z: Floats
    inverse: Floats


class NoVertexError(Exception):
    """The program is infeasible: no z within its bounds has `proof @ z` as high as it must be."""

    def __init__(self, proof: Floats) -> None:
        self.proof = proof


def find_vertex(program: Program, cost: Floats, tick: Tick) -> Vertex:
    """Find a feasible vertex at or near the least `cost @ z`, or raise `NoVertexError`."""
    if program.limits == 1 and (filled := _fill_to_budget(program, cost)):
        return filled
    matrix, lower, upper = program.matrix, program.lower, program.upper
    free = np.arange(program.pieces, program.size)
    z, side, d = _dual_feasible_start(program, cost)
    is_unbounded = np.isinf(lower) & np.isinf(upper)
    is_unbounded[free] = False
    inverse: np.ndarray = -np.eye(program.limits)

    for step in range(1000 + 50 * program.size):
        tick()
        if step % REFACTOR_EVERY == REFACTOR_EVERY - 1:
            inverse = np.linalg.inv(matrix[:, free])
        z[free] = 0.0
        for _ in range(2):
            z[free] += inverse @ (program.rhs - matrix @ z)
        bounds = np.clip(z[free], lower[free], upper[free])
        excess = z[free] - bounds
        allowed = tolerances.FEASIBLE + tolerances.RESIDUAL * np.linalg.norm(z)
        excess[np.abs(excess) <= allowed] = 0.0
        if not excess.any():
            return Vertex(free, z, inverse)

        row = int((excess**2 / (inverse**2).sum(axis=1)).argmax())
        # Raising variable j by one takes effect[j] off the excess.
        effect = np.sign(excess[row]) * (inverse[row] @ matrix)
        effect[np.abs(effect) < tolerances.ZERO_ENTRY * np.abs(inverse[row]).max()] = 0.0
        helpful = np.flatnonzero((side * effect > 0) | (is_unbounded & (effect != 0)))
        helpful = helpful[np.argsort(np.maximum(d[helpful] / effect[helpful], 0.0), kind="stable")]
        relief = np.cumsum(np.abs(effect[helpful]) * (upper - lower)[helpful])
        enough = int(np.searchsorted(relief, abs(excess[row]) - allowed / 2))
        if enough == len(helpful):
            raise NoVertexError(effect)

        flipped, entering, leaving = helpful[:enough], helpful[enough], free[row]
        z[flipped] = np.where(side[flipped] > 0, upper[flipped], lower[flipped])
        side[flipped] *= -1
        d -= effect * (d[entering] / effect[entering])
        z[leaving] = bounds[row]
        side[leaving] = -np.sign(excess[row]) * (lower[leaving] < upper[leaving])
        side[entering], is_unbounded[entering], free[row] = 0.0, False, entering
        column = inverse @ matrix[:, entering]
        pivot_row = inverse[row] / column[row]
        inverse -= np.outer(column, pivot_row)
        inverse[row] = pivot_row
    raise NumericalError("The search for a first portfolio did not end.")


def _fill_to_budget(program: Program, cost: Floats) -> Vertex | None:
    """Start at the lower bounds, and fill the cheapest assets to their caps to meet the budget.

    Returns None unless the budget is fixed, the lower bounds are finite, and the filling meets the
    budget.
    """
    z, row = program.lower.copy(), program.matrix[0]
    if kernels_are_loaded():
        free = fill_to_budget(z, program.upper, row, cost[:-1].argsort())
        return Vertex(np.array([free]), z, ONE) if free >= 0 else None
    if not np.isfinite(z).all():
        return None
    room, left = program.upper - z, -row.dot(z)
    # Whatever can move must count once in the budget, which rules out a slack that can.
    if left <= 0 or np.count_nonzero(room[row != 1]):
        return None
    order = cost[:-1].argsort()
    used = room[order].cumsum()
    if (count := used.searchsorted(left)) == len(order):
        return None
    z[order[:count]] = program.upper[order[:count]]
    z[order[count]] -= row.dot(z)
    return Vertex(order[count : count + 1], z, ONE)


def _dual_feasible_start(program: Program, cost: Floats) -> tuple[Floats, Floats, Floats]:
    """Put every piece on the bound that its cost prefers. Where that is infinite, drop its cost.

    Returns z, each variable's side (1 at its lower bound, −1 at its upper, and otherwise 0), and
    the reduced costs.
    """
    lower, upper = program.lower, program.upper
    at_upper = np.isfinite(upper) & ((cost < 0) | np.isinf(lower))
    at_lower = np.isfinite(lower) & ~at_upper
    side = at_lower.astype(float) - at_upper
    side[program.pieces :] = 0.0
    side[lower == upper] = 0.0
    d = side * (np.maximum(side * cost, 0.0) + _tie_breakers(program.size))
    return np.where(at_upper, upper, np.where(at_lower, lower, 0.0)), side, d


@lru_cache(maxsize=8)
def _tie_breakers(count: int) -> Floats:
    """Return tiny perturbations of the costs, which are the same on every run."""
    return frozen(TIE_BREAK * np.random.default_rng(0).uniform(1, 2, count))
