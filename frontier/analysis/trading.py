"""Orders at a study's own prices and lots."""

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core.labels import ByAsset
from frontier.core.orders import TIME_LIMIT, orders
from frontier.errors import quoted
from frontier.study.study import Study

FROM_HISTORY = (
    "Where no price is given, the history's last is used{}. Adjusted or old prices are not those "
    "that you would pay: check them."
)
INEXACT = (
    "At this value and these prices, the current weights of {} are no whole number of shares, so "
    "the shares held now are rounded. Check them against your statement before you sell."
)
WHOLE = 0.01  # of a share


def prices_of(study: Study) -> tuple[Floats, list[str]]:
    """Zero where there is none; and what is to be said of them."""
    given = np.zeros(len(study.names)) if study.price is None else study.price
    history = study.data.figures.history
    if history is None or not history.holds_prices or given.all():
        return given, []
    # Only the last row: an asset that has left the history has no price today.
    last = pd.Series(history.values[-1], history.names).reindex(study.names).fillna(0.0)
    when = "" if history.dates is None else f", of {np.datetime_as_string(history.dates[-1], 'D')}"
    return np.where(given != 0, given, last), [FROM_HISTORY.format(when)]


def study_orders(
    study: Study,
    weights: Floats,
    value: float,
    prices: ByAsset | None = None,
    lots: ByAsset | None = None,
    time_limit: float = TIME_LIMIT,
) -> pd.DataFrame:
    """As `Portfolio.orders`, with `notes` among the attributes."""
    prices, notes = prices_of(study) if prices is None else (prices, [])
    lots = study.lot if lots is None else lots
    table = orders(study.problem(), weights, prices, value, lots, time_limit)
    if study.current is not None:
        missed = (table["current_shares"] * table["price"] - study.current * value).abs()
        if len(inexact := table.index[missed > WHOLE * table["price"]]):
            notes = [*notes, INEXACT.format(quoted(inexact, 3))]
    table.attrs["notes"] = notes
    return table
