"""A study from a table that was typed in, with no file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from frontier.errors import InputError
from frontier.risk.dense import Covariance
from frontier.study.data import AssetFigures, Data
from frontier.study.edits import apply_changes
from frontier.study.method import Method
from frontier.study.policy import Policy
from frontier.study.size_limits import SizeLimits
from frontier.study.study import Study
from frontier.study.values import as_list


def typed_study(table: Mapping[str, Any], limits: SizeLimits, tick: Callable[[], None]) -> Study:
    """`assets`, `correlations`, `cells`, `period` and `title` are as in the edits.

    The figures become its data, so that later entries are marked against them.
    """
    assets = as_list(table.get("assets"), "Give the assets as a list.")
    if not assets:
        raise InputError("The table is empty. Type each asset's name, return and volatility.")
    nothing = AssetFigures((), np.zeros(0), Covariance(np.zeros((0, 0))))
    entries = {"add_assets": assets, "correlations": table.get("correlations", [])}
    draft = apply_changes(
        Study.of("Typed figures", Data(nothing), Method(), Policy()), [entries], limits, tick
    )
    figures = AssetFigures(draft.names, draft.mu, draft.covariance)
    study = draft.changed(data=replace(draft.data, figures=figures), method=Method())
    return apply_changes(
        study, [{k: table[k] for k in ("cells", "period", "title") if table.get(k)}], limits, tick
    )
