"""The cost of each binding limit at one point of a frontier: what easing it would gain.

Where limits are redundant, or the frontier has a kink, many sets of multipliers prove the same
point optimal. Easing one limit then gains the least that any of them gives it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from frontier.arrays import Floats, Mask
from frontier.engine import tolerances
from frontier.engine.model import Model

# The costs that would take more linear programs than this are given as NaN.
MOST_LINEAR_PROGRAMS = 60
HIGHS_OPTIONS: Any = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
ZERO = 1e-9  # a slope or a cost below this, relative to the largest, counts as zero


@dataclass(frozen=True, eq=False)
class LimitCosts:
    """Which limits bind at a portfolio, and what each gains per unit by which it is eased.

    Each array has a row for the lower sides and one for the upper. Its columns are the model's
    limits, and then the assets' bounds. `variance` is saved at the same return, and `earned` is the
    return gained at the same variance.
    """

    binds: Mask
    variance: Floats
    earned: Floats


def costs_at(model: Model, x: Floats, lam: float, multipliers: Floats) -> LimitCosts:
    """The costs of the limits at the weights `x`, which `lam` and `multipliers` prove optimal."""
    binds = _binding_sides(model, x)
    is_binding = (binds[0] | binds[1])[: len(multipliers)]  # a slack limit has no price
    per_multiplier = _gains_per_multiplier(model, x, is_binding)
    from_risk = np.concatenate([np.zeros(len(multipliers)), model.cov.times(x - model.origin)])
    duals = np.append(lam * model.mu_scale, (multipliers * model.limit_scales)[is_binding])
    gains = per_multiplier @ duals + np.outer([2, -2], from_risk)

    # Where a move is allowed both ways and passes no kink, it must gain exactly nothing.
    is_free = ~binds.any(axis=0) & (per_multiplier[0] == -per_multiplier[1]).all(axis=1)
    changes = _null_space(per_multiplier[0, is_free])
    is_allowed = ~binds & ~is_free
    slopes, of_lambda = per_multiplier @ changes, changes[0]
    slopes[np.abs(slopes) < ZERO] = 0.0
    # The certificate has shown that no allowed move gains more than rounding error.
    slacks, levels = np.maximum(-gains[is_allowed], 0.0), gains[binds]

    variance, earned = np.zeros(binds.shape), np.full(binds.shape, np.nan)
    inequalities = np.vstack([slopes[is_allowed], -of_lambda])
    variance[binds] = _minima(levels, slopes[binds], inequalities, np.append(slacks, duals[0]))
    if lam and np.abs(of_lambda).max(initial=0.0) < ZERO:
        earned = variance / lam
    elif lam:
        # For the return gained, λ is held fixed and the objective's weight on variance varies.
        shift = of_lambda / duals[0]
        inequalities = np.vstack([slopes[is_allowed] + np.outer(slacks, shift), of_lambda])
        tilted = slopes[binds] - np.outer(levels, shift)
        earned[binds] = _minima(levels, tilted, inequalities, np.append(slacks, duals[0])) / lam
    scales = np.append(model.limit_scales, np.ones(len(x)))
    return LimitCosts(binds, variance / scales, earned / scales)


def _binding_sides(model: Model, x: Floats) -> Mask:
    """Which sides bind at `x`, laid out as the arrays of `LimitCosts` are."""
    values = np.append(model.limit_values(x[None])[0], x)
    margins = tolerances.CERTIFIED * np.append(model.limit_scales, np.ones(len(x)))
    at_lower = values <= np.append(model.limit_lower, model.lower) + margins
    return np.array([at_lower, values >= np.append(model.limit_upper, model.upper) - margins])


def _gains_per_multiplier(model: Model, x: Floats, is_binding: Mask) -> Floats:
    """What each move gains per unit of scaled λ and of each binding limit's scaled multiplier.

    The axes are the direction (down, up); what moves (the limits, then the weights); and λ followed
    by the multipliers.
    """
    margin, count = tolerances.CERTIFIED, len(model.rows)
    rows = model.rows[is_binding[:count]] / model.limit_scales[:count][is_binding[:count], None]
    linear, centres = (
        np.vstack([-model.mu / model.mu_scale, rows]),
        model.centres[is_binding[count:]],
    )
    # A move also pays for the turnover and the exposure that it uses.
    falling = np.vstack([linear, np.where(x - margin > centres, 1.0, -1.0)])
    rising = np.vstack([linear, np.where(x + margin < centres, -1.0, 1.0)])
    of_limits = np.zeros((len(is_binding), len(falling)))
    of_limits[is_binding, 1:] = np.eye(len(falling) - 1)
    return np.array([np.vstack([-of_limits, falling.T]), np.vstack([of_limits, -rising.T])])


def _null_space(rows: Floats) -> Floats:
    """An orthonormal basis of the vectors that `rows` maps to zero, as columns."""
    square = np.linalg.qr(rows, mode="r") if len(rows) else np.zeros((1, rows.shape[1]))
    _, sizes, directions = np.linalg.svd(square)
    return np.asarray(directions[np.count_nonzero(sizes > tolerances.ZERO_ENTRY) :].T)


def _minima(levels: Floats, slopes: Floats, inequalities: Floats, slacks: Floats) -> Floats:
    """The minimum of each `levels + slopes @ t` subject to `inequalities @ t ≤ slacks`.

    A negative minimum is given as zero, and one that was not found as NaN.
    """
    from scipy.optimize import linprog

    least = np.maximum(levels, 0.0)
    is_unsolved = (levels > 0) & (np.abs(slopes).max(axis=1, initial=0.0) > ZERO)
    is_restrictive = np.abs(inequalities).max(axis=1, initial=0.0) > ZERO
    inequalities, slacks = inequalities[is_restrictive], slacks[is_restrictive]
    for _ in range(MOST_LINEAR_PROGRAMS):
        if not is_unsolved.any():
            break
        one = int(np.where(is_unsolved, levels, 0.0).argmax())
        unit, rows = levels[one], np.vstack([inequalities, -slopes[one]])
        found = linprog(
            slopes[one],
            rows,
            np.append(slacks / unit, 1.0),
            bounds=(None, None),
            options=HIGHS_OPTIONS,
        )
        if found.status:
            least[one], is_unsolved[one] = np.nan, False
            continue
        values = levels + unit * slopes @ found.x
        # This point also minimises each objective in the cone of the same active inequalities.
        active_rows = inequalities[found.ineqlin.marginals[:-1] < 0]
        weights = np.linalg.lstsq(-active_rows.T, slopes.T)[0]
        missed = np.abs(weights.T @ active_rows + slopes).max(axis=1)
        is_zero = values <= ZERO * unit
        is_settled = is_zero | ((missed < ZERO) & (weights > -ZERO).all(axis=0))
        is_settled[one] = True
        least = np.where(is_unsolved & is_settled, np.where(is_zero, 0.0, values), least)
        is_unsolved &= ~is_settled
    return np.where(is_unsolved, np.nan, least)
