"""A study's resampling, and its results as JSON. docs/api.md lists the keys."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from frontier.analysis.band import band_of
from frontier.analysis.lower_half import curve_points
from frontier.analysis.repeated_solves import gap_cautions, search_notes
from frontier.analysis.resampling import (
    POSITIONS,
    AnalysisProgress,
    Draws,
    draw_frontiers,
    why_no_average,
)
from frontier.core.curve import Frontier
from frontier.errors import counted
from frontier.schema.estimation import PERIODS_A_YEAR
from frontier.study.study import Study
from frontier.text import JsonObject
from frontier.writing.export import rounded

VIEWS_CENTRE = "The market and the views set the centre of the draws, and do not narrow them."
USUAL_PERIODS = 60  # returns that figures with no history are taken to be estimated from


def resample_study(
    study: Study,
    given: Mapping[str, Any],
    progress: AnalysisProgress | None,
    curve: Frontier | None = None,
) -> Draws:
    """Resample a study, with the arguments of `resample` that are `given` and not None.

    With no history, the default is 60 returns: monthly ones, or of the figures' shorter period.
    `curve` is the study's exact frontier, which is solved here if the caller has none.
    """
    periods, a_year = given.get("periods"), given.get("periods_per_year")
    if study.source is None:
        in_year = PERIODS_A_YEAR[study.revised.period or "annual"]
        periods = USUAL_PERIODS if periods is None else periods
        a_year = (12 if in_year == 1 else 1) if a_year is None else a_year
    wanted = {key: given[key] for key in ("draws", "seed") if given.get(key) is not None}
    problem = study.problem() if curve is None else curve.problem
    return draw_frontiers(
        problem, periods=periods, periods_per_year=a_year, progress=progress, exact=curve, **wanted
    )


def draw_notes(draws: Draws) -> list[str]:
    """Say how the inputs were drawn, how many draws had no frontier, and how any searches ended."""
    count = counted(len(draws.stack) + draws.failed, "time")
    # The first note stands above the plot, where a gap must not be missed.
    notes = [
        " ".join([f"The inputs are drawn {count}, {draws.method}.", *gap_cautions(draws.gaps)])
    ]
    if draws.failed:
        verb = "is" if draws.failed == 1 else "are"
        notes.append(f"{counted(draws.failed, 'draw')} had no frontier, and {verb} left out.")
    problem = draws.exact.problem
    return [*notes, *search_notes(problem, draws.gaps), *filter(None, [why_no_average(problem)])]


def uncertainty_json(study: Study, draws: Draws) -> JsonObject:
    """Give the uncertainty band, the averaged frontier and the ranges of weights as JSON."""
    band, count = band_of(draws), len(draws.stack)
    averaged = None
    if not why_no_average(draws.exact.problem):
        risks, returns = curve_points(draws.averaged, 200)
        averaged = {"risks": rounded(risks, 9), "returns": rounded(returns, 9)}
    return {
        "draws": count,
        "failed": draws.failed,
        "meaning": (
            "Had the estimates come out otherwise by chance, nine in ten of the portfolios chosen "
            "would lie in the band, judged by the present inputs."
        ),
        "notes": draw_notes(draws) + [VIEWS_CENTRE] * study.has_forecast,
        "positions": rounded(POSITIONS),
        "band": {key: rounded(getattr(band, key), 9) for key in ("risks", "low", "high")},
        "averaged": averaged,
        "holdings": {
            study.names[asset]: {
                key: rounded(values[:, asset], 4) for key, values in band.holdings.items()
            }
            for asset in np.flatnonzero(band.holdings["held"].any(axis=0)).tolist()
        },
    }
