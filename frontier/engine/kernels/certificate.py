"""The certificate's checks: `_covers_every_lambda`, and `_KnotCheck` with its `FixedAssetCheck`.

Like those, they read the model and the path alone. They share no loop with the trace, but for sums
of vectors.
"""

import math
from typing import NamedTuple

import numpy as np

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    Kernel,
    ReadIndices,
    ReadMatrix,
    ReadVector,
    inner_loop,
)
from frontier.compiled.vectors import absolute_distance, add_multiple, copy, dot, worse
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import ModelArrays


class KnotTable(NamedTuple):
    """A run of knots, with a row for each: the moving weights, and the limits' scaled values.

    `sizes` are the portfolios' norms, or 1 if those are less.
    """

    weights: FloatMatrix
    values: FloatMatrix
    returns: FloatVector
    sizes: FloatVector


class MovingCheck(NamedTuple):
    """The moving assets' bounds and centres, their costs at one knot, and their worst `gains`."""

    lower: FloatVector
    upper: FloatVector
    centres: FloatMatrix
    rising: FloatVector
    falling: FloatVector
    gains: FloatVector


@Kernel
def covers_every_lambda(lambdas: ReadVector, places: ReadVector, corners: int) -> bool:
    """Whether λ falls to zero from above the first corner, and the knots visit every corner."""
    if len(lambdas) < 2 or len(places) != len(lambdas):
        return False
    holds = lambdas[0] >= 1.5 * lambdas[1] and lambdas[0] > 0 and lambdas[-1] == 0
    holds = holds and places[0] == 0 and places[-1] == corners - 1
    for k in range(1, len(lambdas)):
        holds = holds and lambdas[k - 1] - lambdas[k] >= 0 and places[k] >= places[k - 1]
        holds = holds and places[k] - np.floor(places[k - 1]) <= 1
    return bool(holds)


@Kernel
def interpolate_moves(
    track: ReadMatrix, places: ReadVector, bottom: ReadVector, x: FloatMatrix, moves: FloatMatrix
) -> None:
    """Write the moving weights at these places, and their moves from those at the `bottom`."""
    for knot in range(len(places)):
        corner, weights, move = int(places[knot]), x[knot], moves[knot]
        above, share = track[corner], places[knot] - corner
        below = track[corner + 1] if share else above
        for k in range(len(weights)):
            weights[k] = above[k] + share * (below[k] - above[k])
            move[k] = weights[k] - bottom[k]


@Kernel
def add_specific(
    gradients: FloatMatrix, moves: ReadMatrix, moving: ReadIndices, specific: ReadVector
) -> None:
    """Add to all assets' gradients what a factor model's specific risks make of these moves."""
    for knot in range(len(moves)):
        gradient, move = gradients[knot], moves[knot]
        for k in range(len(moving)):
            gradient[moving[k]] += move[k] * specific[moving[k]]


@Kernel
def check_conditions(
    model: ModelArrays,
    bottom: ReadVector,
    bottom_gradient: ReadVector,
    moving: ReadIndices,
    table: KnotTable,
    gradients: ReadMatrix,
    lambdas: ReadVector,
    multipliers: ReadMatrix,
    is_first: bool,
) -> tuple[float, float]:
    """Fill in a table from its weights, and return its worst breach and its worst gain.

    `gradients` has Σ times each knot's move from the `bottom`, for all assets. The run `is_first`
    if it starts at knot 0, and then the stretch from there to λ = ∞ is checked too.
    """
    count, kinks = len(bottom), len(model.centres)
    by_asset, space = np.zeros((5, count)), np.zeros((5 + kinks, len(moving)))
    costs, least, most, is_moving = by_asset[0], by_asset[1], by_asset[2], by_asset[3]
    check = MovingCheck(space[0], space[1], space[5:], space[2], space[3], space[4])
    _gather(check.lower, model.lower, moving)
    _gather(check.upper, model.upper, moving)
    for kink in range(kinks):
        _gather(check.centres[kink], model.centres[kink], moving)
    for i in moving:
        is_moving[i] = 1.0
    breach = _fill_table(table, model, bottom, moving, is_moving, costs, check.rising)
    breach = worse(breach, _bounds_breach(table, check))
    if is_first:
        breach = worse(breach, _overshoot(table, model, check) / table.sizes[0])

    gain, prices = 0.0, np.empty(len(model.limit_scales))
    for step in range(-1 if is_first else 0, len(lambdas)):
        knot = max(step, 0)
        knots, lam = (max(step - 1, 0), knot, min(step + 1, len(lambdas) - 1)), lambdas[knot]
        scaling = 1 / (model.cov_scale * table.sizes[knot] + lam * (model.mu_scale / 2))
        copy(prices, multipliers[knot])
        if step < 0:  # from knot 1 through knot 0 to λ = ∞, what changes must keep its sign too
            add_multiple(prices, -1.0, multipliers[1])
            _write_costs(costs, model, gradients[0], -1.0, gradients[1], lam - lambdas[1], prices)
        else:
            _write_costs(costs, model, gradients[knot], 1.0, bottom_gradient, lam, prices)
        if len(moving) < count:
            _widen_costs(least, most, model, bottom, costs, prices, scaling, by_asset[4])
            _gather(check.rising, costs, moving)
        else:
            copy(check.rising, costs)
        _check_moving(check, table, knots, prices[len(model.rows) :], scaling)
        gain = worse(gain, _limits_gain(model, table, knots, prices) * scaling)
    for k in range(len(moving)):
        gain = worse(gain, check.gains[k])
    for i in range(count if len(moving) < count else 0):
        x, margin = bottom[i], tolerances.CERTIFIED
        breach = worse(breach, worse(model.lower[i] - x, x - model.upper[i]))
        gain = worse(gain, -least[i] * (not is_moving[i] and x + margin < model.upper[i]))
        gain = worse(gain, most[i] * (not is_moving[i] and x - margin > model.lower[i]))
    return breach, gain


@inner_loop
def _fill_table(
    table: KnotTable,
    model: ModelArrays,
    bottom: ReadVector,
    moving: ReadIndices,
    is_moving: FloatVector,
    fixed: FloatVector,
    gathered: FloatVector,
) -> float:
    """Write the knots' returns, sizes and limits' values, and return the worst breach of a limit.

    `fixed` and `gathered` are working space, for all assets and for the moving ones.
    """
    for i in range(len(bottom)):
        fixed[i] = 0.0 if is_moving[i] else bottom[i]
    squares, earned = dot(fixed, fixed), dot(fixed, model.mu)
    _gather(gathered, model.mu, moving)
    for knot in range(len(table.sizes)):
        x = table.weights[knot]
        table.returns[knot] = dot(x, gathered) + earned
        table.sizes[knot] = math.sqrt(worse(1.0, dot(x, x) + squares))

    linear, breach = len(model.rows), 0.0
    for limit in range(len(model.limit_scales)):
        row = model.rows[limit] if limit < linear else model.centres[limit - linear]
        _gather(gathered, row, moving)
        rest = dot(fixed, row) if limit < linear else _fixed_distance(bottom, row, is_moving)
        scale = model.limit_scales[limit]
        lower, upper = model.limit_lower[limit] / scale, model.limit_upper[limit] / scale
        for knot in range(len(table.sizes)):
            x = table.weights[knot]
            moved = dot(x, gathered) if limit < linear else absolute_distance(x, gathered)
            table.values[knot, limit] = value = (moved + rest) / scale
            breach = worse(breach, worse(lower - value, value - upper) / table.sizes[knot])
    return breach


@inner_loop
def _gather(out: FloatVector, by_asset: ReadVector, moving: ReadIndices) -> None:
    for k in range(len(moving)):
        out[k] = by_asset[moving[k]]


@inner_loop
def _fixed_distance(bottom: ReadVector, centre: ReadVector, is_moving: ReadVector) -> float:
    total = 0.0
    for i in range(len(bottom)):
        total += 0.0 if is_moving[i] else abs(bottom[i] - centre[i])
    return total


@inner_loop
def _bounds_breach(table: KnotTable, check: MovingCheck) -> float:
    """Return the worst breach of a moving asset's bounds. Feasible knots make a feasible path."""
    lower, upper, breach = check.lower, check.upper, 0.0
    for knot in range(len(table.sizes)):
        x, outside = table.weights[knot], 0
        for k in range(len(x)):
            outside += 1 - ((lower[k] <= x[k]) & (x[k] <= upper[k]))
        for k in range(len(x) if outside else 0):
            breach = worse(breach, worse(lower[k] - x[k], x[k] - upper[k]) / table.sizes[knot])
    return breach


@inner_loop
def _overshoot(table: KnotTable, model: ModelArrays, check: MovingCheck) -> float:
    """Measure how fast the endless stretch above knot 0 nears any limit, which it must not."""
    worst, has_kinks = 0.0, len(model.centres) > 0
    for k in range(len(check.lower)):
        step = table.weights[0, k] - table.weights[1, k]
        ahead = check.upper[k] if step > 0 else check.lower[k]
        worst = worse(worst, abs(step) * (has_kinks or math.isfinite(ahead)))
    for limit in range(len(model.limit_scales)):
        step = table.values[0, limit] - table.values[1, limit]
        ahead = model.limit_upper[limit] if step > 0 else model.limit_lower[limit]
        worst = worse(worst, abs(step) * (has_kinks or math.isfinite(ahead)))
    return worst


@inner_loop
def _write_costs(
    costs: FloatVector,
    model: ModelArrays,
    gradient: ReadVector,
    sign: float,
    more: ReadVector,
    lam: float,
    prices: FloatVector,
) -> None:
    """Write half of each asset's reduced cost, without the kinks, at `gradient` ± `more`."""
    mu, budget, by_return, by_budget = model.mu, model.rows[0], lam / -2, prices[0] / 2
    for i in range(len(costs)):
        costs[i] = gradient[i] + (sign * more[i] + by_return * mu[i] + by_budget * budget[i])
    for limit in range(1, len(model.rows)):
        if prices[limit] != 0:
            add_multiple(costs, prices[limit] / 2, model.rows[limit])


@inner_loop
def _widen_costs(
    least: FloatVector,
    most: FloatVector,
    model: ModelArrays,
    x: ReadVector,
    costs: FloatVector,
    prices: FloatVector,
    scaling: float,
    space: FloatVector,
) -> None:
    """Keep the `least` cost of raising each asset from x, and the `most` saved by lowering it."""
    margin, linear = tolerances.CERTIFIED, len(model.rows)
    for sign, extremes in (1.0, least), (-1.0, most):
        with_kinks = costs
        for kink in range(len(model.centres)):
            centre, price = model.centres[kink], sign * prices[linear + kink] / 2
            for i in range(len(x)):
                is_towards = sign * x[i] + margin < sign * centre[i]
                space[i] = with_kinks[i] + (-price if is_towards else price)
            with_kinks = space
        for i in range(len(x)):
            extremes[i] = -sign * worse(-sign * extremes[i], with_kinks[i] * (-sign * scaling))


@inner_loop
def _check_moving(
    check: MovingCheck,
    table: KnotTable,
    knots: tuple[int, int, int],
    prices: FloatVector,
    scaling: float,
) -> None:
    """Record what each moving asset gains by a move that a stretch beside the middle knot allows.

    `check.rising` comes with their costs, and `prices` are those of the kinks.
    """
    a, b, c = table.weights[knots[0]], table.weights[knots[1]], table.weights[knots[2]]
    margins, rising, falling = _margins(table, knots), check.rising, check.rising
    if len(prices):
        falling = check.falling
        copy(falling, rising)
    for kink in range(len(prices)):
        # A move also pays for the turnover and the exposure that it uses.
        centre, price = check.centres[kink], prices[kink] / 2
        for k in range(len(b)):
            is_below = _has_room(centre[k] - a[k], centre[k] - b[k], centre[k] - c[k], margins)
            is_above = _has_room(a[k] - centre[k], b[k] - centre[k], c[k] - centre[k], margins)
            rising[k] += -price if is_below else price
            falling[k] += price if is_above else -price
    lower, upper, gains = check.lower, check.upper, check.gains
    for k in range(len(b)):
        can_rise = _has_room(upper[k] - a[k], upper[k] - b[k], upper[k] - c[k], margins)
        can_fall = _has_room(a[k] - lower[k], b[k] - lower[k], c[k] - lower[k], margins)
        # Products with zero, so that a cost that is no number fails whatever binds.
        by_rising = rising[k] * (-scaling if can_rise else 0.0)
        gains[k] = worse(gains[k], worse(by_rising, falling[k] * (scaling if can_fall else 0.0)))


@inner_loop
def _margins(table: KnotTable, knots: tuple[int, int, int]) -> tuple[float, float, float]:
    """Return how near a bound counts as on it, at each of three knots."""
    sizes, margin = table.sizes, tolerances.CERTIFIED
    return margin * sizes[knots[0]], margin * sizes[knots[1]], margin * sizes[knots[2]]


@inner_loop
def _has_room(
    before: float, here: float, after: float, margins: tuple[float, float, float]
) -> bool:
    """Whether a bound is slack at a knot or its neighbour, given its room at those three."""
    return (before > margins[0]) | (here > margins[1]) | (after > margins[2])


@inner_loop
def _limits_gain(
    model: ModelArrays, table: KnotTable, knots: tuple[int, int, int], prices: FloatVector
) -> float:
    """Return the most gained by a change in a limit's value that a stretch beside a knot allows."""
    margins, gain = _margins(table, knots), 0.0
    for limit in range(len(prices)):
        scale = model.limit_scales[limit]
        lower, upper = model.limit_lower[limit] / scale, model.limit_upper[limit] / scale
        values = table.values[:, limit]
        a, b, c = values[knots[0]], values[knots[1]], values[knots[2]]
        cost = prices[limit] / -2 * scale
        gain = worse(gain, -cost * _has_room(upper - a, upper - b, upper - c, margins))
        gain = worse(gain, cost * _has_room(a - lower, b - lower, c - lower, margins))
    return gain
