"""A fund's or an account's holdings, as current or benchmark weights."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.errors import percent, quoted
from frontier.notes import Remedy
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import naming, units
from frontier.reading.meaning.parts import Holdings
from frontier.reading.meaning.share_counts import as_shares_of_total, asked_prices
from frontier.reading.tables.table import SAMPLE, Table

GAPS = (cells.EMPTY, cells.MISSING)
SAME_PRICE = 0.01  # a statement's values may be of another moment than its prices
SAME_TOTAL = 1e-4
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
        found |= _price_and_value(table, found["shares"])
    has_values = "value" in found or {"shares", "price"} <= found.keys()
    if not (has_values or found.keys() & {"weight", "shares"}) or not _is_list(table):
        return None
    if role in ("current", "benchmark"):
        return Holdings(table, role, found)
    if role != "auto" or not (has_values or "shares" in found) or _could_be_other(table, found):
        return None
    is_benchmark = words.hinted_role(table.titles) == "benchmark"
    return Holdings(table, "benchmark" if is_benchmark else "current", found)


def _price_and_value(table: Table, shares: int) -> dict[str, int]:
    """The one pair of columns, whatever their headings, where one is the other times `shares`."""
    others = [
        c for c in table.number_columns if c != shares and not words.is_cost(table.heading(c))
    ]
    figures = table.grid.values[np.ix_(table.rows[:SAMPLE], table.columns)]
    figures = figures[np.abs(figures[:, shares]) > 1]
    with np.errstate(all="ignore"):
        pairs = [
            {"price": price, "value": value}
            for price, value in permutations(others if len(figures) > 1 else (), 2)
            if (
                np.abs(figures[:, shares] * figures[:, price] / figures[:, value] - 1) < SAME_PRICE
            ).all()
        ]
    return pairs[0] if len(pairs) == 1 else {}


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
    for row in np.flatnonzero(_is_their_total(part, is_line) & (matches[column] < 0)).tolist():
        is_line[row], label = False, table.texts(column)[row]
        text = f'{table.name}: "{label}" is the sum of the other lines, so it is left out.'
        context.note(text, warning="total" not in label.casefold())
    table, places = table.only_rows(is_line), matches[column][is_line]
    counts, prices = _counts_and_prices(table, part, context)
    if not part.columns.keys() & {"weight", "value"}:
        prices += _asked(counts, prices, places, names, known_prices, table.name, context)
    line_prices = np.where(prices > 0, prices, np.append(known_prices, 0.0)[places])
    weights, source = _weights(table, part, counts * line_prices, context)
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
        context.note("With benchmark weights, risk is the tracking error against them.")
    table, is_asset = table.only_rows(places >= 0), places >= 0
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


def _is_their_total(part: Holdings, is_line: Mask) -> Mask:
    """Marks a line whose value is the sum of those of two or more others."""
    values = np.zeros(len(is_line))
    if np.count_nonzero(is_line) > 2:
        values[is_line] = _figures(part.table.only_rows(is_line), part, "value")
    return np.asarray(np.abs(2 * values - values.sum()) < SAME_TOTAL * values)


def _figures(table: Table, part: Holdings, kind: str, may_hold_text: bool = False) -> Floats:
    """The column of this kind, with 0 in its gaps, or all zeros if there is none."""
    if kind not in part.columns:
        return np.zeros(len(table.rows))
    gaps = (*GAPS, cells.TEXT) if may_hold_text else GAPS
    return np.nan_to_num(table.numbers([part.columns[kind]], gaps=gaps))[:, 0]


def _counts_and_prices(table: Table, part: Holdings, context: Context) -> tuple[Floats, Floats]:
    """For each line, the shares held and the price of one in the list's money. 0 is none."""
    counts, prices, values = (
        _figures(table, part, kind, may_hold_text=True) for kind in ("shares", "price", "value")
    )
    implied = np.divide(values, counts, out=np.zeros(len(counts)), where=values * counts > 0)
    # A price in another currency, or for 100 of a bond's nominal, is not what one unit costs.
    differs = (implied > 0) & (np.abs(implied - prices) > SAME_PRICE * implied)
    if (differs & (prices > 0)).any() and part.name_column is not None:
        lines = np.array(table.texts(part.name_column))[differs & (prices > 0)]
        context.note(
            f"{table.name}: the value of {quoted(lines, 4)} is not quantity times price. Orders "
            "take the value over the quantity as the price."
        )
    return counts, np.where(differs, implied, np.maximum(prices, 0.0))


def _asked(
    counts: Floats,
    prices: Floats,
    places: Indices,
    names: Sequence[str],
    known_prices: Floats,
    source: str,
    context: Context,
) -> Floats:
    """For each line, the user's price for an asset that has none in the list or elsewhere."""
    lacks = (places >= 0) & (prices == 0)
    unpriced = np.bincount(places[lacks], np.abs(counts[lacks]), len(names)).astype(float)
    return np.where(lacks, asked_prices(unpriced, known_prices, names, source, context)[places], 0)


def _are_complete(counts: Floats, weights: Floats) -> bool:
    """Whether every holding has its count. A line of cash may have a value alone."""
    return bool(counts.any() and counts[weights != 0].all())


def _weights(table: Table, part: Holdings, worth: Floats, context: Context) -> tuple[Floats, str]:
    """The lines' weights, and what they come from. `worth` is each line's count times its price."""
    kind = next(kind for kind in ("weight", "value", "shares") if kind in part.columns)
    column, values = part.columns[kind], _figures(table, part, kind)
    heading = table.heading(column)
    source = f'"{heading}"'
    if kind == "weight" and table.percent_cells(column).any():
        return values, source
    if kind == "weight":
        in_percent = words.says_percent(heading) and values.sum() > 2
        unit = units.portfolio_units(values, part.role, heading, table.name, context, in_percent)
        return units.as_weights(values, unit, f"{table.name}: {source}", context), source
    if kind == "shares":
        price = part.columns.get("price")
        source += " times the last prices" if price is None else f' times "{table.heading(price)}"'
    weights, total = as_shares_of_total(
        worth if kind == "shares" else values, f"{table.name}: {source}"
    )
    return weights, f"{source}, as shares of {total:,.0f}"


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
