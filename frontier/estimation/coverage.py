"""The common dates that late listings and delistings cost, and how to regain them."""

from collections.abc import Sequence

import numpy as np

from frontier.arrays import Mask
from frontier.estimation.settings import Estimation
from frontier.notes import Remedy

WORTHWHILE = 1.05  # times the dates that are common now


def common_without(missing: Mask, assets: Sequence[int] | np.ndarray) -> int:
    """Count the dates that all but these `assets` share. `missing` has a row a date."""
    return int((missing.sum(axis=1) == missing[:, assets].sum(axis=1)).sum())


def removal_remedies(missing: Mask, names: Sequence[str], settings: Estimation) -> list[Remedy]:
    """Offer to leave out assets, where the others then share notably more dates.

    The candidates are the one asset that recovers the most dates, and the set that leaves the most
    figures.
    """
    gaps = missing.sum(axis=1)
    single = int(missing[gaps == 1].sum(axis=0).argmax())
    order = np.argsort(-missing.sum(axis=0), kind="stable")
    # A date is recovered once the last of its missing assets, in that order, has gone.
    needed = np.where(gaps > 0, len(names) - missing[:, order[::-1]].argmax(axis=1), 0)
    dates = np.cumsum(np.bincount(needed, minlength=len(names) + 1))[: len(names) // 2 + 1]
    best = int((dates * (len(names) - np.arange(len(dates)))).argmax())
    remedies, most = [], max(int(dates[0]), 1)
    for assets in [single], order[:best].tolist():
        if (count := common_without(missing, assets)) > WORTHWHILE * most:
            remedies.append(settings.leaving_out([names[k] for k in assets], f": {count:,} dates"))
            most = count
    return remedies
