"""The cost of each binding limit at one point of a frontier: what easing it would gain.

Where limits are redundant, or the frontier has a kink, many sets of multipliers prove the same
point optimal. Easing one limit then gains the least that any of them gives it.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from frontier.arrays import Floats, Indices, Mask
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


@dataclass(frozen=True, eq=False)
class Easings:
    """Ways to ease several limits at once, such as the maximum weight of every asset.

    The arrays have an entry for each member of each of the `count` easings. Member k belongs to
    easing `owners[k]`, and moves the limit in row `sides[k]` and column `numbers[k]` of
    `LimitCosts` by `amounts[k]` for each unit.
    """

    count: int
    owners: Indices
    sides: Indices
    numbers: Indices
    amounts: Floats


@dataclass(frozen=True, eq=False)
class EasingCosts:
    """Whether each member of some easings `binds`, and the return `earned` for a unit of each.

    With `is_linear`, the variance saved is linear in the multipliers, which are unique. Otherwise
    it is only convex along a segment.
    """

    binds: Mask
    earned: Floats
    is_linear: bool


def costs_at(model: Model, x: Floats, lam: float, multipliers: Floats) -> LimitCosts:
    """The costs of the limits at the weights `x`, which `lam` and `multipliers` prove optimal."""
    proofs = _Proofs(model, x, lam, multipliers)
    binds, scales = proofs.binds, _scales(model)
    levels, slopes = proofs.gains[binds], proofs.slopes[binds]
    variance, earned = np.zeros(binds.shape), np.full(binds.shape, np.nan)
    variance[binds] = proofs.least_variance_saved(levels, slopes)
    if proofs.has_one_lambda:
        earned = variance / (lam or np.nan)
    else:
        earned[binds] = proofs.least_return_earned(levels, slopes)
    return LimitCosts(binds, variance / scales, earned / scales)


def easing_costs_at(
    model: Model, x: Floats, lam: float, multipliers: Floats, easings: Easings, is_set: Mask
) -> EasingCosts:
    """Like `costs_at`, for limits that are eased together. With `lam` NaN none has a cost.

    `is_set` marks the members that are limits of this `model`.
    """
    proofs = _Proofs(model, x, 0.0 if math.isnan(lam) else lam, multipliers)
    binding = proofs.binds[easings.sides, easings.numbers] & is_set
    owners, numbers = easings.owners[binding], easings.numbers[binding]
    members = easings.sides[binding], numbers
    is_unique = not proofs.slopes.shape[2]
    # A move that would lose is not made, so such a member gains the positive part of its rate.
    may_lose = proofs.may_lose[numbers]
    is_linear = is_unique and not may_lose.any()
    if not lam > 0:
        return EasingCosts(binding, np.full(easings.count, np.nan), is_linear)
    amounts = easings.amounts[binding] / _scales(model)[numbers]
    gains, levels = amounts * proofs.gains[members], np.zeros(easings.count)
    np.add.at(levels, owners, np.maximum(gains, 0))
    if is_unique:
        return EasingCosts(binding, levels / lam, is_linear)
    rates, slopes = (
        amounts[:, None] * proofs.slopes[members],
        np.zeros((easings.count, proofs.slopes.shape[2])),
    )
    np.add.at(slopes, owners, rates)
    bent = np.unique(owners[may_lose & (levels[owners] > 0)])
    levels[bent] = 0.0
    earned = proofs.least_return_earned(levels, slopes)
    for owner in bent.tolist():
        earned[owner] = proofs.least_sum_earned(gains[owners == owner], rates[owners == owner])
    return EasingCosts(binding, earned, is_linear)


class _Proofs:
    """All the sets of multipliers that prove one portfolio optimal, as changes t from a given set.

    Easing a side of a limit saves the variance `gains + slopes @ t`. The arrays are laid out as
    those of `LimitCosts`, and scaled. That may be negative for a limit that `may_lose`: one whose
    two sides meet, or a bound at a kink of turnover or of gross exposure.
    """

    def __init__(self, model: Model, x: Floats, lam: float, multipliers: Floats) -> None:
        self.binds = binds = _binding_sides(model, x)
        is_binding = (binds[0] | binds[1])[: len(multipliers)]  # a slack limit has no price
        per_multiplier = _gains_per_multiplier(model, x, is_binding)
        from_risk = np.concatenate([np.zeros(len(multipliers)), model.cov.times(x - model.origin)])
        duals = np.append(lam * model.mu_scale, (multipliers * model.limit_scales)[is_binding])
        self.gains = per_multiplier @ duals + np.outer([2, -2], from_risk)

        # Where a move is allowed both ways and passes no kink, it must gain exactly nothing.
        is_smooth = (per_multiplier[0] == -per_multiplier[1]).all(axis=1)
        is_free, self.may_lose = ~binds.any(axis=0) & is_smooth, (binds[0] & binds[1]) | ~is_smooth
        changes = _null_space(per_multiplier[0, is_free])
        self.slopes = per_multiplier @ changes
        self.slopes[np.abs(self.slopes) < ZERO] = 0.0
        self._lam, self._scaled_lambda, self._of_lambda = lam, duals[0], changes[0]
        self.has_one_lambda = not lam or np.abs(changes[0]).max(initial=0.0) < ZERO
        # The certificate has shown that no allowed move gains more than rounding error.
        is_allowed = ~binds & ~is_free
        self._moves, self._slacks = self.slopes[is_allowed], np.maximum(-self.gains[is_allowed], 0)

    def least_variance_saved(self, levels: Floats, slopes: Floats) -> Floats:
        """The least of each `levels + slopes @ t` over the proofs."""
        inequalities = np.vstack([self._moves, -self._of_lambda])
        return _minima(levels, slopes, inequalities, np.append(self._slacks, self._scaled_lambda))

    def least_return_earned(self, levels: Floats, slopes: Floats) -> Floats:
        """The least of each `levels + slopes @ t` per unit of that proof's λ, which is above 0."""
        return _minima(levels, *self._at_fixed_lambda(levels, slopes)) / self._lam

    def least_sum_earned(self, levels: Floats, slopes: Floats) -> float:
        """Like `least_return_earned`, for the sum of the positive parts of all of them."""
        return _least_positive_sum(levels, *self._at_fixed_lambda(levels, slopes)) / self._lam

    def _at_fixed_lambda(self, levels: Floats, slopes: Floats) -> tuple[Floats, Floats, Floats]:
        """The slopes, and the inequalities on t, if λ stays and the weight on variance varies."""
        shift = self._of_lambda / self._scaled_lambda * (not self.has_one_lambda)
        inequalities = np.vstack([self._moves + np.outer(self._slacks, shift), self._of_lambda])
        return (
            slopes - np.outer(levels, shift),
            inequalities,
            np.append(self._slacks, self._scaled_lambda),
        )


def _scales(model: Model) -> Floats:
    """The unit of each limit, and of each asset's bounds, in the scaled problem."""
    return np.append(model.limit_scales, np.ones(len(model.mu)))


def _binding_sides(model: Model, x: Floats) -> Mask:
    """Which sides bind at `x`, laid out as the arrays of `LimitCosts` are."""
    values = np.append(model.limit_values(x[None])[0], x)
    margins = tolerances.CERTIFIED * _scales(model)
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


def _least_positive_sum(
    levels: Floats, slopes: Floats, inequalities: Floats, slacks: Floats
) -> float:
    """The minimum of Σ max(`levels + slopes @ t`, 0) under the same inequalities, or NaN."""
    from scipy import sparse
    from scipy.optimize import linprog

    unit, (count, width) = float(levels.max()), slopes.shape
    is_restrictive = np.abs(inequalities).max(axis=1, initial=0.0) > ZERO
    rows: Any = [
        [sparse.csr_array(slopes), -sparse.eye_array(count)],
        [inequalities[is_restrictive], None],
    ]
    found = linprog(
        np.append(np.zeros(width), np.ones(count)),
        sparse.block_array(rows),
        np.append(-levels, slacks[is_restrictive]) / unit,
        bounds=[(None, None)] * width + [(0, None)] * count,
        options=HIGHS_OPTIONS,
    )
    least = math.nan if found.status or found.fun is None else float(found.fun)
    return 0.0 if least <= ZERO else unit * least
