"""Portfolios held through a history: traded at intervals, and left to drift in between."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats


class RebalancedRun(NamedTuple):
    """One portfolio's course through a history.

    Each period has a return, and the part of it that is `interest`. Each rebalancing has its
    one-way turnover, and the weights after it.
    """

    returns: Floats
    interest: Floats
    turnover: Floats
    weights: Floats


def held_through(
    earned: Floats,
    every: int,
    choose: Callable[[int, Floats], Floats],
    count: int,
    cost: float,
    rate: float,
) -> list[RebalancedRun]:
    """Simulate `count` portfolios over the returns `earned`, rebalancing `every` so many periods.

    `choose` gets the number of a rebalancing and the portfolios' drifted weights. It gives their
    targets, with a row of NaN for one that does not trade. `cost` is paid on the sum of the trades'
    sizes, but not on the first purchase. What the weights leave of 1 is lent or borrowed at `rate`
    a period, from the first purchase on. A portfolio that loses everything has a return of −100%,
    and returns of 0 after that.
    """
    starts = range(0, len(earned), every)
    returns, turnover = np.zeros((count, len(earned))), np.zeros((count, len(starts)))
    interest = np.zeros(returns.shape)
    weights = np.zeros((count, len(starts), earned.shape[1]))
    held = np.zeros((count, earned.shape[1]))
    has_bought, is_solvent = np.zeros(count, bool), np.ones(count, bool)
    for trade, start in enumerate(starts):
        targets = choose(trade, held)
        trades = is_solvent & ~np.isnan(targets[:, 0])
        targets = np.where(trades[:, None], targets, held)
        turnover[:, trade] = has_bought * np.abs(targets - held).sum(axis=1) / 2
        weights[:, trade], has_bought = targets, has_bought | trades
        growth = np.cumprod(1 + earned[start : start + every], axis=0)
        cash = (has_bought & is_solvent) * (1 - targets.sum(axis=1))
        accrued = np.outer(cash, (1 + rate) ** np.arange(len(growth) + 1) - 1)
        worth = 1 + targets @ (growth - 1).T + accrued[:, 1:]
        after_costs = 1 - 2 * cost * turnover[:, trade, None]
        solvent = np.logical_and.accumulate((worth > 0) & (after_costs > 0), axis=1)
        after = np.where(solvent, worth * after_costs, 0.0)
        before = np.column_stack([np.ones(count), after[:, :-1]])
        ratios = np.divide(after, before, out=np.ones(after.shape), where=before > 0)
        returns[:, start : start + every] = ratios - 1
        period_interest = np.diff(accrued) * after_costs
        np.divide(period_interest, before, out=interest[:, start : start + every], where=before > 0)
        is_solvent &= solvent[:, -1]
        held = targets * growth[-1] / np.where(is_solvent, worth[:, -1], np.inf)[:, None]
    return list(map(RebalancedRun, returns, interest, turnover, weights))
