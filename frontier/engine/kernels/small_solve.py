"""A small problem's trace, corners, figures and certificate, in one call of the other kernels.

At this size, the Python between those would take longer than they do.
"""

import math

import numpy as np

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    IndexVector,
    Kernel,
    MaskVector,
    ReadIndices,
    ReadMatrix,
    ReadVector,
    allocating_loop,
    inner_loop,
)
from frontier.compiled.vectors import add_rows, copy, dot, fill
from frontier.engine.kernels import certificate, corners, figures, products, steps, top
from frontier.engine.kernels.arrays import (
    KnotChunk,
    ModelArrays,
    PointArrays,
    ProgramArrays,
    RunRecord,
    TableauArrays,
)


@Kernel
def solve_small(
    model: ModelArrays,
    program: ProgramArrays,
    run: RunRecord,
    cov: ReadMatrix,
    free: ReadIndices,
    z: ReadVector,
    inverse: ReadMatrix,
    mu_shift: float,
) -> tuple[
    FloatVector,
    IndexVector,
    FloatMatrix,
    FloatVector,
    FloatVector,
    FloatMatrix,
    FloatMatrix,
    tuple[float, float, float],
]:
    """Trace a model from a `Vertex`, and certify the result.

    Returns the arrays of its `Path`, the rows of its `Hyperbolas`, and the certificate's three
    residuals. Those are infinite if a step was not clear, and then the rest means nothing.
    """
    size, limits, most_steps = len(z), len(free), 3 * len(z) + 8
    space, is_free = np.empty((7, size)), np.empty(size, np.bool_)
    point = PointArrays(space[0], space[1], space[2], space[3], space[4], space[5], is_free)
    terms, head, no_row = np.empty((size + 1, size)), np.empty((size + 1, size + 1)), space[0, :0]
    tableau = TableauArrays(terms, head, no_row, np.empty(size + 1, np.intp), space[6])
    ends, lambdas = np.empty(most_steps, np.intp), np.empty(most_steps)
    variables, used = np.empty(most_steps * size // 2 + 4 * size, np.intp), np.zeros(2, np.intp)
    chunk = KnotChunk(variables, np.empty(len(variables)), ends, lambdas, used)
    failed = math.inf, math.inf, math.inf
    if not (
        top.start_at_vertex(program, point, tableau, chunk, run, cov, free, z, inverse)
        and steps.take_clear_steps(
            program, point, tableau, chunk, run, cov, None, no_row, most_steps
        )
        == steps.ENDED
    ):
        return no_row, used, head, no_row, no_row, head, head, failed

    assets, count, state = len(model.mu), used[1], space[0]
    moving = np.empty(assets, np.intp)
    moving = moving[: _list_moving(moving, program, chunk, is_free)]
    track, y, places = np.empty((count, len(moving))), np.empty((count, limits)), np.empty(count)
    copy(state, z)
    fill(state[size - limits :], 0.0)
    corners.replay(chunk, state, program.asset_of, assets, moving, track, y)
    bottom, lambdas = np.zeros(assets), lambdas[:count]
    for j in range(size - limits):
        bottom[program.asset_of[j]] += state[j]
    _to_user_units(lambdas, y, model, mu_shift)
    first, kept, is_open = corners.keep_corners(
        track, places, bottom, moving, model.lower, model.upper
    )
    track, rows = track[first : first + kept], np.zeros((4, kept))
    if is_open or not certificate.covers_every_lambda(lambdas, places, kept):
        return bottom, moving, track, lambdas, places, y, rows, failed
    shape = figures.ShapeArrays(rows[0], rows[1], rows[2, :-1], rows[3, :-1])
    _measure(shape, model, cov, bottom, moving, track)
    residuals = _certify(shape, model, cov, bottom, moving, track, lambdas, places, y)
    return bottom, moving, track, lambdas, places, y, rows, residuals


@inner_loop
def _list_moving(
    moving: IndexVector, program: ProgramArrays, chunk: KnotChunk, is_touched: MaskVector
) -> int:
    """List the assets whose weights may move, as `Knots._moving` does, and count them."""
    assets, count = len(moving), 0
    for j in range(len(is_touched)):
        is_touched[j] = False
    for k in range(chunk.used[0]):
        is_touched[chunk.variables[k]] = True
    for j in range(assets, len(program.asset_of)):
        is_touched[program.asset_of[j]] |= is_touched[j]
    for i in range(assets):
        moving[count] = i
        count += is_touched[i]
    if assets > corners.FEW_ASSETS and 2 * count <= assets:
        return count
    for i in range(assets):
        moving[i] = i
    return assets


@inner_loop
def _to_user_units(
    lambdas: FloatVector, y: FloatMatrix, model: ModelArrays, mu_shift: float
) -> None:
    """Scale λ and the multipliers back, as `Knots.path` does."""
    for knot in range(len(lambdas)):
        lambdas[knot] *= 2 * model.cov_scale / model.mu_scale
        for limit in range(len(model.limit_scales)):
            y[knot, limit] *= -2 * model.cov_scale / model.limit_scales[limit]
        y[knot, 0] += lambdas[knot] * mu_shift


@allocating_loop
def _measure(
    shape: figures.ShapeArrays,
    model: ModelArrays,
    cov: ReadMatrix,
    bottom: FloatVector,
    moving: IndexVector,
    track: FloatMatrix,
) -> None:
    """Write the figures of `Hyperbolas.along`, and take out their rounding errors."""
    width, space = len(moving), np.empty((5, len(bottom)))
    gradient, active, rows = space[0], space[1], np.empty(len(bottom), np.intp)
    at_bottom, mu, least = space[2, :width], space[3, :width], 0.0
    _write_bottom_gradient(gradient, model, cov, bottom, active, rows)
    for i in range(len(bottom)):
        least += gradient[i] * (bottom[i] - model.origin[i])
    copy(active, bottom)
    among, moves = np.empty((width, width)), np.empty((len(track), width))
    for k in range(width):
        at_bottom[k], mu[k], active[moving[k]] = gradient[moving[k]], model.mu[moving[k]], 0.0
        for other in range(width):
            among[k, other] = cov[moving[k], moving[other]]
    earned, gradients = dot(active, model.mu), np.empty((len(track), width))
    for corner in range(len(track)):
        shape.returns[corner] = dot(track[corner], mu) + earned
        for k in range(width):
            moves[corner, k] = track[corner, k] - track[-1, k]
    products.multiply_moves(gradients, moves, among, np.arange(width))
    figures.measure_segments(shape, 0, moves, gradients, at_bottom)
    for corner in range(len(track)):
        shape.variances[corner] = max(shape.variances[corner] + least, 0.0)
        if corner:
            above = corner - 1
            shape.returns[corner] = min(shape.returns[corner], shape.returns[above])
            shape.variances[corner] = min(shape.variances[corner], shape.variances[above])
            shape.slopes[above] = max(shape.slopes[above], 0.0)
            shape.curvatures[above] = max(shape.curvatures[above], 0.0)


@allocating_loop
def _certify(
    shape: figures.ShapeArrays,
    model: ModelArrays,
    cov: ReadMatrix,
    bottom: FloatVector,
    moving: IndexVector,
    track: FloatMatrix,
    lambdas: FloatVector,
    places: FloatVector,
    multipliers: FloatMatrix,
) -> tuple[float, float, float]:
    """Do `certify`, from the model, the path and its figures alone. Return the residuals."""
    count, width, space = len(places), len(moving), np.empty((2, len(bottom)))
    gradient, shares, rows = space[0], space[1], np.empty(len(bottom), np.intp)
    _write_bottom_gradient(gradient, model, cov, bottom, shares, rows)
    x, moves = np.empty((count, width)), np.empty((count, width))
    for k in range(width):
        shares[k] = bottom[moving[k]]
    certificate.interpolate_moves(track, places, shares, x, moves)
    gradients = np.empty((count, len(bottom)))
    products.multiply_moves(gradients, moves, cov, moving)
    values = np.empty((count, len(model.limit_scales)))
    table = certificate.KnotTable(x, values, np.empty(count), np.empty(count))
    breach, gain = certificate.check_conditions(
        model, bottom, gradient, moving, table, gradients, lambdas, multipliers, True
    )
    error = figures.check_figures(
        model, shape, bottom, gradient, moving, table, moves, gradients, places
    )
    return breach, gain, error


@inner_loop
def _write_bottom_gradient(
    gradient: FloatVector,
    model: ModelArrays,
    cov: ReadMatrix,
    bottom: FloatVector,
    active: FloatVector,
    rows: IndexVector,
) -> None:
    """Write Σ(bottom − origin). `active` and `rows` are working space."""
    count = 0
    for i in range(len(bottom)):
        rows[count], active[count] = i, bottom[i] - model.origin[i]
        count += active[count] != 0
    fill(gradient, 0.0)
    add_rows(gradient, cov, rows[:count], active)
