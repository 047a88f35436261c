"""Tables → parts: decide what each table is, from its labels and its shape."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from frontier.arrays import Mask
from frontier.errors import InputError, listed
from frontier.notes import QuestionError
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.formats.grid import Grid, is_number
from frontier.reading.meaning import naming
from frontier.reading.meaning.holdings import holdings_in
from frontier.reading.meaning.model_tables import model_table
from frontier.reading.meaning.parts import (
    Column,
    EdgeList,
    HistoryTable,
    LimitTable,
    Matrix,
    ModelTable,
    NameList,
    Part,
    Stack,
)
from frontier.reading.meaning.views import views_in
from frontier.reading.tables import dates
from frontier.reading.tables.comments import under_comments
from frontier.reading.tables.layout import find_tables
from frontier.reading.tables.table import Table, is_code

FILE_ROLES = {
    "auto": "Work it out",
    **{role: words.COLUMN_ROLES[role] + "s" for role in ("mu", "lower", "upper")},
    "volatility": "Volatilities",
    **{role: words.COLUMN_ROLES[role] + "s" for role in ("current", "benchmark")},
    "matrix": "Covariances or correlations",
    "exposures": "Factor exposures",
    "specific": "Specific risks",
    "history": "History of prices or returns",
    "names": "List of names",
    "ignore": "Ignore this file",
}
MATRIX_HINTS = ("covariance", "correlation")
MOST_STACKED_ROWS = 6


def recognise(grid: Grid, role: str, context: Context, refusals: list[InputError]) -> list[Part]:
    """`role` is what the user says the file holds, or "auto". Tables that fail join `refusals`."""
    if edges := _edge_list(grid):
        return [edges]
    if (whole := under_comments(grid)) and (found := _vendors_parts(whole, role, context)):
        return found
    parts: list[Part] = []
    try:
        tables = find_tables(grid, context)
    except InputError as error:
        refusals.append(error)
        return []
    for table in tables:
        context.tick()
        try:
            model = _model_part(table, role, context)
            found = [model] if model else _parts(table, role, context)
        except InputError as error:
            refusals.append(error)
            continue
        if not found and is_number(table.kinds).sum() > 1:
            first, last = map(grid.row_number, table.rows[[0, -1]])
            context.doubt(f"{grid.name}, rows {first} to {last}: not understood, and left out.")
        parts += found
        if found and found[0].table.grid is grid:
            is_assets = isinstance(found[0], Column | Matrix)
            missing = np.setdiff1d(table.rows, found[0].table.rows).tolist() if is_assets else []
            missing = [row for row in missing if row != found[0].table.header_row]
            if left_out := [str(grid.row_number(row)) for row in missing]:
                context.note(
                    f"{grid.name}: left out as headings or totals, row {listed(left_out)}."
                )
    return parts


def _vendors_parts(table: Table, role: str, context: Context) -> list[Part]:
    """Nothing, unless the table is one that a factor model has."""
    name_column = name_column_of(table)
    shared = _labelled_matrix(table, name_column) if role in ("auto", "matrix") else []
    if len(shared) == len(table.rows) == len(table.columns) - 1:
        return [Matrix(table, shared, name_column, True)]
    return list(filter(None, [_model_part(table, role, context)]))


def _model_part(table: Table, role: str, context: Context) -> ModelTable | None:
    def otherwise() -> list[Part]:
        try:
            return _parts(table, role, context)
        except QuestionError:
            raise
        except InputError as error:
            context.doubt(f"Left out: {error}")
            return []

    found = model_table(table, role, otherwise)
    is_plain = found and found.otherwise and _labelled_matrix(table, name_column_of(table))
    return None if is_plain else found


def _parts(table: Table, role: str, context: Context) -> list[Part]:
    hint = words.hinted_role(table.titles) if role == "auto" else role
    if not is_number(table.kinds).any() or role == "names" or _is_code_list(table, hint):
        return _text_parts(table)
    for column in table.label_columns:
        if words.is_constraint(table.heading(column)):
            return [LimitTable(table, column)]
    if table.header and table.label_columns and words.is_constraint(table.grid.sheet or ""):
        return [LimitTable(table, table.label_columns[0])]
    if role == "auto" and (views := views_in(table)):
        return [views]
    if not table.number_columns:
        return []
    is_told = any(f"column@{heading}" in context.options for heading in table.header or ())
    if not is_told and (holdings := holdings_in(table, role)):
        return [holdings]
    if role in ("auto", "history"):
        if table.header and sum(map(dates.is_written_date, table.header[:9])) > 2:
            table = table.transposed()
        if (date_columns := dates.date_columns(table)) or role == "history":
            return _histories(table, date_columns)

    if _runs_across(table):
        table = table.transposed()
    name_column = name_column_of(table)
    if shared := _labelled_matrix(table, name_column):
        others = sorted(set(range(len(table.columns))) - set(shared))
        name_column = _behind_numbering(table, name_column, shared)
        matrix = Matrix(without_totals(table, name_column), shared, name_column, True)
        return [matrix, *columns_of(matrix.table, others, name_column, None)]
    if _has_role_headings(table) and not (len(table.rows) > 2 and _is_symmetric(table)):
        return _asset_table(table, name_column, None)
    return _by_shape(table, name_column, hint, role, context)


def _histories(table: Table, date_columns: list[int]) -> list[Part]:
    """Date, A, Date, B, or A, Date, B, Date: each series has dates of its own."""
    numbers = table.number_columns
    if date_columns and numbers[0] < date_columns[0] and numbers[-1] < date_columns[-1]:
        edges = [0, *(column + 1 for column in date_columns)]
    else:
        edges = [0, *date_columns[1:], len(table.columns)]
    spans = [
        (a, b, dating)
        for (a, b), dating in zip(pairwise(edges), date_columns, strict=False)
        if any(a <= c < b for c in numbers)
    ]
    is_long = len(spans) > 1 and 2 * len(table.coded(date_columns[0])[1]) < len(table.rows)
    if len(spans) < 2 or is_long:
        return [HistoryTable(table, date_columns[0] if date_columns else None)]
    series = [(table.only_columns(slice(a, b)), dating - a) for a, b, dating in spans]
    return [HistoryTable(one.only_rows(_filled(one, dating)), dating) for one, dating in series]


def _filled(table: Table, dating: int) -> Mask:
    """The rows of a series, which may end before the table does."""
    return np.asarray(table.kinds[:, [dating, *table.number_columns]].any(axis=1))


def _behind_numbering(table: Table, name_column: int | None, shared: list[int]) -> int | None:
    """A matrix headed 1, 2, 3 beside rows numbered so: the names are in another column."""
    if name_column is not None and naming.are_numbered(table.texts(name_column), ()):
        for column in sorted(set(table.label_columns) - {name_column, *shared}):
            if words.name_rank(table.heading(column)) is not None:
                return column
    return name_column


def _by_shape(
    table: Table, name_column: int | None, hint: str | None, role: str, context: Context
) -> list[Part]:
    """For tables whose headings say nothing of their role."""
    height, width = len(table.rows), len(table.number_columns)
    says_matrix = hint in (*MATRIX_HINTS, "matrix")
    if height == width == 2 and hint == "bounds":
        return _asset_table(table, name_column, hint)
    if height == width and (
        says_matrix
        or (width > 1 and (name_column is None or not table.header or _is_symmetric(table)))
    ):
        return [Matrix(table, table.number_columns, name_column, table.header is not None)]
    if _is_triangle_without_diagonal(table):
        raise InputError(
            f"{table.name} has a triangle with no diagonal. Add it, or label the rows."
        )
    if name_column is None and min(height, width) > 1:
        tall = table if height > width else table.transposed()
        for extra_first in (True, False):
            # In a file that is named a matrix, anything but rows on top is a line gone missing.
            usual = extra_first and tall is table
            if len(tall.rows) <= len(tall.number_columns):
                break
            if (usual or not says_matrix) and _is_symmetric(tall, last_rows=extra_first):
                return [Stack(tall, extra_first)]
    if says_matrix and min(height, width) > 1:
        raise InputError(
            f"{table.name} has {height} rows and {width} columns of numbers, but a covariance "
            "matrix is square. Look for a missing or an extra row or column."
        )
    if height < width and (height == 1 or (height == 2 and hint == "bounds")):
        table = table.transposed()
        return _asset_table(table, name_column_of(table), hint)
    if name_column is not None and _are_periods_across(headed := _headed(table)):
        return [HistoryTable(headed.transposed(), None)]
    numbered = name_column is None or dates.are_periods(table.texts(name_column, 50))
    if width > 2 and height > 2 and numbered and (table.header or name_column is None):
        if height < width + MOST_STACKED_ROWS + 1 and role == "auto":
            file = table.grid.file
            doubt = (
                f"{table.name} has {height} rows and {width} columns of numbers and no dates. "
                "It is not a square matrix; is it a short history?"
            )
            context.choose(f"role@{file}", f"Role of {file}", FILE_ROLES, None, doubt)
        return [HistoryTable(table, None)]
    if width == 2 and height > 20 and numbered and hint != "bounds" and table.header:
        return [HistoryTable(table, None)]
    return _asset_table(table, name_column, hint)


def _headed(table: Table) -> Table:
    """A header of numbers looks like a row of figures."""
    if table.header or len(table.rows) < 3:
        return table
    row = int(table.rows[0])
    texts = (table.grid.text(row, column).removesuffix(".0") for column in table.columns.tolist())
    return replace(table, rows=table.rows[1:], header=tuple(texts), header_row=row)


def _are_periods_across(table: Table) -> bool:
    """A row an asset, under 0, 1, 2 or T1, T2, T3."""
    headings = [table.heading(column) for column in table.number_columns]
    if len(headings) <= 2 * MOST_STACKED_ROWS or not dates.count_periods(headings):
        return False
    # A matrix that has lost a row or a column is still symmetric in its first corner.
    corner = table.grid.values[np.ix_(table.rows[:3], table.columns[table.number_columns[:3]])]
    return len(corner) < 3 or not np.allclose(corner, corner.T, rtol=1e-3, atol=0)


def _edge_list(grid: Grid) -> EdgeList | None:
    if grid.kinds.shape[1] > 6:
        return None
    numeric = is_number(grid.kinds)
    rows = np.flatnonzero(numeric.any(axis=1))
    columns = np.flatnonzero(numeric.any(axis=0))
    if len(columns) != 3 or len(rows) < 3 or np.count_nonzero(grid.kinds[rows[0]]) != 1:
        return None
    count = grid.values[rows[0], columns[0]]
    if not (1 <= count < len(rows) - 1 and count % 1 == 0):
        return None
    if (np.count_nonzero(grid.kinds[rows[1 : int(count) + 1]], axis=1) > 2).all():
        return None
    return EdgeList(Table(grid, rows[1:], columns, None), int(count))


def _is_code_list(table: Table, hint: str | None) -> bool:
    """A list of names in which some, or all, are numbers."""
    if min(table.kinds.shape) > 1 or table.grid.bare or len(table.header or ()) > 1:
        return False
    texts = _flat(table)
    if not all(is_code(text) or not cells.is_numeric(text) for text in texts):
        return False
    headed = table.header is not None and words.name_rank(table.header[0]) is not None
    return (
        hint == "names"
        or headed
        or (hint is None and all(len(t) > 3 for t in filter(is_code, texts)))
    )


def _flat(table: Table) -> list[str]:
    rows = ([] if table.header_row is None else [table.header_row]) + table.rows.tolist()
    leading = [text for row in table.above for text in row if text]
    texts = [table.grid.text(row, column) for row in rows for column in table.columns.tolist()]
    return leading + [text for text in texts if text]


def _text_parts(table: Table) -> list[Part]:
    if min(table.kinds.shape) == 1:
        names = _flat(table)
        headed = len(names) > 1 and words.name_rank(names[0]) is not None
        return [NameList(table, tuple(names[headed:]))]
    header = tuple(table.grid.text(int(table.rows[0]), c) for c in table.columns.tolist())
    table = replace(table, rows=table.rows[1:], header=header, header_row=int(table.rows[0]))
    name_column = name_column_of(table)
    if name_column is None or words.name_rank(header[name_column]) is None:
        return []
    if (table.kinds[:, table.number_columns] == cells.EMPTY).all() and table.number_columns:
        return []  # a form that nobody has filled in
    return _asset_table(table, name_column, None)


def name_column_of(table: Table) -> int | None:
    """The column of labels that best names the rows: no repeats, and a fitting heading."""

    def merit(column: int) -> tuple[bool, bool, int]:
        names = table.texts(column, 500)
        rank = words.name_rank(table.heading(column))
        in_header = len(set(names) & set(table.header or ())) * 2 > len(names)
        if all(map(is_code, names)) and not table.heading(column):
            rank = 9  # row numbers
        return not in_header, 2 * len(set(names)) <= len(names), 5 if rank is None else rank

    return min(table.label_columns, key=merit, default=None)


def _runs_across(table: Table) -> bool:
    """Whether the assets are the columns, with rows labelled "mean", "min" and so on."""
    if not table.label_columns or len(table.rows) > len(table.columns) + 2 * MOST_STACKED_ROWS:
        return False
    header = set(table.header or ())
    labels = [text for text in table.texts(table.label_columns[0]) if text not in header]
    described = sum(words.column_role(label) is not None for label in labels)
    return (
        2 * described > len(labels)
        and len(table.number_columns) > 1
        and not _has_role_headings(table)
    )


def _has_role_headings(table: Table) -> bool:
    """One "MU" among many tickers is Micron, and no heading."""
    described = sum(words.column_role(table.heading(c)) is not None for c in table.number_columns)
    named = any(words.name_rank(table.heading(c)) is not None for c in table.label_columns)
    return described > 0 and (named or 3 * described >= len(table.number_columns))


def _labelled_matrix(table: Table, name_column: int | None) -> list[int]:
    """The columns of a matrix that has the same names along both sides, or nearly."""
    if name_column is None or not table.header or len(table.rows) > 3 * len(table.columns):
        return []
    names = set(table.texts(name_column))
    keys = {words.key(name) for name in names - set(table.header)}
    columns = [c for c in range(len(table.columns)) if c != name_column]
    shared = [c for c in columns if table.header[c] in names or words.key(table.header[c]) in keys]
    if 2 * len(shared) < len(names) or not shared:
        return []
    if len(shared) >= len(names):
        return shared
    # A misspelt heading stays in the matrix, where it is reported.
    unknown = {c for c in table.number_columns if not words.column_role(table.header[c])}
    return sorted(unknown | set(shared))


def _is_symmetric(table: Table, last_rows: bool = True) -> bool:
    """Whether a square of the table is mostly symmetric, or a triangle: a typo must not hide it."""
    height, size = len(table.rows), len(table.number_columns)
    if not 0 <= height - size <= MOST_STACKED_ROWS or size < 2:
        return False
    first, sample = height - size if last_rows else 0, min(size, 60)
    columns = table.columns[table.number_columns[:sample]]
    square = table.grid.values[np.ix_(table.rows[first : first + sample], columns)]
    upper = np.triu_indices(sample, 1)
    one, other = square[upper], square.T[upper]
    mirrored = np.isclose(one, other, rtol=1e-3, atol=0) | (np.isnan(one) != np.isnan(other))
    return bool(2 * mirrored.sum() > len(one) and 2 * (square.diagonal() > 0).sum() >= sample)


def _is_triangle_without_diagonal(table: Table) -> bool:
    counts = is_number(table.kinds).sum(axis=1)
    width = len(table.number_columns)
    return width == len(counts) + 1 > 3 and np.array_equal(counts, np.arange(1, width))


def without_totals(table: Table, name_column: int | None) -> Table:
    if name_column is None or len(table.rows) < 2:
        return table
    last = table.grid.text(int(table.rows[-1]), int(table.columns[name_column]))
    if words.is_total(last) and last not in (table.header or ()) and last != "SUM":
        return table.only_rows(slice(None, -1))
    return table


def _asset_table(table: Table, name_column: int | None, hint: str | None) -> list[Part]:
    table = without_totals(table, name_column)
    if name_column is not None:
        # A row that has only a label heads a section.
        records = np.count_nonzero(table.kinds, axis=1) > 1
        if len(table.columns) > 2 and records.any():
            table = table.only_rows(records)
    return [*columns_of(table, list(range(len(table.columns))), name_column, hint)]


def columns_of(
    table: Table, indices: list[int], name_column: int | None, hint: str | None
) -> list[Column]:
    labels = set(table.label_columns)
    indices = [c for c in indices if c != name_column and table.kinds[:, c].any()]
    numeric = [c for c in indices if c not in labels]
    hinted = dict(zip(numeric, ["lower", "upper"] if hint == "bounds" else [hint], strict=False))
    if len(numeric) != (2 if hint == "bounds" else 1) or hint not in (
        *words.COLUMN_ROLES,
        "bounds",
    ):
        hinted = {}

    def role(column: int) -> str | None:
        heading = table.heading(column)
        if column not in labels:
            return words.column_role(heading) or hinted.get(column)
        if words.column_role(heading) in ("included", "excluded"):
            return words.column_role(heading)
        names = table.texts(column)
        repeats = bool(heading) and 1 < len(set(names)) < len(names)
        return "group" if words.is_group(heading) or repeats else "ignore"

    return [Column(table, column, role(column), name_column) for column in indices]
