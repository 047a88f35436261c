"""The engine's output: corner portfolios, and the multipliers along the way between them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine import tolerances
from frontier.engine.model import Model

CELLS_AT_ONCE = 1 << 16  # keeps working arrays in the processor's cache, and memory small


@dataclass(frozen=True, eq=False)
class Path:
    """The corners, highest return first. Most weights never move, and are kept once, in `bottom`.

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
        """A row for each place, with every asset."""
        weights = np.tile(self.bottom, (len(places), 1))
        for run in runs(len(places), len(self.moving)):
            weights[run, self.moving] = interpolate(self.track, places[run])
        return weights

    def knot_of_place(self, place: float) -> float:
        """A corner can hold over a range of λ, and takes the lowest."""
        return _fractional_index(self.places, place)

    def knot_of_lambda(self, lam: float) -> float:
        return _fractional_index(-self.lambdas, -lam)

    def prices(self, knot: float) -> tuple[float, Floats]:
        """λ and the multipliers."""
        at = np.array([knot])
        return float(interpolate(self.lambdas, at)[0]), interpolate(self.multipliers, at)[0]

    def down_to(self, corner: int) -> "Path":
        """The path that ends at this corner, which then holds down to λ = 0."""
        count = np.count_nonzero(self.places <= corner)
        knots = np.append(np.arange(count), count - 1)
        return replace(
            self,
            bottom=self.weights(np.array([float(corner)]))[0],
            track=self.track[: corner + 1],
            lambdas=np.append(self.lambdas[:count], 0.0),
            places=self.places[knots],
            multipliers=self.multipliers[knots],
        )


def interpolate(rows: Floats, places: Floats) -> Floats:
    """The rows at fractional indices. Whole indices are exact, and negative ones extrapolate."""
    above = np.minimum(np.maximum(places, 0), len(rows) - 1).astype(np.intp)
    result = rows[above]
    if len(between := ((places != above) & (above < len(rows) - 1)).nonzero()[0]):
        start = above[between]
        shares = (places[between] - start).reshape(-1, *[1] * (rows.ndim - 1))
        result[between] += shares * (rows[start + 1] - rows[start])
    return result


def runs(count: int, width: int) -> Iterator[slice]:
    """Cut `count` rows into runs that share their ends: each neighbouring pair is in one."""
    stride = max(CELLS_AT_ONCE // max(width, 1), 64)
    for first in range(0, max(count - 1, 1), stride):
        yield slice(first, first + stride + 1)


def from_knots(
    model: Model, bottom: Floats, moving: Indices, track: Floats, lambdas: Floats, y: Floats
) -> Path:
    """Find the corners among the knots: those at which the weights change direction.

    `track` has a row for each knot, and is reused for the corners.
    """
    sizes = np.maximum(_lengths(track), 1.0)
    gaps = [_lengths(np.diff(track[run], axis=0)) for run in runs(len(track), len(moving))]
    is_new = np.concatenate(gaps) > tolerances.SAME_POINT * sizes[1:]
    groups = np.concatenate([[0], np.cumsum(is_new)])
    # The last knot of a group has every weight that arrives there exactly on its bound.
    distinct = np.flatnonzero(np.append(is_new, True))

    lengths, is_corner = np.zeros(len(distinct) - 1), np.ones(len(distinct), dtype=bool)
    for run in runs(len(lengths), len(moving)):
        steps = np.diff(track[distinct[run.start : run.stop + 1]], axis=0)
        lengths[run] = _lengths(steps)
        steps /= lengths[run, None]
        turns = _lengths(np.diff(steps, axis=0))
        is_corner[run.start + 1 : run.start + len(steps)] = turns > tolerances.STRAIGHT

    places = np.cumsum(is_corner) - 1.0
    corners = np.flatnonzero(is_corner)
    for inner in np.flatnonzero(~is_corner):
        above, below = corners[int(places[inner])], corners[int(places[inner]) + 1]
        places[inner] += lengths[above:inner].sum() / lengths[above:below].sum()

    kept = distinct[corners]
    for run in runs(len(kept), len(moving)):
        rows = slice(run.start + (run.start > 0), min(run.stop, len(kept)))
        track[rows] = _snapped(track[kept[rows]], model.lower[moving], model.upper[moving])
    bottom = _snapped(bottom, model.lower, model.upper)
    track = track[: len(kept)]
    return Path(bottom, moving, track, lambdas, places[groups], y, open_top=bool(groups[1]))


def _fractional_index(rising: Floats, value: float) -> float:
    """The last index at which a sorted array has the value; before the start, it extrapolates."""
    index = max(int(np.searchsorted(rising, value, side="right")) - 1, 0)
    if index == len(rising) - 1:
        return float(index)
    return index + float((value - rising[index]) / (rising[index + 1] - rising[index]))


def _lengths(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", rows, rows)))


def _snapped(weights: Floats, lower: Floats, upper: Floats) -> Floats:
    """Clear rounding dust, so that a weight of 1e-17 is not listed as a holding."""
    dust = tolerances.EVENT / 10
    np.putmask(weights, np.abs(weights) < dust, 0.0)
    # putmask repeats a row of bounds down the rows.
    np.putmask(weights, weights < lower + dust, lower)
    np.putmask(weights, weights > upper - dust, upper)
    return weights
