"""A study from a table that was typed in, with no file."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from frontier.errors import InputError
from frontier.risk.dense import Covariance
from frontier.risk.revision import InvalidEntryError
from frontier.schema.requests import TypedTable
from frontier.study.data import AssetFigures, Data
from frontier.study.edits import apply_changes
from frontier.study.method import Method
from frontier.study.policy import Policy
from frontier.study.size_limits import SizeLimits
from frontier.study.study import Study


def typed_study(table: TypedTable, limits: SizeLimits, tick: Callable[[], None]) -> Study:
    """Build a study from a typed table, whose parts are applied as edits of an empty one.

    The figures then become its data, so that later entries are marked against them.
    """
    if not table.assets:
        raise InputError("The table is empty. Type each asset's name, return and volatility.")
    nothing = AssetFigures((), np.zeros(0), Covariance(np.zeros((0, 0))))
    entries = {"add_assets": table.assets, "correlations": table.correlations}
    draft = apply_changes(
        Study.of("Typed figures", Data(nothing), Method(), Policy()), [entries], limits, tick
    )
    try:
        figures = AssetFigures(draft.names, draft.mu, draft.covariance)
    except InvalidEntryError as error:  # the dialog for a new table offers no repair
        raise InputError(error.without_repair) from None
    study = draft.changed(data=replace(draft.data, figures=figures), method=Method())
    others = {"cells": table.cells, "period": table.period, "title": table.title}
    return apply_changes(study, [{k: value for k, value in others.items() if value}], limits, tick)
