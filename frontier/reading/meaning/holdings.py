"""A fund's or an account's holdings, as current or benchmark weights."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.errors import percent, quoted
from frontier.notes import Remedy
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import naming
from frontier.reading.meaning.holding_figures import (
    asked_line_prices,
    counts_and_prices,
    is_their_total,
    lacks_its_size,
    line_weights,
    price_and_value_columns,
)
from frontier.reading.meaning.parts import Holdings
from frontier.reading.tables.table import SAMPLE, Table
from frontier.study.remarks import TRACKS_BENCHMARK

WIDEST = 100  # columns
VAGUE_HEADINGS = ("value", "amount", "valor", "valeur")


def holdings_in(table: Table, role: str) -> Holdings | None:
    """`role` is what the user says the file holds."""
    if not table.header or len(table.columns) > WIDEST:
        return None
    kinds = {words.holding(table.heading(c)): c for c in reversed(table.number_columns)}
    found = {kind: column for kind, column in kinds.items() if kind}
    if found.keys() == {"shares"}:
        if (table.kinds[:SAMPLE] == cells.DATE).any():  # a list of trades, or a history
            return None
        found |= price_and_value_columns(table, found["shares"])
    has_values = "value" in found or {"shares", "price"} <= found.keys()
    if not (has_values or found.keys() & {"weight", "shares"}) or not _is_list(table):
        return None
    if role in ("current", "benchmark"):
        return Holdings(table, role, found)
    if role != "auto" or not (has_values or "shares" in found) or _could_be_other(table, found):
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
    headed = {kind for kind, column in found.items() if words.holding(table.heading(column))}
    if headed == {"shares"} and not _lists_counts(table):
        return True
    is_vague = (
        "shares" not in found and words.plain(table.heading(found["value"])) in VAGUE_HEADINGS
    )
    return is_vague or bool((table.kinds[:, table.label_columns[0]] == cells.DATE).any())


def _lists_counts(table: Table) -> bool:
    """Whether "Shares" heads counts, and not an asset class or a column beside current weights."""
    headings = [table.heading(column) for column in table.label_columns]
    names_securities = any(words.name_rank(heading) is not None for heading in headings)
    has_weights = any(words.column_role(heading) == "current" for heading in table.header or ())
    return not has_weights and (names_securities or len(table.number_columns) == 1)


def read_holdings(
    part: Holdings, names: Sequence[str], known_prices: Floats, context: Context
) -> dict[str, Any]:
    """Its weights, counts of shares, prices, groups and scores, in the order of `names`."""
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
    for row in np.flatnonzero(is_their_total(part, is_line) & (matches[column] < 0)).tolist():
        is_line[row], label = False, table.texts(column)[row]
        text = f'{table.name}: "{label}" is the sum of the other lines, so it is left out.'
        context.note(text, warning="total" not in label.casefold())
    table, places = table.only_rows(is_line), matches[column][is_line]
    counts, prices = counts_and_prices(table, part, context)
    if not part.columns.keys() & {"weight", "value"}:
        prices += asked_line_prices(
            counts, prices, places, names, known_prices, table.name, context
        )
    line_prices = np.where(prices > 0, prices, np.append(known_prices, 0.0)[places])
    weights, source = line_weights(table, part, counts * line_prices, context)
    if len(unpriced := np.flatnonzero((counts != 0) & (weights == 0) & (line_prices == 0))):
        context.note(
            f"{table.name}: {quoted((table.texts(column)[row] for row in unpriced), 4)} left out, "
            "with no price. The weights are shares of the rest.",
            warning=True,
        )
    context.note(f"{table.name}: {part.role} weights from {source}.")
    if len(outside := np.flatnonzero((places < 0) & (weights != 0))):
        others = quoted((table.texts(column)[row] for row in outside), 4)
        share = percent(weights[outside].sum(), 3)
        text = f"{table.name}: {others} left out, with {share} of the weight: not among the assets."
        context.note(text, True, Remedy("Scale the rest to 100%", [{"rescale": part.role}]))
    if part.role == "benchmark":
        context.note(TRACKS_BENCHMARK)
    table, is_asset = table.only_rows(places >= 0), places >= 0
    if len(blank := np.flatnonzero(lacks_its_size(table, part))):
        named = quoted(table.texts(column)[row] for row in blank)
        context.note(f"{table.name}: the line for {named} has no figure, and counts as 0.", True)
    weights, counts, prices = (own[is_asset] for own in (weights, counts, prices))
    places = places[is_asset]
    found = _attributes(part, table, places, len(names))
    by_asset = np.zeros(len(names))
    by_asset[places[prices > 0]] = prices[prices > 0]
    if by_asset.any():
        found["price"] = by_asset
    if part.role == "current" and _are_complete(counts, weights):
        found["current_shares"] = np.bincount(places, counts, len(names))
        found["valued_at"] = np.where(by_asset > 0, by_asset, known_prices)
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


def _are_complete(counts: Floats, weights: Floats) -> bool:
    """Whether every holding has its count. A line of cash may have a value alone."""
    return bool(counts.any() and counts[weights != 0].all())


def _attributes(part: Holdings, table: Table, places: Indices, count: int) -> dict[str, Any]:
    """Of several lots of one asset, the last speaks for it."""
    found: dict[str, Any] = {"groups": {}, "scores": {}}
    for column in range(len(table.columns)):
        heading = table.heading(column)
        if column in part.table.number_columns:
            values = np.zeros(count)
            values[places] = table.grid.values[table.rows, table.columns[column]]
            values[~np.isfinite(values)] = 0.0
            if heading and values.any():
                found["scores"][heading] = values
        elif column != part.name_column and words.is_group(heading):
            members = dict(zip(places.tolist(), table.texts(column), strict=True))
            found["groups"][heading] = [members.get(asset, "") for asset in range(count)]
    return found
