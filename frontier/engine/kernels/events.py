"""The point's way to its target: `PivotLoop.next_event` and `advance`, and `Knots.add`."""

import math

from frontier.compiled.declarations import FloatVector, IndexVector, inner_loop
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import KnotChunk, PointArrays, RunRecord

NOT_ZERO = 1e-300  # added to a divisor, so that 0 / 0 is 0
NO_VARIABLE = -1


@inner_loop
def excess_of(point: PointArrays, variable: int) -> float:
    """Return how far the target is above its ceiling, or less than zero, below its floor."""
    target: float = point.target[variable]
    return target - _allowed(target, point.floor[variable], point.ceiling[variable])


@inner_loop
def _allowed(target: float, floor: float, ceiling: float) -> float:
    above_floor = floor if target < floor else target
    return ceiling if above_floor > ceiling else above_floor


@inner_loop
def clear_event(point: PointArrays, run: RunRecord, shares: FloatVector) -> tuple[float, int]:
    """Return the first event's ratio and variable if it is clearly one, or else `NO_VARIABLE`."""
    target, current, floor, ceiling = point.target, point.current, point.floor, point.ceiling
    for j in range(len(target)):
        excess = target[j] - _allowed(target[j], floor[j], ceiling[j])
        shares[j] = excess / (target[j] - current[j] + NOT_ZERO)
    share, variable = 0.0, NO_VARIABLE
    for j in range(len(target)):
        if shares[j] > share:
            share, variable = shares[j], j
    if variable != NO_VARIABLE and share < 1 - tolerances.CLEAR:
        beyond = excess_of(point, variable)
        if abs(beyond) > tolerances.CLEAR * run["dual_size"]:
            limit = ceiling[variable] if beyond > 0 else floor[variable]
            return (limit - current[variable]) / beyond, variable
    return math.inf, NO_VARIABLE


@inner_loop
def first_breach(point: PointArrays, run: RunRecord) -> tuple[float, int]:
    """Return the earliest event that is more than rounding. Ties go to the least index."""
    noise = max(tolerances.EVENT, 10 * run["residual"])
    least, variable = math.inf, NO_VARIABLE
    for j in range(len(point.target)):
        limit = _allowed(point.target[j], point.floor[j], point.ceiling[j])
        excess = point.target[j] - limit
        if abs(excess) > noise * (run["primal_size"] if point.is_free[j] else run["dual_size"]):
            ratio = max((limit - point.current[j]) / excess, 0.0)
            if ratio < least or variable == NO_VARIABLE:
                least, variable = ratio, j
    return least, variable


@inner_loop
def advance(point: PointArrays, ratio: float) -> None:
    """Move the point `ratio / (1 + ratio)` of the way, measured from the nearer end."""
    target, current = point.target, point.current
    if ratio > 1:
        left = 1 / (1 + ratio)
        for j in range(len(target)):
            current[j] = target[j] - (target[j] - current[j]) * left
    elif ratio > 0:
        share = ratio / (1 + ratio)
        for j in range(len(target)):
            current[j] += (target[j] - current[j]) * share


@inner_loop
def has_room(chunk: KnotChunk, size: int) -> bool:
    """Whether a chunk can take one more knot of a state of this size, and the pivot after it."""
    return bool(chunk.used[0] + size < len(chunk.values) and chunk.used[1] < len(chunk.ends))


@inner_loop
def record_knot(chunk: KnotChunk, point: PointArrays, swept: IndexVector, lam: float) -> None:
    """Record the swept variables' values as a knot. They are searched for if none is listed."""
    used = chunk.used[0]
    for j in swept:
        chunk.variables[used], chunk.values[used] = j, point.current[j]
        used += 1
    # Every variable is written, and the unswept are overwritten, since a branch would be slower.
    for j in range(0 if len(swept) else len(point.signs)):
        chunk.variables[used], chunk.values[used] = j, point.current[j]
        used += point.signs[j] != 0
    chunk.ends[chunk.used[1]], chunk.lambdas[chunk.used[1]] = used, lam
    chunk.used[0] = used
    chunk.used[1] += 1


@inner_loop
def record_unswept(chunk: KnotChunk, variable: int, value: float) -> None:
    """Record the value that a variable keeps while it is not swept."""
    chunk.variables[chunk.used[0]], chunk.values[chunk.used[0]] = variable, value
    chunk.used[0] += 1
