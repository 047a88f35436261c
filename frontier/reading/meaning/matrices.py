"""Matrix parts → a full square of numbers, with its names and its kind."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from frontier.arrays import Floats
from frontier.core import labels
from frontier.errors import InputError, quoted
from frontier.notes import Choice, QuestionError
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import naming
from frontier.reading.meaning.parts import (
    Column,
    EdgeList,
    Matrix,
    Names,
    Part,
    Stack,
    real_names,
    row_names,
)

KINDS = {"covariance": "Covariances", "correlation": "Correlations"}
STACKED_ROLES = ("mu", "current", "lower", "upper", "benchmark", "volatility")


@dataclass(eq=False)
class Square:
    """`where(i, j)` locates an entry in the file."""

    source: str
    names: Names
    values: Floats
    kind: str
    where: Callable[[int, int], str]
    units: str | None = None

    @property
    def size(self) -> int:
        return len(self.values)


def read_matrix(matrix: Matrix, has_volatilities: bool, context: Context) -> Square:
    table, columns = matrix.table, matrix.columns
    context.limits.check_assets(len(columns), table.name)
    matrix.is_used = True
    names = (
        matrix.listed_names if matrix.name_column is None else row_names(table, matrix.name_column)
    )
    headings = real_names([table.heading(c) for c in columns]) if matrix.named_by_header else None
    if headings:
        labels.require_unique(headings, f"The header of {table.name}")
    if names and headings and naming.are_numbered(names, headings):
        names = None
    if names and headings and not naming.are_numbered(headings, names):
        order = naming.match(headings, names, f"The header of {table.name}", "its rows")
        columns = [columns[place] for place in np.argsort(order)]
    if len(columns) != len(table.rows):
        raise InputError(
            f"{table.name} has {len(table.rows)} rows and {len(columns)} columns, but must be "
            "square. Look for a missing or an extra row or column."
        )

    def where(row: int, column: int) -> str:
        return table.where(row, columns[column])

    # Dashes may stand for a whole triangle, and otherwise are missing numbers.
    dashes = np.count_nonzero(table.kinds == cells.MISSING)
    is_dashed = bool(2 * dashes >= len(columns) * (len(columns) - 1) > 2)
    values = table.numbers(columns, gaps=[cells.EMPTY, *[cells.MISSING] * is_dashed])
    values = _completed(values, where, table.name, context)
    hint = words.hinted_role([table.heading(matrix.name_column or 0), *table.titles])
    kind = matrix.kind or _kind(values, hint, has_volatilities, context)
    units = "fraction" if (table.kinds == cells.PERCENT).any() and matrix.units else matrix.units
    if kind == "correlation":
        values = _as_correlations(values, where)
    elif np.isnan(values.diagonal()).any():
        place = int(np.isnan(values.diagonal()).argmax())
        raise table.not_a_number(place, columns[place])
    return Square(table.name, names or headings, values, kind, where, units)


def _completed(
    values: Floats, where: Callable[[int, int], str], source: str, context: Context
) -> Floats:
    """Fill a triangle from its mirror image."""
    size, blank = len(values), np.isnan(values)
    if not blank.any():
        # Some programs write zeros in the half that they leave out.
        if size > 2 and not (values[0, 1:].any() and values[1:, 0].any()):
            upper, lower = np.triu(values, 1), np.tril(values, -1)
            if (
                min(map(np.count_nonzero, (upper, lower))) == 0
                and np.count_nonzero(upper + lower) > 1
            ):
                context.note(f"{source}: one triangle is all zeros, and mirrors the other.", True)
                return np.asarray(values + upper.T + lower.T)
        return values
    if size > 1 and np.array_equal(blank[:, ::-1], np.tri(size, k=-1, dtype=bool)):
        # An upper triangle in plain text has slid to the left.
        values = np.array([np.roll(row, shift) for shift, row in enumerate(values)])
        blank = np.isnan(values)
    np.fill_diagonal(blank, False)
    is_triangle = (blank | blank.T).sum() == size * (size - 1)
    if (wrong := blank & blank.T if is_triangle else blank).any():
        both = blank & blank.T
        row, column = np.argwhere(both if both.any() else wrong)[-1]
        raise InputError(f"{where(row, column)}: the cell is empty. Put a number there.")
    return np.where(blank, values.T, values)


def _kind(values: Floats, hint: str | None, has_volatilities: bool, context: Context) -> str:
    diagonal = values.diagonal()
    ones = np.isnan(diagonal) | (np.abs(diagonal - 1) < 1e-6) | (diagonal == 100)
    hint = None if hint == "correlation" and not ones.any() else hint  # whatever it is called
    if has_volatilities:
        is_correlation = hint == "correlation" or 2 * ones.sum() > len(ones)
    elif is_correlation := bool(hint == "correlation" or ones.all()):
        too_large = np.abs(np.nan_to_num(values)).max() > np.nan_to_num(diagonal, nan=100).max()
        is_correlation = hint == "correlation" or not (hint == "covariance" or too_large)
    default = "correlation" if is_correlation else "covariance"
    kind = context.choose("matrix", "The matrix holds", KINDS, default)
    if kind == "covariance" and ones.all() and not context.given("matrix"):
        context.note(
            "Every variance is 100%. If the matrix holds correlations, add the volatilities.", True
        )
    return kind


def _as_correlations(values: Floats, where: Callable[[int, int], str]) -> Floats:
    values = values.copy()
    diagonal = values.diagonal()
    blank = np.isnan(diagonal)
    if (diagonal == 100).any() or (blank.all() and np.nanmedian(np.abs(np.nan_to_num(values))) > 1):
        values = values / 100
    values[np.diag_indices(len(values))] = np.where(blank, 1.0, values.diagonal())
    wrong = np.abs(values) > 1 + 1e-6
    wrong[np.diag_indices(len(values))] = np.abs(values.diagonal() - 1) > 1e-6
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        rule = "is 1 on the diagonal" if row == column else "lies between −1 and 1"
        raise InputError(
            f"{where(row, column)}: {values[row, column]:g} is no correlation, which {rule}. "
            "Correct it, or say that the matrix holds covariances."
        )
    np.fill_diagonal(values, 1.0)
    return values


def unstack(stack: Stack, context: Context) -> list[Part]:
    """Split a matrix from its unlabelled rows, whose roles are clear only in the usual layouts."""
    table, stack.is_used = stack.table, True
    size = len(table.number_columns)
    count = len(table.rows) - size
    halves = (
        (slice(count), slice(count, None))
        if stack.extra_first
        else (slice(size, None), slice(size))
    )
    extra, square = (table.only_rows(half) for half in halves)
    rows = extra.numbers(table.number_columns)
    default = "mu" if count == 1 and stack.extra_first else None
    if count == 3 and stack.extra_first and _are_bounds(rows[1], rows[2]):
        default = "mu,lower,upper"

    orders = {",".join(order): order for order in _likely_orders(rows)}
    if given := context.given(f"rows@{table.grid.file}"):
        order = tuple(words.column_role(word) or word.strip() for word in given.split(","))
        if len(order) != count or not set(order) <= set(words.COLUMN_ROLES):
            raise InputError(
                f"{table.name} has {count} rows beside its matrix. Give a role for each, "
                f"from {quoted([*STACKED_ROLES, 'ignore'], 9)}."
            )
        default = ",".join(order)
    options = {
        key: ", ".join(words.COLUMN_ROLES[role].lower() for role in key.split(",")).capitalize()
        for key in [*filter(None, [default]), *orders]
    }
    choice = Choice(f"rows@{table.grid.file}", "Rows beside the matrix", default, options)
    context.choices[choice.key] = choice
    if default is None:
        side = "above" if stack.extra_first else "below"
        question = (
            f"{table.name} has {count} unlabelled rows {side} its matrix. What does each hold?"
        )
        raise QuestionError(question, choice)

    across = extra.transposed()
    name_column = None if table.header_row is None else 0
    first = int(name_column is not None)
    columns = [
        Column(across, first + k, role, name_column) for k, role in enumerate(default.split(","))
    ]
    return [Matrix(square, table.number_columns, None, table.header is not None), *columns]


def _are_bounds(lower: Floats, upper: Floats) -> bool:
    """A row that adds up to one could as well be a portfolio."""
    whole = 100 if upper.max() > 3 else 1
    return bool((lower <= upper).all() and lower.sum() < 0.99 * whole < upper.sum() - 0.02 * whole)


def _likely_orders(rows: Floats) -> list[tuple[str, ...]]:
    """The ways to name the rows that the numbers do not rule out, most usual first."""
    orders = []
    for others in permutations(STACKED_ROLES[1:], len(rows) - 1):
        named = dict(zip(others, rows[1:], strict=True))
        totals = [named[role].sum() for role in ("current", "benchmark") if role in named]
        if any(min(abs(total - 1), abs(total / 100 - 1)) > 0.02 for total in totals):
            continue
        if not np.all(named.get("lower", -np.inf) <= named.get("upper", np.inf)):
            continue
        orders.append(("mu", *others))
    orders.sort(key=lambda order: ("volatility" in order, "benchmark" in order))
    return [*orders[:5], ("mu", *["ignore"] * (len(rows) - 1))]


def read_edge_list(edges: EdgeList, context: Context) -> tuple[Square, list[Part]]:
    size, table, edges.is_used = edges.count, edges.table, True
    context.limits.check_assets(size, table.name)
    assets, pairs = table.only_rows(slice(size)), table.only_rows(slice(size, None))
    if assets.kinds[:, 2].any():
        raise InputError(
            f"{assets.where(int(assets.kinds[:, 2].argmax()), 2)}: the first line promises {size} "
            "lines of a mean and a volatility. Correct the count."
        )
    triples = pairs.numbers([0, 1, 2])
    wrong = ~np.isin(triples[:, :2], np.arange(1, size + 1))
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(f"{pairs.where(row, column)}: give an asset's number, from 1 to {size}.")
    first, second = triples[:, :2].T.astype(np.intp) - 1
    values, lines = np.full((size, size), np.nan), np.zeros((size, size), dtype=np.intp)
    values[second, first], lines[second, first] = triples[:, 2], np.arange(len(triples))
    values[first, second], lines[first, second] = triples[:, 2], np.arange(len(triples))
    if (differs := values[first, second] != triples[:, 2]).any():
        raise InputError(f"{pairs.where(int(differs.argmax()), 2)}: this pair is given twice.")
    if len(absent := np.argwhere(np.triu(np.isnan(values), 1))):
        raise InputError(
            f"{table.name} has no correlation of assets {absent[0][0] + 1} and {absent[0][1] + 1}. "
            "Add its line; the file may have been cut short."
        )

    def where(row: int, column: int) -> str:
        return pairs.where(int(lines[row, column]), 2)

    square = Square(table.name, None, _as_correlations(values, where), "correlation", where)
    return square, [Column(assets, 0, "mu", None), Column(assets, 1, "volatility", None)]
