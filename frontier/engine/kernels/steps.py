"""The trace's loop, for as long as every step is clear."""

import math

import numpy as np

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    IndexVector,
    Kernel,
    ReadMatrix,
    ReadVector,
    inner_loop,
)
from frontier.compiled.vectors import add_multiple, copy, dot, fill
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import (
    FactorArrays,
    KnotChunk,
    PointArrays,
    ProgramArrays,
    RunRecord,
    TableauArrays,
)
from frontier.engine.kernels.base_rows import factor_row, initial_row
from frontier.engine.kernels.events import (
    NO_VARIABLE,
    advance,
    clear_event,
    excess_of,
    first_breach,
    has_room,
    record_knot,
    record_unswept,
)
from frontier.engine.kernels.refinement import SCRATCH_ROWS, refine
from frontier.engine.kernels.terms import append_pivot, compact_pivot, complete_column, is_compact

# Why a run stops: λ is 0; it took all the steps allowed, or filled the chunk; it needs a row of the
# base; the tableau is full; or the next step is doubtful.
ENDED, PAUSED, WANTS_ROW, FULL, DOUBTFUL = range(5)
IN_DOUBT = -2  # in place of an event's variable


@Kernel
def take_clear_steps(
    program: ProgramArrays,
    point: PointArrays,
    tableau: TableauArrays,
    chunk: KnotChunk,
    run: RunRecord,
    cov: ReadMatrix,
    factors: FactorArrays | None,
    given_row: ReadVector,
    last_step: int,
) -> int:
    """Take the steps of `trace` until the count of steps reaches `last_step`, and say why it stops.

    The tableau's base is the matrix `cov`, or else the `factors`. If neither gives a row,
    the caller is asked for it, and calls again with the `given_row`. A step that stops the run is
    not begun, so NumPy can take it whole.
    """
    size = len(point.target)
    width = max(size, len(tableau.terms))
    if factors is not None:
        width = max(width, len(factors.inverse), factors.root.shape[1])
    scratch, rows = np.empty((SCRATCH_ROWS, width)), np.empty(width, np.intp)
    column = scratch[SCRATCH_ROWS - 1, :size]
    while run["steps"] < last_step and has_room(chunk, size):
        ratio, variable = _next_event(program, point, tableau, run, cov, scratch, rows)
        if variable == IN_DOUBT:
            return DOUBTFUL
        if variable == NO_VARIABLE:
            _advance(point, tableau, chunk, run, ratio)
            return ENDED
        if not tableau.kept[variable]:
            fill(column, 0.0)
        elif len(cov):
            initial_row(column, program, cov, variable)
        elif len(given_row) and run["wanted_row"] == variable:
            copy(column, given_row)
        elif factors is None or not factor_row(column, program, factors, variable, scratch, rows):
            run["wanted_row"] = variable
            return WANTS_ROW
        count = run["term_count"]
        complete_column(column, tableau, count, variable, scratch, rows)
        if not _is_large_pivot(column, variable, point.is_free[variable]):
            return DOUBTFUL
        _advance(point, tableau, chunk, run, ratio)
        _pivot(program, point, chunk, column, variable)
        sign = 1.0 if point.is_free[variable] else -1.0
        if is_compact(tableau):
            count = compact_pivot(tableau, count, variable, sign, column, scratch[1], program, cov)
        else:
            count = append_pivot(tableau, count, variable, sign, column)
        run["term_count"] = count
        run["trusted_steps"] = max(run["trusted_steps"] - 1, 0)
        run["wanted_row"] = NO_VARIABLE
        if count == len(tableau.terms):
            return FULL
    return PAUSED


@inner_loop
def _next_event(
    program: ProgramArrays,
    point: PointArrays,
    tableau: TableauArrays,
    run: RunRecord,
    cov: ReadMatrix,
    scratch: FloatMatrix,
    rows: IndexVector,
) -> tuple[float, int]:
    """Do `PivotLoop.update_target` and `next_event`. A target it cannot refine is `IN_DOUBT`."""
    is_checked = run["trusted_steps"] < 1
    if is_checked and not (len(cov) and refine(program, point, tableau, run, cov, scratch, rows)):
        return math.inf, IN_DOUBT
    ratio, variable = clear_event(point, run, scratch[0])
    if variable != NO_VARIABLE:
        return ratio, variable
    ratio, variable = first_breach(point, run)
    clear = tolerances.CLEAR * run["dual_size"]
    if is_checked or (variable != NO_VARIABLE and abs(excess_of(point, variable)) > clear):
        return ratio, variable
    if not (len(cov) and refine(program, point, tableau, run, cov, scratch, rows)):
        return math.inf, IN_DOUBT
    return first_breach(point, run)


@inner_loop
def _is_large_pivot(column: FloatVector, variable: int, is_free: bool) -> bool:
    """Whether `Basis.fix` or `Basis.release` would pivot on this column without a closer look."""
    squares = dot(column, column)
    if is_free:
        return bool(-column[variable] > tolerances.SMALL_PIVOT * max(math.sqrt(squares), 1.0))
    return bool(column[variable] > tolerances.SMALL_PIVOT * (1.0 + squares))


@inner_loop
def _advance(
    point: PointArrays, tableau: TableauArrays, chunk: KnotChunk, run: RunRecord, ratio: float
) -> None:
    """Move the point and λ to an event, and record a knot there unless the step has no length."""
    advance(point, ratio)
    run["lam"] /= 1 + ratio
    run["steps"] += 1
    if ratio > 0:
        record_knot(chunk, point, tableau.swept[: run["term_count"]], run["lam"])


@inner_loop
def _pivot(
    program: ProgramArrays, point: PointArrays, chunk: KnotChunk, column: FloatVector, variable: int
) -> None:
    """Fix the variable if it is free, and free it if it is fixed, as `PivotLoop.pivot` does."""
    lower, upper, target = program.lower[variable], program.upper[variable], point.target[variable]
    is_piece = variable < len(program.asset_of)
    if point.is_free[variable]:
        bound = lower if target < lower else upper
        step = (bound - target) / column[variable]
        add_multiple(point.target, step, column)
        point.target[variable], point.current[variable], point.fixed_z[variable] = -step, 0.0, bound
        point.floor[variable] = 0.0 if lower < upper and bound == lower else -math.inf
        point.ceiling[variable] = 0.0 if lower < upper and bound != lower else math.inf
        point.signs[variable] -= 1.0
        if is_piece:
            record_unswept(chunk, variable, bound)
    else:
        value, step = point.fixed_z[variable], -target / column[variable]
        add_multiple(point.target, step, column)
        point.target[variable], point.current[variable] = value + step, value
        point.fixed_z[variable], point.floor[variable], point.ceiling[variable] = 0.0, lower, upper
        point.signs[variable] += 1.0
        if not is_piece:
            record_unswept(chunk, variable, 0.0)
    point.is_free[variable] = not point.is_free[variable]
