"""The engine's output: corner portfolios, and the multipliers along the way between them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.compiled.loading import kernels_are_loaded
from frontier.engine import tolerances
from frontier.engine.kernels.corners import keep_corners
from frontier.engine.model import Model

CELLS_AT_ONCE = 1 << 16  # keeps working arrays in the processor's cache, and memory small
CLEAR_TURN = 1 - 1e-9  # a smaller cosine makes a corner, whatever its rounding


@dataclass(frozen=True, eq=False)
class Path:
    """The corner portfolios, highest return first, with λ and the multipliers along the way.

    Most weights never move, and are kept once, in `bottom`, the last corner.

    `track` has a row for each corner, and a column for each asset in `moving`. The *place* h + s
    lies s of the way from corner h down to corner h + 1.

    At a *knot* the weights or the multipliers bend, and between knots both are linear. Knot i has
    `lambdas[i]`, `places[i]` and `multipliers[i]` (one for each limit), in the user's units.
    Above knot 0 everything continues in a straight line. With `open_top`, that line moves the
    weights, and row 0 of `track` is no corner: it only gives the endless segment's direction.
    """

    bottom: Floats
    moving: Indices
    track: Floats
    lambdas: Floats
    places: Floats
    multipliers: Floats
    open_top: bool

    def weights(self, places: Floats) -> Floats:
        """Return the weights of all assets, with a row for each place."""
        weights = np.empty((len(places), len(self.bottom)))
        weights[:] = self.bottom
        for run in runs(len(places), len(self.moving)):
            weights[run, self.moving] = interpolate(self.track, places[run])
        return weights

    def corner_weights(self) -> Floats:
        """Return the weights of all assets as a new array, with a row for each row of `track`."""
        if len(self.moving) == len(self.bottom):
            return self.track.copy()
        return self.weights(np.arange(float(len(self.track))))

    def weights_at(self, place: float) -> Floats:
        """Return the weights of all assets at one place."""
        weights = self.bottom.copy()
        weights[self.moving] = _row_at(self.track, place)
        return weights

    def knot_of_place(self, place: float) -> float:
        """Return the fractional knot at a place. At a corner, it is the knot of the lowest λ."""
        return _fractional_index(self.places, place)

    def knot_of_lambda(self, lam: float) -> float:
        """Return the fractional knot at which λ has this value."""
        return _fractional_index(-self.lambdas, -lam)

    def prices(self, knot: float) -> tuple[float, Floats]:
        """Return λ and the limits' multipliers at a fractional knot."""
        return float(_row_at(self.lambdas, knot)), _row_at(self.multipliers, knot).copy()

    def down_to(self, corner: int) -> "Path":
        """Return the path cut off at this corner, which then holds down to λ = 0."""
        count = np.count_nonzero(self.places <= corner)
        knots = np.append(np.arange(count), count - 1)
        return replace(
            self,
            bottom=self.weights_at(float(corner)),
            track=self.track[: corner + 1],
            lambdas=np.append(self.lambdas[:count], 0.0),
            places=self.places[knots],
            multipliers=self.multipliers[knots],
        )


def interpolate(rows: Floats, places: Floats) -> Floats:
    """Interpolate rows at fractional indices. Whole indices are exact; negatives extrapolate."""
    above = np.minimum(np.maximum(places, 0.0), len(rows) - 1.0).astype(np.intp)
    result = rows.take(above, 0)
    if len(between := (places != above).nonzero()[0]):
        between = between[above[between] < len(rows) - 1]
        start = above[between]
        shares = (places[between] - start).reshape(-1, *[1] * (rows.ndim - 1))
        result[between] += shares * (rows[start + 1] - rows[start])
    return result


def _row_at(rows: Floats, place: float) -> Floats:
    """Like `interpolate`, for one place."""
    above = int(min(max(place, 0.0), len(rows) - 1))
    row: Floats = rows[above]
    if place == above or above == len(rows) - 1:
        return row
    return np.asarray(row + (place - above) * (rows[above + 1] - row))


def runs(count: int, width: int, is_product: bool = False) -> Iterator[slice]:
    """Cut `count` rows into runs that share their ends: each neighbouring pair is in one.

    A product with Σ reads all of it for each run, and so takes longer runs.
    """
    stride = max(CELLS_AT_ONCE // max(width, 1), 256 if is_product else 48)
    for first in range(0, max(count - 1, 1), stride):
        yield slice(first, first + stride + 1)


def from_knots(
    model: Model, bottom: Floats, moving: Indices, track: Floats, lambdas: Floats, y: Floats
) -> Path:
    """Build a path from its knots. The corners are those at which the weights change direction.

    `track` has a row for each knot, and is overwritten with the corners. `y` has the multipliers.
    """
    if kernels_are_loaded():
        places = np.empty(len(track))
        lower, upper = map(np.ascontiguousarray, (model.lower, model.upper))
        first, count, is_open = keep_corners(track, places, bottom, moving, lower, upper)
        return Path(bottom, moving, track[first : first + count], lambdas, places, y, is_open)
    is_last = np.ones(len(track), dtype=bool)
    for run in runs(len(track), len(moving)):
        rows = track[run]
        steps, sizes = rows[1:] - rows[:-1], np.maximum(np.vecdot(rows[1:], rows[1:]), 1.0)
        is_last[run][:-1] = np.vecdot(steps, steps) > tolerances.SAME_POINT**2 * sizes
    groups = is_last.cumsum() - is_last
    # The last knot of a group has every weight that arrives there exactly on its bound.
    track = _compacted(track, is_last)

    lengths, is_corner = np.zeros(len(track) - 1), np.ones(len(track), dtype=bool)
    for run in runs(len(lengths), len(moving)):
        rows = track[run.start : run.stop + 1]
        steps = rows[1:] - rows[:-1]
        lengths[run] = norms = _lengths(steps)
        is_doubtful = np.vecdot(steps[1:], steps[:-1]) > CLEAR_TURN * norms[1:] * norms[:-1]
        if len(k := is_doubtful.nonzero()[0]):
            turns = _lengths(steps[k + 1] / norms[k + 1, None] - steps[k] / norms[k, None])
            is_corner[run.start + 1 + k] = turns > tolerances.STRAIGHT

    places, corners = is_corner.cumsum() - 1.0, is_corner.nonzero()[0]
    if len(corners) < len(track):
        for inner in np.flatnonzero(~is_corner):
            above, below = corners[int(places[inner])], corners[int(places[inner]) + 1]
            places[inner] += lengths[above:inner].sum() / lengths[above:below].sum()
        track = _compacted(track, is_corner)

    lower, upper = model.lower[moving], model.upper[moving]
    for run in runs(len(track), len(moving)):
        _snap(track[run], lower, upper)
    if len(moving) < len(bottom):
        _snap(bottom, model.lower, model.upper)
    bottom[moving] = track[-1]
    return Path(bottom, moving, track, lambdas, places[groups], y, open_top=bool(is_last[0]))


def _compacted(rows: Floats, is_kept: Mask) -> Floats:
    """Move the kept rows together in place, and return a view of them."""
    kept = is_kept.nonzero()[0]
    if kept[-1] - kept[0] >= len(kept):
        stride = max(CELLS_AT_ONCE // max(rows.shape[1], 1), 1)
        for first in range(0, len(kept), stride):
            chunk = kept[first : first + stride]
            rows[kept[0] + first :][: len(chunk)] = rows[chunk]
    return rows[kept[0] : kept[0] + len(kept)]


def _fractional_index(rising: Floats, value: float) -> float:
    """Return the last fractional index at which a sorted array has the value.

    Below the first entry, the index is extrapolated.
    """
    index = max(int(rising.searchsorted(value, "right")) - 1, 0)
    if index == len(rising) - 1:
        return float(index)
    return index + float((value - rising[index]) / (rising[index + 1] - rising[index]))


def _lengths(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.vecdot(rows, rows)))


def _snap(weights: Floats, lower: Floats, upper: Floats) -> None:
    """Snap weights to a bound or zero within rounding, so that 1e-17 is not listed as a holding."""
    tolerance = tolerances.EVENT / 10
    if lower.min(initial=0.0) < 0:
        np.putmask(weights, np.abs(weights) < tolerance, 0.0)
    for bounds, is_near in (
        (lower, weights < lower + tolerance),
        (upper, weights > upper - tolerance),
    ):
        is_near &= weights != bounds
        if np.count_nonzero(is_near):
            np.putmask(weights, is_near, bounds)  # it repeats the bounds down the rows
