"""The returns that an estimate uses: the chosen assets, dates and interval."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from frontier.errors import InputError, counted, listed, quoted
from frontier.estimation.calendars import LONGEST_HOLIDAY, PERIOD_CODES, aggregated, dates_per_year
from frontier.estimation.checks import data_warnings
from frontier.estimation.corrections import corrected, row_labels
from frontier.estimation.coverage import removal_remedies
from frontier.estimation.history import History, frequency_in, is_dated
from frontier.estimation.settings import Estimation, question
from frontier.estimation.trading_week import on_shared_days
from frontier.notes import Note, Remedy, warning
from frontier.schema.estimation import ESTIMATION, PERIODS_A_YEAR

LONG_GAP = 10  # periods
# Counts of periods in a year that differ by less than this share agree, as 252 and 260 do.
SAME_COUNT = 0.15
LARGE_MOVE = 0.2  # a return that is named if it falls in an asset's last, incomplete period
FEWEST_DATES = 0.9  # of the frequency's usual count; a single market's holidays cost less


@dataclass(frozen=True, eq=False)
class Sample:
    """The simple returns that an estimate uses, with a row a period.

    `frequency` is that of their dates. `periods_a_year` is 1 where the figures stay per period.
    """

    returns: pd.DataFrame
    frequency: str | None
    periods_a_year: float
    notes: tuple[Note, ...]


def in_range(frame: pd.DataFrame, settings: Estimation) -> pd.DataFrame:
    """Cut a table to the chosen dates, without the assets that are left out."""
    frame = frame.drop(columns=list(settings.drop), errors="ignore")
    return frame.loc[settings.start : settings.end] if is_dated(frame) else frame


def chosen_figures(history: History, settings: Estimation, notes: list[Note]) -> pd.DataFrame:
    """Give a history's corrected figures for the chosen dates and assets, with their gaps.

    What was corrected or left out is added to `notes`.
    """
    if history.dates is None and (settings.start or settings.end):
        raise InputError(f"{history.source} has no dates, so it cannot be cut to a range of them.")
    frame, correction_notes = corrected(
        history.frame, history.holds_prices, settings.split, settings.omit
    )
    frame = in_range(frame, settings)
    notes += correction_notes
    if dropped := [name for name in settings.drop if name in history.names]:
        notes.append(Note(f"{quoted(dropped)} left out, as asked."))
    empty = frame.columns[frame.isna().all()]
    if len(empty) == frame.shape[1]:
        raise InputError(
            f"{history.source} has no figures in the dates and assets chosen. Widen them."
        )
    if len(empty):
        notes.append(warning(f"{quoted(empty)} left out: no figures in these dates."))
    return frame.drop(columns=empty)


def sample(history: History, settings: Estimation, is_checked: bool = False) -> Sample:
    """Take from a history the returns that `settings` asks for.

    With `is_checked`, the sample's notes also name the figures that look wrong.
    """
    notes: list[Note] = []
    frame = chosen_figures(history, settings, notes)
    if history.holds_prices:
        _require_positive(frame, history.source)
    if is_checked:
        span = frame if settings.uses_every_date else _shared_span(frame)
        notes += data_warnings(span, history.holds_prices, settings)
    if settings.interval != "given":
        frame = _at_interval(frame, history, settings, notes)
    frame = frame.dropna(how="all")
    frame = on_shared_days(frame, history.holds_prices, notes)
    if settings.uses_every_date:
        used = returns = _without_holidays(frame) if history.holds_prices else frame
    else:
        used = returns = _common_dates(frame, history.source, settings, notes)
    if history.holds_prices:
        prices = used.to_numpy()
        returns = pd.DataFrame(prices[1:] / prices[:-1] - 1, used.index[1:], used.columns)
    fewest = int(returns.count().min())
    if fewest < 2 or not np.nanmax(np.abs(returns.to_numpy())) < 1e30:
        raise InputError(
            f"{history.source} gives {counted(fewest, 'return')} on dates that all assets "
            "share; two or more of a sensible size are needed. Check the dates and the values."
        )
    frequency = frequency_in(used) if settings.interval == "given" else settings.interval
    if settings.frequency == "auto" and frequency:
        # A price's return spans the dates that were dropped, and a given return does not.
        periods = _observed_periods_a_year(
            used if history.holds_prices else frame, used, frequency, notes
        )
    else:
        periods = _stated_periods_a_year(frequency, history, settings, notes)
    return Sample(returns, frequency, periods, tuple(notes))


def _shared_span(frame: pd.DataFrame) -> pd.DataFrame:
    """Cut a table to the rows from the latest first figure to the earliest last one."""
    given = frame.notna().to_numpy()
    return frame.iloc[given.argmax(axis=0).max() : len(frame) - given[::-1].argmax(axis=0).max()]


def _require_positive(frame: pd.DataFrame, source: str) -> None:
    """Raise `InputError` at the first price that is zero or negative."""
    if len(wrong := np.argwhere(frame.to_numpy() <= 0)):
        row, column = wrong[0]
        fault = impossible_price(frame.columns[column], frame.to_numpy()[row, column])
        raise InputError(
            f"{source}, {str(frame.index[row])[:10]}, {fault}. Correct it, or leave it empty."
        )


def impossible_price(asset: str, price: float) -> str:
    """Word the fault of a price that is zero or negative, for an error message."""
    return f'column "{asset}": a price of {price:g} gives no return'


def _at_interval(
    frame: pd.DataFrame, history: History, settings: Estimation, notes: list[Note]
) -> pd.DataFrame:
    """Aggregate a table to the interval of `settings`, and add notes on what that leaves out."""
    interval = settings.interval
    if history.dates is None:
        raise InputError(f"{history.source} has no dates, so it cannot be made {interval}.")
    if (frequency := history.frequency) == interval:
        return frame
    if frequency and PERIODS_A_YEAR[frequency] < PERIODS_A_YEAR[interval]:
        raise InputError(
            f"{history.source} is {frequency}, so it has no {interval} returns. "
            "Choose a longer interval."
        )
    longer, incomplete = aggregated(frame, interval, history.holds_prices, settings.uses_every_date)
    if not history.holds_prices and (holes := _holes(frame)).any():
        text = (
            f"{quoted(holes.index[holes > 0])}: {counted(int(holes.sum()), 'return')} missing. "
            f"Up to {LONGEST_HOLIDAY} days in a row count as holidays, and any other gap leaves "
            "its period out."
        )
        notes.append(warning(text))
    if incomplete:
        period = interval.removesuffix("ly")
        notes.append(Note(f"{counted(incomplete, f'incomplete {period}')} at the ends left out."))
        notes += _last_moves_left_out(frame.dropna(how="all"), longer, history, interval)
    return longer


def _last_moves_left_out(
    frame: pd.DataFrame, longer: pd.DataFrame, history: History, interval: str
) -> list[Note]:
    """Warn of large moves in an asset's last, incomplete period, which the estimate omits.

    A collapse before a delisting may be among them.
    """
    moves = []
    for name in frame.columns[frame.iloc[-1].isna()]:
        series = frame[name].dropna()
        period = series.index[-1].to_period(PERIOD_CODES[interval])
        growth = series / series.shift() if history.holds_prices else 1 + series
        move = float(growth[growth.index >= period.start_time].to_numpy().prod()) - 1
        is_used = (longer[name].dropna().index >= period.start_time).any()
        if abs(move) > LARGE_MOVE and not is_used:
            moves.append(f'"{name}" {"rises" if move > 0 else "falls"} {abs(move):.0%}')
    text = (
        f"In its last, incomplete {interval.removesuffix('ly')} {listed(moves, 4)}, and the "
        "estimate leaves that out."
    )
    as_given = Remedy("Use the history's own interval", [{"method": {"interval": None}}])
    return [warning(text, as_given)] if moves else []


def _holes(frame: pd.DataFrame) -> "pd.Series[int]":
    """Count the figures that each asset lacks between its first and its last."""
    frame = frame.dropna(how="all")
    return (frame.isna() & frame.ffill().notna() & frame.bfill().notna()).sum()


def _common_dates(
    frame: pd.DataFrame, source: str, settings: Estimation, notes: list[Note]
) -> pd.DataFrame:
    """Keep the dates on which every asset has a figure, and add notes on those that are lost."""
    missing = frame.isna()
    if len(common := frame[~missing.any(axis=1)]) == len(frame):
        return frame
    counts = missing.sum()
    cause = f'"{counts.idxmax()}" lacks the most ({counts.max():,})'
    remedies = removal_remedies(missing.to_numpy(), list(frame.columns), settings)
    if len(common) < 2:
        names = remedies[-1].changes[0]["method"]["drop"] if remedies else []
        raise InputError(
            f"{source}: the assets share {counted(len(common), 'date')}; {cause}. Leave out "
            f'{quoted(names, 12) or "such assets"} with the option "drop".'
        )
    text = (
        f"Only {len(common):,} of {len(frame):,} dates are common to all assets, and the others "
        f"are dropped; {cause}."
    )
    if remedies:
        remedies.append(Remedy("Use every date", [{"method": {"estimator": "maximum-likelihood"}}]))
    notes.append(Note(text, len(common) < 0.8 * len(frame), tuple(remedies)))
    notes += _long_gap(missing, frame.index.get_indexer(common.index), settings)
    return common


def _long_gap(missing: pd.DataFrame, common: np.ndarray, settings: Estimation) -> list[Note]:
    """Warn of the longest gap in the common dates, if it is long. `common` has their rows."""
    steps = np.diff(common)
    if steps.max() <= max(LONG_GAP, 2 * np.median(steps)):
        return []
    before, after = common[steps.argmax()], common[steps.argmax() + 1]
    lacking = missing.iloc[before + 1 : after].sum()
    names = list(lacking.index[lacking > LONG_GAP // 2]) or [lacking.idxmax()]
    start, end = row_labels(missing)[[before, after]]
    text = (
        f"The common dates have a gap of {after - before - 1} periods, from {start} to {end}, "
        f"for lack of {quoted(names)}. A move in price across it counts as one period's."
    )
    remedies = [Remedy(f"Start on {end}", [{"method": {"start": end}}])] * is_dated(missing)
    return [warning(text, *remedies, settings.leaving_out(names))]


def _without_holidays(prices: pd.DataFrame) -> pd.DataFrame:
    """Drop the dates in any asset's short gaps, so that its move across a gap is not lost."""
    before, after = prices.ffill(limit=LONG_GAP // 2), prices.bfill(limit=LONG_GAP // 2)
    return prices[~(prices.isna() & before.notna() & after.notna()).any(axis=1)]


def _observed_periods_a_year(
    spanned: pd.DataFrame, used: pd.DataFrame, frequency: str, notes: list[Note]
) -> float:
    """Give the frequency's usual number of periods in a year or, if far off, the dates' number.

    `used` has the dates of the estimate, and `spanned` those between which its returns run.
    """
    usual = PERIODS_A_YEAR[frequency]
    real, common = (dates_per_year(frame.index.to_numpy(), frequency) for frame in (spanned, used))
    if FEWEST_DATES < common / usual < 1 + SAME_COUNT:
        return usual
    text = f"The dates used come to {common:.3g} a year, not {usual}"
    if FEWEST_DATES < real / usual < 1 + SAME_COUNT:
        notes.append(warning(f"{text}. Each return is still for one period, so {usual} is used."))
        return usual
    as_usual = Remedy(f"Count {usual} all the same", [{"method": {"frequency": frequency}}])
    notes.append(warning(f"{text}, so the figures are made yearly by the real count.", as_usual))
    return real


def _stated_periods_a_year(
    found: str | None, history: History, settings: Estimation, notes: list[Note]
) -> float:
    """Give the periods in a year where the setting states them, or the dates cannot."""
    asked = settings.frequency
    if asked == "none" or (asked == "auto" and history.dates is None):
        cause = "There are no dates. " if history.dates is None else ""
        text = f"{cause}The figures stay per period; give a frequency to make them yearly."
        notes.append(Note(text))
        return 1.0
    if asked == "auto":
        doubt = f"The dates of {history.source} keep no usual frequency"
        raise question("frequency", f"{doubt}, so a year's worth is unknown.")
    periods = float(PERIODS_A_YEAR.get(asked, asked))
    if found and abs(periods / PERIODS_A_YEAR[found] - 1) > SAME_COUNT:
        notes.append(_frequency_warning(found, asked, periods))
    return periods


def _frequency_warning(found: str, asked: str, periods: float) -> Note:
    """Warn that the frequency `asked` for contradicts the one `found` in the dates."""
    usual, by_dates = PERIODS_A_YEAR[found], {"frequency": None}
    text = (
        f"The returns are {found}, about {usual} a year, but the frequency counts {periods:g}, "
        "so the figures are not yearly."
    )
    remedies = [Remedy(f"Count {usual} a year", [{"method": by_dates}])]
    if asked in ESTIMATION["interval"].choices and periods < usual:
        text += f" For {asked} returns, choose that interval instead."
        remedies.append(
            Remedy(f"Use {asked} returns", [{"method": by_dates | {"interval": asked}}])
        )
    return warning(text, *remedies)
