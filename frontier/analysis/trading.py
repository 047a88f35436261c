"""Orders for a study's portfolio, with the study's prices, lots and value as the defaults."""

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core.labels import ByAsset
from frontier.core.orders import TIME_LIMIT, orders
from frontier.core.problem import Problem
from frontier.errors import InputError, percent, quoted
from frontier.study.study import Study

FROM_HISTORY = (
    "Where no price is given, the history's last is used{}. Adjusted or old prices are not those "
    "that you would pay: check them."
)
INEXACT = (
    "At this value and these prices, the current weights of {} are no whole number of shares, so "
    "the shares held now are rounded. Check them against your statement before you sell."
)
SHARE_TOLERANCE = 0.01  # of a share
SAME_VALUE = 1e-6
LEAST_OUTSIDE_WEIGHT = 1e-3  # of the portfolio


def study_orders(
    study: Study,
    weights: Floats,
    value: float | None,
    prices: ByAsset | None = None,
    lots: ByAsset | None = None,
    time_limit: float = TIME_LIMIT,
    *,
    problem: Problem | None = None,
) -> pd.DataFrame:
    """Give the table of `Portfolio.orders`, with `notes` on its assumptions in its `attrs`.

    An argument that is None comes from the study: its prices, its lots, the value of the shares
    held, or its `problem`, which a caller that has solved the study need not have built again.
    """
    if (value := study.portfolio_value(value)) is None:
        raise InputError("The portfolio's value is not known. Give it, such as 1000000.")
    notes = _price_notes(study) if prices is None else []
    prices, lots = (
        study.known_prices if prices is None else prices,
        study.lot if lots is None else lots,
    )
    table = orders(problem or study.problem(), weights, prices, value, lots, time_limit)
    held = table["current_shares"] * table["price"]
    if study.share_counts:
        notes += _cash_notes(float(held.sum()), value) or _outside_notes(study)
    elif study.current is not None:
        missed = (held - study.current * value).abs()
        if len(inexact := table.index[missed > SHARE_TOLERANCE * table["price"]]):
            notes.append(INEXACT.format(quoted(inexact, 3)))
    table.attrs["notes"] = notes
    return table


def _price_notes(study: Study) -> list[str]:
    """Note that prices come from the history, if any do."""
    history, given = study.data.figures.history, 0.0 if study.price is None else study.price
    if history is None or (study.known_prices == given).all():
        return []
    when = "" if history.dates is None else f", of {np.datetime_as_string(history.dates[-1], 'D')}"
    return [FROM_HISTORY.format(when)]


def _cash_notes(held: float, value: float) -> list[str]:
    """Note the cash that the orders spend or take out, if `value` differs from what is `held`."""
    if abs(value - held) < SAME_VALUE * value:
        return []
    rest = f"spend the other {value - held:,.2f} of the value as cash"
    taken = f"take {held - value:,.2f} out, to come down to the value"
    return [
        f"The shares held are worth {held:,.2f}. These orders {rest if value > held else taken}."
    ]


def _outside_notes(study: Study) -> list[str]:
    """Note a statement's cash and other lines, which the shares' value leaves out."""
    outside = 0.0 if study.current is None else 1 - float(study.current.sum())
    text = f"{percent(outside, 3)} is held outside these assets. To invest it, raise the value."
    return [text] if outside > LEAST_OUTSIDE_WEIGHT else []
