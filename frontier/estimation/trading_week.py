"""Daily histories of assets that trade on different days of the week, such as stocks and a coin."""

import numpy as np
import pandas as pd

from frontier.arrays import Indices, Mask
from frontier.errors import quoted
from frontier.estimation.history import frequency_in
from frontier.notes import Note

FEWEST_FIGURES = 15  # with fewer, an asset may lack a day of the week by chance
RARE = 0.2  # of an asset's figures on its fullest day of the week; a day with fewer is a day off


def on_shared_days(frame: pd.DataFrame, holds_prices: bool, notes: list[Note]) -> pd.DataFrame:
    """Drop from a daily history the days of the week on which some assets do not trade.

    The other assets' moves on such a day count on the next shared one, so none is lost and every
    row stands for the same stretch of time.
    """
    if frequency_in(frame) not in ("daily", "calendar-daily"):
        return frame
    is_day_off, has_short_week = _days_off(frame)
    if not is_day_off.any() or is_day_off.all():
        return frame
    shared = frame[~is_day_off]
    notes.append(
        Note(
            f"{quoted(frame.columns[has_short_week], 3)}: no figures on some days of the week. The "
            "other assets' moves on those days count on the next day that all share."
        )
    )
    if holds_prices:
        return shared
    next_shared_row: Indices = np.cumsum(~is_day_off) - ~is_day_off
    growth = (1 + frame).groupby(next_shared_row).prod().to_numpy()[: len(shared)]
    is_joined = np.bincount(next_shared_row)[: len(shared), None] > 1
    return shared.mask(is_joined & shared.notna(), growth - 1)


def _days_off(frame: pd.DataFrame) -> tuple[Mask, Mask]:
    """Mark the rows on which the assets with a shorter week do not trade, and those assets."""
    is_given = frame.notna().to_numpy()
    weekdays = pd.DatetimeIndex(frame.index).day_of_week.to_numpy()
    counts = np.array([is_given[weekdays == day].sum(axis=0) for day in range(7)])
    trades, is_judged = counts > RARE * counts.max(axis=0), counts.sum(axis=0) >= FEWEST_FIGURES
    rests = ~trades & is_judged & trades[:, is_judged].any(axis=1, keepdims=True)
    has_short_week = rests.any(axis=0)
    is_open = np.asarray(is_given[:, has_short_week].any(axis=1))
    opened = np.cumsum(is_open)
    is_holiday = ~is_open & (opened > 0) & (opened < opened[-1])
    return rests[weekdays].any(axis=1) | is_holiday, np.asarray(has_short_week)
