"""A fund's or an account's holdings, as current or benchmark weights."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.errors import InputError, percent, quoted
from frontier.notes import Remedy
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import naming, units
from frontier.reading.meaning.parts import Holdings
from frontier.reading.tables.table import SAMPLE, Table

GAPS = (cells.EMPTY, cells.MISSING)
WIDEST = 100  # columns
VAGUE_HEADINGS = ("value", "amount", "valor", "valeur")


def holdings_in(table: Table, role: str) -> Holdings | None:
    """`role` is what the user says the file holds."""
    if not table.header or len(table.columns) > WIDEST:
        return None
    kinds = {words.holding(table.heading(c)): c for c in reversed(table.number_columns)}
    found = {kind: column for kind, column in kinds.items() if kind}
    has_values = "value" in found or {"shares", "price"} <= found.keys()
    if not (has_values or "weight" in found) or not _is_list(table):
        return None
    if role in ("current", "benchmark"):
        return Holdings(table, role, found)
    is_funds = has_values or {"weight", "shares"} <= found.keys()
    if role != "auto" or not is_funds or _could_be_other(table, found):
        return None
    is_benchmark = words.hinted_role(table.titles) == "benchmark"
    return Holdings(table, "benchmark" if is_benchmark else "current", found)


def _is_list(table: Table) -> bool:
    """A row a security, with none of the figures of an asset table."""
    roles = {words.column_role(table.heading(column)) for column in table.number_columns}
    names = [table.texts(c, SAMPLE) for c in table.label_columns]
    is_named = any(2 * len(set(texts)) > len(texts) for texts in names)
    has_matrix = any(set(texts) <= set(table.header or ()) for texts in names)
    return is_named and not has_matrix and not roles & {"mu", "volatility", "lower", "upper"}


def _could_be_other(table: Table, found: dict[str, int]) -> bool:
    if any(words.column_role(heading) == "benchmark" for heading in table.header or ()):
        return True
    if "weight" in found:
        return False
    is_vague = (
        "shares" not in found and words.plain(table.heading(found["value"])) in VAGUE_HEADINGS
    )
    return is_vague or bool((table.kinds[:, table.label_columns[0]] == cells.DATE).any())


def read_holdings(part: Holdings, names: Sequence[str], context: Context) -> dict[str, Any]:
    """Its weights, prices, groups and scores, in the order of `names`."""
    table = part.table
    matches = {c: naming.loose_lookup(table.texts(c), names) for c in table.label_columns}

    def merit(column: int) -> tuple[int, int]:
        rank = words.name_rank(table.heading(column))
        return len(set(matches[column].tolist()) - {-1}), -9 if rank is None else -rank

    part.name_column = column = max(matches, key=merit)
    if (matches[column] < 0).all():
        raise naming.MismatchError(
            f"{table.name} holds {quoted(table.texts(column), 3)}, and the assets are "
            f"{quoted(names, 3)}. Make the names agree.",
            unrelated=True,
        )
    is_line = (matches[column] >= 0) | _are_lines(part)
    table, places = table.only_rows(is_line), matches[column][is_line]
    weights, source = _weights(table, part, context)
    context.note(f"{table.name}: {part.role} weights from {source}.")
    if len(outside := np.flatnonzero((places < 0) & (weights != 0))):
        others = quoted((table.texts(column)[row] for row in outside), 4)
        share = percent(weights[outside].sum(), 3)
        text = f"{table.name}: {others} left out, with {share} of the weight: not among the assets."
        context.note(text, True, Remedy("Scale the rest to 100%", [{"rescale": part.role}]))
    if part.role == "benchmark":
        context.note("With benchmark weights, risk is the tracking error against them.")
    table, weights, places = table.only_rows(places >= 0), weights[places >= 0], places[places >= 0]
    found = _attributes(part, table, places, len(names))
    if absent := [names[asset] for asset in np.setdiff1d(range(len(names)), places)]:
        text = f"{table.name} has no line for {quoted(absent)}, whose {part.role} weight is 0"
        groups = quoted(found["groups"])
        free = f" and which limits by {groups} leave free" if groups else ""
        context.note(f"{text}{free}.", bool(groups))
    return found | {part.role: np.bincount(places, weights, len(names))}


def _are_lines(part: Holdings) -> Mask:
    """Not totals, named so or not named at all, and not lines of text."""
    table = part.table
    labels = zip(*map(table.texts, part.table.label_columns), strict=True)
    is_named = [any(row) and not any(map(words.is_total, row)) for row in labels]
    has_text = (table.kinds[:, list(part.columns.values())] == cells.TEXT).any(axis=1)
    return np.asarray(is_named & ~has_text)


def _weights(table: Table, part: Holdings, context: Context) -> tuple[Floats, str]:
    ways = ["weight"], ["value"], ["shares", "price"]
    columns = [part.columns[kind] for kind in next(way for way in ways if way[0] in part.columns)]
    source = " times ".join(f'"{table.heading(column)}"' for column in columns)
    values = np.nan_to_num(table.numbers(columns, gaps=GAPS)).prod(axis=1)
    if "weight" in part.columns:
        if not table.percent_cells(columns[0]).any():
            heading = table.heading(columns[0])
            in_percent = words.says_percent(heading) and values.sum() > 2
            values = units.as_weights(values, part.role, heading, table.name, context, in_percent)
        return values, source
    if not 0 < (total := values.sum()) < np.inf:
        raise InputError(f"{table.name}: {source} adds up to {total:g}. Give weights instead.")
    return values / total, f"{source}, as shares of {total:,.0f}"


def _attributes(part: Holdings, table: Table, places: Indices, count: int) -> dict[str, Any]:
    """Of several lots of one asset, the last speaks for it."""
    found: dict[str, Any] = {"groups": {}, "scores": {}}
    for column in range(len(table.columns)):
        heading = table.heading(column)
        if column in part.table.number_columns:
            values = np.zeros(count)
            values[places] = table.grid.values[table.rows, table.columns[column]]
            values[~np.isfinite(values)] = 0.0
            if column == part.columns.get("price"):
                found["price"] = values
            if heading and values.any():
                found["scores"][heading] = values
        elif column != part.name_column and words.is_group(heading):
            members = dict(zip(places.tolist(), table.texts(column), strict=True))
            found["groups"][heading] = [members.get(asset, "") for asset in range(count)]
    return found
