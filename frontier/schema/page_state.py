"""What a user has set up around a frontier: scenarios, pins, the held point, and the zoom.

The routes call this a `view`. It comes from one browser and is shown in another, so only the
fields that are declared here pass.
"""

import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator

from frontier.errors import InputError
from frontier.schema.analyses import ANALYSES, AnalysisName, analysis_settings, settings_type
from frontier.schema.kinds import FINITE, SHARE, Number, OneOf, Unit
from frontier.schema.setting import Setting
from frontier.schema.validation import JsonModel, known_entries
from frontier.text import JsonObject, well_formed

MOST_ITEMS = 12  # of scenarios, and of pins
LONGEST_NAME = 120
LARGEST_DISPLAY = 4000  # characters
LONGEST_HORIZON = 100
SPACINGS = ("return", "lambda", "risk", "arc")

RISK_FREE = Setting("The risk-free rate.", SHARE, "Risk-free rate", subject="the risk-free rate")
HORIZON = Setting(
    "The years over which outcomes are shown.",
    Number(
        unit=Unit.YEARS,
        above=0,
        most=LONGEST_HORIZON,
        advice=f"Give a horizon above 0 and up to {LONGEST_HORIZON} years.",
    ),
    subject="the horizon",
    default=10.0,
)
PlotEdge = Annotated[float, Setting("An edge of the plot.", FINITE, subject="the zoom")]
DOT_COUNT = Setting("How many evenly spaced portfolios.", FINITE, subject="the number of dots")


class PointState(JsonModel):
    """A point on a frontier."""

    place: Annotated[
        float,
        Setting(
            "h + s lies s of the way from corner h to corner h + 1, counting from 0 (from 1 on a "
            "frontier with no top).",
            FINITE,
            subject="a point's place",
        ),
    ]


class ScenarioState(JsonModel):
    """A frontier that is kept under a name, to compare with."""

    name: Annotated[str, BeforeValidator(lambda name: well_formed(str(name)[:LONGEST_NAME]))] = ""
    id: Annotated[str, BeforeValidator(str)]


class PinState(PointState, ScenarioState):
    """A portfolio that is kept under a name: a point on the frontier of this `id`."""


class DotsState(JsonModel):
    """The evenly spaced portfolios that are marked on the curve."""

    count: Annotated[int | float, BeforeValidator(lambda n: n if n % 1 else int(n)), DOT_COUNT]
    spacing: Annotated[
        str, Setting("What the dots are even in.", OneOf(SPACINGS), subject="the dots' spacing")
    ] = "return"


def _entered_settings(name: AnalysisName, given: object) -> dict[str, float]:
    """An analysis's settings as they were typed. Their ranges are checked only when it runs."""
    entries = known_entries(ANALYSES[name], given, name).items()
    return {key: FINITE.check(value, key) for key, value in entries if value is not None}


def _settings_of(name: AnalysisName) -> PlainValidator:
    return PlainValidator(
        partial(_entered_settings, name), json_schema_input_type=settings_type(name)
    )


def _plain_display(given: object) -> object:
    values = given.values() if isinstance(given, Mapping) else ()
    are_plain = all(isinstance(value, str | bool) for value in values)
    if not are_plain or len(json.dumps(given)) > LARGEST_DISPLAY:
        raise InputError("The display settings are a few words and switches. Send fewer.")
    return given


class PageState(JsonModel):
    """What is set up around a frontier. Every key is optional."""

    risk_free: Annotated[float, RISK_FREE] = 0.0
    scenarios: Annotated[
        list[ScenarioState],
        Field(max_length=MOST_ITEMS),
        Setting(
            f"Up to {MOST_ITEMS} other frontiers to compare with.",
            example=[{"name": "Before", "id": "<id>"}],
        ),
    ] = Field(default_factory=list)
    pins: Annotated[
        list[PinState],
        Field(max_length=MOST_ITEMS),
        Setting(
            f"Up to {MOST_ITEMS} named portfolios, each at a place on some frontier.",
            example=[{"name": "A", "id": "<id>", "place": 2}],
        ),
    ] = Field(default_factory=list)
    held: Annotated[
        PointState | None, Setting("The point that the crosshair holds.", example={"place": 1.5})
    ] = None
    horizon: Annotated[float, HORIZON] = HORIZON.default
    value: Annotated[
        float | None,
        Setting("The portfolio's value, for orders.", FINITE, subject="the portfolio's value"),
    ] = None
    resample: Annotated[
        dict[str, float],
        _settings_of("resample"),
        Setting("The settings of the resampling.", example={"draws": 200}),
    ] = Field(default_factory=dict)
    backtest: Annotated[
        dict[str, float],
        _settings_of("backtest"),
        Setting("The settings of the walk-forward test.", example={"window": 36}),
    ] = Field(default_factory=dict)
    dots: Annotated[
        DotsState | None,
        Setting("Evenly spaced portfolios to mark.", example={"count": 20, "spacing": "return"}),
    ] = None
    zoom: Annotated[
        Annotated[list[PlotEdge], Field(min_length=4, max_length=4)] | None,
        Setting("The edges of the plot: two risks, then two returns."),
    ] = None
    display: Annotated[
        dict[str, str | bool],
        BeforeValidator(_plain_display),
        Setting(
            "Switches `resample`, `backtest` and `references` on, for the page and the report.",
            example={"resample": True},
        ),
    ] = Field(default_factory=dict)

    @property
    def frontier_ids(self) -> list[str]:
        """The id of each scenario's and each pin's frontier."""
        return [item.id for item in (*self.scenarios, *self.pins)]

    def settings_for(self, name: AnalysisName) -> dict[str, float]:
        """The checked settings of an analysis: those entered for it, over any that it shares."""
        shared = {key: getattr(self, key) for key in SHARED_SETTINGS[name]}
        return analysis_settings(name, shared | getattr(self, name))


# By analysis, the settings that it takes from the page as a whole, such as the risk-free rate.
SHARED_SETTINGS = {
    name: [key for key in settings if key in PageState.model_fields]
    for name, settings in ANALYSES.items()
}


def with_ids(state: JsonObject, translate: Callable[[Any], object]) -> JsonObject:
    """A page state as JSON, with the id of each scenario and pin translated.

    A link and the offline page have numbers for ids, so that they open nothing else.
    """
    return state | {
        key: [item | {"id": translate(item["id"])} for item in state[key]]
        for key in ("scenarios", "pins")
    }
