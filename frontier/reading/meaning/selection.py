"""Choose among parts that compete: sheets, matrices, and columns of one role."""

from collections import Counter
from functools import partial

import numpy as np

from frontier.errors import quoted
from frontier.reading import words
from frontier.reading.context import Context, IncompleteError
from frontier.reading.meaning import naming
from frontier.reading.meaning.fields import are_prices
from frontier.reading.meaning.parts import Column, EdgeList, File, HistoryTable, Matrix, Part, roles
from frontier.reading.tables.table import Table

# What one problem has only one of.
SINGLE_ROLES = (
    "mu",
    "volatility",
    "variance",
    "lower",
    "upper",
    "current",
    "benchmark",
    "included",
    "excluded",
)


def choose_sheet(file: File, context: Context) -> list[Part]:
    """Where several sheets are each a whole problem, ask which is meant."""
    sheets: dict[str, list[Part]] = {}
    for part in file.parts:
        sheets.setdefault(part.table.grid.sheet or "", []).append(part)
    supplies = {name: set().union(*map(roles, parts)) for name, parts in sheets.items()}
    whole = [name for name, found in supplies.items() if {"mu", "matrix"} <= found]
    histories = [part.table for part in file.parts if isinstance(part, HistoryTable)]
    dated = [
        p.table for p in file.parts if isinstance(p, HistoryTable) and p.date_column is not None
    ]
    headers = Counter(
        header
        for _, header in {(table.grid.sheet, table.header) for table in histories}
        if header and not any(map(words.is_field, header))
    )
    whole += [str(table.grid.sheet) for table in histories if headers[table.header or ()] > 1]
    key = f"sheet@{file.name}"
    if not context.given(key) and any(map(_holds_prices, dated)):
        return file.parts  # workings and rivals are told from the prices by their figures
    if len(sheets) < 2 or (len(set(whole)) < 2 and not context.given(key)):
        return file.parts
    offered = sheets if context.given(key) in set(sheets) - set(whole) or not whole else whole
    doubt = f"{file.name} holds several problems, on the sheets {quoted(dict.fromkeys(whole), 12)}."
    chosen = context.choose(
        key, f"Sheet of {file.name}", {name: name for name in offered}, None, doubt
    )
    context.note(f'{file.name}: the sheet "{chosen}" is read.')
    # A sheet of limits alone serves whichever problem is chosen.
    shared = [
        name
        for name, found in supplies.items()
        if found in ({"limits"}, {"views"}) and name != chosen
    ]
    return [part for name in [chosen, *shared] for part in sheets[name]]


def _holds_prices(table: Table) -> bool:
    values = table.grid.values[np.ix_(table.rows[:300], table.columns[table.number_columns])]
    return bool(values.size and are_prices(values).any())


def choose_matrix(parts: list[Part], context: Context) -> Matrix | EdgeList | None:
    matrices = [part for part in parts if isinstance(part, Matrix | EdgeList)]
    if len(matrices) < 2:
        return matrices[0] if matrices else None
    places = {
        str(number): f"{table.name}, from row {table.grid.row_number(table.rows[0])}"
        for number, table in enumerate((matrix.table for matrix in matrices), 1)
    }
    hints = [words.hinted_role(matrix.table.titles) for matrix in matrices]
    is_pair = sorted(map(str, hints)) == ["correlation", "covariance"]
    default = str(hints.index("covariance") + 1) if is_pair else None
    listing = "; ".join(f"{number} is {place}" for number, place in places.items())
    doubt = f"There are {len(matrices)} matrices: {listing}."
    number = context.choose("table", "Matrix to use", places, default, doubt)
    context.note(f"Of {len(matrices)} matrices, the one in {places[number]} is used.")
    return matrices[int(number) - 1]


def name_by_the_assets(columns: list[Column], assets: tuple[str, ...]) -> None:
    """Of a table's tickers and full names, those that the matrix or the history uses are taken."""

    def matches(table: Table, column: int) -> int:
        return len(set(naming.lookup(table.texts(column), assets)) - {None})

    for table, chosen in dict.fromkeys((column.table, column.name_column) for column in columns):
        if chosen is None or len(table.label_columns) < 2 or matches(table, chosen) == len(assets):
            continue
        best = max([chosen, *table.label_columns], key=partial(matches, table))
        for column in columns:
            if column.table is table and best != chosen:
                column.name_column = best
                column.role = "ignore" if column.index == best else column.role


def take_portfolio(parts: list[Part]) -> None:
    """Beside a benchmark, "Portfolio" is what is held. Elsewhere it may be a sheet's own answer."""
    given = set[str]().union(*map(roles, parts))
    if "current" in given or "benchmark" not in given:
        return
    columns = [part for part in parts if isinstance(part, Column)]
    tables = {column.table for column in columns if column.role == "benchmark"}
    for column in (column for column in columns if column.role is None):
        names = [column.label] * (column.table in tables)
        if words.holding(column.label) == "weight":
            names += column.table.titles
        if any(map(words.is_portfolio, names)):
            column.role = "current"
            return


def settle_columns(
    columns: list[Column], needs_mu: bool, needs_risk: bool, context: Context
) -> None:
    """Give every column its final role, with at most one column for each single role."""
    for column in columns:
        if context.given(f"column@{column.label}"):
            _offer_role(column, column.role, context)
    _settle_returns(columns, needs_mu, context)
    unknown = [column for column in columns if column.role is None]
    has_risk = any(column.role in ("volatility", "variance") for column in columns)
    for column in (column for column in columns if not column.is_pointed):
        default = column.role
        if default is None and column.table.heading(column.index):
            lone = len(column.table.number_columns) == 1 and not (
                words.order_field(column.label) or words.is_market(column.label)
            )
            default = (
                None if lone or (needs_risk and not has_risk and len(unknown) == 1) else "score"
            )
        if column.table.heading(column.index) or default is None:
            _offer_role(column, default, context)
    for role in SINGLE_ROLES:
        if len(rivals := [column for column in columns if column.role == role]) > 1:
            _choose_rival(rivals, role, context)


def _choose_rival(rivals: list[Column], role: str, context: Context) -> None:
    """The choices show each column's first figure, since their headings may be the same."""
    repeated = len({column.label for column in rivals}) < len(rivals)
    columns = {f"{c.label} in {c.table.name}" if repeated else c.label: c for c in rivals}
    options = {key: f"{key}: {c.table.texts(c.index, 1)[0]}, …" for key, c in columns.items()}
    what = words.COLUMN_ROLES[role]
    doubt = f"The {what.lower()} is given more than once: {quoted(options.values())}."
    chosen = columns[context.choose(f"use@{role}", what, options, None, doubt)]
    for column in rivals:
        column.role = role if column is chosen else "ignore"


def _offer_role(column: Column, default: str | None, context: Context) -> None:
    label = column.label
    doubt = f'{column.table.name}: nothing says what the numbers of "{label}" are.'
    column.role = context.choose(
        f"column@{label}", f"Column {label}", words.COLUMN_ROLES, default, doubt
    )


def _settle_returns(columns: list[Column], needs_mu: bool, context: Context) -> None:
    told = [c for c in columns if c.role == "mu" and context.given(f"column@{c.label}")]
    named = [column for column in columns if column.role == "mu"]
    candidates = named or [column for column in columns if column.role is None and needs_mu]
    if wanted := context.given("return_column"):
        candidates += [
            c for c in columns if c not in candidates and c.label.casefold() == wanted.casefold()
        ]
    if not candidates:
        if needs_mu:
            raise IncompleteError(
                "The expected returns are still missing. Add a file that has them."
            )
        return
    chosen = candidates[0]
    if len(told) == 1:
        chosen = told[0]
    elif len(candidates) > 1 or wanted:
        repeated = len({column.label for column in candidates}) < len(candidates)
        options = {f"{c.label} in {c.table.name}" if repeated else c.label: c for c in candidates}
        # Mean-variance analysis is about arithmetic means.
        arithmetic = [label for label in options if "arith" in label.casefold()]
        default = arithmetic[0] if len(arithmetic) == 1 else None
        doubt = f"The expected returns could be in {quoted(options)}."
        labels = {label: label for label in options}
        chosen = options[
            context.choose("return_column", "Expected returns", labels, default, doubt)
        ]
    for column in named:
        column.role = "ignore"
    chosen.role = "mu"
