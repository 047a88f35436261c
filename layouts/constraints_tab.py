"""The Constraints tab: limits on groups, on factors and on general linear rows."""

import numpy as np
from dash import ClientsideFunction, Dash, Input, Output, html
from dash.development.base_component import Component

from frontier.core.limits import is_share
from frontier.errors import counted
from frontier.service.http.handling import draft_study
from frontier.study.policy import Limit
from frontier.study.study import Study
from frontier.text import JsonObject
from layouts.controls import (
    button,
    caption,
    column,
    figure_column,
    grid,
    in_percent,
    labelled,
    select,
    text_field,
)

MOST_TERMS_SHOWN = 4


def panel() -> list[Component]:
    def side(label: str, id: str) -> Component:
        return text_field([label, html.Span(" %", className="unit")], id, "no limit")

    form = [
        select("Limit the weight in", "limit-target", {}, wide=True),
        select("Measured", "limit-basis", {"": "as held", "active": "against the benchmark"}),
        side("Min", "limit-lower"),
        side("Max", "limit-upper"),
        text_field("Name", "limit-name", "optional"),
        button("Add limit", id="add-limit", className="primary"),
    ]
    terms = labelled(
        "Coefficients, which become a column of the asset table. While none is above 1, Min and "
        "Max are in percent; otherwise they are in the coefficients' units.",
        html.Textarea(id="limit-terms", rows=2, placeholder="Gold: 1; Commodities: -0.5"),
        id="limit-terms-field",
    )
    remove = {
        "colId": "remove",
        "headerName": "Action",
        "cellRenderer": "RemoveLimit",
        "suppressKeyboardEvent": {"function": "removeOnEnter(params)"},
        "sortable": False,
    }
    columns = [
        column("name", "Limit", flex=2),
        column("target", "Applies to", flex=4),
        figure_column("lower", "Min", editable=True),
        figure_column("upper", "Max", editable=True),
        column("unit", "Unit", minWidth=150),
        remove,
    ]
    empty = {"localeText": {"noRowsToShow": "No group limits or linear rows yet"}}
    return [
        html.Div(form, id="limit-form", className="row"),
        terms,
        grid("limits-grid", 220, empty, columnDefs=columns, getRowId="params.data.name"),
        caption(
            "Groups are set under Assets and limits. Pin a portfolio to see what each limit costs."
        ),
    ]


def register(app: Dash) -> None:
    app.callback(Output("limits-grid", "rowData"), Input("constraints-source", "data"))(_fill)
    app.clientside_callback(
        ClientsideFunction("frontier", "limitsEdited"), Input("limits-grid", "cellValueChanged")
    )


def _fill(source: JsonObject) -> list[JsonObject]:
    study = draft_study(source["id"], source["changes"])
    return [_row(study, limit) for limit in study.policy.limits]


def _row(study: Study, limit: Limit) -> JsonObject:
    """A limit's row in the grid: what it applies to, in words, and its two sides."""
    coefficients = study.coefficients(limit)
    members = np.flatnonzero(coefficients)
    if limit.is_factor:
        target = f"Exposure to {limit.column}"
    elif limit.group is None:
        terms = [f"{coefficients[i]:g} × {study.names[i]}" for i in members[:MOST_TERMS_SHOWN]]
        target = " + ".join(terms + ["…"] * (len(members) > MOST_TERMS_SHOWN)) or "no asset yet"
        target = target.replace("+ -", "− ")
    else:
        target = f"{limit.column}: {limit.group} ({counted(len(members), 'asset')})"
    target += ", against the benchmark" * limit.active
    lower, upper = limit.lower, limit.upper
    unit = "exposure" if limit.is_factor else "as the coefficients"
    if is_share(coefficients):
        lower, upper, unit = in_percent(lower), in_percent(upper), "%"
    return {"name": limit.name, "target": target, "lower": lower, "upper": upper, "unit": unit}
