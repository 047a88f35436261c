"""JSON values, named arrays and data frames → grids. A key serves as a sheet's name."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from frontier.core import labels
from frontier.errors import InputError
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.formats.grid import Coded, Grid, from_array, from_rows
from frontier.text import well_formed

Rows = list[list[Any]]


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object. Left alone, a repeated key would silently replace the first."""
    labels.require_unique([key for key, _ in pairs], "A JSON object")
    return dict(pairs)


def grids(file: str, content: object, context: Context) -> list[Grid]:
    if not isinstance(content, Mapping) or _is_one_table(content):
        return [_grid(file, None, content, context)]
    found, limits = [], []
    for key, value in content.items():
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if words.mandate(key) == "budget" and not isinstance(value, Mapping):
            limits += _budget(file, key, value, context)
        elif _is_nested(value):
            found += _members(file, str(key), value, context)
        elif words.column_role(key) in ("lower", "upper") or _is_mandate(key):
            limits.append(_scalar_limit(key, value))
        elif isinstance(value, int | float) and words.hinted_role([key]):
            found.append(_grid(file, key, [value], context))
        elif value is not None:
            context.note(f'{file}: "{key}" was not used.')
    if limits:
        found.append(from_rows(file, "limits", [["Constraint", "Min", "Max"], *limits], context))
    return found


def from_frame(file: str, frame: pd.DataFrame, context: Context) -> Grid:
    """The numbers of a large frame are copied as a block, and only its labels cell by cell."""
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.rename_axis("Date")
    if labels.axis_labels(frame.index) is not None and not has_row_numbers(frame):
        frame = frame.reset_index(allow_duplicates=True)
    levels = frame.columns.nlevels
    header = [list(map(str, frame.columns.get_level_values(level))) for level in range(levels)]
    head = from_rows(file, None, header, context)
    values = np.empty((levels + len(frame), frame.shape[1]))
    kinds = np.empty(values.shape, dtype=np.uint8)
    values[:levels], kinds[:levels] = head.values, head.kinds
    # For a column of labels: the number of each row's entry, and the distinct entries.
    labelled: dict[int, tuple[np.ndarray, Grid]] = {}
    for index, (_, series) in enumerate(frame.items()):
        if series.dtype.kind in "fiu":
            values[levels:, index] = series.to_numpy(float, na_value=np.nan)
            kinds[levels:, index] = ~np.isnan(values[levels:, index])
        else:
            try:
                found, distinct = pd.factorize(series)
            except TypeError:  # lists and structures, which count as text
                found, distinct = pd.factorize(series.map(str, na_action="ignore"))
            entries = from_rows(
                file, None, [[None], *([one] for one in distinct.tolist())], context
            )
            labelled[index] = (codes := found.astype(np.int32) + 1), entries
            values[levels:, index], kinds[levels:, index] = (
                entries.values[codes, 0],
                entries.kinds[codes, 0],
            )
    numbers = from_array(file, None, values)

    def raw(row: int, column: int) -> str:
        if row < levels:
            return head.raw(row, column)
        if column not in labelled:
            return numbers.raw(row, column)
        codes, entries = labelled[column]
        return entries.raw(codes[row - levels], 0)

    def coded(column: int) -> Coded:
        if column in labelled:
            codes, entries = labelled[column]
        else:
            codes, distinct = pd.factorize(values[levels:, column], use_na_sentinel=False)
            entries = from_array(file, None, distinct[:, None])
        texts = [row[column] for row in header] + [
            entries.raw(k, 0) for k in range(len(entries.kinds))
        ]
        return np.concatenate([np.arange(levels), codes + levels], dtype=np.int32), texts

    return Grid(file, None, values, kinds, raw, coded=coded, header_rows=levels)


def has_row_numbers(frame: pd.DataFrame) -> bool:
    """Whether its index is what filtering leaves of 0, 1, 2, and not tickers, years or months."""
    index = frame.index
    if index.dtype.kind != "i" or index.name is not None or not len(index):
        return False
    if isinstance(index, pd.RangeIndex) and index.start == 0:
        return True
    has_dates = any(dtype.kind == "M" for dtype in frame.dtypes)
    are_years = index.min() > 1800 and index.max() < 2200
    is_long = len(frame) > max(frame.shape[1], 10) and frame.shape[1] > 1 and index.min() < 180_000
    return has_dates or bool(is_long and not are_years and np.median(np.abs(np.diff(index))) < 3)


def _members(file: str, key: str, value: Any, context: Context) -> list[Grid]:
    is_object = isinstance(value, Mapping) and not _is_one_table(value)
    if is_object and any(map(words.is_section, value)):
        return grids(file, value, context)
    return [_grid(file, key, value, context)]


def _scalar_limit(key: str, value: object) -> list[object]:
    if words.mandate(key):
        return [key, None, value]
    if words.column_role(key) == "lower":
        return [words.EVERY_ASSET, "-inf" if value is None else value, None]
    return [words.EVERY_ASSET, None, "inf" if value is None else value]


def _is_mandate(key: str) -> bool:
    """A bare number of holdings may only say how many there are."""
    is_count = words.mandate(key) == "max_holdings"
    return bool(words.mandate(key)) and not (
        is_count and not key.lower().startswith(("max", "card"))
    )


def _budget(file: str, key: str, value: Any, context: Context) -> Rows:
    """A fraction, or a pair of them. Many files have a sum of money under this name."""
    ends = np.array(value, dtype=object).ravel().tolist()
    given = [end for end in ends if end is not None]
    if 0 < len(given) <= len(ends) <= 2 and all(
        isinstance(end, int | float) and abs(end) < 3 for end in given
    ):
        return [[key, ends[0], ends[-1]]]
    context.note(f'{file}: "{key}" was not used. It takes a fraction, or a pair of them.')
    return []


def _is_nested(value: object) -> bool:
    return isinstance(value, Mapping | list | np.ndarray)


def _is_one_table(content: Mapping[Any, Any]) -> bool:
    """True for a table keyed by asset or by column, and false for {"mu": ..., "cov": ...}."""
    if "data" in content and {"columns", "index", "schema"} & set(content):
        return True
    values = list(content.values())
    if not any(map(_is_nested, values)):
        return True
    if all(isinstance(value, Mapping | list | np.ndarray) and _is_flat(value) for value in values):
        same_form = len({type(value) for value in values}) == 1
        same_length = len({len(value) for value in values}) == 1
        return same_form and len(values) > 1 and (same_length or isinstance(values[0], Mapping))
    return False


def _is_flat(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1
    return not any(map(_is_nested, value.values() if isinstance(value, Mapping) else value))


def _grid(file: str, sheet: str | None, value: Any, context: Context) -> Grid:
    if isinstance(value, np.ndarray):
        if value.dtype.names:
            return from_frame(file, pd.DataFrame(value), context)
        if value.ndim > 2 or value.dtype.kind == "c":
            raise InputError(f"{file}: {sheet or 'the array'} is not a table of real numbers.")
        if value.dtype.kind in "fiub":
            return from_array(file, sheet, value if value.ndim == 2 else value.reshape(-1, 1))
        value = np.vectorize(well_formed, [object])(value.astype(str)).tolist()
    rows = _rows(value)
    if any(_is_nested(cell) for row in rows for cell in row):
        raise InputError(f"{file}: {sheet or 'the content'} is nested too deeply to be a table.")
    grid = from_rows(file, sheet, rows, context)
    numeric = isinstance(value, list) and not (grid.kinds > cells.NUMBER).any()
    if numeric and not any(isinstance(cell, str) for row in rows for cell in row):
        return from_array(file, sheet, grid.values)
    return grid


def _rows(value: Any) -> Rows:
    if isinstance(value, Mapping):
        return _keyed_rows(value)
    if not isinstance(value, list):
        return [[value]]
    if value and all(isinstance(item, Mapping) for item in value):
        return _record_rows(value)
    return [item if isinstance(item, list) else [item] for item in value]


def _keyed_rows(table: Mapping[Any, Any]) -> Rows:
    if "data" in table and "schema" in table:
        return _rows(table["data"])
    if "data" in table and {"columns", "index"} & set(table):
        body = _rows(table["data"])
        header = table.get("columns") or [table.get("name") or "value"]
        if "index" not in table:
            return [header, *body]
        return [
            ["", *header],
            *([name, *row] for name, row in zip(table["index"], body, strict=True)),
        ]
    values = list(table.values())
    if values and all(isinstance(value, Mapping) for value in values):
        names = _keys(values)
        return [["", *table], *([name, *(value.get(name) for value in values)] for name in names)]
    if values and all(map(_is_nested, values)):
        return [list(table), *map(list, zip(*map(_listed, values), strict=True))]
    return [["", "value"], *([key, value] for key, value in table.items())]


def _record_rows(records: list[Mapping[Any, Any]]) -> Rows:
    """A constraint's coefficients become columns, as in a constraints table."""
    if any("coefficients" in record for record in records):
        records = [
            {
                "Constraint": record.get("name"),
                "Min": record.get("lower"),
                "Max": record.get("upper"),
            }
            | _coefficients(record)
            for record in records
        ]
    keys = _keys(records)
    return [keys, *([record.get(key) for key in keys] for record in records)]


def _coefficients(record: Mapping[Any, Any]) -> dict[Any, Any]:
    terms = record.get("coefficients", {})
    if not isinstance(terms, Mapping):
        raise InputError(f'Give the coefficients of "{record.get("name")}" by asset name.')
    return {"Group": record.get("group"), **terms}


def _keys(mappings: Iterable[Mapping[Any, Any]]) -> list[Any]:
    return list(dict.fromkeys(key for mapping in mappings for key in mapping))


def _listed(value: Any) -> list[Any]:
    return list(value.tolist() if isinstance(value, np.ndarray) else value)
