"""Whether each listed limit binds along a frontier, and the return that easing it would earn.

Between two knots the limits that bind stay the same, and λ is linear. So is the variance that
easing saves, in the usual case. In any case it is convex, and so it is linear wherever
its middle is the mean of its ends. The return earned is that variance over λ.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.core.costs import Easings, easing_costs_at
from frontier.core.curve import Frontier
from frontier.core.portfolio import Portfolio
from frontier.core.problem import Problem
from frontier.study.listed_limits import ListedLimit

INSET = 1e-3  # of a stretch: at its very ends more limits bind
LINEAR = 1e-7  # of a cost
MOST_HALVINGS = 8
SHORTEST = 1e-9  # of a segment


@dataclass(frozen=True, eq=False)
class CostStretch:
    """The limits' costs from one place on a frontier to another, or at one corner.

    The arrays have a column a listed limit. `counts` says how many of its bounds bind. `lambdas`
    and the variance `saved` have a row for each of the two places, and are linear between them.
    Their ratio is the return earned for a unit of easing, and NaN where that is not known.
    """

    places: tuple[float, float]
    counts: Indices
    lambdas: Floats
    saved: Floats


class _Sample(NamedTuple):
    """The costs at one place: by listed limit, the `counts` that bind and the return `earned`."""

    counts: Indices
    earned: Floats
    lam: float
    is_linear: bool


class ListedLimitCosts:
    """The costs of the listed limits of one frontier."""

    def __init__(self, curve: Frontier, rows: Sequence[ListedLimit]) -> None:
        self._curve, self._easings = curve, _easings_of(rows, curve.problem)

    def at(self, place: float) -> CostStretch:
        """The costs at one place, as a stretch of no length."""
        counts, earned, *_ = self._sample(place)
        return CostStretch((place, place), counts, np.ones(2), np.array([earned, earned]))

    def along(self) -> Iterator[CostStretch]:
        """The costs at each corner, and over each stretch between knots, from the top down."""
        curve = self._curve
        yield from map(self.at, map(float, range(curve.top_place, curve.shape.bottom + 1)))
        knots = np.union1d(curve.path.places, [curve.far_place]).tolist()
        for start, end in pairwise(knots):
            if end - start > SHORTEST and not curve.is_break((start + end) / 2):
                yield from self._stretches(start, end, MOST_HALVINGS)

    def _stretches(self, start: float, end: float, halvings: int) -> Iterator[CostStretch]:
        """The costs between two places within one stretch, halved until they are linear."""
        inset, middle = INSET * (end - start), (start + end) / 2
        first, last = self._sample(start + inset), self._sample(end - inset)
        lambdas = np.array([first.lam, last.lam])
        saved = np.array([first.earned, last.earned]) * lambdas[:, None]
        if not (first.is_linear and last.is_linear):
            _, earned, lam, _ = self._sample(middle)
            is_bent = np.abs(earned * lam - saved.mean(axis=0)) > LINEAR * saved.max(axis=0)
            if is_bent.any() and halvings:
                yield from self._stretches(start, middle, halvings - 1)
                yield from self._stretches(middle, end, halvings - 1)
                return
            saved[:, is_bent] = math.nan
        to_ends = np.array([[1 - INSET, -INSET], [-INSET, 1 - INSET]]) / (1 - 2 * INSET)
        counts = np.minimum(first.counts, last.counts)
        yield CostStretch((start, end), counts, to_ends @ lambdas, to_ends @ saved)

    def _sample(self, place: float) -> _Sample:
        point, path = self._curve.at_place(place), self._curve.path
        multipliers = path.prices(path.knot_of_place(place))[1]
        easings = _set_by_the_user(self._easings, point)
        costs = easing_costs_at(point.local_model, point.vector, point.lam, multipliers, easings)
        counts, earned = (one.reshape(-1, 2).max(axis=1) for one in (costs.counts, costs.earned))
        return _Sample(counts, earned, point.lam, costs.is_linear)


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


def _set_by_the_user(easings: Easings, point: Portfolio) -> Easings:
    """Leave out the bounds by which a search holds an asset at zero, or at the minimum position."""
    model, whole = point.local_model, point.problem.model
    if model is whole:
        return easings
    are_bounds = np.array([model.lower == whole.lower, model.upper == whole.upper])
    are_limits = np.ones((2, len(whole.limit_lower)), bool)
    kept = np.hstack([are_limits, are_bounds & (point.vector != 0)])[easings.sides, easings.numbers]
    members = easings.owners, easings.sides, easings.numbers, easings.amounts
    return Easings(easings.count, *(part[kept] for part in members))
