"""The edits of a study: each key that a change may have, and the form of its value.

What an edit does is in `frontier/study/edits.py`, as are the checks that need the study.
"""

from collections.abc import Mapping
from types import NoneType
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator

from frontier.errors import InputError
from frontier.schema.estimation import (
    CONFIDENCE,
    CONFIDENCE_KIND,
    ESTIMATION,
    FORECAST,
    PERIODS_A_YEAR,
)
from frontier.schema.kinds import FINITE, SHARE, OneOf, Switch, Wording
from frontier.schema.limits import BOUNDS, POLICY_SETTINGS
from frontier.schema.setting import Setting, declarations
from frontier.schema.validation import (
    JsonModel,
    described_as,
    entries_type,
    known_entries,
    refuse_unknown,
    validated_entries,
    validated_value,
)
from frontier.text import JsonObject

# A name such as 700 may come as a number.
AssetName = Annotated[str, BeforeValidator(str)]
# Its check depends on the column that it is for.
CellValue = Annotated[Any, described_as(float | bool | str | None)]
ASSET_FIELDS = (
    *("mu", "volatility", "lower", "upper", "current", "benchmark", "price", "lot"),
    *("included", "group:<column>", "score:<column>"),
)
_FIELD_LIST = ", ".join(f"`{field}`" for field in ASSET_FIELDS)
RESETS = (
    *("lower", "upper", "excluded", "limits", "mu", "views"),
    *("volatility", "correlations", "removed", "idle"),
)


def _checked_by_asset(given: object) -> object:
    """Check the numbers of a JSON object, so that a refusal names the asset."""
    if not isinstance(given, Mapping):
        return given
    return {name: FINITE.check(value, f'The number for "{name}"') for name, value in given.items()}


NumbersByAsset = Annotated[dict[str, float], BeforeValidator(_checked_by_asset)]


class SameValueEdit(JsonModel):
    """One value for one column of several assets."""

    names: list[AssetName]
    field: Annotated[str, Setting(f"One of: {_FIELD_LIST}.", Wording(), subject="the field")]
    value: CellValue = None


class NewAsset(JsonModel):
    """An asset that the data do not have. Its figures are for the study's period."""

    name: Annotated[str, Setting("Its name.", Wording(), subject="the asset's name")]
    mu: Annotated[float, Setting("Its expected return.", SHARE, subject='the return of "{name}"')]
    volatility: Annotated[
        float, Setting("Its volatility.", SHARE, subject='the volatility of "{name}"')
    ]


class ViewEdit(JsonModel):
    """A view on expected returns: the `subject` earns `value`, or beats `versus` by it."""

    subject: Annotated[
        str,
        Setting('An asset, a group, or "column: group".', Wording(), subject="a view's subject"),
    ]
    versus: Annotated[str | None, Setting("What the subject beats, if anything.")] = None
    value: Annotated[
        float, Setting("The return, or the lead.", SHARE, subject='the view on "{subject}"')
    ]
    confidence: Annotated[
        float,
        Setting("How far it is trusted.", CONFIDENCE_KIND, subject='the confidence of "{subject}"'),
    ] = CONFIDENCE


class LimitEdit(JsonModel):
    """A linear limit to add, or the changes to the one of that name. What is left out stays."""

    name: Annotated[str, Setting("Its name.", Wording(), subject="the limit's name")]
    coefficients: NumbersByAsset | None = None
    factor: Annotated[
        str, Setting("The factor whose exposure it limits.", Wording(), subject="the factor")
    ] = ""
    column: Annotated[str | None, Setting("The column of groups, or the score, to limit.")] = None
    group: Annotated[str | None, Setting("The group whose total weight it limits.")] = None
    lower: Annotated[float | None, Setting("The minimum; null is none.", FINITE)] = None
    upper: Annotated[float | None, Setting("The maximum; null is none.", FINITE)] = None
    active: Annotated[bool, Setting("Measure it against the benchmark.", Switch())] = False


class _Edits:
    """The edits that do more than set one field of the policy."""

    short_sales: Annotated[
        bool,
        Setting(
            "Sets minimums of zero to minus the largest maximum, or negative ones to zero.",
            Switch(),
            example=True,
        ),
    ]
    limit: Annotated[
        LimitEdit,
        Setting(
            "Adds a linear limit, or changes the one of that name. It limits a `group`, the score "
            "in a `column`, the exposure to a `factor`, or a sum with these `coefficients` by "
            "asset. `active` measures it against the benchmark.",
            example={"name": "Tech", "column": "Sector", "group": "Tech", "upper": 0.3},
        ),
    ]
    remove_limit: Annotated[str, Setting("Removes the linear limit of this name.", example="Tech")]
    assets: Annotated[
        SameValueEdit,
        Setting(
            "Gives several assets the same value in one field.",
            example={"names": ["Gold"], "field": "mu", "value": 0.05},
        ),
    ]
    cells: Annotated[
        dict[str, dict[AssetName, CellValue]],
        Setting(
            f"Sets values by field and asset. The fields are {_FIELD_LIST}.",
            example={"current": {"Gold": 0.4, "Bonds": 0.6}},
        ),
    ]
    current_shares: Annotated[
        NumbersByAsset,
        Setting(
            "Gives the whole current portfolio as counts of shares, at the known prices.",
            example={"Gold": 120, "Bonds": 300},
        ),
    ]
    rescale: Annotated[
        str,
        Setting(
            "Makes these weights add up to 1.", OneOf(["current", "benchmark"]), example="current"
        ),
    ]
    benchmark_asset: Annotated[
        AssetName, Setting("Tracks one of the assets, and excludes it.", example="Bonds")
    ]
    correlations: Annotated[
        list[tuple[AssetName, AssetName, CellValue]],
        Setting(
            "Types over correlations; `null` goes back to the data's.",
            example=[["Gold", "Bonds", 0.2]],
        ),
    ]
    repair: Annotated[
        bool,
        Setting(
            "Moves typed correlations to the nearest valid matrix, until the next is typed.",
            Switch(),
            example=True,
        ),
    ]
    add_assets: Annotated[
        list[NewAsset],
        Setting(
            "Adds assets that the data do not have.",
            example=[{"name": "Cash", "mu": 0.02, "volatility": 0}],
        ),
    ]
    rename: Annotated[
        dict[AssetName, Annotated[str, Setting("A name.", Wording(), subject="the asset's name")]],
        Setting("Gives assets new names, by their present ones.", example={"Cash": "Bills"}),
    ]
    remove_assets: Annotated[
        list[AssetName], Setting("Sets assets aside, until they are brought back.", example=["Oil"])
    ]
    bring_back: Annotated[
        list[AssetName], Setting("Brings back assets that were set aside.", example=["Oil"])
    ]
    keep_only: Annotated[
        list[AssetName],
        Setting(
            "Sets all other assets aside, and any that new data bring.", example=["Gold", "Bonds"]
        ),
    ]
    method: Annotated[
        Mapping[str, Any],
        PlainValidator(
            lambda given: known_entries(ESTIMATION, given, "method"),
            json_schema_input_type=entries_type("MethodEdit", ESTIMATION, str | float | None),
        ),
        Setting(
            "Changes how the history is estimated; `null` is a setting's default.",
            example={"start": "2020-01-01", "interval": "monthly"},
        ),
    ]
    forecast: Annotated[
        Mapping[str, Any],
        PlainValidator(
            lambda given: validated_entries(FORECAST, given, "forecast"),
            json_schema_input_type=entries_type("ForecastEdit", FORECAST, NoneType),
        ),
        Setting(
            "Changes the settings of Black–Litterman; `null` is a setting's default.",
            example={"market": "benchmark", "risk_aversion": 3},
        ),
    ]
    views: Annotated[
        list[ViewEdit],
        Setting(
            "Replaces all the views on expected returns.",
            example=[{"subject": "Tech", "versus": "Gold", "value": 0.02, "confidence": 0.5}],
        ),
    ]
    period: Annotated[
        str | None,
        Setting(
            "States the period that the figures are for.",
            OneOf(list(PERIODS_A_YEAR)),
            example="monthly",
        ),
    ]
    yearly: Annotated[
        bool, Setting("Makes figures of a known period yearly.", Switch(), example=True)
    ]
    to_arithmetic: Annotated[
        bool,
        Setting("Converts loaded compound returns to arithmetic ones.", Switch(), example=True),
    ]
    title: Annotated[
        str, Setting("Names the study.", Wording(), subject="the title", example="Pension 2027")
    ]
    reset: Annotated[
        str,
        Setting(
            "Goes back to what the files gave; `idle` forgets the entries that apply to nothing.",
            OneOf(RESETS),
            example="upper",
        ),
    ]


EDITS = BOUNDS | POLICY_SETTINGS | declarations(_Edits)


def change_list(given: object) -> list[JsonObject]:
    """Return a list of changes as it is, if it is a list of objects whose keys are all edits."""
    if not isinstance(given, list) or not all(isinstance(one, Mapping) for one in given):
        raise InputError('Give the changes as a list of objects, such as [{"upper": 0.1}].')
    refuse_unknown({key: None for one in given for key in one}, EDITS, "change", "docs/api.md")
    return given


def validated_edits(changes: object) -> list[tuple[str, Any]]:
    """The edits in a list of changes, in order: each key with its checked value."""
    entries = (entry for change in change_list(changes) for entry in change.items())
    return [(key, validated_value(EDITS[key], value)) for key, value in entries]


# Changes stay JSON in requests, jobs and the store, since their keys apply in the order given.
Changes = Annotated[
    list[JsonObject],
    PlainValidator(change_list, json_schema_input_type=list[entries_type("Change", EDITS)]),  # type: ignore[misc]
]
