"""History panelles → one history, of prices or of simple returns as fractions."""

from collections import Counter
from pathlib import PurePath

import numpy as np
import pandas as pd

from frontier.core import labels
from frontier.errors import InputError, counted, listed, quoted
from frontier.estimation.calendars import by_calendar_period
from frontier.estimation.history import History, frequency_in, is_dated, span_in_words
from frontier.estimation.sample import impossible_price, in_range
from frontier.estimation.settings import Estimation
from frontier.reading.context import Context
from frontier.reading.meaning import rivals, worked
from frontier.reading.meaning.headings import asset_of_file
from frontier.reading.meaning.kinds import KINDS, is_in_percent, kind_of
from frontier.reading.meaning.parts import HistoryTable
from frontier.reading.meaning.series import Series, read_series
from frontier.schema.estimation import ESTIMATION
from frontier.study.merge_new_data import shares_assets
from frontier.study.size_limits import TooLargeError
from frontier.study.study import Study

ENOUGH_TO_JUDGE = 20  # periods
# Files of one asset whose figures vary this much more than another's are in other units.
OTHER_UNITS = 25
MOST_CITED = 20


def read_history(
    tables: list[HistoryTable], context: Context, before: Study | None, earlier: History | None
) -> tuple[History, Estimation, bool]:
    """The history, how to estimate from it, and whether it names its assets.

    It is joined to an `earlier` one, and inherits the method of a study `before` of like assets.
    """
    inherited = before.method.estimation if before else Estimation()
    series = _all_series(_first_tables(tables, context), inherited.drop, context)
    source = _source(series)
    names = [name for one in series for name in (*one.frame.columns, *one.unfit)]
    names += earlier.names if earlier else ()
    if before and not shares_assets(before.data.figures.names, names):
        inherited = Estimation()
    settings = estimation_given(inherited, names, context)

    batches = _batches(series)
    read = [_converted(batch, len(batches) > 1, settings, context) for batch in batches]
    if earlier:
        source, new = "the joined history", [name for frame, _ in read for name in frame.columns]
        read.insert(0, (earlier.frame.drop(columns=new, errors="ignore"), earlier.holds_prices))
    if not (holds_prices := all(is_prices for _, is_prices in read)) and any(p for _, p in read):
        context.note("The prices are turned into returns, to join those that were given.")
    frames = [
        frame.apply(lambda one: one.dropna().pct_change()) if is_prices > holds_prices else frame
        for frame, is_prices in read
    ]
    frame = joined(frames, context, bool(settings.factors))
    if len(batches) > 1 and not earlier:
        frame = frame[[name for one in series for name in one.frame.columns]]
    strays = [*(earlier.strays if earlier else ()), *_strays(series)]
    history = History.of(source, frame, holds_prices, strays)
    return history, settings, all(one.named for one in series)


def _strays(series: list[Series]) -> list[str]:
    """Beside a file's table of assets, a lone series is mostly an index, a rate or a working."""
    widest = Counter[str]()
    for one in series:
        widest[one.table.grid.file] = max(widest[one.table.grid.file], one.frame.shape[1])
    return [
        str(one.frame.columns[0])
        for one in series
        if one.frame.shape[1] == 1 < widest[one.table.grid.file] and not one.part.is_pointed
    ]


def _source(series: list[Series]) -> str:
    names = list(dict.fromkeys(one.table.name for one in series))
    return listed(names) if len(names) < 3 else counted(len(series), "history table")


def _all_series(
    tables: list[HistoryTable], dropped: tuple[str, ...], context: Context
) -> list[Series]:
    """Without the tables that were worked out from a file's own prices."""
    files = Counter(part.table.grid.file for part in tables)
    series, refusals = [], {}
    for part in tables:
        try:
            series.append(read_series(part, dropped, context))
        except InputError as error:
            if (
                files[part.table.grid.file] == 1
                or part.is_pointed
                or isinstance(error, TooLargeError)
            ):
                raise
            refusals[part] = error
    for part, refusal in refusals.items():
        if not rivals.is_of_known_assets(part, series):
            raise refusal
        context.note(worked.left_out(part.table.name, [part.table.reference]))
    series = rivals.without_derived(series, context)
    _name_by_file(series)
    for one in series:
        one.part.is_used = True
    return sorted(series, key=lambda one: str(one.frame.columns[0]))


def _name_by_file(series: list[Series]) -> None:
    """A heading that every file of one column shares is no asset's name."""
    lone = [one for one in series if one.frame.shape[1] == 1]
    counts = Counter(one.frame.columns[0] for one in lone)
    for one in lone:
        if counts[heading := one.frame.columns[0]] > 1:
            name = asset_of_file(one.table)
            name = PurePath(one.table.grid.file).stem if name == heading else name
            one.frame, one.field = one.frame.set_axis([name], axis=1), one.field or heading


def _batches(series: list[Series]) -> list[list[Series]]:
    """Each file has its own kind and units, but one vendor's files of one asset share them."""
    batches: dict[object, list[Series]] = {}
    for one in series:
        part, key = one.part, (one.field, one.has_percent_signs)
        is_alone = one.frame.shape[1] > 1 or not one.field
        own = (part.table.name if is_alone else None, part.kind, part.units)
        batches.setdefault((key, own), []).append(one)
    found = []
    for batch in batches.values():
        values = [one.frame.to_numpy() for one in batch]
        spreads = [float(np.nanstd(own)) for own in values if (own < 0).any()]
        is_mixed = len(spreads) > 1 and max(spreads) > OTHER_UNITS * min(spreads) and batch[0].field
        found += [[one] for one in batch] if is_mixed else [batch]
    return found


def _converted(
    series: list[Series], is_one_of_several: bool, settings: Estimation, context: Context
) -> tuple[pd.DataFrame, bool]:
    """Prices, or simple returns as fractions; and whether they are prices."""
    source, frame = (
        _source(series),
        joined([one.frame for one in series], context, bool(settings.factors)),
    )
    judged = in_range(frame, settings).dropna(axis=1, how="all")
    if len(judged) < ENOUGH_TO_JUDGE or judged.empty:
        judged = frame[judged.columns] if judged.shape[1] else frame
    key = f"history@{series[0].table.grid.file}" if is_one_of_several else "history"
    if f"history@{series[0].table.grid.file}" in context.options:
        key = f"history@{series[0].table.grid.file}"
    kind, units = kind_of(judged, series, source, key, context), ""
    if kind == "gross-returns":
        frame = frame / (100 if judged.median().median() > 50 else 1) - 1
    elif kind != "prices":
        in_percent = is_in_percent(judged, series, source, context)
        frame = frame / 100 if in_percent else frame
        frame = frame.apply(np.expm1) if kind == "log-returns" else frame
        units = " in percent" if in_percent or series[0].has_percent_signs else " as fractions"
    for one in series:
        one.part.read_as = kind
        if kind == "prices":
            _cite_impossible_prices(one)
    fields, frequency = sorted({one.field for one in series} - {""}), frequency_in(frame)
    context.note(
        f"{source}: {f'{frequency} ' if frequency else ''}{KINDS[kind].lower()}{units} of "
        f"{counted(frame.shape[1], 'asset')}{f' (column {quoted(fields)})' if fields else ''}"
        f"{span_in_words(frame)}."
    )
    return frame, kind == "prices"


def _cite_impossible_prices(series: Series) -> None:
    """The estimate refuses them, unless they are left out, and knows nothing of cells."""
    table, values = series.table, series.frame.to_numpy()
    for row, asset in np.argwhere(values <= 0)[:MOST_CITED].tolist():
        price, places = values[row, asset], series.part.taken
        places = places if series.part.name_column is not None else [places[asset]]
        given = table.grid.values[np.ix_(table.rows, table.columns[places])]
        for line, place in np.argwhere(given == price)[:1].tolist():
            cell = table.grid.cited[table.where(line, places[place])]
            table.grid.cited[impossible_price(series.frame.columns[asset], price)] = cell


def estimation_given(settings: Estimation, names: list[str], context: Context) -> Estimation:
    """With the user's options. The choices are offered even if one of those is refused."""
    try:
        for key in ESTIMATION:
            if key in context.options:
                settings = settings.with_entry(key, context.given(key), names)
    finally:
        context.choices |= {choice.key: choice for choice in settings.choices()}
    return settings


def _first_tables(histories: list[HistoryTable], context: Context) -> list[HistoryTable]:
    """Where one sheet has several tables of the same assets, take the first, and say so."""
    alike: dict[object, list[HistoryTable]] = {}
    for history in histories:
        table = history.table
        place = (table.grid.name, table.header, int(table.columns[0]))
        alike.setdefault(history if history.is_pointed else place, []).append(history)
    chosen = []
    for first, *others in alike.values():
        if others:
            tables, file = [first, *others], first.table.grid.file
            titles = {str(k): f"{k}. {one.table.titles[0][:70]}" for k, one in enumerate(tables, 1)}
            number = context.choose(f"table@{file}", f"Table of {file}", titles, "1")
            first = tables[int(number) - 1]
            title = first.table.titles[0]
            context.note(f'{file} has {len(tables)} tables. Table {number} is read: "{title}".')
        chosen.append(first)
    return chosen


def joined(frames: list[pd.DataFrame], context: Context, by_factors: bool) -> pd.DataFrame:
    names = [str(name) for frame in frames for name in frame.columns]
    context.limits.check_assets(len(names), "The history", by_factors)
    if len(frames) > 1:
        if not any(map(is_dated, frames)) and len(set(map(len, frames))) == 1:
            context.note("The histories have no dates, and are joined row by row.", warning=True)
        elif not all(map(is_dated, frames)):
            raise InputError("Several histories can only be joined by date. Add dates to each.")
        labels.require_unique(names, "The joined history")
        days = len(np.unique(np.concatenate([frame.index for frame in frames])))
        context.limits.check_shape(days, len(names), "The joined history")
    frame = pd.concat(frames, axis=1, sort=True)
    if is_dated(frame) and (aligned := by_calendar_period(frame)):
        context.note(f"The {aligned[1]} figures are dated on different days, and joined by period.")
        return aligned[0]
    return frame
