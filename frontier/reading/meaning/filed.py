"""The columns and the policy that the files state."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.errors import InputError
from frontier.estimation.history import History
from frontier.reading.meaning.assets import AssetSheet
from frontier.reading.meaning.constraints import Draft, with_limits
from frontier.reading.meaning.holdings import read_holdings
from frontier.reading.meaning.parts import Holdings, LimitTable
from frontier.reading.meaning.share_counts import known_prices
from frontier.study.data import as_columns
from frontier.study.policy import SECTIONS, USUAL_BOUNDS, Policy, WeightBound
from frontier.study.study import Study


def filed(
    sheet: AssetSheet,
    holdings: list[Holdings],
    tables: list[LimitTable],
    before: Study | None,
    is_added: bool,
    factors: tuple[str, ...],
    history: History | None,
) -> tuple[dict[str, pd.Series], Policy]:
    """A constraints table may also name the groups and scores of the study `before`."""
    names = sheet.names
    bounds: dict[str, Floats | None] = {
        side: values if side in sheet.by_role else None
        for side, values in zip(USUAL_BOUNDS, sheet.bounds(), strict=True)
    }
    prices = known_prices(names, history, before)
    own, excluded = sheet.attributes(prices), sheet.excluded()
    sheet.describe()
    for part in holdings:
        if part.role in own:
            raise InputError(
                f"{part.table.name} gives the {part.role} weights a second time. Remove one file, "
                'or set its "role".'
            )
        listed = own.get("price", np.zeros(len(names)))
        part.is_used = True
        found = read_holdings(part, names, np.where(listed > 0, listed, prices), sheet.context)
        if "price" in found:
            own["price"] = np.where(listed > 0, listed, found["price"])
        own = found | own | {kind: found[kind] | own[kind] for kind in ("groups", "scores")}
    if own.keys() >= {"current_shares", "price"} and not (history and history.holds_prices):
        own["price"] = np.where(own["price"] > 0, own["price"], prices)  # the study's earlier ones
    groups, scores = _known(before, names) if before and tables else ({}, {})
    earlier = before.policy.from_files if before and is_added else None
    for side, usual in USUAL_BOUNDS.items():  # "Every asset" only tightens these
        if earlier and bounds[side] is None and getattr(earlier, side).by_asset:
            bounds[side] = getattr(earlier, side).values(names, usual)
    groups, scores, taken = groups | own["groups"], scores | own["scores"], frozenset(own["scores"])
    draft = start = Draft(names, groups, scores, bounds["lower"], bounds["upper"], taken, factors)
    for table in tables:
        draft = with_limits(draft, table, sheet.context)
    own["scores"] |= {t: row for t, row in draft.scores.items() if row is not start.scores.get(t)}

    stated = {
        side
        for side in USUAL_BOUNDS
        if side in sheet.by_role or getattr(draft, side) is not getattr(start, side)
    }
    sides: dict[str, Any] = {side: WeightBound.of(names, getattr(draft, side)) for side in stated}
    stated |= {"excluded"} if sheet.by_role.keys() & {"included", "excluded"} else set()
    limits = {field: getattr(draft, field) for field in SECTIONS["limits"][0]}
    stated |= {"limits"} if any(v != getattr(Policy(), f) for f, v in limits.items()) else set()
    policy = Policy(excluded=excluded, **sides, **limits)
    return as_columns(names, **own), replace(policy, from_files=policy, stated=frozenset(stated))


def _known(
    study: Study, names: tuple[str, ...]
) -> tuple[dict[str, tuple[str, ...]], dict[str, Floats]]:
    def cells(field: str, absent: str | float) -> pd.Series:
        column = study.data.column(field)
        assert column is not None
        return column.reindex(names, fill_value=absent)

    return (
        {title: tuple(cells(f"group:{title}", "")) for title in study.data.titles("group")},
        {t: cells(f"score:{t}", 0.0).to_numpy() for t in study.data.titles("score")},
    )
