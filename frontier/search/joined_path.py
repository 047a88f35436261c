"""Join the envelope's stretches into one path over the assets, and check it against the model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine import tolerances
from frontier.engine.certificate import Certificate
from frontier.engine.certified import CertifiedTrace
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.model import Model
from frontier.engine.path import Path, interpolate, runs
from frontier.search.envelope import IMPROVEMENT, Envelope, SetFrontier
from frontier.search.kernels.curves import UNBOUNDED
from frontier.search.legs import HoldingLimits, Legs
from frontier.search.variance_curve import is_sliver


class _Stretch(NamedTuple):
    """The part of one set's frontier that is on the envelope.

    `places` are its ends and corners on that frontier, from the top down. `figures` has a return
    and a variance for each.
    """

    candidate: SetFrontier
    places: Floats
    figures: Floats


def join_envelope(legs: Legs, best: Envelope) -> tuple[CertifiedTrace, Indices]:
    """Join the envelope into one trace over the assets, with a certificate, and find its breaks.

    A *break* is an h for which no mix of the corners h and h + 1 is on the frontier.
    """
    model, stretches = legs.original, _stretches(best)
    moving = np.unique(np.concatenate([legs.asset_of[one.candidate.held] for one in stretches]))
    track: list[Floats] = []
    figures: list[Floats] = []
    knots, breaks = [], []
    for candidate, places, stretch_figures in stretches:
        rows = np.zeros((len(places), len(moving)))
        columns = moving.searchsorted(legs.asset_of[candidate.held])
        rows[:, columns] = candidate.traced.path.weights(places)[:, :-1]
        if track and np.abs(track[-1] - rows[0]).max(initial=0.0) <= tolerances.SAME_POINT:
            rows[0] *= track.pop() != 0  # the same portfolio, in two sets
            figures.pop()
        elif track:
            breaks.append(len(track) - 1)
        knots.append(_knots(candidate.traced.path, places, len(track)))
        track.extend(rows)
        figures.extend(stretch_figures)

    bottom = np.zeros(len(model.mu))
    bottom[moving] = track[-1]
    lambdas, places, multipliers = map(np.concatenate, zip(*knots, strict=True))
    path = Path(
        bottom, moving, np.array(track), lambdas, places, multipliers, best.top == UNBOUNDED
    )
    shape = Hyperbolas.along(path, model, model.origin).without_rounding_errors()
    break_indices = np.array(breaks, int)

    sizes = np.maximum(
        np.linalg.norm(path.track, axis=1), max(1.0, float(np.linalg.norm(model.origin)))
    )
    errors = np.abs(np.column_stack([shape.returns, shape.variances]) - figures) / best.scales
    certificates = [one.candidate.traced.certificate for one in stretches]
    certificate = Certificate(
        max(
            holdings_breach(HoldingLimits(legs.most, legs.least), path, break_indices),
            _limit_breach(model, path),
        ),
        max(each.optimality for each in certificates),
        tolerances.CERTIFIED,
        max(
            float((errors / sizes[:, None] ** [1, 2]).max()), *(p.consistency for p in certificates)
        ),
    )
    return CertifiedTrace(path, shape, certificate), break_indices


def linear_across_breaks(shape: Hyperbolas, breaks: Indices) -> Hyperbolas:
    """Make return and variance linear across each break, so that both fall from place to place."""
    slopes, curvatures = shape.slopes.copy(), shape.curvatures.copy()
    slopes[breaks], curvatures[breaks] = -np.diff(shape.variances)[breaks] / 2, 0.0
    return replace(shape, slopes=slopes, curvatures=curvatures)


def holdings_breach(holdings: HoldingLimits, path: Path, breaks: Indices) -> float:
    """Measure the worst breach of the limits on holdings along a path.

    That is the most by which a weight falls short of the minimum position, or the largest weight
    beyond the allowed count.
    """
    fixed, worst = np.delete(path.bottom, path.moving), 0.0
    fixed = fixed[fixed != 0]
    above = np.arange(len(path.track))
    below = np.minimum(above + 1, above[-1])
    below[breaks] = breaks
    for run in runs(len(above), len(path.moving) + len(fixed)):
        fixed_weights = np.tile(fixed, (len(above[run]), 1))
        upper, lower = (
            np.hstack([path.track[ends[run]], fixed_weights]) for ends in (above, below)
        )
        largest = np.maximum(np.abs(upper), np.abs(lower))
        least = np.where(upper * lower > 0, np.minimum(np.abs(upper), np.abs(lower)), 0.0)
        lacking = np.minimum(holdings.least - least, largest)
        surplus = np.sort(largest, axis=1)[:, : max(largest.shape[1] - holdings.most, 0)]
        worst = max(worst, lacking.max(initial=0.0), surplus.max(initial=0.0))
    if path.open_top and holdings.least:  # a weight that shrinks without end passes zero
        worst = max(worst, (np.abs(path.track[1]) - np.abs(path.track[0])).max())
    return float(worst)


def _limit_breach(model: Model, path: Path) -> float:
    """Measure the worst breach of the model's bounds and limits at any corner of a path."""
    x, moving = path.track, path.moving
    fixed = np.delete(np.arange(len(model.mu)), moving)
    values = model.limit_values(x, moving) + model.limit_values(path.bottom[None, fixed], fixed)
    beyond = np.maximum(model.limit_lower - values, values - model.limit_upper) / model.limit_scales
    outside = np.maximum(model.lower[moving] - x, x - model.upper[moving])
    worst = np.hstack([beyond, outside]).max(axis=1) / np.maximum(np.linalg.norm(x, axis=1), 1.0)
    return float(np.concatenate([worst, model.lower[fixed], -model.upper[fixed], [0.0]]).max())


def _stretches(best: Envelope) -> list[_Stretch]:
    """List the envelope's efficient stretches, from the top down."""
    found: list[_Stretch] = []
    for candidate, low, high in reversed(list(best.runs())):
        path, shape, _ = candidate.traced
        lower = _place(candidate, low, best.scales.returns)
        upper = (
            min(0.0, lower - 1)
            if high == UNBOUNDED
            else _place(candidate, high, best.scales.returns)
        )
        corners = np.arange(float(path.open_top), shape.bottom + 1)
        places = np.union1d([upper, lower], corners[(corners > upper) & (corners < lower)])
        figures = np.array([shape.at(place) for place in places.tolist()])
        # A stretch that only ties with the least risk of the one above earns less, and is left out.
        ceiling = found[-1].figures[-1, 1] * (1 - IMPROVEMENT.relative) if found else np.inf
        if figures[-1, 1] < ceiling - IMPROVEMENT.absolute * best.scales.variance:
            found.append(_Stretch(candidate, places, figures))
    return found


def _place(candidate: SetFrontier, scaled_return: float, unit: float) -> float:
    """Find the place of a return on a set's frontier, or that of a corner which is tied with it."""
    path, shape, _ = candidate.traced
    corners = shape.returns / unit
    tied = is_sliver(np.minimum(corners, scaled_return), np.maximum(corners, scaled_return))
    if tied[path.open_top :].any():
        return float(np.flatnonzero(tied)[-1])
    return shape.place_of_return(scaled_return * unit, path.open_top)


def _knots(path: Path, places: Floats, first: int) -> tuple[Floats, Floats, Floats]:
    """Return λ, the joined path's places and the multipliers at a stretch's knots and ends.

    `first` is the index of the stretch's top corner in the joined path.
    """
    inner = np.flatnonzero((path.places > places[0]) & (path.places <= places[-1]))
    knots = np.array([path.knot_of_place(places[0]), *inner, path.knot_of_place(places[-1])])
    old = np.array([places[0], *path.places[inner], places[-1]])
    new = first + np.interp(old, places, np.arange(len(places)))
    return interpolate(path.lambdas, knots), new, interpolate(path.multipliers, knots)
