"""One history table → a frame with a row a date and a column an asset."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core import labels
from frontier.errors import InputError, counted, quoted
from frontier.estimation.settings import names_in
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.formats.grid import count, is_number
from frontier.reading.meaning import fields, long
from frontier.reading.meaning.headings import (
    Assets,
    Figures,
    asset_of_file,
    assets_of,
    header_of,
    named_by,
    row_of_names,
)
from frontier.reading.meaning.parts import HistoryTable
from frontier.reading.tables import dates
from frontier.reading.tables.table import Table

GAPS = (cells.EMPTY, cells.MISSING)
MISSING_CODES = (-99.99, -999.0, -9999.0)  # as research databases write a gap
CRSP_CODES = (-66.0, -77.0, -88.0, -99.0)
JUDGED_ROWS = 300
MOST_STATISTICS = 12  # rows


@dataclass(eq=False)
class Series:
    """`field` is the heading of the column taken, where the table offered several.

    `unfit` columns were named in "drop", and are of no use beside the others.
    """

    part: HistoryTable
    frame: pd.DataFrame
    field: str
    has_percent_signs: bool
    named: bool
    unfit: list[str]

    @property
    def table(self) -> Table:
        return self.part.table


def read_series(part: HistoryTable, dropped: Sequence[str], context: Context) -> Series:
    part.table = table = _observations(part, context)
    date_column = part.date_column
    index: pd.Index
    if date_column is not None:
        periods, days = dates.read_dates(table, date_column, context)
        index = pd.DatetimeIndex(days)
    else:
        periods, index = np.arange(len(table.rows)), pd.RangeIndex(len(table.rows))
    if part.columns is None and date_column is not None and part.name_column is None:
        part.name_column = long.name_column(table, date_column, len(index) < len(periods))
    assets, unfit = _assets(part, periods, dropped, context)
    part.taken, columns = assets.columns, assets.columns
    values = _values(table, assets, context)
    has_percent_signs = _has_percent_signs(table, columns, values)

    if part.name_column is not None:
        frame = long.widened(part, values[:, 0], periods, index, context)
    else:
        if len(index) < len(periods):
            once = long.without_repeated_rows(part, periods, values, "", context)
            values, periods = values[once], periods[once]
        elif date_column is not None:
            _doubt_stray_date(table, date_column, periods, context)
        _require_distinct(table, assets)
        part.names_row = row_of_names(table, assets)
        frame = pd.DataFrame(values, index[periods], assets.names)
    named = part.name_column is not None or assets.names != labels.default_names(len(columns))
    return Series(part, frame.sort_index(), assets.field, has_percent_signs, named, unfit)


def _observations(part: HistoryTable, context: Context) -> Table:
    """Without the rows above the first date and below the last: units, codes and statistics."""
    table, column = part.table, part.date_column
    if column is None and not (table.label_columns and part.columns is None):
        return _without_means(table, context)
    place = int(table.columns[table.label_columns[0] if column is None else column])

    def is_period(row: int) -> bool:
        text = table.grid.text(int(table.rows[row]), place)
        return dates.are_periods([text]) if column is None else dates.looks_like_one(text)

    rows = range(len(table.rows))
    if (first := next(filter(is_period, rows), None)) is None:
        return table
    last = next(filter(is_period, reversed(rows)))
    if len(others := np.r_[table.rows[:first], table.rows[last + 1 :]]):
        named = [
            table.grid.text(row, place) or f"row {table.grid.row_number(row)}"
            for row in others.tolist()
        ]
        # A label with digits in it may be a date that was mistyped.
        is_doubtful = len(named) > MOST_STATISTICS or any(_has_digits(text) for text in named)
        context.note(
            f"{table.name}: {quoted(named)} left out: no dates of the history.", is_doubtful
        )
    for row in range(first, last) if column is None else ():
        if not is_period(row):
            where = table.where(row, table.label_columns[0])
            raise InputError(f"{where}: this is no period. Remove the row.")
    return table.only_rows(slice(first, last + 1)) if len(others) else table


def _without_means(table: Table, context: Context) -> Table:
    """With no labels, statistics straight below a history are told by the row of its means."""
    if len(table.rows) < 2 * MOST_STATISTICS:
        return table
    values = table.grid.values[np.ix_(table.rows, table.columns[table.number_columns[:5]])]
    known = np.nan_to_num(values)
    means = np.cumsum(known, axis=0) / np.cumsum(~np.isnan(values), axis=0)
    for end in range(len(values) - MOST_STATISTICS // 2, len(values)):
        if known[end].all() and np.allclose(values[end], means[end - 1], rtol=1e-4, atol=0):
            first = table.grid.row_number(table.rows[end])
            context.note(f"{table.name}: the statistics from row {first} are left out.")
            return table.only_rows(slice(end))
    return table


def _has_digits(text: str) -> bool:
    return sum(map(str.isdigit, text)) > 2 or text[:1].isdigit()


def _assets(
    part: HistoryTable, periods: np.ndarray, dropped: Sequence[str], context: Context
) -> tuple[Assets, list[str]]:
    table = part.table
    if part.columns is not None:
        return _pointed_at(table, part.columns), []
    rows = long.rows_of_one_asset(part)
    rows = table.rows[rows[np.argsort(periods[rows], kind="stable")][-JUDGED_ROWS:]]

    def figures(columns: Sequence[int]) -> Floats:
        return table.grid.values[np.ix_(rows, table.columns[list(columns)])]

    headings = list(table.header or ())
    unwanted = {*dropped, *names_in(context.options.get("drop", ""), headings)}
    dating = [] if part.date_column is None else [part.date_column]
    dating += dates.split_parts(table, dating[0]) if dating else []
    columns = [c for c in table.number_columns if c not in (*dating, part.name_column)]
    spare = [c for c in range(len(headings)) if headings[c] in unwanted and c != part.date_column]
    columns = _without_statistics(table, columns, spare, context) or columns
    judged = [c for c in columns if c not in spare] or columns
    assets = assets_of(table, judged, figures, part.name_column is not None, context)
    if assets.field or set(judged) & set(spare):
        return assets, []
    texts = [c for c in table.label_columns if c not in (*dating, *spare)]
    if unused := list(filter(None, map(table.heading, texts[not dating :]))):
        context.doubt(f"{table.name}: {quoted(unused)} left out: not numbers.")
    fit = [c for c in spare if _is_like(table, c, assets.columns, figures)]
    names = dict(zip(assets.columns, assets.names, strict=True)) | {c: headings[c] for c in fit}
    assets = replace(assets, columns=sorted(names), names=[names[c] for c in sorted(names)])
    return assets, [headings[c] for c in spare if c not in fit]


def _without_statistics(
    table: Table, columns: list[int], spare: list[int], context: Context
) -> list[int]:
    """A column with a figure or two beside a long history holds a mean or the like."""
    counts = count(is_number(table.kinds), axis=0)
    sparse = [c for c in columns if 0 < counts[c] <= 2 and counts[columns].max() > 10]
    if unasked := [c for c in sparse if c not in spare]:
        named = quoted(table.heading(c) or f"column {table.letters(c)}" for c in unasked)
        is_guess = not all(words.column_role(table.heading(c)) for c in unasked)
        context.note(f"{table.name}: {named} left out: too few figures for a history.", is_guess)
    return [c for c in columns if c not in sparse and (counts[c] or table.heading(c))]


def _pointed_at(table: Table, columns: list[int]) -> Assets:
    headings, upper = header_of(table, columns)
    if len(columns) == 1 and words.is_field(headings[0]):
        above = table.above[-1][columns[0]] if table.above else ""
        return Assets(columns, [above or asset_of_file(replace(table, above=()))], headings[0])
    return named_by(
        table, columns, upper if upper and len(set(headings)) < len(headings) else headings
    )


def _is_like(table: Table, column: int, others: list[int], figures: Figures) -> bool:
    """Whether a column that is left out could be taken in again."""
    own, usual = table.kinds[:, column], table.kinds[:, others[0]]
    is_clean = not np.isin(own, (cells.TEXT, cells.DATE)).any()
    has_same_signs = (own == cells.PERCENT).any() == (usual == cells.PERCENT).any()
    are_prices = fields.are_prices(figures([column, *others]))
    is_same_kind = (
        are_prices[0] == (are_prices[1:].mean() > 0.5) or np.isnan(figures([column])).all()
    )
    return bool(is_clean and has_same_signs and is_same_kind)


def _values(table: Table, assets: Assets, context: Context) -> Floats:
    columns, gaps, codes = assets.columns, list(GAPS), list(MISSING_CODES)
    is_crsp = words.plain(assets.field) in ("ret", "retx", "prc")
    if is_crsp:  # which writes a letter or a code for a missing return
        is_text = table.kinds[:, columns[0]] == cells.TEXT
        place = int(table.columns[columns[0]])
        if all(len(table.grid.text(row, place)) == 1 for row in table.rows[is_text].tolist()):
            gaps, codes = [*gaps, cells.TEXT], [*codes, *CRSP_CODES]
    values = table.numbers(columns, gaps=gaps)
    if np.isinf(values).any():
        row, place = np.argwhere(np.isinf(values))[0]
        raise table.not_a_number(int(row), columns[place])
    if (coded := np.isin(values, codes)).any():
        code = values[coded][0]
        context.note(
            f"{table.name}: {code:g} is taken as missing, in {counted(coded.sum(), 'cell')}."
        )
        values = np.where(coded, np.nan, values)
    _note_errors(table, columns, context)
    # CRSP marks the midpoint of bid and ask with a minus.
    return np.abs(values) if words.plain(assets.field) == "prc" else values


def _note_errors(table: Table, columns: list[int], context: Context) -> None:
    rows, places = np.nonzero(table.kinds == cells.MISSING)
    for row, column in zip(rows[:JUDGED_ROWS].tolist(), places[:JUDGED_ROWS].tolist(), strict=True):
        text = table.grid.text(int(table.rows[row]), int(table.columns[column]))
        if column in columns and text.endswith(("!", "?")):
            context.note(f'{table.where(row, column)}: "{text}" is taken as a gap, as any like it.')
            return


def _has_percent_signs(table: Table, columns: list[int], values: Floats) -> bool:
    kinds = table.kinds[:, columns]
    percent = (kinds == cells.PERCENT).sum()
    if percent and (plain := (kinds == cells.NUMBER) & (np.nan_to_num(values) != 0)).any():
        row, place = np.argwhere(plain)[0]
        raise InputError(
            f"{table.where(int(row), columns[place])}: this number has no % sign, and others do. "
            "Write them all the same way."
        )
    return bool(percent)


def _doubt_stray_date(table: Table, column: int, periods: np.ndarray, context: Context) -> None:
    """One date out of an order that all others keep is likely mistyped."""
    steps = np.diff(periods)
    against = np.flatnonzero(steps * np.sign(steps).sum() < 0)
    if len(against) != 1 or len(periods) <= MOST_STATISTICS:
        return
    for row in int(against[0]), int(against[0]) + 1:
        if np.ptp(np.sign(np.diff(np.delete(periods, row)))) == 0:
            text = table.grid.text(int(table.rows[row]), int(table.columns[column]))
            context.doubt(f'{table.where(row, column)}: "{text}" is out of order. Check that date.')
            return


def _require_distinct(table: Table, assets: Assets) -> None:
    if (again := pd.Index(assets.names).duplicated()).any():
        place = int(again.argmax())
        raise InputError(
            f'{table.where(0, assets.columns[place])}: "{assets.names[place]}" heads more than one '
            "column. Rename one, or point at the columns to read."
        )
