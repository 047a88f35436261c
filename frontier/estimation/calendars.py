"""The frequency of a history's dates, and its aggregation to longer intervals."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from frontier.arrays import Mask

Dates = NDArray[np.datetime64]
# The codes of pandas for these periods.
PERIOD_CODES = {"weekly": "W", "monthly": "M", "quarterly": "Q", "annual": "Y"}
# For each frequency, the range of the median number of days between two dates.
_SPACINGS = {"weekly": (6, 8), "monthly": (27, 33), "quarterly": (86, 95), "annual": (360, 371)}
WORKING_DAYS = 261  # in a year
LONGEST_HOLIDAY = 3  # rows of a daily history
HOLIDAYS_AT_AN_EDGE = 1  # working days that a whole period may lack at either end


def frequency_of(dates: Dates) -> str | None:
    """Name the frequency of sorted, distinct dates: a key of `PERIODS_A_YEAR`, or None."""
    if len(dates) < 2:
        return None
    spacing = float(np.median(np.diff(dates) / np.timedelta64(1, "D")))
    if 1 <= spacing <= 3:
        weekends = np.mean(~np.is_busday(dates.astype("datetime64[D]")))
        span = (dates[-1] - dates[0]) / np.timedelta64(1, "D") + 1
        return "calendar-daily" if weekends > 0.2 and len(dates) > 0.9 * span else "daily"
    return next((name for name, (a, b) in _SPACINGS.items() if a <= spacing <= b), None)


def by_calendar_period(frame: pd.DataFrame) -> tuple[pd.DataFrame, str] | None:
    """Align series that share a frequency but are dated on different days of each period.

    Returns a table with one row a period, and the frequency, such as "monthly". Returns None if the
    series are daily, differ in frequency, or are aligned already.
    """
    given, dates = frame.notna().to_numpy(), pd.DatetimeIndex(frame.index)
    shared_frequency = None
    for column in range(frame.shape[1]) if not given.all() else ():
        series_frequency = frequency_of(dates[given[:, column]].to_numpy())
        if series_frequency and (
            series_frequency not in PERIOD_CODES or shared_frequency not in (None, series_frequency)
        ):
            return None
        shared_frequency = series_frequency or shared_frequency
    if shared_frequency is None:
        return None
    if not (periods := dates.to_period(PERIOD_CODES[shared_frequency])).has_duplicates:
        return None
    last_dates = dates[~periods.duplicated(keep="last")]
    return frame.groupby(periods).last().set_axis(last_dates), shared_frequency


def dates_per_year(dates: Dates, frequency: str) -> float:
    """Measure how many of these dates fall in a year.

    Daily dates are counted against working days, so that one weekend more or less has no effect.
    """
    first, last = dates[[0, -1]].astype("datetime64[D]")
    if frequency == "daily":
        return WORKING_DAYS * (len(dates) - 1) / max(int(np.busday_count(first, last)), 1)
    return 365.25 * (len(dates) - 1) / float((last - first) / np.timedelta64(1, "D"))


def aggregated(
    frame: pd.DataFrame, interval: str, holds_prices: bool, per_asset: bool = False
) -> tuple[pd.DataFrame, int]:
    """Aggregate a history to a longer interval, by last prices or by compounded returns.

    Returns the new table, in which a period is dated by its last row, and the number of incomplete
    periods that were left out at the ends. Each asset keeps its holidays. It is cut to the span
    that all assets share or, with `per_asset`, to its first and last figures.
    """
    given = frame.notna().to_numpy()
    starts, ends = given.argmax(axis=0), len(frame) - 1 - given[::-1].argmax(axis=0)
    if not per_asset:
        starts[:], ends[:] = starts.max(), ends.min()
        frame = frame.iloc[: ends[0] + 1]
    dates = pd.DatetimeIndex(frame.index)
    periods, frequency = dates.to_period(PERIOD_CODES[interval]), frequency_of(dates.to_numpy())
    if holds_prices:
        longer = frame.groupby(periods).last()
    else:
        longer = (frame + 1).groupby(periods).prod(min_count=1) - 1
    values, period_of_row, incomplete = longer.to_numpy(copy=True), pd.factorize(periods)[0], set()
    is_daily = frequency in ("daily", "calendar-daily")
    longest_holiday = LONGEST_HOLIDAY * is_daily
    is_lost = _lost_to_gaps(given[: len(frame)], period_of_row, holds_prices, longest_holiday)
    values[is_lost] = np.nan
    for start, end in set(zip(starts.tolist(), ends.tolist(), strict=True)):
        assets = (starts == start) & (ends == end)
        if start > end:
            return longer.iloc[:0].set_axis(dates[:0]), 0
        cut = []
        if not _covers_edge(dates[end], periods[end].end_time, frequency):
            cut.append(period_of_row[end])
        if not (holds_prices or _covers_edge(dates[start], periods[start].start_time, frequency)):
            cut.append(period_of_row[start])
        values[np.ix_(np.array(cut, dtype=np.intp), assets)] = np.nan
        values[: period_of_row[start], assets] = np.nan
        incomplete.update(cut)
    index = dates[~periods.duplicated(keep="last")]
    return pd.DataFrame(values, index, frame.columns).dropna(how="all"), len(incomplete)


def _lost_to_gaps(
    given: Mask, period_of_row: np.ndarray, holds_prices: bool, longest_holiday: int
) -> Mask:
    """Mark, by period and asset, the figures that a gap longer than a holiday leaves unknown."""
    rows = np.arange(len(given), dtype=np.int32)[:, None]
    in_long_gap = rows - np.maximum.accumulate(np.where(given, rows, -1)) > longest_holiday
    starts = np.flatnonzero(np.diff(period_of_row, prepend=-1))
    if holds_prices:
        return np.asarray(in_long_gap[np.append(starts[1:], len(given)) - 1])
    in_long_gap &= np.logical_or.accumulate(given)  # a late start is judged by its date
    return np.asarray(np.logical_or.reduceat(in_long_gap, starts))


def _covers_edge(date: pd.Timestamp, edge: pd.Timestamp, frequency: str | None) -> bool:
    """Whether no further figure was due between `date` and the start or end of its period."""
    if frequency in ("monthly", "quarterly"):
        return date.to_period(PERIOD_CODES[frequency]) == edge.to_period(PERIOD_CODES[frequency])
    first, last = sorted([date.normalize(), edge.normalize()])
    days = pd.date_range(first, last).drop([date.normalize()])
    if frequency == "weekly":
        return len(days) < 7
    if frequency == "calendar-daily":
        return days.empty
    return int((days.day_of_week < 5).sum()) <= HOLIDAYS_AT_AN_EDGE
