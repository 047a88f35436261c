"""Proof that a path is the whole frontier, from the original data and the path alone.

The optimality conditions are linear between two knots, once it is known which limits bind.
So each knot is checked against what binds over the whole of the stretches on both its sides.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from frontier.arrays import Floats, Mask, greatest, least
from frontier.compiled.loading import kernels_are_loaded
from frontier.compiled.vectors import worse
from frontier.engine import tolerances
from frontier.engine.compiled_check import CompiledKnotCheck
from frontier.engine.fixed_assets import FixedAssetCheck
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.kernels.certificate import covers_every_lambda
from frontier.engine.model import Model
from frontier.engine.path import Path, interpolate, runs


@dataclass(frozen=True)
class Certificate:
    """The evidence that a frontier is feasible and optimal along its whole length.

    Every solve checks its result against the original data, and `curve.certificate` holds the worst
    residuals that it found, relative to the size of the data. Under a limit on holdings, optimality
    is that within each piece's set of assets, and `gap` bounds what another set could gain.

    Attributes
    ----------
    feasibility : float
        The largest breach of any bound or limit.
    optimality : float
        The largest breach of the Karush-Kuhn-Tucker conditions. For the averaged frontier of
        `resample`, it is the largest excess of variance over the exact frontier.
    tolerance : float
        The most that `optimality` may be for the certificate to pass.
    consistency : float
        The furthest that a return is out of order, or that a reported return or variance is from
        that of its weights.
    gap : float
        How far the frontier may be from the best. Under a limit on holdings, no risk is more than
        1 + `gap` times the least of any set of assets, and the top is short of the highest return
        by at most `gap` times the range of returns. Only a proof makes it 0. For an averaged
        frontier, it is the largest share by which a corner's risk exceeds the exact frontier's.
    passed : bool
        Whether the three residuals are within their tolerances. It does not depend on `gap`.

    Examples
    --------
    >>> import frontier
    >>> problem = frontier.Problem([0.05, 0.10], [[0.01, 0.002], [0.002, 0.04]])
    >>> certificate = frontier.solve(problem).certificate
    >>> certificate.passed
    True
    >>> certificate.optimality <= certificate.tolerance
    True
    >>> certificate.gap
    0.0
    """

    feasibility: float
    optimality: float
    tolerance: float
    consistency: float = 0.0
    gap: float = 0.0

    @property
    def passed(self) -> bool:
        """Whether feasibility, optimality and consistency are all within their tolerances."""
        return (
            self.feasibility <= tolerances.CERTIFIED
            and self.optimality <= self.tolerance
            and self.consistency <= tolerances.CONSISTENT
        )


def certify(
    model: Model,
    path: Path,
    shape: Hyperbolas | None = None,
    tick: Callable[[float], None] = lambda _: None,
) -> Certificate:
    """Check a path against the model, and return its worst residuals.

    `shape` has the returns and variances that will be reported; by default they are computed from
    the path. `tick` is told what share of the knots is done.
    """
    tolerance, count = tolerances.CERTIFIED, len(path.lambdas)
    if not _covers_every_lambda(path) or (shape and shape.bottom != len(path.track) - 1):
        return Certificate(np.inf, np.inf, tolerance, np.inf)
    check = CompiledKnotCheck if kernels_are_loaded() else _KnotCheck
    checker = check(model, path, shape or Hyperbolas.along(path, model, model.origin))
    for knots in runs(count, checker.width, is_product=not model.cov.low_rank):
        tick(knots.start / count)
        checker.check(knots)
    breach, gain, error = (
        float(reduce(worse, found)) for found in (checker.breaches, checker.gains, checker.errors)
    )
    return Certificate(breach, gain, tolerance, error)


class _KnotCheck:
    """Checks a path's knots, and collects the residuals of its certificate.

    `breaches` are of feasibility, `gains` of optimality, and `errors` of the reported figures.
    Its working arrays have `width` columns.

    The assets that move and the limits are checked alike, as the columns of one table: each has a
    value between two bounds, and a cost that is half its reduced cost, or minus half its price.
    """

    def __init__(self, model: Model, path: Path, shape: Hyperbolas) -> None:
        self.model, self.path, self.shape = model, path, shape
        moving, scales = path.moving, model.limit_scales
        self.width, active = len(moving), path.bottom - model.origin
        self.cov, gradient = model.cov.among(moving), model.cov.times(active)
        self.least_variance = float(gradient.dot(active))
        self.least_size = _length(path.bottom) + _length(model.origin)
        # With the prices 1, −λ/2 and y/2, these rows give the costs at the bottom.
        rows = np.concatenate([gradient[None], model.mu[None], model.rows])
        self.rows, self.bottom = rows.take(moving, 1), path.bottom[moving]
        self.lower = np.concatenate([model.lower[moving], model.limit_lower / scales])
        self.upper = np.concatenate([model.upper[moving], model.limit_upper / scales])
        self.centres = model.centres.take(moving, 1)
        self.breaches, self.gains, self.errors = [0.0], [0.0], [0.0]
        self.fixed_assets = (
            FixedAssetCheck(model, path, rows) if len(moving) < len(active) else None
        )
        if self.fixed_assets:
            self.breaches.append(self.fixed_assets.breach)

    def check(self, knots: slice) -> None:
        """Check one run of consecutive knots, and record its residuals."""
        model, path = self.model, self.path
        places, lambdas = path.places[knots], path.lambdas[knots]
        x = interpolate(path.track, places)
        table, returns, sizes = self._values(x)
        moves = x - self.bottom
        gradients = self.cov.times(moves)
        self._check_figures(places, moves, gradients, returns, sizes)

        prices = np.empty((len(x), 2 + len(model.limit_scales)))
        prices[:, 0], prices[:, 1], prices[:, 2:] = 1.0, lambdas / -2, path.multipliers[knots] / 2
        scaling = 1 / (model.cov_scale * sizes + lambdas * (model.mu_scale / 2))
        if knots.start == 0:
            # From knot 1 through knot 0 to λ = ∞, what changes must keep its sign too.
            self.breaches.append(self._overshoot(table[0] - table[1]) / sizes[0])
            rows = np.arange(-1, len(x))
            rows[0] = 0
            table, sizes, scaling, prices, moves, gradients = (
                part.take(rows, 0) for part in (table, sizes, scaling, prices, moves, gradients)
            )
            for part in prices, moves, gradients:
                part[0] -= part[2]
        self.gains.append(greatest(self._gains(table, sizes, gradients, prices) * scaling))
        if self.fixed_assets:
            del x, table, gradients
            self.gains.append(
                self.fixed_assets.gain(moves * scaling[:, None], prices * scaling[:, None])
            )

    def _values(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Return these portfolios' table of weights and limits, their returns, and their norms.

        A norm below 1 counts as 1.
        """
        sums = x.dot(self.rows.T)
        returns, values, squares = sums[:, 1], sums[:, 2:], np.vecdot(x, x)
        if len(self.centres):
            distances = [np.abs(x - centre).sum(axis=1) for centre in self.centres]
            values = np.column_stack([values, *distances])
        if fixed_assets := self.fixed_assets:
            returns, values = returns + fixed_assets.expected_return, values + fixed_assets.values
            squares += fixed_assets.squared_norm
        table = np.concatenate([x, values / self.model.limit_scales], axis=1)
        return table, returns, np.sqrt(np.maximum(squares, 1.0))

    def _gains(self, table: Floats, sizes: Floats, gradients: Floats, prices: Floats) -> Floats:
        """Return, for each knot, the most gained by a move that a stretch beside it allows."""
        count, margins = len(self.bottom), tolerances.CERTIFIED * sizes[:, None]
        rising = falling = np.empty(table.shape)
        np.add(gradients, prices[:, : len(self.rows)].dot(self.rows), out=rising[:, :count])
        np.multiply(prices[:, 2:], -self.model.limit_scales, out=rising[:, count:])
        for centre, price in zip(self.centres, prices.T[len(self.rows) :, :, None], strict=True):
            # A move also pays for the turnover and the exposure that it uses.
            rising, falling, away = rising.copy(), falling.copy(), table[:, :count] - centre
            rising[:, :count] += np.where(_at_or_beside(away < -margins), -price, price)
            falling[:, :count] += np.where(_at_or_beside(away > margins), price, -price)
        by_rising = -(rising * self._has_room(self.upper - table, sizes, margins)).min(axis=1)
        by_falling = (falling * self._has_room(table - self.lower, sizes, margins)).max(axis=1)
        return np.asarray(np.maximum(by_rising, by_falling))

    def _has_room(self, room: Floats, sizes: Floats, margins: Floats) -> Mask:
        """Mark where a bound is slack at a knot or its neighbour, and record any breach of it."""
        # The region is convex, so feasible knots make a feasible path.
        self.breaches.append(-least(room.min(axis=1) / sizes))
        return _at_or_beside(room > margins)

    def _overshoot(self, step: Floats) -> float:
        """Measure how fast the endless stretch above knot 0 nears any limit, which it must not."""
        if len(self.centres):
            return greatest(np.abs(step))
        return greatest(np.abs(step) * np.isfinite(np.where(step > 0, self.upper, self.lower)))

    def _check_figures(
        self, places: Floats, moves: Floats, gradients: Floats, returns: Floats, sizes: Floats
    ) -> None:
        """Record how far the reported returns and variances are from those of the weights.

        On a stretch, the variance is a weighted average of its two ends' variances and their
        covariance, so those three cover all of it. A return that rises from knot to knot is an
        error too.
        """
        shape, model = self.shape, self.model
        halves = moves.dot(self.rows[0]) + self.least_variance / 2
        variances = np.vecdot(moves, gradients) + 2 * halves
        covariances = np.vecdot(moves[:-1], gradients[1:]) + halves[:-1] + halves[1:]
        below = np.ceil(places[1:]).astype(np.intp)
        t, u, base = below - places[:-1], below - places[1:], shape.variances[below]
        errors = np.array([variances[:-1], covariances, variances[1:]]) - base
        if shape.bottom:  # at the top corner t and u are 0, and any segment will do
            one, other = np.array([[t, t, u], [t, u, u]])
            errors -= (one + other) * shape.slopes[below - 1]
            errors -= one * other * shape.curvatures[below - 1]
        size = np.maximum(np.maximum(sizes[:-1], sizes[1:]), self.least_size)
        self.errors.append(greatest(np.abs(errors) / size**2) / model.cov_scale)
        if places[0] == 0:
            self.errors.append(
                abs(variances[0] - shape.variances[0]) / size[0] ** 2 / model.cov_scale
            )

        wrong = np.abs(returns - np.interp(places, np.arange(shape.bottom + 1), shape.returns))
        of_return = np.maximum(np.maximum(wrong[:-1], wrong[1:]), returns[1:] - returns[:-1])
        self.errors.append(greatest(of_return / size) / model.mu_scale)


def _covers_every_lambda(path: Path) -> bool:
    """Whether λ falls to zero from above the first corner, and the knots visit every corner."""
    lambdas, places = path.lambdas, path.places
    if kernels_are_loaded():
        return covers_every_lambda(lambdas, places, len(path.track))
    return bool(
        len(lambdas) > 1
        and lambdas[0] >= 1.5 * lambdas[1]
        and lambdas[0] > 0 == lambdas[-1]
        and places[0] == 0
        and places[-1] == len(path.track) - 1
        and least(lambdas[:-1] - lambdas[1:]) >= 0
        and least(places[1:] - places[:-1]) >= 0
        and greatest(places[1:] - np.floor(places[:-1])) <= 1
    )


def _at_or_beside(holds: Mask) -> Mask:
    """Mark the knots at which a condition holds, and their two neighbours."""
    result = holds.copy()
    result[:-1] |= holds[1:]
    result[1:] |= holds[:-1]
    return result


def _length(vector: Floats) -> float:
    return math.sqrt(vector.dot(vector))
