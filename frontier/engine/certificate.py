"""Proof that a path is the whole frontier, from the original data and the path alone.

The optimality conditions are linear between two knots, once it is known which limits bind.
So each knot is checked against what binds over the whole of the stretches on both its sides.
"""

from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine import tolerances
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.model import Model
from frontier.engine.path import Path, interpolate, runs

# Where the figures are checked between two knots. Three points fix a quadratic.
ALONG = np.array([[0.0], [1 / 3], [2 / 3], [1.0]])


@dataclass(frozen=True)
class Certificate:
    """The worst residuals along the whole frontier, relative to the size of the data.

    `feasibility` is the largest breach of any limit. `optimality` is the largest breach of the
    Karush-Kuhn-Tucker conditions, and may reach `tolerance`. `consistency` is the furthest that a
    return is out of order, or that a reported return or variance is from that of its weights.

    Under a limit on holdings those hold for each piece's own set of assets. No risk is then more
    than 1 + `gap` times the least of any set, and the top is short of the highest return by at most
    `gap` times the range of returns. Only a proof makes it 0.
    """

    feasibility: float
    optimality: float
    tolerance: float
    consistency: float = 0.0
    gap: float = 0.0

    @property
    def passed(self) -> bool:
        return (
            self.feasibility <= tolerances.CERTIFIED
            and self.optimality <= self.tolerance
            and self.consistency <= tolerances.CONSISTENT
        )


def certify(model: Model, path: Path, shape: Hyperbolas | None = None) -> Certificate:
    """`shape` has the figures that will be reported; by default, those along the path."""
    tolerance = tolerances.CERTIFIED
    if not _covers_every_lambda(path):
        return Certificate(np.inf, np.inf, tolerance, np.inf)
    audit = _Audit(model, path, shape or Hyperbolas.along(path, model, model.origin))
    for knots in runs(len(path.lambdas), len(path.moving)):
        audit.check(knots)
    breach, gain, error = (float(np.max(x)) for x in (audit.breaches, audit.gains, audit.errors))
    return Certificate(breach, gain, tolerance, error)


class _Audit:
    """Collects breaches of limits, gains that an optimum would not leave, and false figures."""

    def __init__(self, model: Model, path: Path, shape: Hyperbolas) -> None:
        self.model, self.path, self.shape = model, path, shape
        still = np.flatnonzero(np.bincount(path.moving, minlength=len(model.mu)) == 0)
        fixed = path.bottom[None, still]
        self.resting = _Freedom(model, still, fixed, tolerances.CERTIFIED)
        self.fixed_values = model.limit_values(fixed, still)
        self.fixed_square = float(fixed[0] @ fixed[0])
        self.fixed_return = float(fixed[0] @ model.mu[still])
        self.fixed_active = np.zeros(len(model.mu))
        self.fixed_active[still] = fixed[0] - model.origin[still]
        self.least_size = float(np.linalg.norm(path.bottom) + np.linalg.norm(model.origin))
        self.lower = model.limit_lower / model.limit_scales
        self.upper = model.limit_upper / model.limit_scales
        # Rows of Σ for the moving assets, then the gradient at the bottom, μ and the limits' rows.
        # Where every asset moves, Σ itself serves, and is not copied.
        count = len(path.moving) if len(still) else 0
        self.rows = np.empty((count + 2 + len(model.rows), len(model.mu)))
        model.cov.copy_rows(path.moving[:count], self.rows[:count])
        active = path.bottom - model.origin
        gradient = active[path.moving[:count]] @ self.rows[:count]
        active[path.moving[:count]] = 0.0
        self.rows[count:] = [2 * (gradient + model.cov.times(active)), model.mu, *model.rows]
        self.breaches, self.gains = [_bound_breach(model, still, fixed).max()], [0.0]
        self.errors = [0.0]

    def check(self, knots: slice) -> None:
        model, path, moving = self.model, self.path, self.path.moving
        x = interpolate(path.track, path.places[knots])
        sizes = np.maximum(np.sqrt(np.einsum("ij,ij->i", x, x) + self.fixed_square), 1.0)
        values = (model.limit_values(x, moving) + self.fixed_values) / model.limit_scales
        # The region is convex, so feasible knots make a feasible path.
        beyond = np.maximum(self.lower - values, values - self.upper).max(axis=1)
        self.breaches.append((np.maximum(_bound_breach(model, moving, x), beyond) / sizes).max())

        shares = 1 / (2 * model.cov_scale * sizes + path.lambdas[knots] * model.mu_scale)[:, None]
        y = path.multipliers[knots] * shares
        linear, reduced = len(model.rows), self._gradients(x, shares)
        self._check_figures(path.places[knots], x, reduced, 2 * shares[:, 0], sizes)
        # The reduced costs are 2Σ(x − b) − λμ + A'y.
        prices = np.hstack([-path.lambdas[knots, None] * shares, y[:, :linear]])
        reduced += prices @ self.rows[-1 - linear :]
        checks = [(reduced.take(moving, 1), y)]
        self.gains.append(self.resting.gain_at_rest(reduced, y[:, linear:]))
        if knots.start == 0:
            # From knot 1 through knot 0 to λ = ∞, what changes must keep its sign too.
            ratio = shares[0] / shares[1]
            rise, y_rise = reduced[:1] - ratio * reduced[1], y[:1] - ratio * y[1]
            self.gains.append(self.resting.gain_at_rest(rise, y_rise[:, linear:]))
            checks.append((rise[:, moving], y_rise))
            overshoot = _overshoot(model, moving, x[0] - x[1], values[0] - values[1])
            self.breaches.append(overshoot / sizes[0])

        margin = tolerances.CERTIFIED * _around(sizes[:, None], np.maximum)
        freedom = _Freedom(model, moving, x, margin)
        below_upper = _around(values, np.minimum) + margin < self.upper
        above_lower = _around(values, np.maximum) - margin > self.lower
        for costs, prices in checks:
            self.gains.append(freedom.gain(costs, prices[:, linear:]))
            # A limit that is slack can have no price.
            sized = prices * model.limit_scales
            self.gains.append((sized * below_upper[: len(costs)]).max())
            self.gains.append(-(sized * above_lower[: len(costs)]).min())

    def _gradients(self, x: Floats, shares: Floats) -> Floats:
        """2Σ(x − b) at each knot, as a share of that knot's scale."""
        moves = x - self.path.bottom[self.path.moving]
        moves *= 2 * shares
        if len(self.resting.assets):
            return np.asarray(np.hstack([moves, shares]) @ self.rows[: moves.shape[1] + 1])
        return np.asarray(self.model.cov.times(moves) + shares * self.rows[0])

    def _check_figures(
        self, places: Floats, x: Floats, gradients: Floats, factors: Floats, sizes: Floats
    ) -> None:
        """Row k of `gradients` is `factors[k]` times Σ(x − b)."""
        model, moving = self.model, self.path.moving
        active, pulls = x - model.origin[moving], gradients.take(moving, 1)
        from_fixed = gradients @ self.fixed_active
        own = (np.einsum("ij,ij->i", active, pulls) + from_fixed) / factors
        shared = (np.einsum("ij,ij->i", active[:-1], pulls[1:]) + from_fixed[1:]) / factors[1:]
        variances = (1 - ALONG) * ((1 - ALONG) * own[:-1] + 2 * ALONG * shared) + ALONG**2 * own[1:]
        earned = x @ model.mu[moving] + self.fixed_return
        rises = earned[1:] - earned[:-1]

        said_returns, said_variances = self.shape.at_each(places[:-1] + ALONG * np.diff(places))
        size = np.maximum(np.maximum(sizes[:-1], sizes[1:]), self.least_size)
        of_return = np.maximum(np.abs(earned[:-1] + ALONG * rises - said_returns), rises)
        self.errors.append((of_return / size).max() / model.mu_scale)
        self.errors.append((np.abs(variances - said_variances) / size**2).max() / model.cov_scale)


def _covers_every_lambda(path: Path) -> bool:
    """λ falls to zero, and the knots visit every corner in order."""
    lambdas, places = path.lambdas, path.places
    return bool(
        len(lambdas) > 1
        and lambdas[0] >= 1.5 * lambdas[1]
        and lambdas[0] > 0 == lambdas[-1]
        and (np.diff(lambdas) <= 0).all()
        and (np.diff(places) >= 0).all()
        and np.array_equal(np.unique(places[places % 1 == 0]), np.arange(len(path.track)))
    )


def _around(rows: Floats, extreme: np.ufunc) -> Floats:
    """The least, or the greatest, of each knot's row and its two neighbours'."""
    result = rows.copy()
    extreme(result[:-1], rows[1:], out=result[:-1])
    extreme(result[1:], rows[:-1], out=result[1:])
    return result


def _bound_breach(model: Model, assets: Indices, x: Floats) -> Floats:
    breaches = np.maximum(model.lower[assets] - x, x - model.upper[assets])
    return np.asarray(breaches.max(axis=1, initial=0.0))


def _overshoot(model: Model, moving: Indices, step: Floats, rise: Floats) -> float:
    """How much the endless stretch above knot 0 approaches any limit, which it must not."""
    approaches = [
        step[np.isfinite(model.upper[moving])],
        -step[np.isfinite(model.lower[moving])],
        rise[np.isfinite(model.limit_upper)],
        -rise[np.isfinite(model.limit_lower)],
        np.abs(step) * (len(model.radii) > 0),
    ]
    return float(np.concatenate(approaches).max(initial=0.0))


class _Freedom:
    """Which way some assets may move around each knot, and what a move does to each distance."""

    def __init__(self, model: Model, assets: Indices, x: Floats, margin: Floats | float) -> None:
        self.assets = assets
        least, most = _around(x, np.minimum), _around(x, np.maximum)
        least += margin
        most -= margin
        self.can_rise, self.can_fall = least < model.upper[assets], most > model.lower[assets]
        centres = model.centres[:, assets]
        self.rising_signs = [np.where(least < centre, -1.0, 1.0) for centre in centres]
        self.falling_signs = [np.where(most > centre, 1.0, -1.0) for centre in centres]

    def gain(self, reduced: Floats, prices: Floats) -> float:
        """The most that any allowed move gains, with a row for each of the first knots."""
        count = len(reduced)
        rising = falling = reduced
        for k, price in enumerate(prices.T):
            rising = rising + price[:, None] * self.rising_signs[k][:count]
            falling = falling + price[:, None] * self.falling_signs[k][:count]
        gains = [
            -(rising * self.can_rise[:count]).min(initial=0.0),
            (falling * self.can_fall[:count]).max(initial=0.0),
        ]
        return float(np.max(gains))

    def gain_at_rest(self, reduced: Floats, prices: Floats) -> float:
        """The same for assets that never move, given the reduced costs of all the assets."""
        if prices.size:
            return self.gain(reduced[:, self.assets], prices)
        extremes = np.array([reduced.min(axis=0), reduced.max(axis=0)])
        return self.gain(extremes[:, self.assets], np.empty((2, 0)))
