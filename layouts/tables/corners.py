"""The curve's own tables: its corners, its segments, and what is proven of it."""

import numpy as np
from dash import ClientsideFunction, Dash, Input, Output, html

from frontier.core.curve import Frontier
from frontier.core.portfolio import Portfolio
from frontier.service.http.handling import services
from frontier.text import JsonObject
from frontier.writing import tables
from frontier.writing.export import finite
from layouts.controls import Panel, caption, column, figure_column, grid, in_percent

MOST_WEIGHT_COLUMNS = 60


def panels() -> list[Panel]:
    corners = [
        caption(
            "At a corner an asset enters or leaves, or a limit starts or stops binding. Click one "
            f"to hold it. Above {MOST_WEIGHT_COLUMNS} holdings, the weights are in the export."
        ),
        grid("corners-grid", getRowId="params.data.place"),
        caption("", id="segment"),
    ]
    segments = [
        caption("On a segment, risk = √(a0 + a1 μ + a2 μ²), with the return μ as a fraction."),
        grid("segments-grid"),
    ]
    return [
        Panel("corners", "Corners", corners, is_wide=True),
        Panel("segments", "Segments", segments, is_wide=True),
        Panel("proof", "What is proven", [html.Div(id="proof", className="stack")], is_wide=True),
    ]


def register(app: Dash) -> None:
    outputs = Output("corners-grid", "columnDefs"), Output("corners-grid", "rowData")
    app.callback(*outputs, Input("corners-source", "data"))(_corners)
    outputs = Output("segments-grid", "columnDefs"), Output("segments-grid", "rowData")
    app.callback(*outputs, Input("segments-source", "data"))(_segments)
    app.clientside_callback(
        ClientsideFunction("frontier", "cornerChosen"), Input("corners-grid", "cellClicked")
    )


def _corners(source: JsonObject) -> tuple[list[JsonObject], list[JsonObject]]:
    """The columns and rows of the grid of corners. It has weights only if few assets are held."""
    curve = services().repository.solved(source["id"]).curve
    path, track = curve.path, curve.path.track[curve.top_place :]
    is_held = path.bottom != 0
    fixed_holdings = np.count_nonzero(np.delete(is_held, path.moving))
    is_held[path.moving] = track.any(axis=0)
    held = np.flatnonzero(is_held).tolist()
    shown = held if len(held) <= MOST_WEIGHT_COLUMNS else []
    columns = [
        column("number", "Corner", pinned="left", minWidth=85, width=85),
        *[column("piece", "Piece", minWidth=70)] * curve.problem.limits_holdings,
        figure_column("return", "Return %", 4),
        figure_column(
            "risk", "Risk %" if curve.problem.benchmark is None else "Tracking error %", 4
        ),
        figure_column("lambda", "λ", 5),
        figure_column("count", "Holdings", 0),
        *(figure_column(str(asset), f"{curve.problem.names[asset]} %") for asset in shown),
    ]
    points = tables.corner_portfolios(curve)
    rows = [
        {
            "place": str(round(point.place)),
            "number": number,
            "piece": _piece(curve, point.place),
            "return": in_percent(point.expected_return),
            "risk": in_percent(point.risk),
            "lambda": finite(point.lam),
            "count": fixed_holdings + np.count_nonzero(moving),
            **_weights(point, shown),
        }
        for number, (point, moving) in enumerate(zip(points, track, strict=True), 1)
    ]
    return columns, rows


def _weights(point: Portfolio, assets: list[int]) -> JsonObject:
    """A corner's weights in these assets, in percent, by field. A zero is an empty cell."""
    weights = point.vector[assets].tolist() if assets else []
    return {str(a): in_percent(weight) or None for a, weight in zip(assets, weights, strict=True)}


def _piece(curve: Frontier, corner: float) -> str:
    """The number of a corner's piece, from 1, and whether a gap follows the corner."""
    number = curve.breaks.searchsorted(corner) + 1
    return f"{number} ends" if corner in curve.breaks else str(number)


def _segments(source: JsonObject) -> tuple[list[JsonObject], list[JsonObject]]:
    """The columns and rows of the grid of segments."""
    table = tables.segments(services().repository.solved(source["id"]).curve)
    columns = [
        column("number", "Segment"),
        *[column("piece", "Piece")] * ("piece" in table),
        figure_column("mu_lower", "From return %", 4),
        figure_column("mu_upper", "To return %", 4),
        *(figure_column(name, name, 6) for name in ("a0", "a1", "a2")),
    ]
    return columns, [
        {
            "piece": row.get("piece"),
            **{name: float(row[name]) for name in ("a0", "a1", "a2")},
            "number": number,
            "mu_lower": in_percent(row["mu_lower"]),
            "mu_upper": "no top" if row["mu_upper"] == np.inf else in_percent(row["mu_upper"]),
        }
        for number, row in table.iterrows()
    ]
