"""Merging new data into a study: its method and policy stay, and follow their assets by name."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from frontier.errors import listed, quoted
from frontier.notes import Note, Remedy, warning
from frontier.schema.limits import MANDATES
from frontier.study.asset_list_edits import set_aside
from frontier.study.chosen_assets import within_chosen_list
from frontier.study.data import (
    SHARE_COUNTS,
    WEIGHTS,
    AssetFigures,
    Data,
    field_in_words,
    without_share_counts,
)
from frontier.study.policy import SECTIONS, Policy, WeightBound
from frontier.study.renaming import renamed
from frontier.study.study import Study

# Weights of which less than this share is in the new assets were another portfolio's.
LEAST_SHARE_KEPT = 0.5


def shares_assets(one: Iterable[str], other: Iterable[str]) -> bool:
    """Whether two lists have a name in common, whatever its case."""
    return not set(map(str.casefold, one)).isdisjoint(map(str.casefold, other))


def is_related(before: Study, read: Study) -> bool:
    """Whether newly `read` data are about the assets of the study `before`."""
    old, new = before.data.figures.names, read.data.figures.names
    if not (before.data.has_names or read.data.has_names):
        return len(old) == len(new)
    return shares_assets(old, new) or _is_renamed(before.data, read.data)


def _is_renamed(before: Data, read: Data) -> bool:
    """Whether the same figures have gained their names, or lost them."""
    old, new = before.figures, read.figures
    if before.has_names == read.has_names:
        return False
    if old.covariance and new.covariance:
        return np.array_equal(old.covariance.diagonal(), new.covariance.diagonal())
    if old.history and new.history:
        return np.array_equal(old.history.values, new.history.values, equal_nan=True)
    return False


def with_new_data(before: Study, read: Study, same_files: bool) -> tuple[Study, list[Note]]:
    """Merge newly read files into the study `before`, and say what became of its parts.

    `read` is the study of the files by themselves, under the estimation that is to hold. What they
    no longer state is kept, unless the `same_files` were read again or one was removed. What the
    user entered stands over what they state.
    """
    before = _respelt(before, read.data)
    if before.data.is_example and not read.data.is_example:
        before = _without_example_parts(before)
    rows = {limit.field for limit in before.policy.limits if limit.name == limit.column}
    data, notes = _merged_data(before.data, read.data, same_files, rows)
    policy, more = _merged_policy(before.policy, read.policy, same_files)
    forecasts = {} if same_files else _kept_returns(before, read.data.figures)
    returns = forecasts | dict(before.method.returns)
    revisions = replace(before.method.revisions, to_arithmetic=_conversion_goes_on(before, read))
    method = replace(
        before.method, estimation=read.method.estimation, returns=returns, revisions=revisions
    )
    data = replace(data, renamed=before.data.renamed, is_titled=before.data.is_titled)
    title = before.title if data.is_titled else read.title
    after = read.changed(title=title, data=data, method=method, policy=policy)
    after, offers = within_chosen_list(before, after)
    return after, [
        *offers,
        *_departure_notes(before, after),
        *notes,
        *more,
        *_ungrouped_asset_notes(before, after),
        *_overruled_view_notes(before, after),
        *([] if same_files else _rescaling_notes(before, after)),
    ]


def _conversion_goes_on(before: Study, read: Study) -> bool:
    """Whether new returns are converted too: if headed as compound, or if they are the same."""
    old, new = before.data.figures, read.data.figures
    are_same = old.mu is not None and new.mu is not None and np.array_equal(old.mu, new.mu, True)
    goes_on = before.method.revisions.to_arithmetic and (
        new.is_compound or (are_same and not old.is_compound)
    )
    return goes_on or read.method.revisions.to_arithmetic


def _kept_returns(before: Study, read: AssetFigures) -> dict[str, float]:
    """The loaded returns that replaced a history's means, to replace those of the next as well."""
    figures, revised = before.data.figures, before.revised
    if figures.history is None or figures.mu is None or read.mu is not None:
        return {}
    given = dict(zip(figures.names, figures.mu.tolist(), strict=True))
    if revised.converts_returns:
        given |= zip(revised.names, (revised.data_mu / revised.scale).tolist(), strict=True)
    return {name: mu for name, mu in given.items() if np.isfinite(mu) and name not in revised.added}


def _rescaling_notes(before: Study, after: Study) -> list[Note]:
    """Warn that new figures are made yearly, as the earlier ones were."""
    if after.data.figures is before.data.figures or after.revised.scale == 1:
        return []
    text = f"The new figures are taken as {after.revised.data_period} too, and made yearly."
    return [warning(text, Remedy("Leave them as they are", [{"yearly": False, "period": None}]))]


def _overruled_view_notes(before: Study, after: Study) -> list[Note]:
    """Warn that the user's views stand over new ones in the files."""
    if after.data.views in ((), before.data.views, after.views):
        return []
    text = "The files give other views than those you entered. Yours stand."
    return [warning(text, Remedy("Use the files' views", [{"reset": "views"}]))]


def _departure_notes(before: Study, after: Study) -> list[Note]:
    """Name the assets and the limits that the new files no longer have."""
    assets, limits = set(after.data.figures.names), {limit.name for limit in after.policy.limits}
    notes = []
    gone = [name for name in before.data.figures.names if name not in assets]
    if gone and not before.data.is_example:
        notes.append(Note(f"No longer among the assets: {quoted(gone)}."))
    ended = [f'"{limit.name}"' for limit in before.policy.limits if limit.name not in limits]
    ended += [
        mandate.subject
        for key, mandate in MANDATES.items()
        if getattr(before.policy, key) is not None and getattr(after.policy, key) is None
    ]
    if ended:
        notes.append(warning(f"No longer in the files, and so no longer limits: {listed(ended)}."))
    return notes


def _merged_data(
    before: Data, read: Data, same_files: bool, rows: set[str]
) -> tuple[Data, list[Note]]:
    """Merge the columns of new files with the earlier and the typed ones, and say what was kept.

    `rows` are the fields that hold limits' coefficients, which the notes do not call columns.
    """
    gone = read.stated | (before.stated if same_files else set())
    kept = {field: cells for field, cells in before.loaded.items() if field not in gone}
    notes = []
    for field in kept.keys() & WEIGHTS:
        sizes = kept[field].abs()
        if sizes[sizes.index.isin(read.figures.names)].sum() < LEAST_SHARE_KEPT * sizes.sum():
            notes.append(warning(f"The earlier {field} weights are of other assets, and left out."))
            del kept[field]
    if (
        "current_shares" in read.stated
        and (history := read.figures.history)
        and history.holds_prices
    ):
        kept.pop("price", None)  # an earlier statement's prices would value the new counts
    if "current" not in kept:
        kept = without_share_counts(kept)
    named = [field_in_words(field) for field in without_share_counts(kept) if field not in rows]
    if named and not same_files:
        notes.append(Note(f"Kept from before: {listed(named)}."))
    typed = dict(before.typed)
    for field in without_share_counts(typed).keys() & read.stated:
        old, new = before.loaded.get(field, pd.Series()), read.loaded[field]
        news = new.index[new.ne(old.reindex(new.index)) & new.ne("")]
        # Weights are one portfolio, which cells typed for another would spoil.
        yields = typed[field].index.isin(news) | (field in WEIGHTS and len(news) > 0)
        if yields.any():
            names = quoted(typed[field].index[yields], 4)
            notes.append(
                warning(f"In {field_in_words(field)}, the file replaces your entry for {names}.")
            )
            typed[field] = typed[field][~yields]
            typed = without_share_counts(typed) if field == "current" else typed
    views = read.views if "views" in gone else before.views
    return replace(read, loaded={**kept, **read.loaded}, typed=typed, views=views), notes


def _merged_policy(mine: Policy, read: Policy, same_files: bool) -> tuple[Policy, list[Note]]:
    """Merge the limits of new files with the user's, and say which of them stand."""
    old, given = mine.from_files or Policy(), read.from_files or Policy()
    renewed = read.stated | (mine.stated if same_files else set())
    new = replace(old, **{f: getattr(given, f) for name in renewed for f in SECTIONS[name][0]})
    fields, notes, kept = {}, [], []
    for section, (section_fields, words) in SECTIONS.items():
        is_overruled = False
        for field in section_fields:
            entries = [_entries(getattr(policy, field)) for policy in (mine, old, new)]
            fields[field], overruled = _merged_entries(getattr(mine, field), *entries)
            is_overruled |= overruled and section in read.stated
        if is_overruled:
            text = f"The files give other {words} than those you entered. Yours stand."
            notes.append(warning(text, Remedy("Use the files'", [{"reset": section}])))
        elif section not in renewed and any(
            getattr(old, f) != getattr(Policy(), f) for f in section_fields
        ):
            kept.append(words)
    if kept and not same_files:
        notes.append(Note(f"Kept from before: the {listed(kept)}."))
    return replace(mine, **fields, from_files=new, stated=read.stated), notes


def _entries(value: Any) -> dict[str | None, Any]:
    """Split a field of a policy into the entries that can be made one by one.

    They are keyed by asset or by limit. The key None has the value that holds for all.
    """
    if isinstance(value, WeightBound):
        return {None: value.every} | dict(value.by_asset)
    if isinstance(value, frozenset):
        return dict.fromkeys(value, True)
    if isinstance(value, tuple) and not (value and isinstance(value[0], float)):  # no budget
        return {limit.name: limit for limit in value}
    return {None: value}


def _merged_entries(
    like: Any, mine: dict[Any, Any], old: dict[Any, Any], new: dict[Any, Any]
) -> Any:
    """Apply the user's changes, from `old` to `mine`, to the `new` entries of one field.

    Returns the field, of the same type as `like`, and whether a change overrules the new files.
    """
    keys = list(new | mine | old)
    entered = {key for key in keys if mine.get(key) != old.get(key)}
    if None in entered:  # a bound for all replaces each asset's own
        entered = set(keys)
    overruled = any(new.get(key) not in (old.get(key), mine.get(key), None) for key in entered)
    merged = {
        key: value
        for key in keys
        if (value := (mine if key in entered else new).get(key)) is not None
    }
    if isinstance(like, WeightBound):
        return WeightBound(merged.pop(None, None), merged), overruled
    if isinstance(like, frozenset):
        return frozenset(merged), overruled
    return (merged.get(None) if None in mine else tuple(merged.values())), overruled


def _ungrouped_asset_notes(before: Study, after: Study) -> list[Note]:
    """Warn of new assets that would slip past a limit on groups, since they have no group."""
    known, notes = {*before.data.figures.names, *set_aside(after), *after.policy.excluded}, []
    new = [name for name in after.data.figures.names if name not in known]
    limited = (
        dict.fromkeys(limit.field for limit in after.policy.limits if limit.group) if new else {}
    )
    for field in limited:
        cells = after.data.column(field)
        if cells is not None and (names := [name for name in new if name not in cells.index]):
            column = field_in_words(field)
            text = f"{quoted(names)}: no entry in {column}, so its limits leave them free."
            notes.append(warning(text))
    return notes


def _without_example_parts(example: Study) -> Study:
    """An example without its columns and limits, but for those that the user's entries rest on."""
    policy, data = example.policy, example.data
    needed = {limit.field for limit in policy.limits} | set(data.typed)
    needed |= {
        mandate.needs
        for key, mandate in MANDATES.items()
        if mandate.needs and getattr(policy, key) is not None
    }
    needed |= (
        {"benchmark"} if policy.track_benchmark or any(x.active for x in policy.limits) else set()
    )
    needed |= set(SHARE_COUNTS) if "current" in needed else set()
    loaded = {field: cells for field, cells in data.loaded.items() if field in needed}
    policy = _merged_policy(replace(policy, stated=frozenset(SECTIONS)), Policy(), same_files=True)[
        0
    ]
    policy = replace(policy, track_benchmark=policy.track_benchmark or "benchmark" not in loaded)
    example = example.with_revisions(period=None, yearly=False, chosen=None)
    return example.changed(data=replace(data, loaded=loaded), policy=policy)


def _respelt(study: Study, read: Data) -> Study:
    """The study with its assets spelt as the new data spell them."""
    old, new = set(study.data.figures.names), set(read.figures.names)
    spellings = {name.casefold(): name for name in new - old}
    changes = {name: spellings.pop(name.casefold(), name) for name in sorted(old - new)}
    if _is_renamed(study.data, read):
        changes = dict(zip(study.data.figures.names, read.figures.names, strict=True))
    return renamed(study, changes)
