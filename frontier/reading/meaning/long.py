"""A long history, which has a row for each asset on each date."""

import numpy as np
import pandas as pd

from frontier.arrays import Floats, Indices, Mask
from frontier.errors import InputError, counted, quoted
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.formats.grid import Coded
from frontier.reading.meaning import naming
from frontier.reading.meaning.parts import HistoryTable
from frontier.reading.tables.table import SAMPLE, Table, recoded

MOST_CANDIDATES = 12  # columns, from the left
JUDGED_ROWS = 200_000
WIDEST_STEP = 0.2


def name_column(table: Table, date_column: int, dates_repeat: bool) -> int | None:
    """The column that says which asset each row is of, if there is one."""
    labels = [column for column in table.label_columns if column != date_column]
    ranks = {column: words.name_rank(table.heading(column)) for column in labels}
    labels.sort(key=lambda column: 9 if (rank := ranks[column]) is None else rank)
    labels = [
        c
        for c in labels
        if 2 * np.count_nonzero(table.kinds[:SAMPLE, c]) > min(len(table.rows), SAMPLE)
        or ranks[c] is not None
    ]
    if not dates_repeat:
        is_lone = len(table.number_columns) == 1
        fitting = (c for c in labels if ranks[c] is not None or is_lone)
        return next((c for c in fitting if len(set(table.texts(c, SAMPLE)) - {""}) == 1), None)
    _refuse_split_dates(table, date_column)
    if labels and ranks[labels[0]] is not None:
        return labels[0]
    # Whatever it is called, it is the first column that has no entry twice on one date.
    head = table.only_rows(slice(JUDGED_ROWS))
    days = head.coded(date_column)[0].astype(np.int64)
    for column in range(min(len(table.columns), MOST_CANDIDATES)):
        values = table.grid.values[head.rows, table.columns[column]]
        if column != date_column and (column in labels or (values % 1 == 0).all()):
            codes, texts = head.coded(column)
            is_key = len(np.unique(days * len(texts) + codes)) > 0.98 * len(days)
            if is_key and 1 < len(texts) <= len(days) / 2:
                return column
    return labels[0] if labels and len(table.number_columns) == 1 else None


def rows_of_one_asset(part: HistoryTable) -> Indices:
    """To judge the columns by: those of the asset with the most, or all of a wide table."""
    table = part.table
    if part.name_column is None or len(table.number_columns) == 1:
        return np.arange(len(table.rows) if part.name_column is None else 1)
    codes = table.coded(part.name_column)[0]
    return np.flatnonzero(codes == np.bincount(codes).argmax())


def widened(
    part: HistoryTable, values: Floats, periods: np.ndarray, index: pd.Index, context: Context
) -> pd.DataFrame:
    """Spellings of a name are one asset, unless they share a date."""
    table = part.table
    codes, tickers = _identities(part, periods)
    is_one_run = dates_hardly_repeat(len(index), len(periods))
    if is_one_run and (latest := _latest_name(codes, values, periods)) is not None:
        text = f"{table.name}: {quoted(tickers)} follow one another, and are read as one asset."
        context.note(text, warning=True)
        codes, tickers = np.zeros_like(codes), [tickers[latest]]
    context.limits.check_shape(len(index), len(tickers), table.name)
    for assets, names in recoded(codes, naming.one_spelling(tickers)), (codes, tickers):
        is_given = np.zeros((len(index), len(names)), dtype=bool)
        is_given[periods, assets] = True
        if np.count_nonzero(is_given) == len(periods):
            break
    else:
        keys = periods.astype(np.int64) * len(tickers) + codes
        once = without_repeated_rows(part, keys, values[:, None], " for the same asset", context)
        values, periods, assets = values[once], periods[once], assets[once]
    wide = np.full((len(index), len(names)), np.nan)
    wide[periods, assets] = values
    return pd.DataFrame(wide, index, names, copy=False).sort_index(axis=1)


def dates_hardly_repeat(dates: int, rows: int) -> bool:
    """As in the file of one security."""
    return dates > 0.99 * rows


def _latest_name(codes: np.ndarray, values: Floats, periods: np.ndarray) -> int | None:
    """If the price runs on from one name to the next, as it does when a ticker is changed."""
    order = np.argsort(periods, kind="stable")
    changes = np.flatnonzero(np.diff(codes[order]))
    ratios = values[order[changes + 1]] / values[order[changes]]
    runs_on = 0 < len(changes) == codes.max() and (np.abs(ratios - 1) < WIDEST_STEP).all()
    return int(codes[order[-1]]) if runs_on else None


def without_repeated_rows(
    part: HistoryTable, keys: np.ndarray, values: Floats, of_what: str, context: Context
) -> Mask:
    """A row that says the same again counts once, as in CRSP for a second distribution."""
    table, rows = part.table, np.arange(len(keys))
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    again = rows[firsts[places] != rows]
    own, earlier = values[again], values[firsts[places[again]]]
    if (differs := ((own != earlier) & ~np.isnan(own)).any(axis=1)).any():
        where = table.where(int(again[differs.argmax()]), part.date_column or 0)
        doubt = f"{where}: this date appears twice{of_what}, with other figures."
        if 2 * differs.sum() >= len(keys):
            raise InputError(f"{doubt} If the rows are of several assets, point at their names.")
        label, options = "Of a date's rows, take", {"first": "The first", "last": "The last"}
        if context.choose("repeats", label, options, None, doubt) == "last":
            firsts[places] = rows
    context.note(f"{table.name}: {counted(len(again), 'repeated date')} counted once.")
    return np.asarray(firsts[places] == rows)


def _identities(part: HistoryTable, periods: np.ndarray) -> Coded:
    """A permanent number outlives a change of ticker, and then goes by the latest."""
    table, column = part.table, part.name_column
    assert column is not None
    codes, tickers = table.coded(column)
    permanent = [c for c in range(len(table.columns)) if words.is_permanent(table.heading(c))]
    if permanent and permanent != [column] and (table.kinds[:, permanent[0]] == cells.NUMBER).all():
        numbers, texts = table.coded(permanent[0])
        order = np.argsort(periods, kind="stable")
        order = order[np.array(list(map(bool, tickers)))[codes[order]]]
        latest = np.full(len(texts), -1)
        latest[numbers[order]] = codes[order]
        names = pd.Series([tickers[k] if k >= 0 else t for k, t in zip(latest, texts, strict=True)])
        return numbers, list(names.mask(names.duplicated(keep=False), names + " " + texts))
    if "" in tickers:
        row = int((codes == tickers.index("")).argmax())
        raise InputError(f"{table.where(row, column)}: the name is missing. Add it.")
    return codes, tickers


def _refuse_split_dates(table: Table, date_column: int) -> None:
    parts = [heading for heading in table.header or () if words.is_date(heading)]
    is_whole = (
        words.is_calendar_date(table.heading(date_column))
        or len(table.texts(date_column, 1)[0]) > 4
    )
    if len(parts) > 1 and not is_whole:
        raise InputError(f"{table.name} has its dates in {quoted(parts)}. Join them as YYYY-MM-DD.")
