"""Edits of the asset table's cells, and of the correlations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core import labels
from frontier.errors import InputError, quoted
from frontier.schema.edits import ASSET_FIELDS, SameValueEdit
from frontier.schema.kinds import FINITE, Switch
from frontier.schema.limits import BOUNDS
from frontier.study.data import WEIGHTS, as_columns, without_share_counts
from frontier.study.policy import NO_BOUNDS, WeightBound
from frontier.study.revisions import pair_of
from frontier.study.share_counts import as_shares_of_total
from frontier.study.study import Study


def known_assets(study: Study, names: Iterable[str]) -> list[str]:
    """Return the names as a list, if each is one of the study's assets."""
    given = list(names)
    if gone := [name for name in study.revised.removed if name in given]:
        raise InputError(f"{quoted(gone)}: removed from the assets. Bring them back first.")
    labels.positions(given, study.names, "The edit", whole=False)
    return given


def same_value(study: Study, edit: SameValueEdit) -> Study:
    """Give several assets the same value in one field."""
    names = known_assets(study, edit.names)
    return _with_column(study, edit.field, dict.fromkeys(names, edit.value))


def cells(study: Study, by_field: Mapping[str, Mapping[str, object]]) -> Study:
    """Set values by field and asset."""
    for field, values in by_field.items():
        known_assets(study, values)
        study = _with_column(study, field, values)
    return study


def current_shares(study: Study, named: Mapping[str, float]) -> Study:
    """Set the whole current portfolio as counts of shares. An asset not named is not held."""
    known_assets(study, named)
    counts, prices = labels.vector(named, study.names, "The counts", absent=0.0), study.known_prices
    if len(unpriced := np.flatnonzero((counts != 0) & ~(prices > 0))):
        names = quoted(study.names[asset] for asset in unpriced)
        raise InputError(f"There is no price for {names}. Give the shares with their prices.")
    weights, _ = as_shares_of_total(counts * prices, "The value of these shares")
    return with_holdings(study, weights, counts)


def with_holdings(study: Study, weights: Floats, counts: Floats | None) -> Study:
    """The study with these current weights, and any counts of shares that they stand for."""
    prices = None if counts is None else study.known_prices
    holdings = as_columns(study.names, current=weights, current_shares=counts, valued_at=prices)
    typed = without_share_counts(study.data.typed) | holdings
    return study.changed(data=replace(study.data, typed=typed))


def correlations(study: Study, entries: Sequence[tuple[str, str, Any]]) -> Study:
    """Type over correlations. Any earlier repair ends, so that the matrix is judged afresh."""
    known_assets(study, {name for entry in entries for name in entry[:2]})
    typed, given = dict(study.method.revisions.correlations), dict[Any, Any]()
    for one, other, value in entries:
        pair = pair_of(one, other)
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
        if value is not None and abs(FINITE.check(value, what)) > 1:
            raise InputError(f"{what} is {value:g}. Give one from −1 to 1.")
        if given.setdefault(pair, value) != value:
            raise InputError(f"{what} is given as {given[pair]} and as {value}. Make them agree.")
        typed.pop(pair, None)
        typed |= {} if value is None else {pair: float(value)}
    return study.with_revisions(correlations=typed, repair=False)


def figure_per_data_period(study: Study, field: str, name: str, value: object) -> float:
    """Check a typed return or volatility, and convert it from the study's period to the data's."""
    if field == "mu":
        return FINITE.check(value, f'The return of "{name}"') / study.revised.scale
    if (risk := FINITE.check(value, f'The volatility of "{name}"')) < 0:
        raise InputError(f'The volatility of "{name}" is negative. Give zero or more.')
    return risk / math.sqrt(study.revised.scale)


def _with_column(study: Study, field: str, values: Mapping[str, Any]) -> Study:
    """The study with these values, by asset, in one field of the asset table."""
    if field == "included":
        shut = {name for name, value in values.items() if not Switch().check(value, "included")}
        return study.with_policy(excluded=study.policy.excluded.difference(values) | shut)
    if field in ("lower", "upper"):
        side = getattr(study.policy, field)
        by_asset = {
            **side.by_asset,
            **{name: _bound(field, value) for name, value in values.items()},
        }
        return study.with_policy(**{field: WeightBound(side.every, by_asset)})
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
        raise InputError(f'Assets have no field "{field}". Use one of {quoted(ASSET_FIELDS, 12)}.')
    return study.changed(data=study.data.with_typed(field, pd.Series(typed))) if typed else study


def _bound(side: str, value: object) -> float:
    """One asset's lower or upper bound. None is no limit."""
    return NO_BOUNDS[side] if value is None else cast(float, BOUNDS[side].kind.check(value, side))


def _number(field: str, name: str, value: object) -> float:
    """Check a typed number. A price and a lot may not be negative."""
    number = FINITE.check(value, "The value")
    if field == "lot" and number < 0:
        raise InputError(
            f'A lot of "{name}" is {number:g} shares. Give 100 or 0.01, say, or 0 for any fraction.'
        )
    if field == "price" and number < 0:
        raise InputError(f'The price of "{name}" is {number:g}. Give one above zero.')
    return number


def _with_figures(study: Study, field: str, values: Mapping[str, Any]) -> Study:
    """The study with expected returns or volatilities typed over.

    None goes back to the data's figure, and is refused for an added asset, which has no other.
    """
    method = study.method
    typed = dict(method.returns if field == "mu" else method.revisions.volatilities)
    added = dict(method.revisions.added)
    for name, value in values.items():
        typed.pop(name, None)
        if name in study.revised.added:
            if value is None:
                raise InputError(f'The data have no figure for "{name}". Type one, or remove it.')
            figure, (mu, risk) = figure_per_data_period(study, field, name, value), added[name]
            added[name] = (figure, risk) if field == "mu" else (mu, figure)
        elif value is not None:
            typed[name] = figure_per_data_period(study, field, name, value)
    if field == "mu":
        return study.changed(method=replace(method, returns=typed)).with_revisions(added=added)
    return study.with_revisions(added=added, volatilities=typed)
