"""A table of the assets, edited in place or in bulk."""

from contextlib import suppress
from typing import Any

import numpy as np
from dash import ClientsideFunction, Dash, Input, Output, html
from dash.development.base_component import Component

from frontier.errors import InputError
from frontier.reading.words import order_field
from frontier.service.http.handling import draft_study
from frontier.study.study import Study
from frontier.text import JsonObject
from layouts.controls import (
    button,
    caption,
    column,
    figure_column,
    grid,
    in_percent,
    rows_of,
    select,
    text_field,
    with_typed_marks,
)


def content() -> list[Component]:
    search = text_field("Search", "asset-search", "Names or groups, with commas", wide=True)
    choosing = [
        html.Span(id="bulk-count"),
        button("Keep only these", id="bulk-keep", className="link"),
        button("Include", id="bulk-include", className="link"),
        button("Exclude", id="bulk-exclude", className="link", title="Hold them at zero"),
        button("Remove", id="bulk-remove", className="link", title="Take them out of the study"),
    ]
    setting = [
        select("Set", "bulk-field", {}),
        text_field("to", "bulk-value"),
        button("Apply", id="bulk-apply"),
    ]
    adding = [
        text_field("New asset", "add-name", "Name", wide=True),
        text_field("Return %", "add-return"),
        text_field("Risk %", "add-risk"),
        button("Add", id="add-asset"),
        select("Bring back", "bring-back", {}, wide=True),
    ]
    table = grid(
        "assets-grid",
        options={
            "rowSelection": {"mode": "multiRow", "selectAll": "filtered"},
            "selectionColumnDef": {"pinned": "left", "width": 36},
            "isExternalFilterPresent": {"function": "true"},
            "doesExternalFilterPass": {"function": "isSought(params)"},
        },
        getRowId="params.data.name",
        rowClassRules={"is-excluded": "!params.data.included"},
        eventListeners={event: ["countChosen()"] for event in ("selectionChanged", "modelUpdated")},
    )
    hint = caption(
        "Click a cell to edit it, or to paste a block there. Empty a marked one to reset it. "
        "Set and the links act on the ticked assets, or else on all that the search shows."
    )
    return [
        html.Div([search, *setting], className="row"),
        html.Div(choosing, className="links"),
        table,
        hint,
        html.Div(adding, className="row"),
    ]


def register(app: Dash) -> None:
    outputs = Output("assets-grid", "columnDefs"), Output("assets-grid", "rowData")
    app.callback(*outputs, Input("assets-source", "data"))(_fill)
    app.clientside_callback(
        ClientsideFunction("frontier", "assetsEdited"), Input("assets-grid", "cellValueChanged")
    )


def _fill(source: JsonObject) -> tuple[list[JsonObject], list[JsonObject]]:
    """The grid's columns and rows, with the data's figure behind each one that was typed over."""
    study = draft_study(source["id"], source["changes"])
    columns = _columns(study)
    rows, revised = rows_of(columns), study.revised
    for field, typed, given in (
        ("mu", study.method.returns, revised.data_mu),
        ("volatility", study.method.revisions.volatilities, revised.data_volatilities),
    ):
        for name in typed.keys() & revised.place_of:
            asset = revised.place_of[name]
            rows[asset].setdefault("typed", {})[field] = in_percent(given[asset])
    return [definition for definition, _ in columns], rows


def _columns(study: Study) -> list[tuple[JsonObject, list[Any]]]:
    """Each column's definition and cells. A field is named as in an edit."""
    count = len(study.names)

    def percentages(
        field: str, heading: str, values: np.ndarray | None
    ) -> tuple[JsonObject, list[Any]]:
        cells = [None] * count if values is None else list(map(in_percent, values.tolist()))
        return with_typed_marks(figure_column(field, f"{heading} %", editable=True)), cells

    included = column(
        "included",
        "Included",
        cellRenderer="Included",
        suppressKeyboardEvent={"function": "includeOnKey(params)"},
        minWidth=72,
        maxWidth=72,
    )
    return [
        (
            column("name", "Asset", pinned="left", width=150, flex=0, editable=True),
            list(study.names),
        ),
        (included, study.included.tolist()),
        percentages("mu", "Return", study.present_mu),
        *_forecast_columns(study),
        percentages("volatility", "Risk", study.revised.volatilities),
        percentages("lower", "Min", study.lower),
        percentages("upper", "Max", study.upper),
        *(
            (
                column(f"group:{name}", name, editable=True, cellClass="is-editable", minWidth=130),
                list(cells),
            )
            for name, cells in (study.groups or {"Group": ("",) * count}).items()
        ),
        percentages("current", "Current", study.current),
        percentages("benchmark", "Benchmark", study.benchmark),
        *(
            []
            if study.price is None
            else [
                (
                    figure_column("price", "Price", editable=True),
                    [price or None for price in study.price.tolist()],
                )
            ]
        ),
        *(
            (figure_column(f"score:{name}", name, editable=True), values.tolist())
            for name, values in study.scores.items()
            if study.price is None or order_field(name) != "price"
        ),
    ]


def _forecast_columns(study: Study) -> list[tuple[JsonObject, list[Any]]]:
    """The column of the returns in use, if a market or views have changed them; or no column."""
    with suppress(InputError):  # the entries so far may have none
        if study.has_forecast:
            return [
                (figure_column("resulting", "In use %"), list(map(in_percent, study.mu.tolist())))
            ]
    return []
