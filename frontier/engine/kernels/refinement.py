"""`Basis.optimum` with a check, for a tableau whose base is a matrix Σ itself."""

import math

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    IndexVector,
    ReadMatrix,
    inner_loop,
)
from frontier.compiled.vectors import add_multiple, add_rows, dot, fill, worse
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import PointArrays, ProgramArrays, RunRecord, TableauArrays
from frontier.engine.kernels.terms import add_terms

# While pivots are large and the solution is small, the residual is measured only this often.
CHECK_EVERY = 64
MODEST_SIZE = 30.0
SCRATCH_ROWS = 5


@inner_loop
def refine(
    program: ProgramArrays,
    point: PointArrays,
    tableau: TableauArrays,
    run: RunRecord,
    cov: ReadMatrix,
    scratch: FloatMatrix,
    rows: IndexVector,
) -> bool:
    """Refine the target, as `Basis._refine` does. Return False where that would factorise."""
    for attempt in range(3):
        measure(program, point, run, cov, scratch, rows)
        if run["residual"] <= tolerances.RESIDUAL * (1 + attempt):
            is_stable = attempt < 2 and run["dual_size"] < MODEST_SIZE
            run["trusted_steps"] = CHECK_EVERY if is_stable and not run["is_ill_conditioned"] else 0
            return True
        if attempt == 2 or not run["residual"] <= tolerances.DRIFT:
            break
        correct(point, tableau, run, scratch, rows)
    run["trusted_steps"] = 0
    return False


@inner_loop
def correct(
    point: PointArrays,
    tableau: TableauArrays,
    run: RunRecord,
    scratch: FloatMatrix,
    rows: IndexVector,
) -> None:
    """Correct the target by the errors that `measure` left in `scratch`."""
    errors, inputs = scratch[0, : len(point.target)], scratch[1, : run["term_count"]]
    # Only swept variables have errors, and none of those has a row in the base.
    for term in range(len(inputs)):
        inputs[term] = dot(errors, tableau.terms[term])
    add_terms(point.target, tableau, inputs, scratch[2], rows)


@inner_loop
def measure(
    program: ProgramArrays,
    point: PointArrays,
    run: RunRecord,
    cov: ReadMatrix,
    scratch: FloatMatrix,
    rows: IndexVector,
) -> None:
    """Measure the target against the data, as `Basis._residuals` does, for a cost of zero.

    Its unswept entries are computed anew, and the first row of `scratch` gets the errors.
    """
    target, signs, pieces = point.target, point.signs, len(program.asset_of)
    size = len(target)
    found, z = scratch[0, :size], scratch[1, :size]
    for j in range(size):
        z[j] = target[j] if point.is_free[j] else point.fixed_z[j]
    gradient = scratch[3, : len(program.origin)]
    _write_gradient(gradient, program, z, cov, scratch[2], rows)
    for j in range(pieces):
        found[j] = gradient[program.asset_of[j]] * program.scale
    squared_prices = 0.0
    for j in range(pieces, size):
        coefficients = program.matrix[j - pieces]
        found[j] = dot(z[:pieces], coefficients) - program.rhs[j - pieces]
        if signs[j] != 0:
            add_multiple(found[:pieces], -target[j], coefficients)
            squared_prices += target[j] * target[j]

    run["primal_size"] = 1.0 + math.sqrt(dot(z, z))
    run["dual_size"] = run["primal_size"] + math.sqrt(squared_prices)
    residual = 0.0
    for j in range(size):
        if signs[j] == 0:
            target[j], found[j] = found[j], 0.0
        else:
            found[j] = (found[j] - point.fixed_z[j]) * signs[j]
            unit = run["dual_size"] if j < pieces else run["primal_size"]
            residual = worse(residual, abs(found[j]) / unit)
    run["residual"] = residual


@inner_loop
def _write_gradient(
    gradient: FloatVector,
    program: ProgramArrays,
    z: FloatVector,
    cov: ReadMatrix,
    scratch: FloatVector,
    rows: IndexVector,
) -> None:
    """Write Σ(x − origin), from the rows of Σ whose active weights are not zero."""
    assets = len(gradient)
    active = scratch[:assets]
    fill(active, 0.0)
    for j in range(len(program.asset_of)):
        active[program.asset_of[j]] += z[j]
    used = 0
    for i in range(assets):
        if active[i] != program.origin[i]:
            rows[used], active[used] = i, active[i] - program.origin[i]
            used += 1
    fill(gradient, 0.0)
    add_rows(gradient, cov, rows[:used], active)
