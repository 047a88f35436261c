"""The engine's objects as kernels take them: named tuples of their arrays, which are shared."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    IndexMatrix,
    IndexVector,
    MaskVector,
)


class ModelArrays(NamedTuple):
    """A copy of a `Model`, without Σ."""

    mu: FloatVector
    origin: FloatVector
    lower: FloatVector
    upper: FloatVector
    rows: FloatMatrix
    centres: FloatMatrix
    limit_lower: FloatVector
    limit_upper: FloatVector
    limit_scales: FloatVector
    mu_scale: float
    cov_scale: float


class ProgramArrays(NamedTuple):
    """A `Program`. `scale` turns Σ into H, and `origin` is the benchmark or zero."""

    asset_of: IndexVector
    lower: FloatVector
    upper: FloatVector
    matrix: FloatMatrix
    rhs: FloatVector
    returns: FloatVector
    origin: FloatVector
    scale: float


class PointArrays(NamedTuple):
    """A `PivotLoop`'s point with its floors and ceilings, and its `Basis`'s optimum, `target`."""

    current: FloatVector
    floor: FloatVector
    ceiling: FloatVector
    target: FloatVector
    fixed_z: FloatVector
    signs: FloatVector
    is_free: MaskVector


class TableauArrays(NamedTuple):
    """A `Tableau`, less its base. Its `mix` is the block `head`, and then the `diagonal`.

    A compact tableau has no diagonal, and any other no `swept`, which is each term's variable.
    """

    terms: FloatMatrix
    head: FloatMatrix
    diagonal: FloatVector
    swept: IndexVector
    kept: FloatVector


class FactorArrays(NamedTuple):
    """A `FactorTableau`, with its attributes' names. The last five are its `SparseProduct`."""

    inverse: FloatMatrix
    lead_of: IndexVector
    is_plain: MaskVector
    core: IndexVector
    core_signs: FloatVector
    binding: IndexVector
    by_gradient: FloatVector
    specific: FloatVector
    loadings: FloatMatrix
    root: FloatMatrix
    common: IndexVector
    full: FloatMatrix
    places: IndexMatrix
    values: FloatMatrix


class KnotChunk(NamedTuple):
    """A part of a trace's record: `values` given to `variables` of the state, one after another.

    Knot i has `lambdas[i]`, and the state after the first `ends[i]` of them. `used` counts the
    values, and then the knots.
    """

    variables: IndexVector
    values: FloatVector
    ends: IndexVector
    lambdas: FloatVector
    used: IndexVector


# The numbers that a run of steps changes. Most are attributes of `Basis` and `Tableau`.
RUN = np.dtype(
    [
        ("lam", np.float64),
        ("primal_size", np.float64),
        ("dual_size", np.float64),
        ("residual", np.float64),
        ("steps", np.intp),
        ("trusted_steps", np.intp),
        ("term_count", np.intp),
        ("wanted_row", np.intp),  # the variable whose row of the base is asked for, or is given
        ("is_ill_conditioned", np.intp),
    ]
)
RunRecord = Annotated[Any, RUN]


def new_run() -> RunRecord:
    return np.zeros(1, RUN)[0]
