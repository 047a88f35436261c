"""Dropping the user's entries for assets that are gone."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from frontier.study.data import Columns
from frontier.study.policy import WeightBound
from frontier.study.study import Study

EntryValue = TypeVar("EntryValue")


def with_entries_only_for(study: Study, stays: Callable[[str], bool], columns: str = "") -> Study:
    """The study without the bounds, exclusions, typed figures and cells of other assets.

    `stays` says whether an asset's entries are kept. Of the data's columns, only those whose field
    starts with `columns` are cut.
    """

    def kept(by_asset: Mapping[str, EntryValue]) -> dict[str, EntryValue]:
        return {name: value for name, value in by_asset.items() if stays(name)}

    def cut(given: Columns) -> Columns:
        return {
            field: cells.loc[list(map(stays, cells.index))] if field.startswith(columns) else cells
            for field, cells in given.items()
        }

    data, method, policy, revisions = study.data, study.method, study.policy, study.method.revisions
    correlations = {pair: r for pair, r in revisions.correlations.items() if all(map(stays, pair))}
    revisions = replace(
        revisions,
        added=kept(revisions.added),
        volatilities=kept(revisions.volatilities),
        correlations=correlations,
    )
    return study.changed(
        data=replace(data, loaded=cut(data.loaded), typed=cut(data.typed)),
        method=replace(method, returns=kept(method.returns), revisions=revisions),
        policy=replace(
            policy,
            lower=WeightBound(policy.lower.every, kept(policy.lower.by_asset)),
            upper=WeightBound(policy.upper.every, kept(policy.upper.by_asset)),
            excluded=frozenset(filter(stays, policy.excluded)),
        ),
    )
