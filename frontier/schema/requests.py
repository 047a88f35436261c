"""The bodies, queries and forms that the routes take."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from frontier.schema.analyses import ORDERS, SEARCH_TIME
from frontier.schema.edits import Changes
from frontier.schema.kinds import FINITE, SHARE
from frontier.schema.page_state import (
    DOT_COUNT,
    HORIZON,
    RISK_FREE,
    SPACINGS,
    PageState,
    PinState,
)
from frontier.schema.setting import Setting
from frontier.schema.validation import JsonModel, described_as

# Figures by asset, which are checked against the study's assets.
ByAssetJson = Annotated[Any, described_as(float | list[float] | dict[str, float] | None)]
SheetNumbers = Annotated[
    list[Annotated[float, Setting("A row or a column.", FINITE, subject="a row or a column")]],
    Field(fail_fast=True),
]


class SolveQuery(JsonModel):
    """The query of any route that solves."""

    time_limit: Annotated[float, SEARCH_TIME] = SEARCH_TIME.default


class PointQuery(JsonModel):
    """A point on the frontier, by exactly one of these."""

    expected_return: Annotated[
        float | None, Setting("The point with this expected return.", SHARE, subject="the return")
    ] = Field(None, alias="return")
    risk: Annotated[float | None, Setting("The point with this risk.", SHARE)] = None
    lam: Annotated[float | None, Setting("The point with this λ.", FINITE, subject="lambda")] = (
        Field(None, alias="lambda")
    )
    risk_free: Annotated[
        float | None, Setting("The point of highest Sharpe ratio, at this rate.", SHARE)
    ] = None


class OrdersQuery(PointQuery):
    """The point to trade to, and the portfolio's value."""

    value: Annotated[float | None, ORDERS["value"]] = None


class ViewQuery(JsonModel):
    """Parts of the page state, for a request that has no body."""

    risk_free: Annotated[float | None, RISK_FREE] = None
    horizon: Annotated[float | None, HORIZON] = None
    dots: Annotated[float | None, DOT_COUNT] = None
    spacing: Annotated[str, Setting(f"With `dots`: {', '.join(SPACINGS)}.")] = "return"


class ExportQuery(JsonModel):
    """Which table a CSV file holds."""

    table: Annotated[str, Setting("For CSV: `corners`, `segments`, `dots` or `pins`.")] = "corners"


class UploadFields(JsonModel):
    """The fields of an upload, beside its files and the options of reading them."""

    after: Annotated[
        str | None, Setting("The `upload` id of a reading to go on from, within a day.")
    ] = None
    remove: Annotated[list[str], Setting("The names of that reading's files to leave out.")] = (
        Field(default_factory=list)
    )
    edits_of: Annotated[str | None, Setting("A frontier whose edits are applied again.")] = None
    onto: Annotated[
        str | None, Setting("A frontier whose method and policy the new data are read under.")
    ] = None
    entries: Annotated[
        str, Setting('Edits of the study `onto`, made first, as JSON: `{"changes": [...]}`.')
    ] = ""
    options: Annotated[str, Setting("Options of reading, as one JSON object.")] = ""


class EditRequest(JsonModel):
    """Changes to a frontier's study, which apply in order."""

    changes: Changes


class ViewRequest(JsonModel):
    """The page state to show a frontier with."""

    view: PageState | None = None


class SaveRequest(JsonModel):
    """A study as the page has it, to be saved under a new `revision`.

    It replaces the revision that the page `read`, which is None for a new study, or that of one of
    the page's later saves that went `unanswered`.
    """

    frontier: str
    view: PageState
    pending: Changes
    revision: str = Field(max_length=64)
    read: str | None
    unanswered: list[str] = Field(default_factory=list)


class DraftRequest(EditRequest):
    """Entries that have no frontier, and the limits in `conflict` that their refusal named."""

    conflict: list[str] = Field(default_factory=list)


class CostsRequest(JsonModel):
    """The place at which the limits' costs are wanted, or None for the whole frontier."""

    place: Annotated[float | None, Setting("A place on the frontier.", FINITE)] = None


class OrdersRequest(JsonModel):
    """What replaces the study's `prices` (all of them) and `lots`, and the query's point."""

    prices: ByAssetJson = None
    lots: ByAssetJson = None
    pin: PinState | None = None


class TypedTable(JsonModel):
    """A table that was typed into the page. Each part is checked as the edit that it becomes."""

    assets: list[Any]
    correlations: list[Any] = Field(default_factory=list)
    cells: Any = None
    period: Any = None
    title: Any = None


class HistoryRequest(JsonModel):
    """The History panel's search among the assets."""

    search: Annotated[str, BeforeValidator(str)] = ""


class SheetRequest(JsonModel):
    """The part of an upload that the Cells panel is to show: around these rows and columns."""

    file: str | None = None
    sheet: Annotated[float | None, Setting("The sheet's number, from 0.", FINITE)] = None
    rows: SheetNumbers = Field(default_factory=list)
    columns: SheetNumbers = Field(default_factory=list)
