"""One row of a tableau's base: `InitialTableau.row` for a matrix Σ, and `FactorTableau.row`."""

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    IndexVector,
    ReadMatrix,
    inner_loop,
)
from frontier.compiled.vectors import add_multiple, add_rows, copy, dot, fill
from frontier.engine.kernels.arrays import FactorArrays, ProgramArrays


@inner_loop
def initial_row(out: FloatVector, program: ProgramArrays, cov: ReadMatrix, variable: int) -> None:
    """Write a variable's row of the unswept tableau [[H, A'], [A, 0]]."""
    pieces, assets, scale = len(program.asset_of), len(cov), program.scale
    if variable >= pieces:
        copy(out[:pieces], program.matrix[variable - pieces])
        fill(out[pieces:], 0.0)
        return
    covariances = cov[program.asset_of[variable]]
    for j in range(assets):
        out[j] = covariances[j] * scale
    for j in range(assets, pieces):
        out[j] = out[program.asset_of[j]]
    for j in range(pieces, len(out)):
        out[j] = program.matrix[j - pieces, variable]


@inner_loop
def factor_row(
    out: FloatVector,
    program: ProgramArrays,
    factors: FactorArrays,
    variable: int,
    scratch: FloatMatrix,
    rows: IndexVector,
) -> bool:
    """Write a piece's row of a factor model's tableau.

    Returns False for a slack, and for an asset with a piece in the core, which are left to NumPy.
    """
    pieces, assets = len(program.asset_of), len(program.origin)
    if variable >= pieces or not factors.is_plain[program.asset_of[variable]]:
        return False
    solved, rank = scratch[1, : len(factors.inverse)], len(factors.loadings)
    _solve_core(solved, program, factors, variable, scratch[0])
    unknowns, gradients = solved[rank:], out[:pieces]
    _by_asset(out[:assets], factors, solved[:rank], program.scale**0.5, scratch, rows)
    for j in range(assets, pieces):
        out[j] = out[program.asset_of[j]]
    for k in range(len(factors.binding)):
        add_multiple(gradients, unknowns[k], program.matrix[factors.binding[k]])

    inputs = scratch[0, :pieces]
    fill(inputs, 0.0)
    inputs[variable] = 1.0
    for k in range(len(factors.binding), len(factors.core)):
        inputs[factors.core[k]] = unknowns[k]
    _sweep_leads(gradients, program, factors, inputs, scratch)
    if len(factors.binding) < len(program.matrix):
        for j in range(pieces):
            inputs[j] = out[j] if factors.by_gradient[j] < 0 else inputs[j]
        for limit in range(len(program.matrix)):
            out[pieces + limit] = dot(inputs, program.matrix[limit])
    for k in range(len(factors.core)):
        out[factors.core[k]] = factors.core_signs[k] * unknowns[k]
    return True


@inner_loop
def _solve_core(
    solved: FloatVector,
    program: ProgramArrays,
    factors: FactorArrays,
    piece: int,
    scratch: FloatVector,
) -> None:
    """Write the core's unknowns for a unit of this piece's input."""
    asset, rank = program.asset_of[piece], len(factors.loadings)
    lead = factors.lead_of[asset]
    rhs = scratch[: rank + len(factors.binding)]
    share = factors.by_gradient[piece]
    # A piece and its asset's lead have the same loadings, which then cancel.
    by_loading = 0.0 if 0 <= lead != piece else share * program.scale**0.5
    for factor in range(rank):
        rhs[factor] = factors.loadings[factor, asset] * by_loading
    for k in range(len(factors.binding)):
        coefficients = program.matrix[factors.binding[k]]
        rhs[rank + k] = coefficients[piece] * share
        if 0 <= lead != piece:
            rhs[rank + k] -= coefficients[lead]
    for k in range(len(solved)):
        solved[k] = dot(rhs, factors.inverse[k])


@inner_loop
def _by_asset(
    out: FloatVector,
    factors: FactorArrays,
    w: FloatVector,
    unit: float,
    scratch: FloatMatrix,
    rows: IndexVector,
) -> None:
    """Write `unit` × `w @ loadings`, skipping the zeros of sparse exposures."""
    by_factor, shares = scratch[2, : factors.root.shape[1]], scratch[3]
    fill(by_factor, 0.0)
    for k in range(len(w)):
        add_multiple(by_factor, w[k] * unit, factors.root[k])
    for k in range(len(factors.common)):
        rows[k], shares[k] = k, by_factor[factors.common[k]]
    fill(out, 0.0)
    add_rows(out, factors.full, rows[: len(factors.common)], shares)
    for layer in range(len(factors.places)):
        places, values = factors.places[layer], factors.values[layer]
        for i in range(len(out)):
            out[i] += by_factor[places[i]] * values[i]


@inner_loop
def _sweep_leads(
    entries: FloatVector,
    program: ProgramArrays,
    factors: FactorArrays,
    inputs: FloatVector,
    scratch: FloatMatrix,
) -> None:
    """Turn the pieces' gradients into their entries, as `FactorTableau._with_leads_swept` does."""
    assets, by_gradient = len(program.origin), factors.by_gradient
    if len(entries) == assets:
        for j in range(assets):
            by_input = by_gradient[j] if by_gradient[j] < 0 else factors.specific[j]
            entries[j] = entries[j] * by_gradient[j] + inputs[j] * by_input
        return
    other_weights, specific = scratch[2, :assets], scratch[3, :assets]
    fill(other_weights, 0.0)
    for j in range(len(entries)):
        if by_gradient[j] > 0:
            other_weights[program.asset_of[j]] += inputs[j]
    for i in range(assets):
        lead = factors.lead_of[i]
        if lead < 0:
            specific[i] = factors.specific[i] * other_weights[i]
        else:
            specific[i] = -(inputs[lead] + entries[lead])
    for j in range(len(entries)):
        i = program.asset_of[j]
        if by_gradient[j] > 0:
            entries[j] += specific[i]
        else:
            entries[j] = -specific[i] * by_gradient[j] - other_weights[i]
