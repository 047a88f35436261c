"""Many frontiers, kept as their corners, and read together at one position."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from frontier.arrays import Floats
from frontier.core import labels
from frontier.core.curve import Frontier
from frontier.errors import InputError

MOST_WEIGHTS = 60_000_000  # that are not zero, over all corners; each takes 12 bytes


def as_position(value: object) -> float:
    if not 0 <= (position := labels.number(value, "The position")) <= 1:
        raise InputError(
            f"The position is {position:g}. Give one from 0, the least risk, to 1, the top."
        )
    return position


def whole_number(value: object, what: str, least: int, most: float = np.inf) -> int:
    number = labels.number(value, what)
    if not (least <= number <= most and number % 1 == 0):
        reach = f"from {least:,}" + (f" to {most:,.0f}" if most < np.inf else "")
        raise InputError(f"{what} is {number:g}. Give a whole number {reach}.")
    return int(number)


def return_range(curve: Frontier) -> tuple[float, float]:
    """The returns at the positions 0 and 1."""
    return float(curve.shape.returns[-1]), curve.shape.at(curve.far_place)[0]


def weights_at(curve: Frontier, position: float) -> Floats:
    low, high = return_range(curve)
    place = curve.shape.place_of_return(low + position * (high - low), curve.unbounded)
    weights: Floats = curve.path.weights(np.array([place]))[0]
    return weights


class Stack:
    """Add all the frontiers first."""

    def __init__(self, assets: int) -> None:
        self._assets, self._size = assets, 0
        self._positions: list[Floats] = []
        self._parts: list[tuple[np.ndarray, np.ndarray, Floats]] = []

    def __len__(self) -> int:
        return len(self._positions)

    def add(self, curve: Frontier) -> None:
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
        self._parts.append((counts, columns.astype(np.int32), corners[rows, columns]))
        self._positions.append(positions)

    def at(self, position: float) -> Floats:
        """A row a frontier. Weights are linear in the position between two corners."""
        corners, positions, starts = self._packed
        passed = np.add.reduceat(positions <= position, starts, dtype=np.intp)
        below = np.minimum(starts + passed, np.append(starts[1:], len(positions)) - 1) - 1
        gaps = positions[below + 1] - positions[below]
        shares = np.divide(
            position - positions[below], gaps, out=np.ones(len(gaps)), where=gaps > 0
        )
        lower, upper = corners[below].toarray(), corners[below + 1].toarray()
        between = lower + shares[:, None] * (upper - lower)
        return np.asarray(np.where(shares[:, None] == 1, upper, between))

    @cached_property
    def _packed(self) -> tuple[csr_array, Floats, np.ndarray]:
        counts, columns, values = map(np.concatenate, zip(*self._parts, strict=True))
        self._parts.clear()
        ends = np.append(0, np.cumsum(counts))
        corners = csr_array((values, columns, ends), shape=(len(counts), self._assets))
        starts = np.cumsum([0, *map(len, self._positions[:-1])])
        return corners, np.concatenate(self._positions), starts
