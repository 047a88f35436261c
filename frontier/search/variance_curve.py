"""Variance as a piecewise quadratic function of return, and where one curve lies below another.

Returns are in units of the largest |μ|, and variances in units of the largest variance.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.compiled.loading import kernels_are_loaded
from frontier.engine.hyperbolas import Hyperbolas
from frontier.search.kernels import curves
from frontier.search.kernels.curves import SLIVER, UNBOUNDED

UNREACHABLE = 1e100  # the variance at returns that no portfolio earns


class VarianceTolerance(NamedTuple):
    """How much lower a variance must be to count: a `relative` share plus an `absolute` part."""

    relative: float
    absolute: float


class AxisScales(NamedTuple):
    """The return and the variance, in the user's units, that are 1 on a `VarianceCurve`."""

    returns: float
    variance: float


@dataclass(frozen=True, eq=False)
class VarianceCurve:
    """Variance as a function of return r, in quadratic *cells*. Above `low` and up to `high`,

        variance = level + slope (r − r0) + curvature (r − r0)²

    `cells` has a column for each cell, in rising order. Its rows are low, high, r0, level, slope
    and curvature.
    """

    cells: Floats

    def __post_init__(self) -> None:
        # Kernels need C order, and a node must not keep alive the wider array that it was cut from.
        object.__setattr__(self, "cells", self.cells.copy())

    @classmethod
    def unreachable(cls) -> "VarianceCurve":
        """Return the curve on which no portfolio earns any return."""
        return cls(np.array([[-UNBOUNDED], [UNBOUNDED], [0.0], [UNREACHABLE], [0.0], [0.0]]))

    @classmethod
    def of(
        cls, shape: Hyperbolas, open_top: bool, scales: AxisScales, offset: float = 0.0
    ) -> "VarianceCurve":
        """Build a frontier's curve: the least variance for each return or more, less `offset`."""
        if kernels_are_loaded():
            cells = np.empty((6, len(shape.returns)))
            return cls(
                cells[:, : curves.write_cells(cells, *shape.arrays, *scales, offset, open_top)]
            )
        returns = shape.returns[::-1] / scales.returns
        levels = (shape.variances[::-1] - offset) / scales.variance
        cells = np.zeros((6, len(returns)))
        cells[0, 0], cells[2, 0], cells[3, 0] = -UNBOUNDED, returns[0], levels[0]
        cells[0, 1:] = cells[2, 1:] = returns[:-1]
        cells[1], cells[3, 1:] = returns, levels[:-1]
        rises = cells[1, 1:] - cells[0, 1:]
        rises[rises == 0] = np.inf
        cells[4, 1:] = shape.slopes[::-1] / rises * (2 / scales.variance)
        cells[5, 1:] = shape.curvatures[::-1] / rises**2 / scales.variance
        if open_top:
            cells[1, -1] = UNBOUNDED
        return cls(cells[:, cells[1] > cells[0]])

    def __len__(self) -> int:
        return int(self.cells.shape[1])

    @property
    def lows(self) -> Floats:
        return np.asarray(self.cells[0])

    @property
    def highs(self) -> Floats:
        return np.asarray(self.cells[1])

    def cut(self, edges: Floats) -> tuple["VarianceCurve", Indices]:
        """Split the cells at these returns. Return the new curve, and each new cell's old index."""
        lows, highs = self.cells[0], self.cells[1]
        edges = np.concatenate([lows, highs, edges])
        edges.sort()
        starts, ends = edges[:-1], edges[1:]
        sources = np.minimum(highs.searchsorted(ends), len(highs) - 1)
        inside = (lows[sources] <= starts) & (starts < ends) & (ends <= highs[sources])
        sources = sources[inside]
        cells = self.cells[:, sources]
        cells[0], cells[1] = starts[inside], ends[inside]
        return VarianceCurve(cells), sources

    def within(self, other: "VarianceCurve") -> "VarianceCurve":
        """Restrict the curve to the returns that `other` covers."""
        if kernels_are_loaded():
            cells = np.empty((6, len(self) + len(other)))
            return VarianceCurve(cells[:, : curves.write_within(cells, self.cells, other.cells)])
        breaks = other.lows[1:] != other.highs[:-1]
        lows, highs = other.lows[np.append(True, breaks)], other.highs[np.append(breaks, True)]
        cells = self.cut(np.concatenate([lows, highs]))[0].cells
        sources = np.minimum(highs.searchsorted(cells[1]), len(highs) - 1)
        return VarianceCurve(cells[:, (lows[sources] <= cells[0]) & (cells[1] <= highs[sources])])


class RegionBelow(NamedTuple):
    """The part of a `curve` that lies below another.

    For each cell, `ratios` has the least ratio of the two variances, and `returns` has the return
    at which it occurs.
    """

    curve: VarianceCurve
    ratios: Floats
    returns: Floats


def region_below(
    curve: VarianceCurve, reference: VarianceCurve, tolerance: VarianceTolerance
) -> RegionBelow:
    """Find where `curve` is below `reference` by more than the tolerance.

    The result's cells end at the exact crossings. `reference` must cover every return.
    """
    if kernels_are_loaded():
        found = np.empty((8, 3 * (len(curve) + len(reference))))
        count = curves.write_region_below(found, curve.cells, reference.cells, *tolerance)
        return RegionBelow(VarianceCurve(found[:6, :count]), found[6, :count], found[7, :count])
    if not len(curve):
        return RegionBelow(curve, np.zeros(0), np.zeros(0))
    curve = curve.cut(reference.highs)[0]
    starts, below, above = _terms(curve, reference)
    difference = above - below
    if curve.cells[1, -1] == UNBOUNDED:
        sizes = above[2, -1] * (1 + abs(starts[-1])) + abs(above[1, -1]), above[2, -1]
        difference[1:, -1] *= np.abs(difference[1:, -1]) > curves.PARALLEL * np.array(sizes)
    if len(crossings := _crossings(curve, starts, difference, above[0])):
        curve = curve.cut(crossings)[0]
        starts, below, above = _terms(curve, reference)

    # The ratio of two quadratics is least at an end, or at a root of one more.
    (v, s, c), (w, t, d) = below, above
    widths = curve.cells[1] - starts
    steps = np.empty((5, len(starts)))
    steps[:2] = _roots(s * w - t * v, 2 * (c * w - d * v), c * t - d * s)
    steps[2], steps[3], steps[4] = 0.0, widths, np.minimum(widths / 2, 1.0)
    steps = np.fmin(np.fmax(steps, 0.0), widths)
    low, high = v + steps * (s + steps * c), w + steps * (t + steps * d)
    counts = high - low > tolerance.relative * high + tolerance.absolute * (1 + steps * steps)
    # Beside a crossing, rounding may put an end below the reference though the middle is not.
    kept = counts.any(axis=0) & (low[4] < high[4])
    kept &= ~is_sliver(curve.cells[0], curve.cells[1])
    ratios = np.where(counts, low, 1.0) / np.where(counts, high, 1.0)
    columns = kept.nonzero()[0]
    rows = ratios.argmin(axis=0)[columns]
    returns = starts[columns] + steps[rows, columns]
    return RegionBelow(VarianceCurve(curve.cells[:, columns]), ratios[rows, columns], returns)


def _crossings(curve: VarianceCurve, starts: Floats, difference: Floats, levels: Floats) -> Floats:
    """Find the returns inside cells at which the `difference` of two curves changes sign.

    Roots that rounding makes, where the curves touch at the end of a cell, are left out.
    """
    roots, widths = _roots(*difference), curve.cells[1] - starts
    which, cells = ((roots > 0) & (roots < widths)).nonzero()
    if not len(cells):
        return np.zeros(0)
    steps, (level, slope, curvature) = roots[which, cells], difference[:, cells]
    ends = np.where(steps < widths[cells] / 2, 0.0, widths[cells])
    near = np.array([ends, (ends + steps) / 2])
    touch = curves.TOUCH_SHARE * levels[cells] + curves.TOUCH_PART
    is_real = (np.abs(level + near * (slope + near * curvature)) > touch).any(axis=0)
    return np.asarray((starts[cells] + steps)[is_real])


def is_sliver(lows: Floats, highs: Floats) -> Mask:
    """Mark the ranges of return whose two ends are tied."""
    return np.asarray(highs - lows <= SLIVER * (1 + np.minimum(np.abs(lows), np.abs(highs))))


def _terms(curve: VarianceCurve, reference: VarianceCurve) -> tuple[Floats, Floats, Floats]:
    """Return a finite start for each cell of `curve`, and both curves' coefficients about it."""
    lows, highs = curve.cells[0], curve.cells[1]
    starts = np.where(lows > -UNBOUNDED, lows, highs)
    others = reference.cells[:, reference.cells[1].searchsorted(highs)]
    return starts, _expanded_about(curve.cells, starts), _expanded_about(others, starts)


def _expanded_about(cells: Floats, starts: Floats) -> Floats:
    """Return each cell's level, slope and curvature about the return in `starts`."""
    shifts, terms = starts - cells[2], cells[3:].copy()
    turned = shifts * terms[2]
    terms[0] += shifts * (terms[1] + turned)
    terms[1] += 2 * turned
    return terms


def _roots(level: Floats, slope: Floats, curvature: Floats) -> Floats:
    """Return both roots of each quadratic, without cancellation. A missing root is not finite."""
    with np.errstate(all="ignore"):
        half = -0.5 * (slope + np.copysign(np.sqrt(slope * slope - 4 * curvature * level), slope))
        return np.array([half / curvature, level / half])
