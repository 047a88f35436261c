"""The correlations as a coloured grid, edited in place. Only those in view leave the server."""

import numpy as np
from dash import ClientsideFunction, Dash, Input, Output, html
from dash.development.base_component import Component

from frontier.service.http.handling import draft_study
from frontier.text import JsonObject
from layouts.controls import (
    caption,
    column,
    figure_column,
    grid,
    text_field,
    with_typed_marks,
)

MOST_SHOWN = 80
HINT = "Click a cell to edit it, or to paste a block. Yours are framed; empty one to reset it."


def content() -> list[Component]:
    tools = [
        text_field("Search", "correlation-search", "Names, with commas", wide=True),
        caption(HINT, id="correlation-hint"),
    ]
    table = grid("correlations-grid", {"headerHeight": 48}, getRowId="params.data.name")
    return [html.Div(tools, className="row"), table]


def register(app: Dash) -> None:
    app.callback(
        Output("correlations-grid", "columnDefs"),
        Output("correlations-grid", "rowData"),
        Output("correlation-hint", "children"),
        Input("correlations-source", "data"),
    )(_fill)
    app.clientside_callback(
        ClientsideFunction("frontier", "correlationsEdited"),
        Input("correlations-grid", "cellValueChanged"),
    )


def _fill(source: JsonObject) -> tuple[list[JsonObject], list[JsonObject], str]:
    """The grid's columns and rows, and the hint above it.

    The rows are the assets that match the search. They lead the columns too, so that any pair can
    be found.
    """
    revised, terms = draft_study(source["id"], source["changes"]).revised, source["terms"] or [""]
    names = revised.names
    is_sought = np.array([any(term in name.lower() for term in terms) for name in names])
    rows = np.flatnonzero(is_sought)[:MOST_SHOWN]
    columns = np.argsort(~is_sought, kind="stable")[:MOST_SHOWN]
    fields = [f"with:{names[asset]}" for asset in columns]
    values = revised.correlations(rows, columns).round(12).tolist()
    table = {
        asset: {"name": names[asset], "typed": {}, **dict(zip(fields, cells, strict=True))}
        for asset, cells in zip(rows.tolist(), values, strict=True)
    }
    for pair in revised.entries:
        for i, j in pair, pair[::-1]:
            if i in table:
                given = revised.data_correlations(np.array([i]), np.array([j]))
                table[i]["typed"][f"with:{names[j]}"] = float(given[0, 0])
    definitions = [
        column(
            "name", "Asset", pinned="left", minWidth=120, width=150, flex=0, tooltipField="name"
        ),
        *(_column(field, names[asset]) for field, asset in zip(fields, columns, strict=True)),
    ]
    part = f" {MOST_SHOWN} of {len(names):,} assets are shown: search for others."
    return definitions, list(table.values()), HINT + part * (len(names) > MOST_SHOWN)


def _column(field: str, name: str) -> JsonObject:
    return with_typed_marks(figure_column(field, name, editable=True)) | {
        "type": None,
        "minWidth": 76,
        "maxWidth": 130,
        "sortable": False,
        "wrapHeaderText": True,
        "cellStyle": {"function": "tinted(params)"},
    }
