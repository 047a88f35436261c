"""What was understood of each cell, and which one a refusal is about, for showing a sheet."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from frontier.reading.context import Context
from frontier.reading.meaning.parts import (
    Column,
    HistoryTable,
    Holdings,
    LimitTable,
    Matrix,
    ModelTable,
    NameList,
    Part,
    ViewTable,
)
from frontier.reading.tables.references import span

MOST_REGIONS = 2000


def regions(context: Context, only_used: bool) -> list[dict[str, Any]]:
    """Each is a `Reference` as JSON with its "role". A later one lies over an earlier one."""
    found = []
    for part in context.parts:
        table, own = part.table, getattr(part, "names_row", None)
        names_row = table.header_row if own is None else own
        for columns, role in _roles(part) if part.is_used or not only_used else ():
            places = table.columns[list(columns)]
            for run in (
                np.split(places, np.flatnonzero(np.diff(places) != 1) + 1) if len(places) else ()
            ):
                found.append(vars(span(table.grid, table.rows, run)) | {"role": role})
                if names_row is not None and _is_headed_by_names(part, role):
                    header = np.array([names_row])
                    found.append(vars(span(table.grid, header, run)) | {"role": "names"})
        if len(found) > MOST_REGIONS:
            break
    return found


def fault(context: Context, message: str) -> dict[str, Any] | None:
    cited = [
        (len(words), {"file": grid.file, "sheet": grid.sheet, "row": row, "column": column})
        for grid in context.grids
        for words, (row, column) in grid.cited.items()
        if words in message
    ]
    return max(cited, key=lambda one: one[0])[1] if cited else None


def _is_headed_by_names(part: Part, role: str) -> bool:
    if isinstance(part, HistoryTable):
        return part.name_column is None and role != "dates"
    return isinstance(part, Matrix) and part.named_by_header and role == "matrix"


def _roles(part: Part) -> Iterator[tuple[Sequence[int], str]]:
    table = part.table
    if (name_column := getattr(part, "name_column", None)) is not None:
        yield [name_column], "names"
    if isinstance(part, HistoryTable):
        yield [] if part.date_column is None else [part.date_column], "dates"
        yield part.taken or part.columns or table.number_columns, part.kind or part.read_as
    elif isinstance(part, Column):
        yield [part.index] if part.role not in (None, "ignore") else [], str(part.role)
    elif isinstance(part, Holdings):
        yield sorted(part.columns.values()), part.role
    elif isinstance(part, ModelTable):
        keys = 2 * (part.kind in ("long", "pairs"))
        yield sorted(part.columns[:keys]), "names"
        yield sorted(part.columns[keys:]), part.role
        yield [] if part.specific_column is None else [part.specific_column], "specific"
    elif isinstance(part, NameList):
        yield range(len(table.columns)), "names"
    elif isinstance(part, ViewTable):
        yield sorted(part.columns.values()), "views"
    elif isinstance(part, LimitTable):
        yield table.number_columns, "limits"
    else:
        yield part.columns if isinstance(part, Matrix) else table.number_columns, "matrix"
