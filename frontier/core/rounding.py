"""Rounds target amounts to the nearest whole lots, without spending more than their total.

With deviations d that add up to −cash, Σ|d| + cash is twice the shortfalls. So from every holding
rounded down, the task is a knapsack: round some up, which ends their shortfall, and pay with the
cash left, or with further lots of others, which adds to theirs.
"""

from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats

# A target this near a whole lot, in lots, is that lot: 0.3 × 1,000 / 100 is not quite 3.
WHOLE_LOT_SLACK = 1e-9
DECIMALS = 8  # of a fractional share
# The knapsack takes the money for fractional shares as one holding of this many lots.
POOLED_LOTS = 100_000


class _RoundedDown(NamedTuple):
    """The holdings once each is rounded down to a whole lot, in money.

    Rounding one up costs its `step`, and ends its `shortfall`. It can give up `spare` further lots
    of that cost.
    """

    shortfalls: Floats
    steps: Floats
    spare: Floats


def rounded_shares(
    amounts: Floats, prices: Floats, lots: Floats, held: Floats, time_limit: float
) -> tuple[Floats, float]:
    """The shares to hold, and how far their shortfall may be above the least: 0 is proven.

    A trade from the shares `held` is whole lots, or closes a position. A lot of 0 is any fraction.
    """
    shares, is_whole = amounts / prices, lots > 0
    wanted, price, lot = shares[is_whole], prices[is_whole], lots[is_whole]
    below, above = _neighbours(wanted, lot, held[is_whole])
    spare = np.where(wanted > 0, np.floor(below / lot + WHOLE_LOT_SLACK), np.inf)
    spare[above - below < lot * (1 - WHOLE_LOT_SLACK)] = 0
    holdings = _RoundedDown(np.maximum(wanted - below, 0.0) * price, (above - below) * price, spare)
    is_pooled = ~is_whole & (amounts > 0)
    if pool := float(amounts[is_pooled].sum()):
        pooled = 0.0, pool / POOLED_LOTS, POOLED_LOTS
        holdings = _RoundedDown(*map(np.append, holdings, pooled))
    moves, gap = _best_moves(holdings, time_limit) if is_whole.any() else (np.zeros(1), 0.0)
    lot_moves = moves[: len(wanted)]
    shares[is_whole] = np.where(lot_moves > 0, above, below + lot_moves * lot)
    shares[is_pooled] *= 1 + moves[-1] / POOLED_LOTS
    units = shares[~is_whole] * 10**DECIMALS
    shares[~is_whole] = np.floor(units + 1e-14 * np.abs(units)) / 10**DECIMALS
    return without_dust(shares), gap


def without_dust(shares: Floats) -> Floats:
    """Counts of shares without floating-point error: 0.1 + 0.2 becomes 0.3."""
    return np.where(shares % 1 == 0, shares, np.round(shares, DECIMALS)) + 0.0


def _neighbours(wanted: Floats, lots: Floats, held: Floats) -> tuple[Floats, Floats]:
    """The counts that a trade can reach just below and above those wanted, without crossing 0."""
    below = held + np.floor((wanted - held) / lots + WHOLE_LOT_SLACK) * lots
    return (
        np.where(wanted > 0, np.maximum(below, 0.0), below),
        np.where(wanted > 0, below + lots, np.minimum(below + lots, 0.0)),
    )


def _best_moves(holdings: _RoundedDown, time_limit: float) -> tuple[Floats, float]:
    """Solve the knapsack: each holding's move, and how far the result may be from the best.

    A move is 1 for a holding that is rounded up, and otherwise minus the lots that it gives up.
    """
    shortfalls, costs = holdings.shortfalls, holdings.steps
    cash = float(shortfalls.sum())
    spendable = cash + WHOLE_LOT_SLACK * float(costs.min())
    ups, rate = _greedy(shortfalls, costs, spendable)
    # With cash priced at `rate`, no choice beats the greedy one by more than `slack`. So a holding
    # whose merit is larger than that in size keeps its greedy choice, as most do.
    merits = shortfalls - rate * costs
    slack = rate * spendable + np.maximum(merits, 0).sum() - shortfalls[ups].sum()
    is_undecided = (np.abs(merits) <= slack) & (shortfalls > WHOLE_LOT_SLACK * costs)
    if not is_undecided.any():
        return ups.astype(float), 0.0
    with np.errstate(divide="ignore"):
        spare = np.minimum(holdings.spare, np.minimum(slack / (1 - rate), cash) // costs)
    sellers, settled = np.flatnonzero(spare >= 1), ups & ~is_undecided
    gains = np.append(shortfalls[is_undecided], -costs[sellers])
    prices = np.append(costs[is_undecided], -costs[sellers])
    room = spendable - costs[settled].sum()
    most = np.append(np.ones(np.count_nonzero(is_undecided)), spare[sellers])
    steps, gain = (
        np.append(ups[is_undecided], np.zeros(len(sellers))),
        shortfalls[ups & is_undecided].sum(),
    )
    found, ceiling = _knapsack(gains, prices, room, most, time_limit)
    if found is not None and gains @ found > gain:
        steps = found
    counts = settled.astype(float)
    counts[is_undecided] += steps[: np.count_nonzero(is_undecided)]
    counts[sellers] -= steps[np.count_nonzero(is_undecided) :]
    return counts, 0.0 if ceiling is None else float(min(ceiling, gain + slack) - gains @ steps)


def _greedy(gains: Floats, costs: Floats, cash: float) -> tuple[np.ndarray, float]:
    """Take items in order of gain per cost, as far as they fit within the cash.

    Returns which are taken, and the gain per cost of the first that did not fit.
    """
    taken, rate = np.zeros(len(gains), dtype=bool), 0.0
    for item in np.argsort(-gains / costs, kind="stable").tolist():
        if gains[item] <= WHOLE_LOT_SLACK * costs[item]:
            break
        if costs[item] <= cash:
            taken[item], cash = True, cash - costs[item]
        else:
            rate = rate or float(gains[item] / costs[item])
    return taken, rate


def _knapsack(
    gains: Floats, prices: Floats, room: float, most: Floats, time_limit: float
) -> tuple[Floats | None, float | None]:
    """Maximise the gain of whole counts up to `most`, at a total price within `room`.

    Returns the best counts found in the time, or None; and an upper bound on the gain, which is
    None if those counts are proven best.
    """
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
