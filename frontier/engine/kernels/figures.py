"""The returns and variances along a path: those of `Hyperbolas.along`, and their check."""

import math
from typing import NamedTuple

import numpy as np

from frontier.compiled.declarations import (
    FloatVector,
    Kernel,
    ReadIndices,
    ReadMatrix,
    ReadVector,
    inner_loop,
)
from frontier.compiled.vectors import dot, worse
from frontier.engine.kernels.arrays import ModelArrays
from frontier.engine.kernels.certificate import KnotTable


class ShapeArrays(NamedTuple):
    """The figures of `Hyperbolas`."""

    returns: FloatVector
    variances: FloatVector
    slopes: FloatVector
    curvatures: FloatVector


@Kernel
def check_figures(
    model: ModelArrays,
    shape: ShapeArrays,
    bottom: ReadVector,
    bottom_gradient: ReadVector,
    moving: ReadIndices,
    table: KnotTable,
    moves: ReadMatrix,
    gradients: ReadMatrix,
    places: ReadVector,
) -> float:
    """Return the worst error of `_KnotCheck._check_figures`, on a table that was filled in."""
    space = np.empty((2, len(moving)))
    at_bottom, gathered, least_variance = space[0], space[1], 0.0
    for k in range(len(moving)):
        at_bottom[k] = bottom_gradient[moving[k]]
    for i in range(len(bottom)):
        least_variance += bottom_gradient[i] * (bottom[i] - model.origin[i])
    least_size = math.sqrt(dot(bottom, bottom)) + math.sqrt(dot(model.origin, model.origin))

    error = half_before = variance_before = wrong_before = 0.0
    for knot in range(len(places)):
        for k in range(len(moving)):
            gathered[k] = gradients[knot, moving[k]]
        half = dot(moves[knot], at_bottom) + least_variance / 2
        variance = dot(moves[knot], gathered) + 2 * half
        wrong = abs(table.returns[knot] - _return_at(shape, places[knot]))
        if knot:
            size = worse(worse(table.sizes[knot - 1], table.sizes[knot]), least_size)
            covariance = dot(moves[knot - 1], gathered) + half_before + half
            below = math.ceil(places[knot])
            t, u = below - places[knot - 1], below - places[knot]
            of_variance = abs(variance_before - _covariance(shape, below, t, t))
            of_variance = worse(of_variance, abs(covariance - _covariance(shape, below, t, u)))
            of_variance = worse(of_variance, abs(variance - _covariance(shape, below, u, u)))
            if knot == 1 and places[0] == 0:
                of_variance = worse(of_variance, abs(variance_before - shape.variances[0]))
            rise = table.returns[knot] - table.returns[knot - 1]
            error = worse(error, of_variance / (size * size) / model.cov_scale)
            error = worse(error, worse(worse(wrong_before, wrong), rise) / size / model.mu_scale)
        half_before, variance_before, wrong_before = half, variance, wrong
    return error


@inner_loop
def _return_at(shape: ShapeArrays, place: float) -> float:
    corner = int(place)
    high: float = shape.returns[corner]
    return high if place == corner else high + (place - corner) * (shape.returns[corner + 1] - high)


@inner_loop
def _covariance(shape: ShapeArrays, corner: int, t: float, u: float) -> float:
    """Return the reported covariance of the points t and u of the way up from a corner."""
    base: float = shape.variances[corner]
    if corner == 0:
        return base
    return float(base + (t + u) * shape.slopes[corner - 1] + t * u * shape.curvatures[corner - 1])


@Kernel
def measure_segments(
    shape: ShapeArrays,
    first: int,
    moves: ReadMatrix,
    gradients: ReadMatrix,
    bottom_gradient: ReadVector,
) -> None:
    """Write the variances above the least, the slopes and the curvatures, from corner `first` on.

    `moves` are the corners' from the bottom, and `gradients` has Σ times each.
    """
    space = np.empty((2, moves.shape[1]))
    step, change = space[0], space[1]
    for row in range(len(moves)):
        move, gradient, corner = moves[row], gradients[row], first + row
        shape.variances[corner] = dot(move, gradient) + 2 * dot(move, bottom_gradient)
        if row:
            move_above, gradient_above = moves[row - 1], gradients[row - 1]
            for k in range(len(move)):
                step[k], change[k] = move_above[k] - move[k], gradient_above[k] - gradient[k]
            shape.curvatures[corner - 1] = dot(step, change)
            shape.slopes[corner - 1] = dot(step, gradient) + dot(step, bottom_gradient)
