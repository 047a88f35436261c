"""The tables of corners and of segments."""

import numpy as np
from dash import ClientsideFunction, Dash, Input, Output
from dash.development.base_component import Component

from frontier.service.api import services
from frontier.writing import tables
from frontier.writing.export import finite
from layouts.controls import Json, caption, column, figure_column, grid, in_percent

MOST_WEIGHT_COLUMNS = 60


def corners_panel() -> list[Component]:
    hint = caption(
        "At a corner the set of limits that bind changes. Click one to hold it. "
        f"Above {MOST_WEIGHT_COLUMNS} holdings, the weights are in the export."
    )
    return [grid("corners-grid", getRowId="params.data.place"), hint]


def segments_panel() -> list[Component]:
    columns = [
        column("number", "Segment"),
        figure_column("mu_lower", "From return %", 4),
        figure_column("mu_upper", "To return %", 4),
        *(figure_column(name, name, 6) for name in ("a0", "a1", "a2")),
    ]
    hint = caption("On a segment, risk = √(a0 + a1 μ + a2 μ²), with the return μ as a fraction.")
    return [grid("segments-grid", columnDefs=columns), hint]


def register(app: Dash) -> None:
    outputs = Output("corners-grid", "columnDefs"), Output("corners-grid", "rowData")
    app.callback(*outputs, Input("corners-source", "data"))(_corners)
    app.callback(Output("segments-grid", "rowData"), Input("segments-source", "data"))(_segments)
    app.clientside_callback(
        ClientsideFunction("frontier", "cornerChosen"), Input("corners-grid", "cellClicked")
    )


def _corners(source: Json) -> tuple[list[Json], list[Json]]:
    curve = services().repository.solved(source["id"]).curve
    held = np.flatnonzero(curve.corners.any()).tolist()
    shown = held if len(held) <= MOST_WEIGHT_COLUMNS else []
    columns = [
        column("number", "Corner", pinned="left", minWidth=85, width=85),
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
            "return": in_percent(point.expected_return),
            "risk": in_percent(point.risk),
            "lambda": finite(point.lam),
            "count": np.count_nonzero(weights),
            **{str(asset): in_percent(weights[asset]) or None for asset in shown},
        }
        for number, (point, weights) in enumerate(
            zip(points, curve.corners.to_numpy(), strict=True), 1
        )
    ]
    return columns, rows


def _segments(source: Json) -> list[Json]:
    table = tables.segments(services().repository.solved(source["id"]).curve)
    return [
        {
            **{name: float(row[name]) for name in ("a0", "a1", "a2")},
            "number": number,
            "mu_lower": in_percent(row["mu_lower"]),
            "mu_upper": "no top" if row["mu_upper"] == np.inf else in_percent(row["mu_upper"]),
        }
        for number, row in table.iterrows()
    ]
