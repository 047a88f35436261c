"""Changes to a study, as plain JSON. docs/api.md lists them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from frontier.core import labels
from frontier.core.budget import as_budget
from frontier.core.problem import as_max_holdings
from frontier.errors import InputError, quoted
from frontier.estimation.calendars import PERIODS_A_YEAR
from frontier.estimation.settings import SETTINGS
from frontier.study import asset_list_edits, cell_edits, forecast_edits
from frontier.study.data import WEIGHTS
from frontier.study.idle_entries import without_idle
from frontier.study.policy import MANDATES, SECTIONS, Limit, Policy, WeightBound
from frontier.study.size_limits import LONGEST_NAME, SizeLimits, StudySize, check_names
from frontier.study.study import Study
from frontier.study.values import UNLIMITED, as_bound, as_flag, as_optional, as_text, finite_number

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
    if not isinstance(changes, list) or not all(isinstance(one, Mapping) for one in changes):
        raise InputError('Give the changes as a list of objects, such as [{"upper": 0.1}].')
    limits, first, stored_size = limits or SizeLimits.from_environment(), study, StudySize.of(study)
    for key, value in (pair for change in changes for pair in change.items()):
        if key not in EDITS:
            raise InputError(f'"{key[:80]}" cannot be changed. Use one of {quoted(EDITS, 20)}.')
        steps = [value]
        if key == "cells" and isinstance(value, Mapping):  # there may be thousands of columns
            limits.check_size(StudySize(columns=len(value)), "The change", stored_size)
            steps = [{field: cells} for field, cells in value.items()]
        for step in steps:
            tick()
            study = EDITS[key](study, step)
            limits.check_size(StudySize.of(study), "The problem", stored_size)
    if _has_long_text(changes):
        check_names(study, "The change", first)
    study.require_weights(key for change in changes for key in change)
    return study


def _has_long_text(changes: object) -> bool:
    """Whether the changes could bring a name that is too long, which most are too short for."""
    return len(repr(changes)) > LONGEST_NAME


def leaves_the_problem(study: Study, changes: list[Mapping[str, Any]]) -> bool:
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


def _uniform_bound(side: str, study: Study, value: object) -> Study:
    return study.with_policy(**{side: WeightBound(as_bound(side, value))})


def _short_sales(study: Study, value: object) -> Study:
    """Allowing them mirrors the largest maximum. A minimum above zero stays either way."""
    allowed, side = as_flag(value, "short_sales"), study.policy.lower
    deepest = -float(study.upper.max()) if study.upper.max() > 0 else -1.0

    def moved(lower: float) -> float:
        return (lower or deepest) if allowed else max(lower, 0.0)

    own = {name: moved(lower) for name, lower in side.own.items()}
    after = study.with_policy(lower=WeightBound(moved(side.every or 0.0), own))
    if allowed and after.lower.min() >= 0:
        raise InputError("Every asset has a minimum weight above zero. Type a negative one.")
    return after


def _title(study: Study, value: object) -> Study:
    title = " ".join(as_text(value, "The title").split())[:LONGEST_TITLE]
    return study.changed(title=title, data=replace(study.data, is_titled=True))


def _period(study: Study, value: object) -> Study:
    if value not in (None, *PERIODS_A_YEAR):
        raise InputError(f'"period" takes one of {quoted(PERIODS_A_YEAR)}, or null.')
    after = study.with_revisions(period=value)
    if after.revised.data_period != value:
        raise InputError('The history says what the period is. Change its "frequency" instead.')
    return after


def _yearly(study: Study, value: object) -> Study:
    if as_flag(value, "yearly") and study.revised.data_period is None:
        raise InputError("The period of the figures is not known. State it first.")
    return study.with_revisions(yearly=value)


def _to_arithmetic(study: Study, value: object) -> Study:
    if as_flag(value, "to_arithmetic") and study.data.figures.mu is None:
        raise InputError("A history's means are arithmetic already. Only loaded returns convert.")
    return study.with_revisions(to_arithmetic=value)


def _mandate(key: str, study: Study, value: object) -> Study:
    if (limit := as_optional(value, key)) is not None and limit < 0:
        raise InputError(f"{MANDATES[key].capitalize()} is negative. Give zero or more.")
    return study.with_policy(**{key: limit})


def _budget(study: Study, value: object) -> Study:
    """None is the usual budget of 1. At an end of a range it is no limit."""
    if isinstance(value, list | tuple) and len(value) == 2:
        ends = [as_bound(side, end) for side, end in zip(UNLIMITED, value, strict=True)]
        return study.with_policy(budget=as_budget(ends))
    return study.with_policy(budget=1.0 if value is None else finite_number(value, "The budget"))


def _limit(study: Study, edit: object) -> Study:
    """Add a limit, or change the one of that name."""
    if not isinstance(edit, Mapping):
        raise InputError('"limit" takes an object with "name", "lower" and "upper".')
    name = as_text(edit.get("name"), "The limit's name")
    limits = {limit.name: limit for limit in study.policy.limits}
    if "coefficients" in edit:
        if not isinstance(terms := edit["coefficients"], Mapping):
            raise InputError("Give the coefficients as an object of asset names and numbers.")
        terms = {asset: finite_number(value, asset) for asset, value in terms.items()}
        values = labels.vector(terms, study.names, f'"{name}"', absent=0.0)
        cells, field = pd.Series(values, study.names), f"score:{name}"
        typed = {**study.data.typed, field: cells if study.data.has(field) else cells[values != 0]}
        study = study.changed(data=replace(study.data, typed=typed))
        limit = Limit(name, name, None, None, None)
    elif "factor" in edit:
        factor = as_text(edit["factor"], "The factor")
        study.revised.exposures(factor)
        limit = Limit(name, factor, None, None, None, is_factor=True)
    elif "column" in edit or "group" in edit or name not in limits:
        limit = Limit(name, *_target(study, edit.get("column"), edit.get("group")), None, None)
    else:
        limit = limits[name]
    sides: dict[str, Any] = {key: as_optional(edit[key], key) for key in UNLIMITED if key in edit}
    if "active" in edit:
        sides["active"] = as_flag(edit["active"], "active")
        if sides["active"] and not study.data.has("benchmark"):
            raise InputError("An active limit needs benchmark weights. Add them.")
    return study.with_policy(limits=tuple((limits | {name: replace(limit, **sides)}).values()))


def _target(study: Study, column: object, group: object) -> tuple[str, str | None]:
    if group is None and isinstance(column, str) and study.data.has(f"score:{column}"):
        return column, None
    for title, members in study.groups.items():
        if column in (None, title) and group and group in members:
            return title, str(group)
    raise InputError(
        f'There is no group or score "{group or column}". '
        "Give assets that group first, or give the limit its own coefficients."
    )


def _remove_limit(study: Study, name: object) -> Study:
    others = tuple(limit for limit in study.policy.limits if limit.name != name)
    if others == study.policy.limits:
        raise InputError(f'There is no limit named "{name}".')
    return study.with_policy(limits=others)


def _method(study: Study, entries: object) -> Study:
    if not isinstance(entries, Mapping) or not set(entries) <= set(SETTINGS):
        raise InputError(f'"method" takes an object with any of {quoted(SETTINGS, 20)}.')
    if (history := study.data.figures.history) is None:
        raise InputError("There is no history to estimate from. Add prices or returns.")
    estimation = study.method.estimation
    for key, entry in entries.items():
        estimation = estimation.with_entry(key, entry, history.names)
    return study.changed(method=replace(study.method, estimation=estimation))


def _benchmark_asset(study: Study, name: object) -> Study:
    """An index among the assets is tracked, and no longer held."""
    labels.positions([str(name)], study.names, "The edit", whole=False)
    weights = pd.Series(0.0, study.names).mask(pd.Index(study.names) == str(name), 1.0)
    study = study.changed(data=study.data.with_typed("benchmark", weights))
    return study.with_policy(excluded=study.policy.excluded | {str(name)}, track_benchmark=True)


def _rescale(study: Study, field: object) -> Study:
    weights = getattr(study, str(field)) if field in WEIGHTS else None
    if weights is None or not weights.sum() > 0:
        raise InputError(
            '"rescale" takes "current" or "benchmark", whose total must be above zero.'
        )
    if field == "current" and study.share_counts:
        return cell_edits.with_holdings(study, weights / weights.sum(), study.share_counts.counts)
    cells = pd.Series(weights / weights.sum(), study.names)
    return study.changed(data=study.data.with_typed(str(field), cells))


def _reset(study: Study, what: object) -> Study:
    """Back to what the files gave."""
    if what == "idle":
        return without_idle(study)
    if what == "views":
        return study.with_forecast(views=None)
    if what == "mu":
        return study.changed(method=replace(study.method, returns={}))
    if not isinstance(what, str) or what not in (*SECTIONS, *REVISIONS):
        known = quoted([*SECTIONS, "mu", "views", *REVISIONS, "idle"], 12)
        raise InputError(f'"reset" takes one of {known}.')
    if what in REVISIONS:
        return study.with_revisions(**REVISIONS[what])
    filed = study.policy.filed or Policy()
    return study.with_policy(**{field: getattr(filed, field) for field in SECTIONS[what][0]})


EDITS: dict[str, Callable[[Study, object], Study]] = {
    "lower": partial(_uniform_bound, "lower"),
    "upper": partial(_uniform_bound, "upper"),
    "max_turnover": partial(_mandate, "max_turnover"),
    "max_gross": partial(_mandate, "max_gross"),
    "max_active": partial(_mandate, "max_active"),
    "max_holdings": lambda study, count: study.with_policy(
        max_holdings=as_max_holdings(as_optional(count, "max_holdings"))
    ),
    "min_position": partial(_mandate, "min_position"),
    "budget": _budget,
    "track_benchmark": lambda study, on: study.with_policy(
        track_benchmark=as_flag(on, "track_benchmark")
    ),
    "short_sales": _short_sales,
    "assets": cell_edits.same_value,
    "cells": cell_edits.cells,
    "current_shares": cell_edits.current_shares,
    "correlations": cell_edits.correlations,
    "repair": lambda study, on: study.with_revisions(repair=as_flag(on, "repair")),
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
