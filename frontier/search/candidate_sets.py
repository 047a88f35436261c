"""Traces sets of legs, each once, and keeps the best of them."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine.certified import CertifiedTrace, certified
from frontier.engine.progress import Progress
from frontier.engine.start import ArbitrageError
from frontier.engine.vertex import NoVertexError
from frontier.errors import NumericalError
from frontier.search.envelope import Envelope, SetFrontier
from frontier.search.heuristics import rounded, swaps
from frontier.search.legs import Legs
from frontier.search.variance_curve import SLIVER, UNBOUNDED, AxisScales

SWAPS_TRIED = 4  # at one return, before it counts as the best nearby
SWAPS_AT_THE_TOP = 20  # where the estimate is only of first order


class CandidateSets:
    def __init__(self, legs: Legs, scales: AxisScales, highest: float, progress: Progress) -> None:
        """No set earns more than `highest`."""
        self._highest = highest
        self.legs, self.best = legs, Envelope(scales)
        self._progress = progress
        self._is_settled: dict[bytes, bool] = {}
        self._probed: set[tuple[bytes, float]] = set()
        self._probed_until = 0

    def attempt(self, held: Indices) -> bool:
        """Whether it is new, and better somewhere."""
        if (key := held.tobytes()) in self._is_settled:
            return False
        try:
            candidate = SetFrontier(held, certified(self.legs.of_set(held), self._progress))
        except (NoVertexError, NumericalError, ArbitrageError) as error:
            self._is_settled[key] = isinstance(error, NoVertexError)
            return False
        self._is_settled[key] = True
        return self.best.offer(candidate)

    def settle(self, held: Indices) -> bool:
        """Whether the envelope is now nowhere above this set. False if it was not certified."""
        self.attempt(held)
        return self._is_settled[held.tobytes()]

    def roundings(self, plain: CertifiedTrace, returns: Floats) -> Iterator[Indices]:
        """Of the frontier without these limits, and of the portfolios to stay close to."""
        legs, (path, shape, _) = self.legs, plain
        corners = np.arange(float(len(path.track)))
        for target in returns.tolist():
            place = shape.place_of_return(target, path.open_top)
            sizes = legs.sizes(path.weights(np.array([place]))[0])
            # Spare places go to what is held nearby.
            closeness = 1 / (1 + np.abs(corners - place)) ** 4
            nearby = path.bottom.copy()
            nearby[path.moving] = closeness @ path.track / closeness.sum()
            yield rounded(legs, sizes, legs.sizes(nearby))
        for centre in legs.original.centres:
            yield rounded(legs, legs.sizes(centre), sizes)

    @property
    def may_improve(self) -> bool:
        return self.best.changes > self._probed_until

    def improvements(self) -> Iterator[None]:
        """One round of swaps, along every stretch that is new. It yields after each trace."""
        best, self._probed_until = self.best, self.best.changes
        probes = []
        for candidate, low, high in best.runs():
            bottom = candidate.traced.shape.returns[-1] / best.scales.returns
            low = min(max(low, bottom), high)
            high = high if high < UNBOUNDED else 2 * abs(low) + 1
            middle, inside = (low + high) / 2, min(low + 2 * SLIVER, high)
            probes += [(high - low, middle), (0.0, inside), (0.0, high)]
        probes += [(np.inf, np.inf)] * (best.top < self._highest)
        for _, scaled_return in sorted(probes, reverse=True):
            while (found := best.set_at(min(scaled_return, best.top))) and (
                probe := (found.held.tobytes(), scaled_return)
            ) not in self._probed:
                self._probed.add(probe)
                near = swaps(self.legs, found, scaled_return * best.scales.returns)
                for held in islice(
                    near, SWAPS_TRIED if scaled_return < np.inf else SWAPS_AT_THE_TOP
                ):
                    self.attempt(held)
                    yield
                    if best.set_at(min(scaled_return, best.top)) is not found:
                        break
