"""The settings of work on a frontier: the search, resampling, the walk forward, and orders."""

import math
from collections.abc import Mapping
from functools import cache
from types import NoneType
from typing import Annotated, Any, Literal

from frontier.schema.kinds import POSITIVE, Number, Unit
from frontier.schema.setting import Setting, declarations
from frontier.schema.validation import entries_type, validated_entries

AnalysisName = Literal["resample", "backtest"]

POSITION = Setting(
    "A point on the frontier, from 0 at the least risk to 1 at the top.",
    Number(
        unit=Unit.SHARE, least=0, most=1, advice="Give one from 0, the least risk, to 1, the top."
    ),
    subject="the position",
    name="position",
)


class _SearchSettings:
    """The search that a limit on holdings takes."""

    time_limit: Annotated[
        float,
        Setting(
            "The seconds for a search under a limit on holdings.",
            Number(
                unit=Unit.SECONDS, least=0, unlimited=math.inf, advice="Give a number of seconds."
            ),
        ),
    ] = 60.0


class _ResampleSettings:
    """Resampling: the frontier of many inputs that might just as well have been estimated."""

    draws: Annotated[
        int,
        Setting(
            "How often the inputs are drawn.",
            Number(unit=Unit.COUNT, least=1),
            label="Draws",
            subject="the number of draws",
        ),
    ] = 500
    seed: Annotated[
        int,
        Setting(
            "The seed of the random draws.",
            Number(unit=Unit.COUNT, least=0),
            label="Seed",
            subject="the seed",
        ),
    ] = 0
    periods: Annotated[
        int | None,
        Setting(
            "Estimate each draw from this many normal returns, and not from the history.",
            Number(unit=Unit.COUNT, least=2, most=100_000),
            label="Sample size, in returns",
            subject="the number of periods",
        ),
    ] = None
    periods_per_year: Annotated[
        float | None,
        Setting(
            "How many of those returns make up the period of μ and Σ.",
            POSITIVE,
            label="Returns a year",
            subject="the number of periods in a year",
        ),
    ] = None


class _BacktestSettings:
    """A walk-forward test. Where a setting is None, the history's frequency and length decide."""

    window: Annotated[
        int | None,
        Setting(
            "The periods that each estimate is made from.",
            Number(unit=Unit.COUNT, least=2),
            label="Window, in periods",
            subject="the window",
        ),
    ] = None
    every: Annotated[
        int | None,
        Setting(
            "The periods between trades.",
            # Beyond any history, and still within what the arithmetic holds.
            Number(unit=Unit.COUNT, least=1, most=10**15),
            label="Rebalance every",
            subject="the number of periods between trades",
        ),
    ] = None
    cost: Annotated[
        float,
        Setting(
            "The cost of trading, as a share of each trade: 0.001 is 10 basis points.",
            Number(
                unit=Unit.SMALL_SHARE,
                least=0,
                below=0.5,
                advice="Give 0% to under 50%; 0.1% is 10 bp, or the fraction 0.001.",
                refuses_in_percent=True,
            ),
            label="Cost",
            subject="the cost",
        ),
    ] = 0.0
    risk_free: Annotated[
        float,
        Setting(
            "The rate that cash earns.",
            Number(
                unit=Unit.SHARE,
                above=-1,
                below=1,
                advice="Give a rate between −100% and 100%; 3% is the fraction 0.03.",
                refuses_in_percent=True,
            ),
            subject="the risk-free rate",
        ),
    ] = 0.0


class _OrderSettings:
    """Rounding a portfolio to whole lots."""

    value: Annotated[
        float | None,
        Setting(
            "The portfolio's value; by default, that of the shares held.",
            Number(above=0, advice="Give an amount above zero."),
            subject="the portfolio's value",
        ),
    ] = None
    time_limit: Annotated[
        float,
        Setting(
            "The seconds for rounding to whole lots.",
            Number(
                unit=Unit.SECONDS,
                above=0,
                unlimited=math.inf,
                advice="Give a number of seconds above zero.",
            ),
        ),
    ] = 1.0


SEARCH_TIME = declarations(_SearchSettings)["time_limit"]
RESAMPLE = declarations(_ResampleSettings)
BACKTEST = declarations(_BacktestSettings)
ORDERS = declarations(_OrderSettings)
# An analysis has the same name as a route, a command, a switch of the page, and a key of its state.
ANALYSES: Mapping[AnalysisName, dict[str, Setting]] = {"resample": RESAMPLE, "backtest": BACKTEST}


@cache
def settings_type(name: AnalysisName) -> Any:
    """The type of the JSON object that holds an analysis's settings, for a JSON Schema."""
    return entries_type(f"{name.title()}Settings", ANALYSES[name], NoneType)


def analysis_settings(name: AnalysisName, given: object) -> dict[str, float]:
    """Check an analysis's settings from JSON. Those at their default are left out."""
    entries = validated_entries(ANALYSES[name], given, name)
    return {key: value for key, value in entries.items() if value != ANALYSES[name][key].default}
