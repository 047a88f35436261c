"""The trades that put a portfolio in place, in whole lots or in fractions of a share."""

from typing import Any

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core import labels
from frontier.core.labels import ByAsset
from frontier.core.problem import Problem
from frontier.core.rounding import DECIMALS, rounded_shares, without_dust
from frontier.engine.tolerances import FEASIBLE
from frontier.errors import InputError, quoted
from frontier.schema.analyses import ORDERS

TIME_LIMIT: float = ORDERS["time_limit"].default
MOST_SHARES = 1e13  # well within the whole numbers that a double holds


def orders(
    problem: Problem,
    weights: Floats,
    prices: ByAsset,
    value: float,
    lots: ByAsset = 1,
    time_limit: float = TIME_LIMIT,
) -> pd.DataFrame:
    """The table of orders that reach these weights. `Portfolio.orders` describes it."""
    names = problem.names
    value, time_limit = ORDERS["value"].number(value), ORDERS["time_limit"].number(time_limit)
    current = np.zeros(len(names)) if problem.current is None else problem.current
    counts = problem.current_shares
    used = np.flatnonzero((weights != 0) | ((current if counts is None else counts) != 0))
    price, lot = _by_asset(prices, names, "prices", 0.0), _by_asset(lots, names, "lots", 1.0)
    _require(
        np.isfinite(price) & (price > 0),
        used,
        names,
        "There is no price for {}. Give one above zero.",
    )
    _require(
        (lot == 0) | ((lot >= 10**-DECIMALS) & (lot < MOST_SHARES)),
        used,
        names,
        "The lot of {} is no number of shares. Give 100 or 0.01, say, or 0 for any fraction.",
    )
    sizes = np.maximum(np.abs(weights), np.abs(current)) * value
    _require(
        sizes < MOST_SHARES * price,
        used,
        names,
        "The price of {} is too small for this value. Check both.",
    )

    held, shares = np.zeros((2, len(names)))
    if counts is None:
        held[used] = _implied_shares(current[used] * value / price[used], lot[used])
    else:
        held[used] = counts[used]
    wanted, gap = np.flatnonzero(weights), 0.0
    if len(wanted):
        terms = weights[wanted] * value, price[wanted], lot[wanted], held[wanted]
        shares[wanted], gap = rounded_shares(*terms, time_limit)
    kind = float if (held % 1).any() or (shares % 1).any() else np.int64
    after = shares * price / value
    columns = {
        "price": price,
        "current_shares": held.astype(kind),
        "trade_shares": without_dust(shares - held).astype(kind),
        "trade_value": (shares - held) * price + 0.0,
        "shares": shares.astype(kind),
        "value": shares * price + 0.0,
        "weight": after + 0.0,
        "target_weight": weights,
    }
    table = pd.DataFrame(columns, pd.Index(names, name="asset"))
    table.attrs = {
        "cash": value - float(shares @ price),
        "expected_return": float(after @ problem.mu),
        "risk": problem.model.risk(after - problem.model.origin),
        "passed": limits_breached(problem, after, with_budget=False)
        + positions_too_small(problem, after),
        "gap": 2 * gap,
    }
    return table


def limits_breached(
    problem: Problem, weights: Floats, with_budget: bool, beyond: float = FEASIBLE
) -> list[dict[str, Any]]:
    """The limits and bounds that the weights breach by more than `beyond`, relative to scale.

    Each is a dict of its `name`, `kind`, `side` and `limit`, and the `value` that breaches it.
    """
    model, found = problem.model, []
    values = np.append(model.limit_values(weights[None])[0], weights)
    slack = beyond * np.append(model.limit_scales, np.ones(len(weights)))
    for side, limits, sign in (
        ("lower", np.append(model.limit_lower, model.lower), -1),
        ("upper", np.append(model.limit_upper, model.upper), 1),
    ):
        for number in np.flatnonzero(sign * (values - limits) > slack).tolist():
            if number or with_budget:
                label = problem.label_of(number)
                limit, value = (label.shown(float(one[number])) for one in (limits, values))
                named = {"name": label.name, "kind": label.kind, "side": side}
                found.append(named | {"limit": limit, "value": value})
    return found


def positions_too_small(problem: Problem, weights: Floats) -> list[dict[str, Any]]:
    """The positions below the minimum, in the form of `limits_breached`."""
    least, found = problem.min_position or 0.0, []
    for asset in np.flatnonzero((weights != 0) & (np.abs(weights) < least - FEASIBLE)).tolist():
        value = float(weights[asset])
        side, limit = ("lower", least) if value > 0 else ("upper", -least)
        named = {"name": problem.names[asset], "kind": "weight", "side": side}
        found.append(named | {"limit": limit, "value": value})
    return found


def _implied_shares(exact: Floats, lots: Floats) -> Floats:
    """The shares held, as current weights imply them: whole ones, unless fractions are traded."""
    units = np.where(lots % 1 == 0, 1.0, lots)
    return without_dust(np.where(lots == 0, exact, np.round(exact / units) * units))


def _by_asset(given: ByAsset, names: tuple[str, ...], what: str, absent: float) -> Floats:
    """Prices or lots in asset order. Other assets are ignored, and gaps are given `absent`."""
    given_labels = labels.labels_of(given, names)
    if given_labels is not None and not isinstance(given, pd.DataFrame):
        labels.require_unique(given_labels, what)
        listed = pd.Series(labels.numbers(given, what), given_labels).reindex(names).fillna(absent)
        return np.asarray(listed, dtype=float)
    values = labels.numbers(given, what)
    if isinstance(given, pd.DataFrame):
        return labels.vector(given.fillna(absent), names, what, absent=absent)
    return labels.vector(np.where(np.isnan(values), absent, values), names, what)


def _require(is_right: np.ndarray, used: np.ndarray, names: tuple[str, ...], text: str) -> None:
    """Raise `InputError` if a `used` asset fails a check. Their names fill the {} in `text`."""
    if len(wrong := used[~is_right[used]]):
        raise InputError(text.format(quoted(names[asset] for asset in wrong)))
