"""Files in which lines of comment stand around one table, as risk vendors write them."""

import re

import numpy as np

from frontier.reading.formats.grid import Grid, has_any, is_number
from frontier.reading.tables.layout import is_bad_record
from frontier.reading.tables.table import SAMPLE, Table

MOST_LINES = 200  # above the table
_COMMENT = re.compile(r"[#!]|//|\[end of file\]", re.IGNORECASE)
_MARK = re.compile(r"^(?:[#!]+|//)\s*")
_KEY = re.compile(r"(columns?|fields?|types?|units?)\s*:\s*", re.IGNORECASE)


def under_comments(grid: Grid) -> Table | None:
    """The whole of a grid that starts with comments, one of which may be its header."""
    if grid.bare or grid.header_rows or not grid.kinds.size:
        return None
    lines: dict[int, list[str]] = {}
    for first in np.flatnonzero(has_any(grid.kinds[:MOST_LINES], axis=1)).tolist():
        if not _COMMENT.match(grid.text(first, 0)):
            break
        lines[first] = _texts(grid, first)
    if not lines or first in lines:
        return None

    keyed = {}
    for row, texts in lines.items():
        if found := _KEY.match(texts[0]):
            keyed[found[1].casefold().rstrip("s")], texts[0] = row, texts[0][found.end() :]
    header_row = keyed.get("column", keyed.get("field"))
    if header_row is None and _is_header(grid, first):
        header_row, lines[first], first = first, _texts(grid, first), first + 1
    elif header_row is None:
        width = max(2, int(np.count_nonzero(grid.kinds[first])))
        wide = [row for row, texts in lines.items() if sum(map(bool, texts)) >= width]
        header_row = next((row for row in reversed(wide) if row not in keyed.values()), None)
    header = lines.pop(header_row) if header_row is not None else None
    if header and "unit" in keyed:
        units = zip(header, lines[keyed["unit"]], strict=True)
        header = [f"{text} (%)" if unit.upper() == "PERCENT" else text for text, unit in units]

    rows = first + np.flatnonzero(has_any(grid.kinds[first:], axis=1))
    body = without_comments(Table(grid, rows, np.arange(grid.kinds.shape[1]), None))
    if not len(body.rows):
        return None
    used = np.flatnonzero(has_any(body.kinds, axis=0) | np.array(header or False, dtype=bool))
    above = tuple((" ".join(filter(None, texts)),) for texts in lines.values())
    headings = tuple(header[column] for column in used.tolist()) if header else None
    return Table(grid, body.rows, used, headings, header_row, above)


def without_comments(table: Table) -> Table:
    if table.grid.bare or not len(table.rows):
        return table
    codes, texts = table.coded(0)
    is_comment = np.array([bool(_COMMENT.match(text)) for text in texts])
    return table.only_rows(~is_comment[codes]) if is_comment.any() else table


def _is_header(grid: Grid, row: int) -> bool:
    height, width = grid.kinds.shape
    below = Table(grid, np.arange(row + 1, min(row + SAMPLE, height)), np.arange(width), None)
    return not (
        is_number(grid.kinds[row]).any()
        or is_bad_record(grid, row, without_comments(below).rows, below.columns)
    )


def _texts(grid: Grid, row: int) -> list[str]:
    texts = [grid.text(row, column) for column in range(grid.kinds.shape[1])]
    return [_MARK.sub("", texts[0]), *texts[1:]]
