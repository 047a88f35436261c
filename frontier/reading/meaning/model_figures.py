"""A factor model's tables → its exposures and its factor covariances, as they are written."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from frontier.arrays import Floats, Indices
from frontier.core import labels
from frontier.errors import InputError, counted, quoted
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import naming
from frontier.reading.meaning.matrices import Square
from frontier.reading.meaning.model_tables import date_columns, is_specific
from frontier.reading.meaning.parts import ModelTable, Names, row_names
from frontier.reading.tables import dates
from frontier.reading.tables.table import Table, recoded


@dataclass(eq=False)
class Exposures:
    """A row an asset, and a column for each factor of the covariances."""

    source: str
    names: Names
    values: Floats


def at_latest_date(table: Table, context: Context) -> Table:
    for column in date_columns(table)[:1]:
        codes, texts = table.coded(column)
        if len(texts) > 1:
            order, _ = dates.read_dates(table, column, context)
            table, latest = table.only_rows(order == order.max()), texts[codes[order.argmax()]]
            context.note(f"{table.name} has {len(texts):,} dates. Only {latest} is read.", True)
    return table


def read_pairs(part: ModelTable, context: Context) -> Square:
    """One order of each pair is enough. With variances alone, the factors are uncorrelated."""
    table, (one, other, figure) = part.table, part.columns
    (rows, firsts), (columns, seconds) = _keys(table, one), _keys(table, other)
    both = np.append(rows, len(firsts) + columns)
    codes, spelt = recoded(both, naming.one_spelling([*firsts, *seconds]))
    names, (rows, columns) = tuple(spelt), codes.astype(np.intp).reshape(2, -1)
    context.limits.check_assets(len(names), table.name)
    _require_once(table, rows * len(names) + columns, figure)
    lines = np.full((len(names),) * 2, -1)
    lines[columns, rows] = np.arange(len(rows))
    lines[rows, columns] = np.arange(len(rows))
    is_diagonal = bool((rows == columns).all())
    if (lines < 0).any() and not is_diagonal:
        pair = [names[place] for place in np.argwhere(lines < 0)[0]]
        raise InputError(
            f"{table.name} has no covariance of {quoted(pair)}. Add its line, with 0 for none; "
            "the file may have been cut short."
        )
    values = np.append(table.numbers([figure])[:, 0], 0.0)[lines]
    return Square(
        table.name, names, values, "covariance", lambda i, j: table.where(lines[i, j], figure)
    )


def read_long(part: ModelTable, square: Square, context: Context) -> Exposures:
    table, (asset, factor, figure) = part.table, part.columns
    (rows, names), (columns, given) = _keys(table, asset), _keys(table, factor)
    if square.names is None:
        raise InputError(f"{square.source} does not name its factors. Add a header that does.")
    places = zip(given, naming.lookup(given, square.names), strict=True)
    codes, given = recoded(columns, [t if at is None else square.names[at] for t, at in places])
    columns = naming.match(given, square.names, table.name, square.source, whole=False)[codes]
    context.limits.check_assets(len(names), table.name, by_factors=True)
    context.limits.check_shape(len(names), len(square.names), table.name)
    _require_once(table, rows * len(square.names) + columns, figure)
    values = np.zeros((len(names), len(square.names)))
    values[rows, columns] = _finite(table, [figure], gaps=[])[:, 0]
    return Exposures(table.name, tuple(names), values)


def read_wide(part: ModelTable, square: Square, context: Context) -> Exposures:
    """Sets the part's `columns` to those that it takes."""
    table, count = part.table, len(square.values)
    context.limits.check_assets(len(table.rows), table.name, by_factors=True)
    names = None if part.name_column is None else row_names(table, part.name_column)
    others = [c for c in table.number_columns if c not in (part.name_column, *date_columns(table))]
    values = np.zeros((len(table.rows), count))
    if square.names and table.header:
        taken = _factor_columns(table, part.name_column, square.names)
        missing = set(range(count)) - set(taken.values())
        missing -= _add_memberships(part, square.names, missing, values)
        unknown = [table.heading(c) for c in others if c not in taken]
        unknown = [text for text in unknown if not (words.column_role(text) or is_specific(text))]
        _report_unmatched(table, square, unknown, [square.names[k] for k in missing], context)
    else:
        others = [c for c in others if not is_specific(table.heading(c))]
        if len(others) != count:
            raise InputError(
                f"{table.name} has {counted(len(others), 'column')} of exposures, but "
                f"{square.source} has {counted(count, 'factor')}. Name the factors in both."
            )
        taken = dict(zip(others, range(count), strict=True))
        context.note(f"{table.name}: its columns are matched by position with {square.source}.")
    part.columns = list(taken)
    given = _finite(table, list(taken), [cells.EMPTY])
    if empty := int(np.isnan(given).sum()):
        context.note(f"{table.name}: {counted(empty, 'empty cell')} taken as no exposure.")
    values[:, list(taken.values())] = np.nan_to_num(given)
    return Exposures(table.name, names, values)


def _factor_columns(
    table: Table, name_column: int | None, factors: tuple[str, ...]
) -> dict[int, int]:
    headings = [text.removesuffix(" (%)") for text in table.header or ()]
    places = enumerate(naming.lookup(headings, factors))
    taken = {c: place for c, place in places if place is not None and c != name_column}
    labels.require_unique(
        [factors[place] for place in taken.values()], f"The header of {table.name}"
    )
    return taken


def _add_memberships(
    part: ModelTable, factors: tuple[str, ...], missing: set[int], values: Floats
) -> set[int]:
    """A column that names each asset's industry, or country, gives an exposure of 1 to it."""
    table, found = part.table, set[int]()
    for column in set(table.label_columns) - {part.name_column} if missing else ():
        codes, texts = table.coded(column)
        places = naming.lookup(texts, factors)
        if own := missing.intersection(places):
            naming.match(list(filter(None, texts)), factors, table.name, "the factors", False)
            columns = np.array([place if place in own else -1 for place in places])[codes]
            values[columns >= 0, columns[columns >= 0]] = 1.0
            found |= own
    return found


def _report_unmatched(
    table: Table, square: Square, unknown: list[str], missing: list[str], context: Context
) -> None:
    if unknown and missing:
        raise InputError(
            f"{table.name} has {labels.with_likely_matches(unknown, missing)}, not in "
            f"{square.source}, and lacks {quoted(missing)}. Make the factors' names agree."
        )
    if unknown:
        text = f"{table.name}: {quoted(unknown)}: not in {square.source}, and so adding no risk."
        context.note(text, warning=True)
    if missing:
        context.note(f"{table.name} has no column for {quoted(missing)}: taken as zero.", True)


def _keys(table: Table, column: int) -> tuple[Indices, list[str]]:
    codes, texts = table.coded(column)
    if "" in texts:
        row = int((codes == texts.index("")).argmax())
        raise InputError(f"{table.where(row, column)}: the name is missing. Add it.")
    return codes.astype(np.intp), texts


def _require_once(table: Table, keys: Indices, column: int) -> None:
    if (again := pd.Index(keys).duplicated()).any():
        where = table.where(int(again.argmax()), column)
        raise InputError(f"{where}: an earlier line gives this figure already. Keep one.")


def _finite(table: Table, columns: list[int], gaps: list[int]) -> Floats:
    values = table.numbers(columns, gaps=gaps)
    if np.isinf(values).any():
        row, place = np.argwhere(np.isinf(values))[0]
        raise table.not_a_number(int(row), columns[place])
    return values
