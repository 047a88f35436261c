"""Each asset's coverage in time and its growth, for the History panel."""

from itertools import pairwise
from typing import Any

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError
from frontier.estimation.corrections import corrected, row_labels
from frontier.study.study import Study

POINTS = 160  # along the time axis
MOST_ASSETS = 150


def coverage(study: Study, search: str) -> dict[str, Any]:
    """The span and growth of the assets that match a search.

    The shortest series come first, since they decide the common dates.
    """
    if (source := study.source) is None:
        raise InputError("There is no history. Add prices or returns.")
    history, settings = source.history, source.settings
    frame = corrected(history.frame, history.holds_prices, settings.split, settings.omit)[0]
    labels, counts = row_labels(frame), frame.count()
    used = np.flatnonzero(frame.index.isin(source.sample.returns.index))
    matching = counts[[search.casefold() in name.casefold() for name in history.names]]
    edges = np.linspace(0, len(frame), min(POINTS, len(frame)) + 1).astype(int)
    present, assets = set(study.names), []
    for name, count in matching.sort_values(kind="stable").head(MOST_ASSETS).items():
        values = frame[name].to_numpy()
        rows = np.flatnonzero(~np.isnan(values))
        growth = _growth(values[rows], history.holds_prices)
        last = np.searchsorted(rows, edges)
        line = [growth[end - 1] if end > start else np.nan for start, end in pairwise(last)]
        assets.append(
            {
                "name": name,
                "count": count,
                "first": labels[rows[0]] if count else "",
                "last": labels[rows[-1]] if count else "",
                "growth": float(np.expm1(growth[-1])) if count and abs(growth[-1]) < 100 else None,
                "line": [round(float(value), 4) if np.isfinite(value) else None for value in line],
                "isUsed": name in present,
            }
        )
    return {
        "assets": assets,
        "matching": len(matching),
        "span": [labels[0], labels[-1]],
        "used": [
            float(max(used[0] - history.holds_prices, 0) / len(frame)),
            float((used[-1] + 1) / len(frame)),
        ],
        "drop": settings.drop,
    }


def _growth(values: Floats, holds_prices: bool) -> Floats:
    """The logarithm of what 1 has become, at each of a series' prices or returns."""
    with np.errstate(all="ignore"):
        return np.log(values / values[:1]) if holds_prices else np.cumsum(np.log1p(values))
