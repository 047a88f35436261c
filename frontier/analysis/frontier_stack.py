"""Many frontiers, kept as their corners, and read together at one position."""

import numpy as np
from scipy.sparse import csr_array

from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.errors import InputError

MOST_WEIGHTS = 60_000_000  # that are not zero, over all corners; each takes 12 bytes
FRONTIERS_A_BLOCK = 250
# A frontier's corners: their positions, counts of weights, and those weights' assets and values.
_Corners = tuple[Floats, np.ndarray, np.ndarray, Floats]


def return_range(curve: Frontier) -> tuple[float, float]:
    """Give a frontier's expected returns at the positions 0 (least risk) and 1 (the top)."""
    return float(curve.shape.returns[-1]), curve.shape.at(curve.far_place)[0]


def weights_at(curve: Frontier, position: float) -> Floats:
    """Give a frontier's weights at a position, which runs evenly in return from 0 to 1."""
    low, high = return_range(curve)
    place = curve.shape.place_of_return(low + position * (high - low), curve.unbounded)
    weights: Floats = curve.path.weights(np.array([place]))[0]
    return weights


class FrontierStack:
    """Many frontiers' corners, packed in blocks so that no second copy of all is needed."""

    def __init__(self, assets: int) -> None:
        self._assets, self._size, self._count = assets, 0, 0
        self._blocks: list[_Block] = []
        self._unpacked: list[_Corners] = []

    def __len__(self) -> int:
        return self._count

    def add(self, curve: Frontier) -> None:
        """Keep a frontier's corners, or raise `InputError` if the stack would grow too large."""
        low, high = return_range(curve)
        places, positions = np.full(2, float(curve.shape.bottom)), np.array([0.0, 1.0])
        if high > low:
            places = np.arange(curve.shape.bottom, -1, -1.0)
            positions = (curve.shape.returns[::-1] - low) / (high - low)
            places[-1], positions[-1] = curve.far_place, 1.0
        corners = curve.path.weights(places)
        rows, columns = corners.nonzero()
        self._size += len(rows)
        if self._size > MOST_WEIGHTS:
            raise InputError(
                f"Only {len(self):,} frontiers of this size fit in memory. Ask for fewer."
            )
        counts = np.bincount(rows, minlength=len(places))
        self._unpacked.append((positions, counts, columns.astype(np.int32), corners[rows, columns]))
        self._count += 1
        if len(self._unpacked) == FRONTIERS_A_BLOCK:
            self._pack()

    def at(self, position: float) -> Floats:
        """Give each frontier's weights at this position, a row a frontier."""
        self._pack()
        return np.vstack([block.at(position) for block in self._blocks])

    def _pack(self) -> None:
        """Join the frontiers added since the last block into a new one."""
        if self._unpacked:
            self._blocks.append(_Block(self._unpacked, self._assets))
            self._unpacked = []


class _Block:
    """The corners of some frontiers, as the rows of one sparse matrix."""

    def __init__(self, frontiers: list[_Corners], assets: int) -> None:
        self._positions, counts, columns, values = map(np.concatenate, zip(*frontiers, strict=True))
        ends = np.append(0, np.cumsum(counts)).astype(np.int32)  # int64 would widen `columns` too
        self._corners = csr_array((values, columns, ends), shape=(len(counts), assets))
        self._starts = np.cumsum([0, *(len(one[0]) for one in frontiers[:-1])])

    def at(self, position: float) -> Floats:
        """Interpolate each frontier's weights, which are linear in the position between corners."""
        corners, positions, starts = self._corners, self._positions, self._starts
        passed = np.add.reduceat(positions <= position, starts, dtype=np.intp)
        below = np.minimum(starts + passed, np.append(starts[1:], len(positions)) - 1) - 1
        gaps = positions[below + 1] - positions[below]
        shares = np.divide(
            position - positions[below], gaps, out=np.ones(len(gaps)), where=gaps > 0
        )
        lower, upper = corners[below].toarray(), corners[below + 1].toarray()
        between = lower + shares[:, None] * (upper - lower)
        return np.asarray(np.where(shares[:, None] == 1, upper, between))
