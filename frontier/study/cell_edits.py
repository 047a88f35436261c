"""Edits of the asset table's cells, and of the correlations."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core import labels
from frontier.errors import InputError, quoted
from frontier.study.data import WEIGHTS, as_columns, without_share_counts
from frontier.study.policy import WeightBound
from frontier.study.revisions import pair_of
from frontier.study.study import Study
from frontier.study.values import as_bound, as_flag, as_list, as_object, finite_number

FIELDS = (
    *("mu", "volatility", "lower", "upper", *WEIGHTS, "price", "lot"),
    *("included", "group:<column>", "score:<column>"),
)


def known_assets(study: Study, names: Iterable[object]) -> list[str]:
    given = [str(name) for name in names]
    if gone := [name for name in study.revised.removed if name in given]:
        raise InputError(f"{quoted(gone)}: removed from the assets. Bring them back first.")
    labels.positions(given, study.names, "The edit", whole=False)
    return given


def same_value(study: Study, edit: object) -> Study:
    form = '"assets" takes an object with "names", "field" and "value".'
    edit = as_object(edit, form)
    names = known_assets(study, as_list(edit.get("names"), form))
    return _with_column(study, str(edit.get("field")), dict.fromkeys(names, edit.get("value")))


def cells(study: Study, edit: object) -> Study:
    form = '"cells" takes the values by field and asset, as {"current": {"Gold": 0.1}}.'
    for field, values in as_object(edit, form).items():
        known_assets(study, as_object(values, form))
        study = _with_column(study, field, values)
    return study


def current_shares(study: Study, edit: object) -> Study:
    """The whole current portfolio, as counts of shares. An asset that is not named is not held."""
    given = as_object(edit, '"current_shares" takes counts by asset, as {"Gold": 120}.')
    named = {name: finite_number(given[name], "A count") for name in known_assets(study, given)}
    counts, prices = labels.vector(named, study.names, "The counts", absent=0.0), study.known_prices
    if len(unpriced := np.flatnonzero((counts != 0) & ~(prices > 0))):
        names = quoted(study.names[asset] for asset in unpriced)
        raise InputError(f"There is no price for {names}. Give the shares with their prices.")
    if not (total := float(counts @ prices)) > 0:
        raise InputError(f"These shares are worth {total:,.0f} in all. Give weights instead.")
    return with_holdings(study, counts * prices / total, counts)


def with_holdings(study: Study, weights: Floats, counts: Floats | None) -> Study:
    """The study with these current weights, and any counts of shares that they stand for."""
    prices = None if counts is None else study.known_prices
    own = as_columns(study.names, current=weights, current_shares=counts, valued_at=prices)
    typed = without_share_counts(study.data.typed) | own
    return study.changed(data=replace(study.data, typed=typed))


def correlations(study: Study, edit: object) -> Study:
    """A new entry is judged afresh, whatever was repaired before."""
    form = '"correlations" takes a list such as [["Gold", "Bonds", 0.2]].'
    entries = [as_list(entry, form) for entry in as_list(edit, form)]
    if any(len(entry) != 3 for entry in entries):
        raise InputError(form)
    known_assets(study, {str(name) for entry in entries for name in entry[:2]})
    typed, given = dict(study.method.revisions.correlations), dict[Any, Any]()
    for one, other, value in entries:
        pair = pair_of(str(one), str(other))
        what = f"The correlation of {quoted(pair)}"
        if one == other:
            if value not in (1, None):
                raise InputError(f'"{one}" has a correlation of 1 with itself. Leave that cell.')
            continue
        if value is not None and study.revised.factors:
            raise InputError(
                f"{what} follows from their exposures, and cannot be typed. "
                "Change the factor model's files."
            )
        if value is not None and abs(finite_number(value, what)) > 1:
            raise InputError(f"{what} is {value:g}. Give one from −1 to 1.")
        if given.setdefault(pair, value) != value:
            raise InputError(f"{what} is given as {given[pair]} and as {value}. Make them agree.")
        typed.pop(pair, None)
        typed |= {} if value is None else {pair: float(value)}
    return study.with_revisions(correlations=typed, repair=False)


def own_figure(study: Study, field: str, name: str, value: object) -> float:
    """An expected return or a volatility as it is shown, for the data's own period."""
    if field == "mu":
        return finite_number(value, f'The return of "{name}"') / study.revised.scale
    if (risk := finite_number(value, f'The volatility of "{name}"')) < 0:
        raise InputError(f'The volatility of "{name}" is negative. Give zero or more.')
    return risk / math.sqrt(study.revised.scale)


def _with_column(study: Study, field: str, values: Mapping[str, Any]) -> Study:
    if field == "included":
        shut = {name for name, value in values.items() if not as_flag(value, "included")}
        return study.with_policy(excluded=study.policy.excluded.difference(values) | shut)
    if field in ("lower", "upper"):
        side = getattr(study.policy, field)
        own = {**side.own, **{name: as_bound(field, value) for name, value in values.items()}}
        return study.with_policy(**{field: WeightBound(side.every, own)})
    if field in ("mu", "volatility"):
        return _with_figures(study, field, values)
    if field == "current" and values and study.share_counts and study.current is not None:
        # The counts go, and the other weights stay as they are shown.
        study = with_holdings(study, study.current, None)
    kind, _, column = field.partition(":")
    typed: dict[str, Any]
    if kind == "group" and column:
        typed = {name: "" if v is None else str(v).strip() for name, v in values.items()}
    elif field in (*WEIGHTS, "price", "lot") or (kind == "score" and study.data.has(field)):
        typed = {name: _number(field, name, value) for name, value in values.items()}
    else:
        raise InputError(f'Assets have no field "{field}". Use one of {quoted(FIELDS, 12)}.')
    return study.changed(data=study.data.with_typed(field, pd.Series(typed))) if typed else study


def _number(field: str, name: str, value: object) -> float:
    number = finite_number(value, "The value")
    if field == "lot" and number < 0:
        raise InputError(
            f'A lot of "{name}" is {number:g} shares. Give 100 or 0.01, say, or 0 for any fraction.'
        )
    if field == "price" and number < 0:
        raise InputError(f'The price of "{name}" is {number:g}. Give one above zero.')
    return number


def _with_figures(study: Study, field: str, values: Mapping[str, Any]) -> Study:
    """None goes back to the data's figure. An added asset has only its own."""
    method = study.method
    typed = dict(method.returns if field == "mu" else method.revisions.volatilities)
    added = dict(method.revisions.added)
    for name, value in values.items():
        typed.pop(name, None)
        if name in study.revised.added:
            if value is None:
                raise InputError(f'The data have no figure for "{name}". Type one, or remove it.')
            figure, (mu, risk) = own_figure(study, field, name, value), added[name]
            added[name] = (figure, risk) if field == "mu" else (mu, figure)
        elif value is not None:
            typed[name] = own_figure(study, field, name, value)
    if field == "mu":
        return study.changed(method=replace(method, returns=typed)).with_revisions(added=added)
    return study.with_revisions(added=added, volatilities=typed)
