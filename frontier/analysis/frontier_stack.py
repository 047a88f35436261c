"""Many frontiers, kept as their corners, and read together at one position."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.errors import InputError

MOST_WEIGHTS = 60_000_000  # that are not zero, over all corners; each takes 12 bytes
FRONTIERS_A_BLOCK = 250


class PackedCorners(NamedTuple):
    """A frontier's corners from the bottom up, without their zeros, and its certificate's `gap`.

    Each corner has a position and a count of weights, whose `assets` and `values` follow in order.
    """

    positions: Floats
    counts: np.ndarray
    assets: np.ndarray
    values: Floats
    gap: float


def return_range(curve: Frontier) -> tuple[float, float]:
    """Give a frontier's expected returns at the positions 0 (least risk) and 1 (the top)."""
    return float(curve.shape.returns[-1]), curve.shape.at(curve.far_place)[0]


def weights_at(curve: Frontier, position: float) -> Floats:
    """Give a frontier's weights at a position, which runs evenly in return from 0 to 1.

    In a gap between two pieces they are the upper one's, as for `at_return`.
    """
    low, high = return_range(curve)
    place = curve.shape.place_of_return(low + position * (high - low), curve.unbounded)
    return curve.path.weights_at(math.floor(place) if curve.is_break(place) else place)


def packed(curve: Frontier) -> PackedCorners:
    """Pack a frontier's corners for a `FrontierStack`."""
    (low, high), shape = return_range(curve), curve.shape
    corners = curve.path.corner_weights()[::-1]
    if high > low:
        positions = (shape.returns[::-1] - low) / (high - low)
        if curve.unbounded:
            corners[-1], positions[-1] = curve.path.weights_at(curve.far_place), 1.0
        if len(curve.breaks):
            # Two pieces cannot be mixed. From just above the lower one, the upper's end is held.
            above = shape.bottom - curve.breaks
            corners = np.insert(corners, above, corners[above], axis=0)
            positions = np.insert(positions, above, np.nextafter(positions[above - 1], 2.0))
            positions = np.maximum.accumulate(positions)
    else:
        corners, positions = corners[[0, 0]], np.array([0.0, 1.0])
    is_held = corners != 0
    rows, columns = is_held.nonzero()
    counts = np.bincount(rows, minlength=len(corners))
    return PackedCorners(
        positions, counts, columns.astype(np.int32), corners[is_held], curve.certificate.gap
    )


class FrontierStack:
    """Many frontiers' corners, packed in blocks so that no second copy of all is needed."""

    def __init__(self, assets: int) -> None:
        self._assets, self._size, self._count = assets, 0, 0
        self._blocks: list[_Block] = []
        self._unpacked: list[PackedCorners] = []

    def __len__(self) -> int:
        return self._count

    def add(self, corners: PackedCorners) -> None:
        """Keep a frontier's corners, or raise `InputError` if the stack would grow too large."""
        self._size += len(corners.values)
        if self._size > MOST_WEIGHTS:
            raise InputError(
                f"Only {len(self):,} frontiers of this size fit in memory. Ask for fewer."
            )
        self._unpacked.append(corners)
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

    def __init__(self, frontiers: list[PackedCorners], assets: int) -> None:
        *parts, _ = zip(*frontiers, strict=True)
        self._positions, counts, columns, values = map(np.concatenate, parts)
        ends = np.append(0, np.cumsum(counts)).astype(np.int32)  # int64 would widen `columns` too
        self._corners = csr_array((values, columns, ends), shape=(len(counts), assets))
        self._starts = np.cumsum([0, *(len(one.positions) for one in frontiers[:-1])])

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
