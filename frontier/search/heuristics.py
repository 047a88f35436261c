"""Heuristics that propose sets of legs to trace: rounding a portfolio, and swapping one leg."""

from collections.abc import Iterator

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.compiled.loading import kernels_are_loaded
from frontier.engine.tolerances import CERTIFIED, FEASIBLE
from frontier.search.envelope import SetFrontier
from frontier.search.kernels.swaps import RIDGE, STIFFNESS, SwapTerms, write_changes
from frontier.search.legs import Legs


def rounded(legs: Legs, sizes: Floats, next_best: Floats) -> Indices:
    """Round a portfolio, given as its legs' `sizes`, to a set of its largest legs.

    The set has the required legs and those of at least half the minimum position, up to the limit
    on holdings. It then takes more or fewer, as the budget needs. `next_best` ranks legs of equal
    size.
    """
    order = np.lexsort((-next_best, -sizes, ~legs.required))
    order = order[np.sort(np.unique(legs.asset_of[order], return_index=True)[1])][: legs.most]
    wanted = legs.required | (sizes + next_best > 0) & (sizes >= legs.least / 2)
    count = int(np.count_nonzero(wanted[order]))
    too_small = np.cumsum(legs.upper[order]) < legs.original.row_lower[0] - FEASIBLE
    too_large = np.cumsum(legs.lower[order]) > legs.original.row_upper[0] + FEASIBLE
    fitting = np.flatnonzero(~(too_small | too_large)) + 1
    if count and len(fitting := fitting[fitting >= np.count_nonzero(legs.required)]):
        count = fitting[np.abs(fitting - count).argmin()]
    return np.sort(order[:count])


def swaps(legs: Legs, candidate: SetFrontier, target: float) -> Iterator[Indices]:
    """Yield the sets one leg away that promise less variance at the target return, best first.

    With an infinite target, they are the sets that promise a higher top.
    """
    if target == np.inf and candidate.traced.path.open_top:
        return  # the return has no ceiling, so there is no top to raise
    held = candidate.held
    changes = _variance_changes(legs, candidate, target)
    changes[:, held] = np.inf
    changes[:-1][legs.required[held]] = np.inf
    if len(held) >= legs.most:
        changes[-1] = np.inf
    opposites, positions = legs.opposites[held], np.arange(len(held))
    reversals = changes[positions, opposites]
    changes[:, opposites] = np.inf
    changes[positions, opposites] = reversals
    changes[-1, -1] = np.inf
    while changes.flat[best := changes.argmin()] < 0:
        changes.flat[best] = np.inf
        leaving, entering = divmod(int(best), legs.count + 1)
        others = held[positions != leaving]
        yield np.sort(np.concatenate([others, [entering]])) if entering < legs.count else others


def _variance_changes(legs: Legs, candidate: SetFrontier, target: float) -> Floats:
    """Estimate, to second order, the change of variance for every swap of one leg.

    In entry (i, j), the set's i-th leg leaves and leg j enters. The last row and the last column
    are for no leg. The other held legs adjust, at the same return.
    """
    (path, shape, _), held, model = candidate.traced, candidate.held, legs.original
    count, linear, scale = len(held), len(model.rows), model.cov_scale
    place = shape.place_of_return(target, path.open_top)
    lam, prices = path.prices(path.knot_of_place(place) if target < np.inf else 0.0)
    weights = path.weights_at(place)
    rows = np.empty((count + 1, legs.count + 1))
    legs.risk.copy_rows(np.concatenate([held, [legs.count]]), rows)
    slopes = (2 * weights.dot(rows) - lam * legs.mu + prices[:linear].dot(legs.rows)) / scale

    binding = prices[:linear] != 0
    binding[0] |= model.has_fixed_budget
    kept = [legs.rows[binding] / model.limit_scales[:linear][binding, None]]
    kept += [legs.mu[None] / model.mu_scale] if lam > 0 and target < np.inf else []
    columns = np.concatenate([rows[:-1] / scale, *kept])[:, :-1].copy()
    terms = SwapTerms(
        *(held.copy(), weights[:-1], columns, slopes[:-1], legs.variances / scale),
        *(legs.lower, legs.upper, legs.signs, legs.centres[:, :-1].copy(), prices[linear:] / scale),
    )
    changes = np.empty((count + 1, legs.count + 1))
    (write_changes if kernels_are_loaded() else _second_order_changes)(changes, terms)
    return changes


def _second_order_changes(changes: Floats, terms: SwapTerms) -> None:
    """Write the estimates of `_variance_changes`, from one inverse of the set's KKT matrix."""
    held, x, columns, slopes, variances, lower, upper, signs, centres, distance_prices = terms
    count, variances = len(held), variances + RIDGE
    # A weight on a bound gives way less readily.
    is_on_bound = np.minimum(x - lower[held], upper[held] - x) < CERTIFIED
    damping = is_on_bound * variances[held]
    kkt = np.diag(np.append(damping + RIDGE, np.full(len(columns) - count, -1 / STIFFNESS)))
    kkt[:, :count] += columns[:, held]
    kkt[:count, count:] = columns[count:, held].T
    inverse = np.linalg.inv(kkt)
    moves = inverse @ columns
    curvatures = np.maximum(variances - np.einsum("ij,ij->j", columns, moves), RIDGE)

    exit_curvatures = np.append(1 / inverse.diagonal()[:count], 0.0)[:, None]
    x = np.append(x, 0.0)[:, None]
    moves = np.pad(moves[:count], ((0, 1), (0, 0)))
    entry = slopes + distance_prices @ np.where(centres != 0, -signs, signs)
    sizes = (moves * x * exit_curvatures - entry / 2) / (curvatures + moves**2 * exit_curvatures)
    np.clip(sizes, lower, upper, out=sizes)
    changes[:, :-1] = (
        sizes * (slopes + curvatures * sizes) + exit_curvatures * (x - moves * sizes) ** 2
    )
    changes[:, -1:] = exit_curvatures * x**2
    x = x[:-1, 0]
    changes[:-1] -= (x * (slopes[held] + damping * x))[:, None]
    for price, centre in zip(distance_prices, centres, strict=True):
        changes[:, :-1] += price * (np.abs(sizes - centre) - np.abs(centre))
        changes[:-1] += price * (np.abs(centre[held]) - np.abs(x - centre[held]))[:, None]
