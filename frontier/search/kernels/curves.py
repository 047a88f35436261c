"""The operations on a `VarianceCurve` that every node needs: `of`, `within` and `region_below`.

Each writes cells as columns of `out`, and returns their count.
"""

import math

import numpy as np

from frontier.compiled.declarations import FloatMatrix, Kernel, ReadMatrix, ReadVector, inner_loop
from frontier.engine import tolerances

UNBOUNDED = 1e30  # a return that stands for "without end"
# A cell this narrow, relative to its return, lies between two returns that are tied.
SLIVER = 2 * tolerances.TIE
# Endless cells whose coefficients are this close run side by side, and never cross.
PARALLEL = 1e-11
# Two curves touch, and do not cross, where they differ by no more than this share plus this part.
TOUCH_SHARE, TOUCH_PART = 1e-13, 1e-16

# The rows of a curve's cells, and two more that `write_region_below` adds.
LOW, HIGH, CENTRE, LEVEL, SLOPE, CURVATURE, RATIO, WIDEST_AT = range(8)
Quadratic = tuple[float, float, float]  # its level, slope and curvature


@Kernel
def write_cells(
    out: FloatMatrix,
    returns: ReadVector,
    variances: ReadVector,
    slopes: ReadVector,
    curvatures: ReadVector,
    return_unit: float,
    variance_unit: float,
    offset: float,
    open_top: bool,
) -> int:
    """Write the cells of a frontier's `Hyperbolas`, from the bottom up."""
    count, bottom = 0, len(returns) - 1
    for corner in range(bottom, -1, -1):
        below = min(corner + 1, bottom)
        low, high = returns[below] / return_unit, returns[corner] / return_unit
        out[CENTRE, count], out[LEVEL, count] = low, (variances[below] - offset) / variance_unit
        out[SLOPE, count] = out[CURVATURE, count] = 0.0
        if high != low:
            out[SLOPE, count] = slopes[corner] / (high - low) * (2 / variance_unit)
            out[CURVATURE, count] = curvatures[corner] / (high - low) ** 2 / variance_unit
        out[LOW, count] = low if corner < bottom else -UNBOUNDED
        out[HIGH, count] = UNBOUNDED if open_top and corner == 0 else high
        count += out[HIGH, count] > out[LOW, count]
    return count


@Kernel
def write_within(out: FloatMatrix, cells: ReadMatrix, other: ReadMatrix) -> int:
    """Write the parts of the cells that lie within those of the `other` curve."""
    count = first = span = 0
    while span < other.shape[1]:
        low = other[LOW, span]
        while span + 1 < other.shape[1] and other[LOW, span + 1] == other[HIGH, span]:
            span += 1
        high, span = other[HIGH, span], span + 1
        while first < cells.shape[1] and cells[HIGH, first] <= low:
            first += 1
        for cell in range(first, cells.shape[1]):
            if cells[LOW, cell] >= high:
                break
            _copy_cell(
                out, count, cells, cell, max(low, cells[LOW, cell]), min(high, cells[HIGH, cell])
            )
            count += 1
    return count


@inner_loop
def _copy_cell(
    out: FloatMatrix, at: int, cells: ReadMatrix, cell: int, low: float, high: float
) -> None:
    out[LOW, at], out[HIGH, at] = low, high
    for row in range(CENTRE, RATIO):
        out[row, at] = cells[row, cell]


@Kernel
def write_region_below(
    out: FloatMatrix, cells: ReadMatrix, reference: ReadMatrix, relative: float, absolute: float
) -> int:
    """Write the cells that are below the reference, each with its least ratio and where that is.

    `out` needs three columns for each cell of the two curves.
    """
    count, other, edges = 0, 0, np.empty(4)
    for cell in range(cells.shape[1]):
        low = cells[LOW, cell]
        while low < cells[HIGH, cell]:
            while reference[HIGH, other] <= low and other + 1 < reference.shape[1]:
                other += 1
            high = cells[HIGH, cell]
            if low < reference[HIGH, other] < high:
                high = reference[HIGH, other]
            start = low if low > -UNBOUNDED else high
            below, above = _about(cells, cell, start), _about(reference, other, start)
            one, two = _crossings(below, above, start, high)
            edges[0], edges[1], edges[2], edges[3] = low, min(one, two), max(one, two), high
            for part in range(3):
                low, end = edges[part], edges[part + 1]
                if end - low > SLIVER * (1 + min(abs(low), abs(end))):
                    start = low if low > -UNBOUNDED else end
                    below, above = _about(cells, cell, start), _about(reference, other, start)
                    ratio, step = _least_ratio(below, above, end - start, relative, absolute)
                    if not math.isnan(step):
                        _copy_cell(out, count, cells, cell, low, end)
                        out[RATIO, count], out[WIDEST_AT, count] = ratio, start + step
                        count += 1
            low = high
    return count


@inner_loop
def _about(cells: ReadMatrix, cell: int, start: float) -> Quadratic:
    """Return a cell's quadratic about the return `start`."""
    shift, slope, curvature = (
        start - cells[CENTRE, cell],
        cells[SLOPE, cell],
        cells[CURVATURE, cell],
    )
    turned = shift * curvature
    return cells[LEVEL, cell] + shift * (slope + turned), slope + 2 * turned, curvature


@inner_loop
def _value(quadratic: Quadratic, step: float) -> float:
    return quadratic[0] + step * (quadratic[1] + step * quadratic[2])


@inner_loop
def _roots(level: float, slope: float, curvature: float) -> tuple[float, float]:
    """Return both roots, without cancellation. A missing root is not finite."""
    half = -0.5 * (slope + math.copysign(np.sqrt(slope * slope - 4 * curvature * level), slope))
    return half / curvature, level / half


@inner_loop
def _crossings(
    below: Quadratic, above: Quadratic, start: float, high: float
) -> tuple[float, float]:
    """Return the two returns inside a cell at which the curves cross, with `high` for none."""
    level, slope, curvature = above[0] - below[0], above[1] - below[1], above[2] - below[2]
    if high == UNBOUNDED:
        slope *= abs(slope) > PARALLEL * (above[2] * (1 + abs(start)) + abs(above[1]))
        curvature *= abs(curvature) > PARALLEL * above[2]
    difference, touch = (level, slope, curvature), TOUCH_SHARE * above[0] + TOUCH_PART
    one, two = _roots(level, slope, curvature)
    return (
        min(start + one, high) if _is_crossing(difference, one, high - start, touch) else high,
        min(start + two, high) if _is_crossing(difference, two, high - start, touch) else high,
    )


@inner_loop
def _is_crossing(difference: Quadratic, root: float, width: float, touch: float) -> bool:
    """Whether a root is inside a cell, and not made by rounding where curves touch at its end."""
    if not 0 < root < width:
        return False
    end = 0.0 if root < width / 2 else width
    return abs(_value(difference, end)) > touch or abs(_value(difference, (end + root) / 2)) > touch


@inner_loop
def _least_ratio(
    below: Quadratic, above: Quadratic, width: float, relative: float, absolute: float
) -> tuple[float, float]:
    """Return the least ratio in a cell, and the step to it. That is NaN if it is not below."""
    (v, s, c), (w, t, d) = below, above
    middle = min(width / 2, 1.0)
    # Beside a crossing, rounding may put an end below the reference though the middle is not.
    if not _value(below, middle) < _value(above, middle):
        return 1.0, math.nan
    one, two = _roots(s * w - t * v, 2 * (c * w - d * v), c * t - d * s)
    least, at = math.inf, math.nan
    for root in (one, two, 0.0, width, middle):
        step = min(root, width) if root > 0 else 0.0
        low, high = _value(below, step), _value(above, step)
        if high - low > relative * high + absolute * (1 + step * step) and (
            low / high < least or math.isnan(at)
        ):
            least, at = low / high, step
    return least, at
