"""The starting expected returns, the views, and the returns that result.

The table of views itself is drawn by assets/steps/trust/views.mjs.
"""

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from frontier.schema.estimation import FORECAST
from frontier.service.http.handling import services
from frontier.text import JsonObject
from frontier.writing import export, tables
from layouts.controls import (
    caption,
    column,
    figure_column,
    grid,
    in_percent,
    select,
    switch,
    text_field,
)

HEADINGS = {
    "market_weight": "Market weight %",
    "present": "Present %",
    "implied": "Implied %",
    "view": "View %",
    "resulting": "Resulting %",
}


def content() -> list[Component]:
    tools = [
        select("Expected returns start from", "forecast-market", {}, wide=True),
        text_field(FORECAST["risk_aversion"].field_label, "forecast-risk_aversion"),
        switch("Add the uncertainty of returns to risk", "forecast-update_cov"),
        text_field(FORECAST["tau"].field_label, "forecast-tau"),
    ]
    return [
        html.Div(tools, className="row"),
        html.Div(id="views", className="scroller"),
        caption(
            "At 50% a view and the start count equally, and 100% is certainty. A group is weighted "
            "as in the market, or else equally. A file of views has the headings Asset, Versus, "
            "Return and Confidence.",
        ),
        grid("returns-grid", getRowId="params.data.asset"),
    ]


def register(app: Dash) -> None:
    outputs = Output("returns-grid", "columnDefs"), Output("returns-grid", "rowData")
    app.callback(*outputs, Input("views-source", "data"))(_fill)


def _fill(source: JsonObject) -> tuple[list[JsonObject], list[JsonObject]]:
    """The columns and rows of the grid of returns. Only the column of views may be empty."""
    table = tables.expected_returns(services().repository.solved(source["id"]).study)
    keys = [key for key in HEADINGS if key == "view" or table[key].notna().any()]
    rows = [
        {"asset": row["asset"], **{key: in_percent(row[key]) for key in keys}}
        for row in export.records(table.reset_index())
    ]
    columns = [figure_column(key, HEADINGS[key]) for key in keys]
    return [column("asset", "Asset", minWidth=170, flex=2), *columns], rows
