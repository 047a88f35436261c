"""The best frontier known so far: the lower envelope of the frontiers of some sets of legs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from frontier.arrays import Indices
from frontier.engine.certified import CertifiedTrace
from frontier.search.kernels.curves import UNBOUNDED
from frontier.search.variance_curve import (
    AxisScales,
    VarianceCurve,
    VarianceTolerance,
    is_sliver,
    region_below,
)

# Well above rounding, so that sets which tie do not take turns.
IMPROVEMENT = VarianceTolerance(1e-12, 1e-15)


@dataclass(frozen=True, eq=False)
class SetFrontier:
    """The frontier of one set of `held` legs. Its variables are those legs and the anchor."""

    held: Indices
    traced: CertifiedTrace


class Envelope:
    """The least variance known at each return, and the set that has it.

    `top` is the highest scaled return that any set earns, and `changes` counts the improvements.
    """

    def __init__(self, scales: AxisScales) -> None:
        self.scales, self.curve = scales, VarianceCurve.unreachable()
        self.top = -UNBOUNDED
        self.changes = 0
        self._cell_sets = np.array([None], dtype=object)

    def offer(self, candidate: SetFrontier) -> bool:
        """Adopt a set's frontier wherever it is better, and return whether it is anywhere."""
        path, shape, _ = candidate.traced
        won = region_below(
            VarianceCurve.of(shape, path.open_top, self.scales), self.curve, IMPROVEMENT
        ).curve
        if not len(won):
            return False
        old, sources = self.curve.cut(np.concatenate([won.lows, won.highs]))
        nearest_won = np.minimum(won.highs.searchsorted(old.highs), len(won) - 1)
        stays = (old.lows < won.lows[nearest_won]) | (old.highs > won.highs[nearest_won])
        cells = np.hstack([old.cells[:, stays], won.cells])
        cell_sets = np.concatenate([self._cell_sets[sources[stays]], np.full(len(won), candidate)])
        order = np.argsort(cells[1])
        self.curve, self._cell_sets = _tidied(cells[:, order], cell_sets[order])
        self.top = float(self.curve.highs[self._cell_sets.astype(bool)][-1])
        self.changes += 1
        return True

    def set_at(self, scaled_return: float) -> SetFrontier | None:
        """Return the best set's frontier at this return, or None if no known set earns it."""
        candidate: SetFrontier | None = self._cell_sets[
            self.curve.highs.searchsorted(scaled_return)
        ]
        return candidate

    def runs(self) -> Iterator[tuple[SetFrontier, float, float]]:
        """Yield each stretch on which one set is best, lowest first: its frontier and ends."""
        cell_sets, (lows, highs) = self._cell_sets, self.curve.cells[:2]
        starts = np.flatnonzero(cell_sets[1:] != cell_sets[:-1]) + 1
        for first, end in pairwise([0, *starts.tolist(), len(cell_sets)]):
            if cell_sets[first]:
                yield cell_sets[first], float(lows[first]), float(highs[end - 1])


def _tidied(cells: np.ndarray, cell_sets: np.ndarray) -> tuple[VarianceCurve, np.ndarray]:
    """Merge slivers into the cell below, and rejoin neighbours with the same set and quadratic."""
    kept = ~is_sliver(cells[0], cells[1])
    cells, cell_sets = cells[:, kept], cell_sets[kept]
    is_new = (cell_sets[1:] != cell_sets[:-1]) | (cells[2:, 1:] != cells[2:, :-1]).any(axis=0)
    kept = np.append(True, is_new)
    cells, cell_sets = cells[:, kept], cell_sets[kept]
    cells[1] = np.append(cells[0, 1:], UNBOUNDED)
    return VarianceCurve(cells), cell_sets
