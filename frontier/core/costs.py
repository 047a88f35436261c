"""What easing a limit gains at one point of a frontier.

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
ZERO = 1e-9  # of a direction, or of a cost, relative to the largest


@dataclass(frozen=True, eq=False)
class LimitCosts:
    """Each array has a row for the lower and the upper sides; a column a limit, then an asset.

    `variance` is saved at the same return, and `earned` is gained at the same variance.
    """

    binds: Mask
    variance: Floats
    earned: Floats


def costs_at(model: Model, x: Floats, lam: float, multipliers: Floats) -> LimitCosts:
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
    # The certificate has shown that no allowed move gains more than dust.
    slacks, levels = np.maximum(-gains[is_allowed], 0.0), gains[binds]

    variance, earned = np.zeros(binds.shape), np.full(binds.shape, np.nan)
    inequalities = np.vstack([slopes[is_allowed], -of_lambda])
    variance[binds] = _minima(levels, slopes[binds], inequalities, np.append(slacks, duals[0]))
    if lam and np.abs(of_lambda).max(initial=0.0) < ZERO:
        earned = variance / lam
    elif lam:
        # λ now stays as it is, and the weight on variance gives way in its place.
        shift = of_lambda / duals[0]
        inequalities = np.vstack([slopes[is_allowed] + np.outer(slacks, shift), of_lambda])
        tilted = slopes[binds] - np.outer(levels, shift)
        earned[binds] = _minima(levels, tilted, inequalities, np.append(slacks, duals[0])) / lam
    scales = np.append(model.limit_scales, np.ones(len(x)))
    return LimitCosts(binds, variance / scales, earned / scales)


def _binding_sides(model: Model, x: Floats) -> Mask:
    values = np.append(model.limit_values(x[None])[0], x)
    margins = tolerances.CERTIFIED * np.append(model.limit_scales, np.ones(len(x)))
    at_lower = values <= np.append(model.limit_lower, model.lower) + margins
    return np.array([at_lower, values >= np.append(model.limit_upper, model.upper) - margins])


def _gains_per_multiplier(model: Model, x: Floats, is_binding: Mask) -> Floats:
    """What a move down, or up, gains for each unit of scaled λ and of each scaled multiplier."""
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
    square = np.linalg.qr(rows, mode="r") if len(rows) else np.zeros((1, rows.shape[1]))
    _, sizes, directions = np.linalg.svd(square)
    return np.asarray(directions[np.count_nonzero(sizes > tolerances.ZERO_ENTRY) :].T)


def _minima(levels: Floats, slopes: Floats, inequalities: Floats, slacks: Floats) -> Floats:
    """The least of each `levels + slopes @ t` where `walls @ t ≤ room`, or zero if it is lower."""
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
        # The same point is the lowest of every slope that the same walls hold back.
        active_rows = inequalities[found.ineqlin.marginals[:-1] < 0]
        weights = np.linalg.lstsq(-active_rows.T, slopes.T)[0]
        missed = np.abs(weights.T @ active_rows + slopes).max(axis=1)
        is_zero = values <= ZERO * unit
        is_settled = is_zero | ((missed < ZERO) & (weights > -ZERO).all(axis=0))
        is_settled[one] = True
        least = np.where(is_unsolved & is_settled, np.where(is_zero, 0.0, values), least)
        is_unsolved &= ~is_settled
    return np.where(is_unsolved, np.nan, least)
