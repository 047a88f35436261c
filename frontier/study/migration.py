"""Formats 1 and 2 kept μ, Σ and the limits as arrays, with no history and no method."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from frontier.arrays import Floats
from frontier.core.budget import as_budget
from frontier.risk.factors import CheckedRisk
from frontier.study.data import AssetFigures, Data, as_columns
from frontier.study.encoding import Arrays, require_length
from frontier.study.method import Method
from frontier.study.policy import USUAL_BOUNDS, Limit, Policy, WeightBound
from frontier.study.study import Study


def from_format_2(saved: Mapping[str, Any], arrays: Arrays, covariance: CheckedRisk) -> Study:
    """Format 1 lacks only the budget. Neither tells entered limits from filed ones: all stay."""
    names = tuple(map(str, saved["names"]))
    require_length(len(names), arrays["mu"], arrays["lower"], arrays["upper"])
    columns = as_columns(
        names,
        {title: list(map(str, members)) for title, members in saved["groups"].items()},
        dict(zip(saved["scores"], arrays["scores"], strict=True)),
        current=arrays.get("current"),
        benchmark=arrays.get("benchmark"),
    )
    lower, upper = (
        WeightBound() if (arrays[side] == usual).all() else WeightBound.of(names, arrays[side])
        for side, usual in USUAL_BOUNDS.items()
    )
    policy = Policy(
        lower,
        upper,
        frozenset(saved["excluded"]),
        tuple(Limit(**limit) for limit in saved["limits"]),
        saved["max_turnover"],
        saved["max_gross"],
        saved["max_active"],
        as_budget(saved.get("budget", 1.0)),
        bool(saved["track_benchmark"]),
    )
    data = Data(AssetFigures(names, arrays["mu"], covariance), columns)
    return Study.of(str(saved["title"]), data, Method(), policy)


def multipliers_in_force(study: Study, stored: Floats) -> Floats:
    """A stored frontier's multipliers, without those of limits on groups that have no members.

    Formats 1 and 2 solved such a limit as a row of zeros, and the study's problem leaves it out.
    The columns are the budget, the limits that have a bound, and then turnover and gross exposure.
    """
    rows = [one for one in study.policy.limits if one.lower is not None or one.upper is not None]
    idle = [column for column, one in enumerate(rows, 1) if one not in study.in_force.limits]
    return np.delete(stored, idle, axis=1)
