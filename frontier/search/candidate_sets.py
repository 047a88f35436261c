"""The sets of legs that the search has tried, and the local search for better ones."""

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
from frontier.search.kernels.curves import SLIVER, UNBOUNDED
from frontier.search.legs import Legs
from frontier.search.variance_curve import AxisScales

SWAPS_TRIED = 4  # at one return, before it counts as the best nearby
SWAPS_AT_THE_TOP = 20  # where the estimate is only of first order


class CandidateSets:
    """Traces sets of legs, each once, and keeps their lower envelope in `best`."""

    def __init__(self, legs: Legs, scales: AxisScales, highest: float, progress: Progress) -> None:
        """Start with no sets. `highest` is a scaled return that no set can exceed."""
        self._highest = highest
        self.legs, self.best = legs, Envelope(scales)
        self._progress = progress
        self._is_settled: dict[bytes, bool] = {}
        self._probed: set[tuple[bytes, float]] = set()
        self._probed_until = 0

    def attempt(self, held: Indices) -> bool:
        """Trace a set unless it was tried before, and return whether it improved the envelope."""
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
        """Try a set, and return whether the envelope is now proven to be nowhere above it.

        That is so unless the engine could not certify the set.
        """
        self.attempt(held)
        return self._is_settled[held.tobytes()]

    def roundings(self, plain: CertifiedTrace, returns: Floats) -> Iterator[Indices]:
        """Yield first sets to try, by rounding portfolios that ignore the limits on holdings.

        Those are the `plain` frontier's at these returns, and the centres of the limits on turnover
        and gross exposure.
        """
        legs, (path, shape, _) = self.legs, plain
        corners = np.arange(float(len(path.track)))
        for target in returns.tolist():
            place = shape.place_of_return(target, path.open_top)
            sizes = legs.sizes(path.weights_at(place))
            # Spare slots go to the legs that nearby corners hold.
            closeness = 1 / (1 + np.abs(corners - place)) ** 4
            nearby = path.bottom.copy()
            nearby[path.moving] = closeness @ path.track / closeness.sum()
            yield rounded(legs, sizes, legs.sizes(nearby))
        for centre in legs.original.centres:
            yield rounded(legs, legs.sizes(centre), sizes)

    @property
    def may_improve(self) -> bool:
        """Whether the envelope has changed since the last round of swaps began."""
        return self.best.changes > self._probed_until

    def improvements(self) -> Iterator[None]:
        """Run one round of swaps along the envelope's new stretches, and yield after each trace."""
        best, self._probed_until = self.best, self.best.changes
        probes = []
        for candidate, low, high in best.runs():
            bottom = candidate.traced.shape.returns[-1] / best.scales.returns
            low = min(max(low, bottom), high)
            high = high if high < UNBOUNDED else 2 * abs(low) + 1
            middle, inside = (low + high) / 2, min(low + 2 * SLIVER, high)
            probes += [(high - low, middle), (0.0, inside), (0.0, high)]
        probes += [(np.inf, np.inf)] * (self._highest - best.top > SLIVER)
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
