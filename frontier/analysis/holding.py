"""Portfolios held through a history: traded at intervals, and left to drift in between."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats


class Run(NamedTuple):
    """A return a period; and for each rebalancing its one-way turnover and the weights after it."""

    returns: Floats
    turnover: Floats
    weights: Floats


def held_through(
    earned: Floats, every: int, choose: Callable[[int, Floats], Floats], count: int, cost: float
) -> list[Run]:
    """`choose` gets the number of a rebalancing and the drifted weights of `count` portfolios.

    It gives their targets, with a row of NaN for one that stays. What the weights leave of 1 earns
    nothing. A portfolio that loses everything has a return of −100%, and none after that.
    """
    starts = range(0, len(earned), every)
    returns, turnover = np.zeros((count, len(earned))), np.zeros((count, len(starts)))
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
        worth = 1 + targets @ (growth - 1).T
        kept = 1 - 2 * cost * turnover[:, trade, None]
        solvent = np.logical_and.accumulate((worth > 0) & (kept > 0), axis=1)
        after = np.where(solvent, worth * kept, 0.0)
        before = np.column_stack([np.ones(count), after[:, :-1]])
        ratios = np.divide(after, before, out=np.ones(after.shape), where=before > 0)
        returns[:, start : start + every] = ratios - 1
        is_solvent &= solvent[:, -1]
        held = targets * growth[-1] / np.where(is_solvent, worth[:, -1], np.inf)[:, None]
    return list(map(Run, returns, turnover, weights))
