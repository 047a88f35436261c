"""Counts of shares become weights at the known prices, and a missing price is asked for."""

from collections.abc import Sequence

import numpy as np

from frontier.arrays import Floats
from frontier.errors import quoted
from frontier.estimation.history import History
from frontier.notes import Choice, QuestionError
from frontier.reading.context import Context
from frontier.study.data import AssetOrder
from frontier.study.study import Study

MOST_ASKED = 12  # prices with a field of their own at one time


def known_prices(names: Sequence[str], history: History | None, before: Study | None) -> Floats:
    """The prices that the study had, or else the history's last. 0 where there is none.

    Beside a history of prices, only typed ones count: those of earlier files are out of date.
    """
    last = history.last_prices(names) if history else np.zeros(len(names))
    if before is None:
        return last
    given = before.data.typed.get("price") if last.any() else before.data.column("price")
    if given is None:
        return last
    own = AssetOrder(names).spread(given, 0.0)
    return np.where(own > 0, own, last)


def asked_prices(
    counts: Floats, prices: Floats, names: Sequence[str], source: str, context: Context
) -> Floats:
    """The user's price for each holding that has none, and 0 for the other assets."""
    asked, unanswered = np.zeros(len(names)), list[str]()
    for asset in np.flatnonzero((counts != 0) & ~(prices > 0)).tolist():
        key, name = f"price@{names[asset]}", names[asset]
        answer = context.given(key)
        asked[asset] = _as_price(answer)
        unanswered += [] if asked[asset] else [name]
        if answer or len(unanswered) <= MOST_ASKED:
            context.choices[key] = Choice(key, f"Price of {name}", answer, {})
    if unanswered:
        raise QuestionError(
            f"{source} gives numbers of shares, and there is no price for {quoted(unanswered)}. "
            'Give the price of one share, such as 41.70, or add a column "Price" to the file.',
            context.choices[f"price@{unanswered[0]}"],
        )
    return asked


def _as_price(answer: str | None) -> float:
    """0 for anything but a plain number above zero, which is then asked for again."""
    try:
        price = float(answer or 0)
    except ValueError:
        return 0.0
    return price if 0 < price < np.inf else 0.0
