"""What each edit does to a study. `frontier/schema/edits.py` declares their forms."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from frontier.core import labels
from frontier.errors import InputError
from frontier.schema.edits import LimitEdit, validated_edits
from frontier.schema.limits import POLICY_SETTINGS
from frontier.study import asset_list_edits, cell_edits, forecast_edits
from frontier.study.idle_entries import without_idle
from frontier.study.policy import NO_BOUNDS, SECTIONS, Limit, Policy, WeightBound
from frontier.study.size_limits import LONGEST_NAME, SizeLimits, StudySize, check_names
from frontier.study.study import Study

# What each reset leaves of the revisions.
REVISIONS: dict[str, dict[str, Any]] = {
    "volatility": {"volatilities": {}},
    "correlations": {"correlations": {}, "repair": False},
    "removed": {"removed": frozenset(), "chosen": None},
}
LONGEST_TITLE = 200


def apply_changes(
    study: Study,
    changes: object,
    limits: SizeLimits | None = None,
    tick: Callable[[], None] = lambda: None,
) -> Study:
    """Apply a list of changes in order. Each is an object, and each of its keys sets something.

    The study's size is held against the `limits` after each step, before anything is built of it.
    `tick` is called at each step, and may raise to stop.
    """
    edits = validated_edits(changes)
    limits, first, stored_size = limits or SizeLimits.from_environment(), study, StudySize.of(study)
    for key, value in edits:
        steps = [value]
        if key == "cells":  # there may be thousands of columns
            limits.check_size(StudySize(columns=len(value)), "The change", stored_size)
            steps = [{field: cells} for field, cells in value.items()]
        for step in steps:
            tick()
            study = ACTIONS[key](study, step)
            limits.check_size(StudySize.of(study), "The problem", stored_size)
    if _has_long_text(changes):
        check_names(study, "The change", first)
    study.require_weights(key for key, _ in edits)
    return study


def _has_long_text(changes: object) -> bool:
    """Whether the changes could bring a name that is too long, which most are too short for."""
    return len(repr(changes)) > LONGEST_NAME


def leaves_the_problem(study: Study, changes: Sequence[Mapping[str, Any]]) -> bool:
    """Whether valid changes set only what the study's frontier does not depend on."""
    uses_current = study.in_force.max_turnover is not None or study.wanted_market == "current"
    is_moved_by_prices = uses_current and study.share_counts is not None
    keys = [
        key
        for change in changes
        for kind, value in change.items()
        for key in (value if kind == "cells" else [kind])
    ]
    return bool(keys) and set(keys) <= {"title", "lot", *["price"] * (not is_moved_by_prices)}


def _policy_setting(key: str, study: Study, value: object) -> Study:
    return study.with_policy(**{key: value})


def _uniform_bound(side: str, study: Study, bound: float | None) -> Study:
    return study.with_policy(**{side: WeightBound(NO_BOUNDS[side] if bound is None else bound)})


def _short_sales(study: Study, allowed: bool) -> Study:
    """Allow short sales as deep as the largest maximum, or end them. Positive minimums stay."""
    side = study.policy.lower
    deepest = -float(study.upper.max()) if study.upper.max() > 0 else -1.0

    def moved(lower: float) -> float:
        return (lower or deepest) if allowed else max(lower, 0.0)

    by_asset = {name: moved(lower) for name, lower in side.by_asset.items()}
    after = study.with_policy(lower=WeightBound(moved(side.every or 0.0), by_asset))
    if allowed and after.lower.min() >= 0:
        raise InputError("Every asset has a minimum weight above zero. Type a negative one.")
    return after


def _title(study: Study, text: str) -> Study:
    title = " ".join(text.split())[:LONGEST_TITLE]
    return study.changed(title=title, data=replace(study.data, is_titled=True))


def _period(study: Study, period: str | None) -> Study:
    """State the period that the figures are for, unless a history decides it."""
    after = study.with_revisions(period=period)
    if after.revised.data_period != period:
        raise InputError('The history says what the period is. Change its "frequency" instead.')
    return after


def _yearly(study: Study, is_wanted: bool) -> Study:
    """Make the figures yearly, or leave them for their period."""
    if is_wanted and study.revised.data_period is None:
        raise InputError("The period of the figures is not known. State it first.")
    return study.with_revisions(yearly=is_wanted)


def _to_arithmetic(study: Study, is_wanted: bool) -> Study:
    """Convert loaded compound returns to arithmetic ones, or use them as given."""
    if is_wanted and study.data.figures.mu is None:
        raise InputError("A history's means are arithmetic already. Only loaded returns convert.")
    return study.with_revisions(to_arithmetic=is_wanted)


def _limit(study: Study, edit: LimitEdit) -> Study:
    """Add a linear limit, or change the one of that name."""
    name, given = edit.name, edit.model_fields_set
    limits = {limit.name: limit for limit in study.policy.limits}
    if edit.coefficients is not None:
        values = labels.vector(edit.coefficients, study.names, f'"{name}"', absent=0.0)
        cells, field = pd.Series(values, study.names), f"score:{name}"
        typed = {**study.data.typed, field: cells if study.data.has(field) else cells[values != 0]}
        study = study.changed(data=replace(study.data, typed=typed))
        limit = Limit(name, name, None, None, None)
    elif edit.factor:
        study.revised.exposures(edit.factor)  # refuses an unknown one
        limit = Limit(name, edit.factor, None, None, None, is_factor=True)
    elif given & {"column", "group"} or name not in limits:
        limit = Limit(name, *_target(study, edit.column, edit.group), None, None)
    else:
        limit = limits[name]
    if edit.active and not study.data.has("benchmark"):
        raise InputError("An active limit needs benchmark weights. Add them.")
    limit = replace(limit, **{key: getattr(edit, key) for key in given & {*NO_BOUNDS, "active"}})
    return study.with_policy(limits=tuple((limits | {name: limit}).values()))


def _target(study: Study, column: str | None, group: str | None) -> tuple[str, str | None]:
    """The score, or the column and the group, that a limit applies to."""
    if group is None and column and study.data.has(f"score:{column}"):
        return column, None
    for title, members in study.groups.items():
        if column in (None, title) and group and group in members:
            return title, group
    raise InputError(
        f'There is no group or score "{group or column}". '
        "Give assets that group first, or give the limit its own coefficients."
    )


def _remove_limit(study: Study, name: str) -> Study:
    others = tuple(limit for limit in study.policy.limits if limit.name != name)
    if others == study.policy.limits:
        raise InputError(f'There is no limit named "{name}".')
    return study.with_policy(limits=others)


def _method(study: Study, entries: Mapping[str, object]) -> Study:
    """Change the settings of the estimate from the history."""
    if (history := study.data.figures.history) is None:
        raise InputError("There is no history to estimate from. Add prices or returns.")
    estimation = study.method.estimation
    for key, entry in entries.items():
        estimation = estimation.with_entry(key, entry, history.names)
    return study.changed(method=replace(study.method, estimation=estimation))


def _benchmark_asset(study: Study, name: str) -> Study:
    """Make one of the assets, such as an index, the benchmark. It is then no longer held."""
    labels.positions([name], study.names, "The edit", whole=False)
    weights = pd.Series(0.0, study.names).mask(pd.Index(study.names) == name, 1.0)
    study = study.changed(data=study.data.with_typed("benchmark", weights))
    return study.with_policy(excluded=study.policy.excluded | {name}, track_benchmark=True)


def _rescale(study: Study, field: str) -> Study:
    """Make the current or the benchmark weights add up to 1."""
    weights = getattr(study, field)
    if weights is None or not weights.sum() > 0:
        raise InputError(f"The {field} weights have no total above zero to rescale. Enter some.")
    if field == "current" and study.share_counts:
        return cell_edits.with_holdings(study, weights / weights.sum(), study.share_counts.counts)
    cells = pd.Series(weights / weights.sum(), study.names)
    return study.changed(data=study.data.with_typed(field, cells))


def _reset(study: Study, what: str) -> Study:
    """Undo the user's entries of one kind, so that what the files gave holds again."""
    if what == "idle":
        return without_idle(study)
    if what == "views":
        return study.with_forecast(views=None)
    if what == "mu":
        return study.changed(method=replace(study.method, returns={}))
    if what in REVISIONS:
        return study.with_revisions(**REVISIONS[what])
    filed = study.policy.from_files or Policy()
    return study.with_policy(**{field: getattr(filed, field) for field in SECTIONS[what][0]})


# What each edit does with its checked value.
ACTIONS: dict[str, Callable[[Study, Any], Study]] = {
    **{side: partial(_uniform_bound, side) for side in NO_BOUNDS},
    **{key: partial(_policy_setting, key) for key in POLICY_SETTINGS},
    "short_sales": _short_sales,
    "assets": cell_edits.same_value,
    "cells": cell_edits.cells,
    "current_shares": cell_edits.current_shares,
    "correlations": cell_edits.correlations,
    "repair": lambda study, is_wanted: study.with_revisions(repair=is_wanted),
    "add_assets": asset_list_edits.add,
    "rename": asset_list_edits.rename,
    "remove_assets": asset_list_edits.remove,
    "bring_back": asset_list_edits.bring_back,
    "keep_only": asset_list_edits.keep_only,
    "forecast": forecast_edits.settings,
    "views": forecast_edits.views,
    "period": _period,
    "yearly": _yearly,
    "to_arithmetic": _to_arithmetic,
    "title": _title,
    "limit": _limit,
    "remove_limit": _remove_limit,
    "method": _method,
    "benchmark_asset": _benchmark_asset,
    "rescale": _rescale,
    "reset": _reset,
}
