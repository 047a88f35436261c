"""The figures of a list of holdings, line by line: counts, prices, values and weights."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.errors import quoted
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import units
from frontier.reading.meaning.parts import Holdings
from frontier.reading.meaning.share_counts import asked_prices
from frontier.reading.tables.table import SAMPLE, Table
from frontier.study.share_counts import as_shares_of_total

GAPS = (cells.EMPTY, cells.MISSING)
SAME_PRICE = 0.01  # a statement's values may be of another moment than its prices
SAME_TOTAL = 1e-4


def price_and_value_columns(table: Table, shares: int) -> dict[str, int]:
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


def is_their_total(part: Holdings, is_line: Mask) -> Mask:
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


def counts_and_prices(table: Table, part: Holdings, context: Context) -> tuple[Floats, Floats]:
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


def asked_line_prices(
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


def _kind_of_size(part: Holdings) -> str:
    """The column that the weights come from."""
    return next(kind for kind in ("weight", "value", "shares") if kind in part.columns)


def lacks_its_size(table: Table, part: Holdings) -> Mask:
    """Marks the lines that have a gap for their weight, value or count."""
    return np.isin(table.kinds[:, part.columns[_kind_of_size(part)]], GAPS)


def line_weights(
    table: Table, part: Holdings, worth: Floats, context: Context
) -> tuple[Floats, str]:
    """The lines' weights, and what they come from. `worth` is each line's count times its price."""
    kind = _kind_of_size(part)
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
