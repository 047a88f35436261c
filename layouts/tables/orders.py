"""The trades that reach one portfolio, in money and in shares."""

import numpy as np
from dash import ClientsideFunction, Dash, Input, Output, html
from dash.development.base_component import Component

from frontier.analysis.trading import study_orders
from frontier.errors import InputError
from frontier.notes import Note, warning
from frontier.schema.page_state import PageState
from frontier.schema.validation import validated
from frontier.service.http.handling import services
from frontier.text import JsonObject
from frontier.writing import orders
from layouts.controls import (
    button,
    caption,
    column,
    figure_column,
    grid,
    in_percent,
    select,
    switch,
    text_field,
)

MOST_LISTED_IN_FULL = 60


def content() -> list[Component]:
    tools = [
        select("Orders for", "order-portfolio", {}, wide=True),
        text_field("Portfolio value", "order-value", "250,000"),
        switch("Fractional shares", "order-fractions"),
        button("Download CSV", id="order-csv"),
        caption("Type prices and lots below, or paste a statement with its headings."),
    ]
    columns = [
        column("name", "Asset", minWidth=150, flex=2, pinned="left", width=160),
        figure_column("price", "Price", editable=True) | {"minWidth": 84},
        _shares_column("lot", "Lot", editable=True) | {"minWidth": 56},
        _shares_column("trade_shares", "Trade, shares", signed=True),
        figure_column("trade_value", "Trade, money", signed=True),
        _shares_column("current_shares", "Shares now"),
        _shares_column("shares", "Shares after"),
        figure_column("target_weight", "Target %"),
        figure_column("weight", "After %"),
    ]
    return [
        html.Div(tools, className="row"),
        html.Div(id="order-summary", role="status"),
        grid("orders-grid", columnDefs=columns, getRowId="params.data.name"),
    ]


def _shares_column(
    field: str, heading: str, signed: bool = False, editable: bool = False
) -> JsonObject:
    """A column of counts, which show decimals only where they have any."""
    formatter = {"function": f"shareCount(params.value, {str(signed).lower()})"}
    return figure_column(field, heading, editable=editable) | {"valueFormatter": formatter}


def register(app: Dash) -> None:
    outputs = Output("orders-grid", "rowData"), Output("order-summary", "children")
    app.callback(*outputs, Input("orders-source", "data"))(_fill)
    app.clientside_callback(
        ClientsideFunction("frontier", "ordersEdited"), Input("orders-grid", "cellValueChanged")
    )


def _fill(source: JsonObject) -> tuple[list[JsonObject], list[Component]]:
    """The grid's rows, and the lines of the summary above it."""
    rows: dict[str, JsonObject] = {}
    try:
        notes = _fill_rows(source, rows)
    except InputError as error:
        notes = [warning(str(error))]
    lines = [html.P(note.text, className="is-warning" * note.warning) for note in notes]
    return list(rows.values()), list(lines)


def _fill_rows(source: JsonObject, rows: dict[str, JsonObject]) -> list[Note]:
    """Put the orders in `rows`, by asset, and return the notes for the summary.

    If a price is missing this raises, but `rows` then has the trades in money, which need none.
    """
    repository, view = services().repository, validated(PageState, source["view"])
    solved = repository.solved(source["id"])
    value = solved.study.portfolio_value(view.value)
    if not view.pins:
        return [Note("Click the frontier to hold a portfolio, or choose a proposal.")]
    study = solved.study
    weights, prices = repository.pins(view.pins)[0].weights_in(study), study.known_prices
    lots = np.zeros(len(weights)) if view.display.get("fractionalShares") else study.lot
    current = np.zeros(len(weights)) if study.current is None else study.current
    counts = study.share_counts.counts if study.share_counts else None
    held = current * (value or 0) if counts is None else counts * prices
    # Few assets are all listed, so that a column of prices can be pasted as it stands.
    for asset in np.flatnonzero(
        (weights != 0) | (current != 0) | (len(weights) <= MOST_LISTED_IN_FULL)
    ).tolist():
        rows[study.names[asset]] = {
            "name": study.names[asset],
            "price": prices[asset] or None,
            "lot": lots[asset] or None,
            "trade_value": value and value * weights[asset] - held[asset],
            "current_shares": None if counts is None else counts[asset],
            "target_weight": in_percent(weights[asset]),
        }
    if value is None:
        return [Note("Type the portfolio's value.")]
    table = study_orders(study, weights, value, lots=lots, problem=solved.curve.problem)
    for name, order in orders.listed(table).drop(columns="target_weight").to_dict("index").items():
        rows[str(name)] |= {str(key): cell for key, cell in order.items()}
        rows[str(name)]["weight"] = in_percent(order["weight"])
    return orders.summary(table, solved.curve.problem, weights)
