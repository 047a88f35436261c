"""The best that is known at every return: the lower envelope of some sets' frontiers."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from frontier.arrays import Indices
from frontier.engine.certified import CertifiedTrace
from frontier.search.variance_curve import (
    FAR,
    AxisScales,
    VarianceCurve,
    VarianceTolerance,
    is_sliver,
    region_below,
)

# Well above rounding, so that sets which tie do not take turns.
BETTER = VarianceTolerance(1e-12, 1e-15)


@dataclass(frozen=True, eq=False)
class SetFrontier:
    """The frontier of one set of legs, over those legs and the anchor."""

    held: Indices
    traced: CertifiedTrace


class Envelope:
    def __init__(self, units: AxisScales) -> None:
        self.units, self.profile = units, VarianceCurve.nothing()
        self.top = -FAR
        self.changes = 0
        self._owners = np.array([None], dtype=object)

    def offer(self, piece: SetFrontier) -> bool:
        """Take the piece wherever it is better."""
        path, shape, _ = piece.traced
        won = region_below(
            VarianceCurve.of(shape, path.open_top, self.units), self.profile, BETTER
        ).profile
        if not len(won):
            return False
        old, homes = self.profile.cut(np.concatenate([won.lows, won.highs]))
        rivals = np.minimum(won.highs.searchsorted(old.highs), len(won) - 1)
        stays = (old.lows < won.lows[rivals]) | (old.highs > won.highs[rivals])
        cells = np.hstack([old.cells[:, stays], won.cells])
        owners = np.concatenate([self._owners[homes[stays]], np.full(len(won), piece)])
        order = np.argsort(cells[1])
        self.profile, self._owners = _tidied(cells[:, order], owners[order])
        self.top = float(self.profile.highs[self._owners.astype(bool)][-1])
        self.changes += 1
        return True

    def piece_at(self, level: float) -> SetFrontier | None:
        piece: SetFrontier | None = self._owners[self.profile.highs.searchsorted(level)]
        return piece

    def runs(self) -> Iterator[tuple[SetFrontier, float, float]]:
        """Each stretch of returns that one piece has, from the lowest up."""
        owners, (lows, highs) = self._owners, self.profile.cells[:2]
        starts = np.flatnonzero(owners[1:] != owners[:-1]) + 1
        for first, end in pairwise([0, *starts.tolist(), len(owners)]):
            if owners[first]:
                yield owners[first], float(lows[first]), float(highs[end - 1])


def _tidied(cells: np.ndarray, owners: np.ndarray) -> tuple[VarianceCurve, np.ndarray]:
    """Slivers go to the cell below, and cells that were cut for nothing are whole again."""
    kept = ~is_sliver(cells[0], cells[1])
    cells, owners = cells[:, kept], owners[kept]
    is_new = (owners[1:] != owners[:-1]) | (cells[2:, 1:] != cells[2:, :-1]).any(axis=0)
    kept = np.append(True, is_new)
    cells, owners = cells[:, kept], owners[kept]
    cells[1] = np.append(cells[0, 1:], FAR)
    return VarianceCurve(cells), owners
