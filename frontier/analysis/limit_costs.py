"""Whether each listed limit binds along a frontier, and the return that easing it would earn.

Between two knots the limits that bind stay the same, and λ is linear. So is the variance that
easing saves, in the usual case. In any case it is convex, and so it is linear wherever
its middle is the mean of its ends. The return earned is that variance over λ.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.core.costs import Easings, easing_costs_at
from frontier.core.curve import Frontier
from frontier.core.portfolio import Portfolio
from frontier.core.problem import Problem
from frontier.study.listed_limits import ListedLimit

INSET = 1e-3  # of a stretch: at its very ends more limits bind
FROM_INSET = np.array([[1 - INSET, -INSET], [-INSET, 1 - INSET]]) / (1 - 2 * INSET)
LINEAR = 1e-7  # of a cost
MOST_HALVINGS = 8
SHORTEST = 1e-9  # of a segment


@dataclass(frozen=True, eq=False)
class CostStretch:
    """The limits' costs from one place on a frontier to another, or at one place.

    The arrays have a column a listed limit. `counts` says how many of its bounds bind. `lambdas`
    and the variance `saved` have a row for each of the two places, and are linear between them.
    Their ratio is the return earned for a unit of easing, and NaN where that is not known.
    """

    places: tuple[float, float]
    counts: Indices
    lambdas: Floats
    saved: Floats


class _Sample(NamedTuple):
    """The costs at one place: which members of the easings bind, and by row the return `earned`."""

    binds: Mask
    earned: Floats
    lam: float
    is_linear: bool


class ListedLimitCosts:
    """The costs of the listed limits of one frontier."""

    def __init__(self, curve: Frontier, rows: Sequence[ListedLimit]) -> None:
        self._curve, self._easings = curve, _easings_of(rows, curve.problem)

    def at(self, place: float) -> CostStretch:
        """The costs at one place, as a stretch of no length."""
        return self._point(place, self._sample(place))

    def along(self) -> Iterator[CostStretch]:
        """The costs at each knot, and over each stretch between two, from the top down."""
        curve = self._curve
        knots = np.union1d(curve.path.places, [curve.far_place, *range(curve.shape.bottom + 1)])
        above: tuple[float, _Sample] | None = None
        for end in [place for place in knots.tolist() if not curve.is_break(place)]:
            yield self._point(end, last := self._sample(end))
            start, first = above or (end, last)
            above = end, last
            if end - start <= SHORTEST or curve.is_break((start + end) / 2):
                continue
            # Whatever binds between two knots binds at both, so it is no less regular there.
            if first.is_linear and last.is_linear and last.lam > 0:
                yield self._between((start, end), first, last, np.eye(2))
            else:
                yield from self._stretches(start, end, MOST_HALVINGS)

    def _stretches(self, start: float, end: float, halvings: int) -> Iterator[CostStretch]:
        """The costs between two knots, from samples inside, halved until they are linear."""
        inset, middle = INSET * (end - start), (start + end) / 2
        first, last = self._sample(start + inset), self._sample(end - inset)
        stretch = self._between((start, end), first, last, FROM_INSET)
        if not (first.is_linear and last.is_linear):
            _, earned, lam, _ = self._sample(middle)
            saved = stretch.saved
            is_bent = np.abs(earned * lam - saved.mean(axis=0)) > LINEAR * saved.max(axis=0)
            if is_bent.any() and halvings:
                yield from self._stretches(start, middle, halvings - 1)
                yield from self._stretches(middle, end, halvings - 1)
                return
            saved[:, is_bent] = math.nan
        yield stretch

    def _between(
        self, places: tuple[float, float], first: _Sample, last: _Sample, to_ends: Floats
    ) -> CostStretch:
        """The stretch through two samples. `to_ends` extends their figures to its `places`."""
        lambdas = np.array([first.lam, last.lam])
        saved = np.array([first.earned, last.earned]) * lambdas[:, None]
        counts = self._counts(first.binds & last.binds)
        saved[:, counts == 0] = 0.0  # what binds at one end alone has only rounding there
        return CostStretch(places, counts, to_ends @ lambdas, to_ends @ saved)

    def _point(self, place: float, sample: _Sample) -> CostStretch:
        earned = np.array([sample.earned, sample.earned])
        return CostStretch((place, place), self._counts(sample.binds), np.ones(2), earned)

    def _counts(self, binds: Mask) -> Indices:
        counts = np.bincount(self._easings.owners[binds], minlength=self._easings.count)
        return np.asarray(counts.reshape(-1, 2).max(axis=1))

    def _sample(self, place: float) -> _Sample:
        point, path, easings = self._curve.at_place(place), self._curve.path, self._easings
        multipliers = path.prices(path.knot_of_place(place))[1]
        is_set = _set_by_the_user(point)[easings.sides, easings.numbers]
        costs = easing_costs_at(
            point.local_model, point.vector, point.lam, multipliers, easings, is_set
        )
        earned = costs.earned.reshape(-1, 2).max(axis=1)
        return _Sample(costs.binds, earned, point.lam, costs.is_linear)


def _easings_of(rows: Sequence[ListedLimit], problem: Problem) -> Easings:
    """Two easings for each row, of which the better counts.

    Bounds are eased on both sides at once, in the first. A linear limit is eased on either side.
    """
    factors = np.array([label.factor for label in problem.limit_labels])
    parts = [
        (2 * k + side * (numbers < len(factors)), np.full(len(numbers), side), numbers)
        for k, row in enumerate(rows)
        for side, numbers in enumerate(row.numbers)
    ]
    owners, sides, numbers = map(np.concatenate, zip(*parts, strict=True))
    amounts = 1 / np.append(factors, np.ones(len(problem.names)))[numbers]
    # Where two rows set the same bound, easing one of them does not move it.
    bounds = 2 * numbers + sides
    amounts[np.bincount(bounds)[bounds] > 1] = 0.0
    return Easings(2 * len(rows), owners, sides, numbers, amounts)


def _set_by_the_user(point: Portfolio) -> Mask:
    """For each side of each limit and bound at a point, whether it is the problem's own.

    A search for holdings holds some assets at zero, or at the minimum position, by other bounds.
    """
    model, whole = point.local_model, point.problem.model
    is_set = np.ones((2, len(whole.limit_lower) + len(whole.mu)), bool)
    if model is not whole:
        are_same = np.array([model.lower == whole.lower, model.upper == whole.upper])
        is_set[:, len(whole.limit_lower) :] = are_same & (point.vector != 0)
    return is_set
