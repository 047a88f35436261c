"""A table of views, and the market weights that stand in for missing expected returns."""

import re

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError, counted, quoted
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import units
from frontier.reading.meaning.parts import Column, Holdings, Part, ViewTable
from frontier.reading.tables.table import Table
from frontier.schema.estimation import CONFIDENCE
from frontier.study.data import WEIGHTS
from frontier.study.forecast import StatedView

HEADINGS = {
    "versus": r"versus|vs|beats?|over|against|outperforms?|relative to|short|underperformer"
    r"|asset (2|b)|(second|other|benchmark|versus) asset",
    "confidence": r"conf(idence)?( level)?|certainty",
    "value": r"(views?|expected|excess)? ?(returns?|value)|views?|by|q|earns|outperformance|spread",
    "remark": r"notes?|comments?|reason|rationale|description|source|type",
}
LAYOUT = (
    'Give a row a view, headed "Asset", "Versus", "Return" and "Confidence": who beats whom (or '
    "nobody) by how much, with a confidence from 0% to 100%."
)
VIEW = {"view", "views"}
LARGEST_MARK = 10
WIDEST = 100  # columns
SURELY_FRACTION, SURELY_PERCENT = 0.3, 1.0  # for the largest view


def views_in(table: Table) -> ViewTable | None:
    """An asset table may have a "Confidence" or a "View" too. Views in another form are refused."""
    if not table.header or len(table.columns) > WIDEST:
        return None
    plain = [
        re.sub(r" ?\b(pct|percent|p ?a|bps?)$", "", words.plain(text)) for text in table.header
    ]
    kinds = [
        next((kind for kind, pattern in HEADINGS.items() if re.fullmatch(pattern, text)), None)
        for text in plain
    ]
    values = [column for column in table.number_columns if kinds[column] == "value"]
    values = [column for column in values if plain[column] not in VIEW] or values  # or its number
    others = [plain[column] for column in table.number_columns if kinds[column] is None]
    if len(values) > 1 or any(map(words.column_role, others)):
        return None
    doubts = [column for column, text in enumerate(plain) if text.startswith("confidence")]
    titles = [word for title in table.titles for word in words.plain(title).split()]
    is_headed = any({*VIEW, "q"}.intersection(plain[c].split()) for c in (0, *values))
    is_paired = any(kinds[c] == "versus" for c in table.label_columns)
    says_views = is_headed or is_paired or bool(VIEW.intersection(titles) and doubts)
    if not says_views or not (doubts or (values and not others)):
        return None
    names = [c for c in table.label_columns if kinds[c] is None or plain[c] in VIEW]
    is_plain = all(kinds[c] for c in doubts) and not {"direction", "sign"}.intersection(plain)
    if not (names and values and is_plain) or (plain[values[0]] == "q" and len(others) > 1):
        raise InputError(f"{table.name} looks like views, in a form that is not read. {LAYOUT}")
    subject = next((c for c in names if words.name_rank(plain[c]) is not None), names[0])
    columns = {kind: c for c, kind in enumerate(kinds) if kind} | {"value": values[0]}
    is_line = np.array([not words.is_total(name) for name in table.texts(subject)])
    unused = [table.heading(c) for c, kind in enumerate(kinds) if not kind and c != subject]
    return ViewTable(table.only_rows(is_line), subject, columns, unused)


def read_views(part: ViewTable, context: Context) -> list[StatedView]:
    table, columns, count = part.table, part.columns, len(part.table.rows)
    part.is_used, subjects = True, table.texts(part.name_column)
    if "" in subjects:
        raise InputError(
            f"{table.where(subjects.index(''), part.name_column)}: the name is missing. Add it."
        )
    others = table.texts(columns["versus"]) if "versus" in columns else [""] * count
    values, trust = _values(table, columns["value"], context), np.full(count, CONFIDENCE)
    if "confidence" in columns:
        trust = _confidences(table, columns["confidence"])
    context.note(f"{table.name}: {counted(count, 'view')}.")
    if part.unused:
        context.note(f"{table.name}: {quoted(part.unused)} not used. {LAYOUT}", warning=True)
    rows = zip(subjects, others, values.tolist(), trust.tolist(), strict=True)
    return [
        StatedView(one, other if other.strip("-–") else None, *rest) for one, other, *rest in rows
    ]


def _values(table: Table, column: int, context: Context) -> Floats:
    values, is_plain = table.numbers([column])[:, 0], ~table.percent_cells(column)
    if not (largest := float(np.abs(values[is_plain]).max(initial=0.0))):
        return values
    if re.search(r"\bbps?$", words.plain(table.heading(column))):
        return np.where(is_plain, units.hundredths(values, 2), values)
    is_stated = words.says_percent(table.heading(column)) or not is_plain.all()
    default = "percent" if largest >= SURELY_PERCENT else None
    if largest <= SURELY_FRACTION and not is_stated:
        default = "fraction"
    elif is_stated and largest > SURELY_FRACTION:
        default = "percent"
    doubt = f"{table.name}: a view of {largest:g} could be a fraction or percent."
    unit = context.choose("view_units", "Units of the views", units.UNITS, default, doubt)
    return np.where(is_plain, units.hundredths(values), values) if unit == "percent" else values


def _confidences(table: Table, column: int) -> Floats:
    values = table.numbers([column], gaps=[cells.EMPTY])[:, 0]
    is_plain = ~table.percent_cells(column)
    if (largest := np.nanmax(values[is_plain], initial=0.0)) > 1:
        if largest <= LARGEST_MARK and not words.says_percent(table.heading(column)):
            raise InputError(f"{table.name}: the confidences look like marks. Give 0% to 100%.")
        for row in np.flatnonzero(is_plain & (values > 0) & (values < 1))[:1].tolist():
            raise InputError(
                f"{table.where(row, column)}: {values[row]:g} stands among percentages. "
                "Give every confidence a % sign."
            )
        values = np.where(is_plain, units.hundredths(values), values)
    for row in np.flatnonzero((values < 0) | (values > 1))[:1].tolist():
        raise InputError(f"{table.where(row, column)}: a confidence is 0% to 100%. Correct it.")
    return np.where(np.isnan(values), CONFIDENCE, values)


def market_among(parts: list[Part], may_guess: bool, context: Context) -> str | None:
    """The field of the market weights: as the option says, or where no column could be returns."""
    columns = [part for part in parts if isinstance(part, Column)]
    unknown = [column for column in columns if column.role is None]
    held = {part.role for part in parts if isinstance(part, Column | Holdings)}
    weights = [role for role in reversed(WEIGHTS) if role in held]
    if wanted := context.given("market"):
        named = [column for column in unknown if column.label.casefold() == wanted.casefold()]
        if not named and wanted not in weights:
            offered = quoted([*(column.label for column in unknown), *weights]) or "none"
            raise InputError(f'The market is "{wanted}", but the columns for that are {offered}.')
        weights = [wanted]
    else:
        named = [column for column in unknown if words.is_market(column.label)]
        others = [c for c in unknown if c not in named and not words.order_field(c.label)]
        if not may_guess or "mu" in held or others:
            return None
    for column in named:
        column.role = "score"
    return f"score:{named[0].label}" if named else next(iter(weights), None)
