"""A table of views, and the market weights that stand in for missing expected returns."""

import re

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError, counted, quoted
from frontier.estimation.views import CONFIDENCE
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import units
from frontier.reading.meaning.parts import Column, Holdings, Part, ViewTable
from frontier.reading.tables.table import Table
from frontier.study.data import WEIGHTS
from frontier.study.forecast import StatedView

HEADINGS = {
    "versus": r"versus|vs|beats?|over|against|outperforms?|relative to",
    "confidence": r"conf(idence)?( level)?|certainty",
    "value": r"(views?|expected|excess)? ?(returns?|value)|views?|by|q|earns|outperformance|spread",
    "remark": r"notes?|comments?|reason|rationale|description|source|type",
}
SURELY_FRACTION, SURELY_PERCENT = 0.3, 1.0  # for the largest view


def views_in(table: Table) -> ViewTable | None:
    """Its first column names the subjects. An asset table may have a "Confidence" too."""
    if not table.header or not 2 <= len(table.columns) <= 2 + len(HEADINGS):
        return None
    plain = [re.sub(r" ?\b(pct|percent|p ?a)$", "", words.plain(text)) for text in table.header]
    kinds = [
        next((kind for kind, pattern in HEADINGS.items() if re.fullmatch(pattern, text)), None)
        for text in plain[1:]
    ]
    if None in kinds or kinds.count("value") != 1:
        return None
    titles = [word for title in table.titles for word in words.plain(title).split()]
    is_headed = bool({"view", "views"}.intersection(" ".join(plain).split()))
    is_titled = bool({"view", "views"}.intersection(titles))
    if not ("versus" in kinds or is_headed or (is_titled and "confidence" in kinds)):
        return None
    return ViewTable(table, 0, {str(kind): column for column, kind in enumerate(kinds, 1)})


def read_views(part: ViewTable, context: Context) -> list[StatedView]:
    table, columns, count = part.table, part.columns, len(part.table.rows)
    part.is_used, subjects = True, table.texts(part.name_column)
    if "" in subjects:
        raise InputError(f"{table.where(subjects.index(''), 0)}: the name is missing. Add it.")
    others = table.texts(columns["versus"]) if "versus" in columns else [""] * count
    values, trust = _values(table, columns["value"], context), np.full(count, CONFIDENCE)
    if "confidence" in columns:
        trust = _confidences(table, columns["confidence"])
    context.note(f"{table.name}: {counted(count, 'view')}.")
    rows = zip(subjects, others, values.tolist(), trust.tolist(), strict=True)
    return [
        StatedView(one, other if other.strip("-–") else None, *rest) for one, other, *rest in rows
    ]


def _values(table: Table, column: int, context: Context) -> Floats:
    values, is_plain = table.numbers([column])[:, 0], ~table.percent_cells(column)
    if not (largest := float(np.abs(values[is_plain]).max(initial=0.0))):
        return values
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
    if np.nanmax(values[is_plain], initial=0.0) > 1:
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
        if not may_guess or "mu" in held or len(named) < len(unknown):
            return None
    for column in named:
        column.role = "score"
    return f"score:{named[0].label}" if named else next(iter(weights), None)
