"""The current portfolio, the proposals and the references, side by side."""

import pandas as pd
from dash import ClientsideFunction, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from frontier.schema.page_state import PageState
from frontier.schema.validation import validated
from frontier.service.http.handling import services
from frontier.service.jobs.exports import report_of
from frontier.text import JsonObject
from frontier.writing import comparison, pages
from frontier.writing.comparison import ComparedPortfolio
from layouts.controls import column, figure_column, grid, in_percent


def content() -> list[Component]:
    return [
        html.Div(id="comparison", className="comparison"),
        grid("compare-grid", {"groupHeaderHeight": 30}),
        dcc.Store("comparison-html"),
    ]


def register(app: Dash) -> None:
    app.callback(
        Output("comparison-html", "data"),
        Output("compare-grid", "columnDefs"),
        Output("compare-grid", "rowData"),
        Input("compare-source", "data"),
    )(_fill)
    app.clientside_callback(
        ClientsideFunction("frontier", "showComparison"), Input("comparison-html", "data")
    )


def _fill(source: JsonObject) -> tuple[str, list[JsonObject], list[JsonObject]]:
    """The comparison's HTML, and the columns and rows of the grid of weights."""
    view = validated(PageState, source["view"])
    shown = comparison.columns(report_of(services().repository, source["id"], view, with_held=True))
    return pages.comparison_html(shown), _columns(shown), _rows(shown)


def _columns(shown: list[ComparedPortfolio]) -> list[JsonObject]:
    """The grid's columns: the names, and then a group of columns for each portfolio."""

    def group(index: int, one: ComparedPortfolio) -> JsonObject:
        difference = figure_column(f"difference{index}", f"vs {shown[0].name}", signed=True)
        weight = figure_column(f"weight{index}", "Weight %")
        risk = figure_column(f"risk{index}", "Adds risk %")
        parts = [weight, difference, risk] if index and one.pin else [weight, risk]
        return {"headerName": one.name, "children": parts}

    names = column("name", "Group or asset", pinned="left", minWidth=150, width=180, flex=0)
    return [{"headerName": "Portfolio", "children": [names]}, *map(group, range(len(shown)), shown)]


def _rows(shown: list[ComparedPortfolio]) -> list[JsonObject]:
    """The grid's rows: the groups' totals, and then the assets from the largest weight down."""
    groups, (weights, risks) = (
        [comparison.side_by_side(shown, part, figure) for figure in ("weight", "risk")]
        for part in ("by_group", "by_asset")
    )
    order = weights.abs().max(axis=1).sort_values(ascending=False, kind="stable").index
    return _section(*groups) + _section(weights.loc[order], risks.loc[order])


def _section(weights: pd.DataFrame, risks: pd.DataFrame) -> list[JsonObject]:
    """A row for each group or asset that has a weight or a risk in some portfolio."""
    rows = []
    figures = weights.to_numpy().tolist(), risks.to_numpy().tolist()
    for name, held, contributions in zip(weights.index, *figures, strict=True):
        row: JsonObject = {"name": name}
        for index, (weight, risk) in enumerate(zip(held, contributions, strict=True)):
            cells = {"weight": weight, "difference": weight - held[0], "risk": risk}
            row |= {f"{key}{index}": in_percent(value) for key, value in cells.items() if value}
        rows.append(row)
    return [row for row in rows if len(row) > 1]
