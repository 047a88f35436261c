"""The start of a trace where the highest return is clearly at one vertex, as it mostly is."""

import math

import numpy as np

from frontier.compiled.declarations import (
    FloatVector,
    IndexVector,
    Kernel,
    ReadIndices,
    ReadMatrix,
    ReadVector,
    inner_loop,
)
from frontier.compiled.vectors import add_multiple, dot, fill, invert
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import (
    KnotChunk,
    PointArrays,
    ProgramArrays,
    RunRecord,
    TableauArrays,
)
from frontier.engine.kernels.base_rows import initial_row
from frontier.engine.kernels.events import advance, record_knot
from frontier.engine.kernels.refinement import SCRATCH_ROWS, correct, measure, refine


@Kernel
def fill_to_budget(z: FloatVector, upper: ReadVector, row: ReadVector, order: ReadIndices) -> int:
    """Do `_fill_to_budget` on z at the lower bounds. Return the free variable, or −1 for none."""
    for j in range(len(z)):
        if not math.isfinite(z[j]) or (row[j] != 1 and upper[j] != z[j]):
            return -1
    left, used = -dot(z, row), 0.0
    if left <= 0:
        return -1
    for j in order:
        used += upper[j] - z[j]
        if used >= left:
            z[j] -= dot(z, row)
            return int(j)
        z[j] = upper[j]
    return -1


@Kernel
def start_at_vertex(
    program: ProgramArrays,
    point: PointArrays,
    tableau: TableauArrays,
    chunk: KnotChunk,
    run: RunRecord,
    cov: ReadMatrix,
    free: ReadIndices,
    z: ReadVector,
    inverse: ReadMatrix,
) -> bool:
    """Do `start` from a `Vertex`, and record the two knots above the first corner.

    The point and the tableau are filled in. Returns False if the vertex is not clearly the only
    optimum, or its KKT matrix is nearly singular.
    """
    width = max(len(z), len(tableau.terms))
    scratch, rows = np.empty((SCRATCH_ROWS, width)), np.empty(width, np.intp)
    slope = scratch[SCRATCH_ROWS - 1, : len(z)]
    _place_point(program, point, free, z)
    if not _clear_reduced_costs(slope, program, point, free, inverse, scratch[0]):
        return False
    if not _factorise(program, point, tableau, run, cov, rows):
        return False
    # The first correction solves for the multipliers, and so is no sign of a decayed tableau.
    measure(program, point, run, cov, scratch, rows)
    correct(point, tableau, run, scratch, rows)
    if not refine(program, point, tableau, run, cov, scratch, rows):
        return False

    lam = 1.0
    for j in range(len(z)):
        if slope[j] != 0:
            ahead = point.ceiling[j] if slope[j] < 0 else point.floor[j]
            lam = max(lam, 4 * (ahead - point.target[j]) / slope[j])
    for j in range(len(z)):
        point.current[j] = point.target[j] + lam * slope[j]
    swept = tableau.swept[: run["term_count"]]
    record_knot(chunk, point, swept, lam)
    advance(point, 1.0)
    run["lam"] = lam / 2
    record_knot(chunk, point, swept, run["lam"])
    return True


@inner_loop
def _place_point(
    program: ProgramArrays, point: PointArrays, free: ReadIndices, z: ReadVector
) -> None:
    """Set the point at a vertex, as the constructors of `Basis` and `PivotLoop` do."""
    pieces = len(program.asset_of)
    for j in range(len(z)):
        is_movable = program.lower[j] < program.upper[j]
        point.floor[j] = 0.0 if is_movable and z[j] < program.upper[j] else -math.inf
        point.ceiling[j] = 0.0 if is_movable and z[j] > program.lower[j] else math.inf
        point.target[j], point.fixed_z[j], point.is_free[j] = 0.0, z[j], False
        point.signs[j] = 0.0 if j < pieces else -1.0
    for j in free:
        point.floor[j], point.ceiling[j] = program.lower[j], program.upper[j]
        point.target[j], point.fixed_z[j], point.is_free[j] = z[j], 0.0, True
        point.signs[j] += 1.0


@inner_loop
def _clear_reduced_costs(
    reduced: FloatVector,
    program: ProgramArrays,
    point: PointArrays,
    free: ReadIndices,
    inverse: ReadMatrix,
    scratch: FloatVector,
) -> bool:
    """Write the vertex's reduced costs, and return whether it is clearly the only optimum."""
    y = scratch[: len(free)]
    fill(y, 0.0)
    for k in range(len(free)):
        add_multiple(y, -program.returns[free[k]], inverse[k])
    for j in range(len(reduced)):
        reduced[j] = -program.returns[j]
    for limit in range(len(y)):
        add_multiple(reduced, -y[limit], program.matrix[limit])
    size, left_over = 1 + math.sqrt(dot(y, y)), 0.0
    margin = tolerances.CLEAR * size
    for j in range(len(reduced)):
        z = point.fixed_z[j]
        if point.is_free[j]:
            left_over, reduced[j] = left_over + reduced[j] * reduced[j], 0.0
        elif (z < program.upper[j] and reduced[j] < margin) or (
            z > program.lower[j] and reduced[j] > -margin
        ):
            return False
    return math.sqrt(left_over) <= tolerances.RESIDUAL * size


@inner_loop
def _factorise(
    program: ProgramArrays,
    point: PointArrays,
    tableau: TableauArrays,
    run: RunRecord,
    cov: ReadMatrix,
    swaps: IndexVector,
) -> bool:
    """Fill in a compact tableau like a new `Tableau`, and return whether it is well conditioned."""
    terms, head, swept, count = tableau.terms, tableau.head, tableau.swept, 0
    for j in range(len(point.signs)):
        tableau.kept[j] = 1.0 if point.signs[j] == 0 else 0.0
        if point.signs[j] != 0:
            initial_row(terms[count], program, cov, j)
            swept[count] = j
            count += 1
    for term in range(count):
        for other in range(count):
            head[term, other], terms[term, swept[other]] = -terms[term, swept[other]], 0.0
        terms[term, swept[term]] = point.signs[swept[term]]
    invert(head, count, swaps)
    run["term_count"], squares = count, 0.0
    for term in range(count):
        squares += dot(head[term, :count], head[term])
    return math.sqrt(squares) <= 1 / tolerances.SMALL_PIVOT
