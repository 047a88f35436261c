"""Return and variance along a frontier's segments, each in a coordinate from 0 to 1."""

import math
from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats
from frontier.compiled.loading import kernels_are_loaded
from frontier.engine.kernels.figures import ShapeArrays, measure_segments
from frontier.engine.model import Model
from frontier.engine.path import Path, runs


@dataclass(frozen=True, eq=False)
class Hyperbolas:
    """The return and the variance at every place of a frontier.

    Segment h runs from corner h + 1 (t = 0) up to corner h (t = 1), and its place is h + 1 − t:

        return   = returns[h + 1] + t (returns[h] − returns[h + 1])
        variance = variances[h + 1] + 2 t slopes[h] + t² curvatures[h]

    On an efficient frontier no term is negative, so nothing cancels, however short the segment.
    assets/explorer/curve.js evaluates the same formulas.
    """

    returns: Floats
    variances: Floats
    slopes: Floats
    curvatures: Floats

    @classmethod
    def along(cls, path: Path, model: Model, origin: Floats) -> "Hyperbolas":
        """Compute a path's figures from its weights and Σ, with variance measured from `origin`.

        Only the weights that move are multiplied out.
        """
        moving, track, active = path.moving, path.track, path.bottom - origin
        cov, bottom_gradient = model.cov.among(moving), model.cov.times(active)
        least = bottom_gradient.dot(active)
        bottom_gradient = bottom_gradient[moving]
        bottom = path.bottom[moving]
        variances = np.empty(len(track))
        slopes, curvatures = np.empty((2, len(track) - 1))
        figures = ShapeArrays(_returns(path, model), variances, slopes, curvatures)
        measure = measure_segments if kernels_are_loaded() else _measure_segments
        for corners in runs(len(track), len(moving), is_product=not cov.low_rank):
            moves = np.subtract(track[corners], bottom, order="C")
            gradients = np.ascontiguousarray(cov.times(moves))
            measure(figures, corners.start, moves, gradients, bottom_gradient)
        variances += least
        return cls(*figures)

    @classmethod
    def from_lambdas(cls, path: Path, model: Model) -> "Hyperbolas":
        """Compute a path's figures from its λ, the variance added for each unit of return.

        Unlike `along`, this multiplies only the bottom corner by Σ. But a large λ magnifies the
        returns' rounding, which the certificate then finds.
        """
        returns, active = _returns(path, model), path.bottom - model.origin
        corners, rises = np.arange(len(returns)), returns[:-1] - returns[1:]
        high = path.lambdas[path.places.searchsorted(corners[:-1], "right") - 1]
        low = path.lambdas[path.places.searchsorted(corners[1:])]
        steps = np.append(rises * (high + low) / 2, model.cov.times(active) @ active)
        return cls(returns, steps[::-1].cumsum()[::-1], rises * low / 2, rises * (high - low) / 2)

    def without_rounding_errors(self) -> "Hyperbolas":
        """Return a copy without the rounding errors in order and sign that would upset look-ups.

        Returns and variances then never rise from corner to corner, and no variance, slope or
        curvature is negative. The certificate compares these figures with the weights, and fails if
        more than rounding was removed.
        """
        return Hyperbolas(
            np.minimum.accumulate(self.returns),
            np.minimum.accumulate(np.maximum(self.variances, 0.0)),
            np.maximum(self.slopes, 0.0),
            np.maximum(self.curvatures, 0.0),
        )

    def down_to(self, corner: int) -> "Hyperbolas":
        """Return the figures from the top down to this corner."""
        ends, segments = slice(corner + 1), slice(corner)
        return Hyperbolas(
            self.returns[ends],
            self.variances[ends],
            self.slopes[segments],
            self.curvatures[segments],
        )

    @property
    def arrays(self) -> ShapeArrays:
        """The figures as a kernel takes them."""
        figures = self.returns, self.variances, self.slopes, self.curvatures
        return ShapeArrays(*map(np.ascontiguousarray, figures))

    @property
    def bottom(self) -> int:
        """The index of the last corner, which is also the number of segments."""
        return len(self.returns) - 1

    def at(self, place: float) -> tuple[float, float]:
        """Return the expected return and the variance at a place."""
        if place >= 0 and place % 1 == 0:
            return float(self.returns[int(place)]), float(self.variances[int(place)])
        h = max(math.floor(place), 0)
        t = h + 1 - place
        variance = self.variances[h + 1] + t * (2 * self.slopes[h] + t * self.curvatures[h])
        low, high = self.returns[h + 1], self.returns[h]
        return float(low + t * (high - low)), float(variance)

    def place_of_return(self, target: float, open_top: bool) -> float:
        """Find the place with this return, or the nearer end. An `open_top` is extrapolated."""
        h = self._segment_holding(self.returns, target)
        if h is None:
            return float(self.bottom)
        rise = self.returns[h] - self.returns[h + 1]
        return _place(h, (target - self.returns[h + 1]) / rise if rise else 1.0, open_top)

    def place_of_variance(self, target: float, open_top: bool) -> float:
        """Find the place with this variance, or the nearer end. An `open_top` is extrapolated."""
        h = self._segment_holding(self.variances, target)
        if h is None:
            return float(self.bottom)
        extra, slope = target - self.variances[h + 1], self.slopes[h]
        divisor = slope + math.sqrt(slope**2 + self.curvatures[h] * extra)
        return _place(h, extra / divisor if divisor > 0 else float(extra > 0), open_top)

    def returns_within(self, variances: Floats, open_top: bool) -> Floats:
        """Find the highest return within each variance. One below the least counts as the least."""
        if self.bottom == 0:
            return np.full_like(variances, self.returns[0])
        h = np.clip(np.searchsorted(-self.variances, -variances) - 1, 0, self.bottom - 1)
        extra, slopes = np.maximum(variances - self.variances[h + 1], 0.0), self.slopes[h]
        divisors = slopes + np.sqrt(slopes**2 + self.curvatures[h] * extra)
        t = np.divide(extra, divisors, out=(extra > 0).astype(float), where=divisors > 0)
        t = np.where(open_top & (h == 0), t, np.minimum(t, 1.0))
        return np.asarray(self.returns[h + 1] + t * (self.returns[h] - self.returns[h + 1]))

    def tangent_places(self, open_top: bool) -> Floats:
        """Find the places inside segments at which return / risk is stationary."""
        lows, rises = self.returns[1:], -np.diff(self.returns)
        with np.errstate(all="ignore"):
            t = (lows * self.slopes - rises * self.variances[1:]) / (
                rises * self.slopes - lows * self.curvatures
            )
        ceiling = np.ones(len(t))
        ceiling[: int(open_top)] = np.inf
        inside = np.flatnonzero((t > 0) & (t < ceiling))
        return np.asarray(inside + 1 - t[inside])

    def coefficients(self) -> Floats:
        """Return a row (a0, a1, a2) for each segment, with variance = a0 + a1 μ + a2 μ²."""
        low, rises = self.returns[1:], -np.diff(self.returns)
        rises[rises == 0] = np.inf
        a2, slope = self.curvatures / rises**2, 2 * self.slopes / rises
        a0 = self.variances[1:] - slope * low + a2 * low**2
        return np.column_stack([a0, slope - 2 * a2 * low, a2])

    def _segment_holding(self, falling: Floats, target: float) -> int | None:
        """Find the segment on which `falling` passes the target, or None at or below the bottom."""
        if self.bottom == 0 or target <= falling[-1]:
            return None
        return max(int(np.count_nonzero(falling >= target)) - 1, 0)


def _measure_segments(
    shape: ShapeArrays, first: int, moves: Floats, gradients: Floats, bottom_gradient: Floats
) -> None:
    """Write the variances above the least, the slopes and the curvatures, from corner `first` on.

    `moves` are the corners' from the bottom. `gradients` has Σ times each, and is overwritten.
    """
    corners, segments = slice(first, first + len(moves)), slice(first, first + len(moves) - 1)
    steps = moves[:-1] - moves[1:]
    shape.curvatures[segments] = np.vecdot(steps, gradients[:-1] - gradients[1:])
    gradients += bottom_gradient
    shape.variances[corners] = np.vecdot(moves, gradients) + moves.dot(bottom_gradient)
    shape.slopes[segments] = np.vecdot(steps, gradients[1:])


def _returns(path: Path, model: Model) -> Floats:
    """Compute the expected return of each corner."""
    returns: Floats = path.track.dot(model.mu[path.moving])
    if len(path.moving) < len(path.bottom):
        returns += np.delete(path.bottom * model.mu, path.moving).sum()
    return returns


def _place(segment: int, t: float, open_top: bool) -> float:
    """Convert a segment's coordinate t to a place. Only an open top lets t pass 1."""
    return float(segment + 1 - (t if open_top and segment == 0 else min(t, 1.0)))
