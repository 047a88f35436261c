"""From a trace's record to its corners: `Knots._replay`, and the work of `from_knots`."""

import math

import numpy as np

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    IndexVector,
    Kernel,
    MaskVector,
    ReadIndices,
    ReadVector,
    inner_loop,
    summing_loop,
)
from frontier.compiled.vectors import copy, dot, squared_distance
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import KnotChunk

FEW_ASSETS = 64  # up to this many, it does not pay to pick out the assets that move


@Kernel
def replay(
    chunk: KnotChunk,
    state: FloatVector,
    asset_of: ReadIndices,
    assets: int,
    moving: ReadIndices,
    track: FloatMatrix,
    y: FloatMatrix,
) -> None:
    """Apply a chunk to the state, and write the moving weights and y at each of its knots."""
    pieces, first = len(asset_of), 0
    sums = np.empty(assets)
    for knot in range(len(track)):
        _assign(state, chunk, first, chunk.ends[knot])
        first, weights = chunk.ends[knot], state
        if pieces > assets:
            weights = sums
            copy(sums, state)
            for j in range(assets, pieces):
                sums[asset_of[j]] += state[j]
        if len(moving) == assets:
            copy(track[knot], weights)
        else:
            for k in range(len(moving)):
                track[knot, k] = weights[moving[k]]
        copy(y[knot], state[pieces:])
    _assign(state, chunk, first, chunk.used[0])


@inner_loop
def _assign(state: FloatVector, chunk: KnotChunk, first: int, end: int) -> None:
    variables, values = chunk.variables[first:end], chunk.values[first:end]
    for k in range(len(values)):
        state[variables[k]] = values[k]


@Kernel
def keep_corners(
    track: FloatMatrix,
    places: FloatVector,
    bottom: FloatVector,
    moving: ReadIndices,
    lower: ReadVector,
    upper: ReadVector,
) -> tuple[int, int, bool]:
    """Move the corners among the knots in `track` together, and write each knot's place.

    The corners and the `bottom` are snapped to their bounds. Returns the row of the first corner,
    the count of corners, and whether the top is open.
    """
    count = len(track)
    groups, points = np.empty(count, np.intp), np.empty(count, np.intp)
    lengths, point_places = np.empty(count), np.empty(count)
    is_corner = np.empty(count, np.bool_)
    distinct = _group_knots(track, groups, points)
    _find_corners(track, points[:distinct], lengths, is_corner)
    _place_points(lengths, is_corner[:distinct], point_places)
    for knot in range(count):
        places[knot] = point_places[groups[knot]]

    bounds = np.empty((2, len(moving)))
    for k in range(len(moving)):
        bounds[0, k], bounds[1, k] = lower[moving[k]], upper[moving[k]]
    first = end = points[0]
    has_short_sales = _has_negative(bounds[0])
    for point in range(distinct):
        if is_corner[point]:
            _snap(track[end], track[points[point]], bounds[0], bounds[1], has_short_sales)
            end += 1
    _snap(bottom, bottom, lower, upper, _has_negative(lower))
    for k in range(len(moving)):
        bottom[moving[k]] = track[end - 1, k]
    return first, end - first, first == 0


@inner_loop
def _group_knots(track: FloatMatrix, groups: IndexVector, points: IndexVector) -> int:
    """Group the knots that are one point, list each group's last in `points`, and count those."""
    distinct = 0
    for knot in range(len(track)):
        groups[knot], is_last = distinct, True
        if knot + 1 < len(track):
            size = max(dot(track[knot + 1], track[knot + 1]), 1.0)
            moved = squared_distance(track[knot], track[knot + 1])
            is_last = moved > tolerances.SAME_POINT**2 * size
        if is_last:
            points[distinct] = knot
            distinct += 1
    return distinct


@inner_loop
def _find_corners(
    track: FloatMatrix, points: IndexVector, lengths: FloatVector, is_corner: MaskVector
) -> None:
    """Write the length of each step from point to point, and mark the points where it turns."""
    last = len(points) - 1
    is_corner[0] = is_corner[last] = True
    for point in range(last):
        here, after = track[points[point]], track[points[point + 1]]
        lengths[point] = math.sqrt(squared_distance(here, after))
        if point:
            before = track[points[point - 1]]
            turn = _squared_turn(before, here, after, 1 / lengths[point - 1], 1 / lengths[point])
            is_corner[point] = not turn <= tolerances.STRAIGHT**2


@summing_loop
def _squared_turn(
    before: FloatVector, here: FloatVector, after: FloatVector, one: float, other: float
) -> float:
    """Return the squared distance between two steps, each scaled to a length of 1."""
    total = 0.0
    for k in range(len(here)):
        turn = _step(here[k], after[k], other) - _step(before[k], here[k], one)
        total += turn * turn
    return total


@inner_loop
def _step(start: float, end: float, scale: float) -> float:
    """Scale a difference. Outside the summing loop, so that it is never multiplied out."""
    return (end - start) * scale


@inner_loop
def _place_points(lengths: FloatVector, is_corner: MaskVector, places: FloatVector) -> None:
    """Number the corners, and place each point between two by its distance along their segment."""
    above, places[0], travelled = 0, 0.0, 0.0
    for point in range(1, len(is_corner)):
        travelled += lengths[point - 1]
        places[point] = travelled
        if is_corner[point]:
            for inner in range(above + 1, point):
                places[inner] = places[above] + places[inner] / travelled
            places[point] = places[above] + 1.0
            above, travelled = point, 0.0


@inner_loop
def _has_negative(values: ReadVector) -> bool:
    found = False
    for k in range(len(values)):
        found |= values[k] < 0
    return found


@inner_loop
def _snap(
    out: FloatVector,
    weights: FloatVector,
    lower: ReadVector,
    upper: ReadVector,
    has_short_sales: bool,
) -> None:
    """Write the weights, with those that are within rounding of a bound or of zero on it."""
    tolerance = tolerances.EVENT / 10
    near_zero = tolerance if has_short_sales else 0.0
    copy(out, weights)
    for k in range(len(out)):
        weight = 0.0 if abs(out[k]) < near_zero else out[k]
        snapped = lower[k] if weight < lower[k] + tolerance else weight
        out[k] = upper[k] if weight > upper[k] - tolerance else snapped
