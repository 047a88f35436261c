"""Whole lots that come nearest to target amounts, without spending more than they add up to.

With deviations d that add up to −cash, Σ|d| + cash is twice the shortfalls. So from every holding
rounded down, the task is a knapsack: round some up, which ends their shortfall, and pay with the
cash left, or with further lots of others, which adds to theirs.
"""

import numpy as np

from frontier.arrays import Floats

# A target this near a whole lot, in lots, is that lot: 0.3 × 1,000 / 100 is not quite 3.
WHOLE = 1e-9


def whole_lots(
    targets: Floats, costs: Floats, fewest: Floats, time_limit: float
) -> tuple[Floats, float]:
    """The counts of lots, and how far their shortfall may be above the least: 0 is proven."""
    floors = np.floor(targets / costs + WHOLE)
    shortfalls = np.maximum(targets - floors * costs, 0.0)
    cash = float(shortfalls.sum())
    spendable = cash + WHOLE * float(costs.min())
    ups, rate = _greedy(shortfalls, costs, spendable)
    # At `rate` for cash no choice gains more than `slack` over this one. That fixes most of them.
    merits = shortfalls - rate * costs
    slack = rate * spendable + np.maximum(merits, 0).sum() - shortfalls[ups].sum()
    is_open = (np.abs(merits) <= slack) & (shortfalls > WHOLE * costs)
    if not is_open.any():
        return floors + ups, 0.0
    with np.errstate(divide="ignore"):
        spare = np.minimum(floors - fewest, np.minimum(slack / (1 - rate), cash) // costs)
    sellers, settled = np.flatnonzero(spare >= 1), ups & ~is_open
    gains = np.append(shortfalls[is_open], -costs[sellers])
    prices = np.append(costs[is_open], -costs[sellers])
    room = spendable - costs[settled].sum()
    most = np.append(np.ones(np.count_nonzero(is_open)), spare[sellers])
    steps, gain = np.append(ups[is_open], np.zeros(len(sellers))), shortfalls[ups & is_open].sum()
    found, ceiling = _knapsack(gains, prices, room, most, time_limit)
    if found is not None and gains @ found > gain:
        steps = found
    counts = floors + settled
    counts[is_open] += steps[: np.count_nonzero(is_open)]
    counts[sellers] -= steps[np.count_nonzero(is_open) :]
    return counts, 0.0 if ceiling is None else float(min(ceiling, gain + slack) - gains @ steps)


def _greedy(gains: Floats, costs: Floats, cash: float) -> tuple[np.ndarray, float]:
    """The best gains for their cost, while they fit; and that rate for the first that does not."""
    taken, rate = np.zeros(len(gains), dtype=bool), 0.0
    for item in np.argsort(-gains / costs, kind="stable").tolist():
        if gains[item] <= WHOLE * costs[item]:
            break
        if costs[item] <= cash:
            taken[item], cash = True, cash - costs[item]
        else:
            rate = rate or float(gains[item] / costs[item])
    return taken, rate


def _knapsack(
    gains: Floats, prices: Floats, room: float, most: Floats, time_limit: float
) -> tuple[Floats | None, float | None]:
    """The best found within the time; and a ceiling on the gain, unless that is proven best."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    # The solver's tolerances are absolute, and must be far below a cent at any size of price.
    scale = 1e4 / float(np.abs(prices).max())
    result = milp(
        -scale * gains,
        integrality=np.ones(len(gains), dtype=int),
        bounds=Bounds(0, most),
        constraints=LinearConstraint(scale * prices[None], ub=scale * room),
        # Presolve compares every pair of columns, and does not watch the time.
        options={"time_limit": time_limit, "mip_rel_gap": 0, "presolve": False},
    )
    if result.x is None or prices @ np.round(result.x) > room:
        return None, np.inf
    return np.round(result.x), None if result.status == 0 else -result.mip_dual_bound / scale
