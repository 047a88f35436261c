"""Pinned portfolios side by side: figures, differences, groups, risk shares and binding limits."""

import math
from collections.abc import Sequence

import pandas as pd
from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from frontier.core.portfolio import Portfolio
from frontier.errors import counted
from frontier.service.api import services
from frontier.service.view import checked_view
from frontier.writing import tables
from frontier.writing.tables import Pin
from layouts.controls import (
    Json,
    attributes,
    button,
    caption,
    column,
    figure_column,
    grid,
    in_percent,
)

MOST_LIMITS_SHOWN = 6
NOTHING_PINNED = (
    "Click the frontier to hold a portfolio, and Pin to keep it. "
    "Pins stay through edits, and stand side by side here."
)
COST = (
    "A limit's cost is what easing it gains, at first, for each percentage point (or each unit of "
    "a score): return at the same risk, or less risk at the same return."
)


def panel() -> list[Component]:
    details = [caption(COST), grid("pinned-grid", 380, {"groupHeaderHeight": 30})]
    return [
        html.Div(id="pins", className="pins"),
        html.Div(details, id="pin-details", className="stack", hidden=True),
    ]


def register(app: Dash) -> None:
    app.callback(
        Output("pins", "children"),
        Output("pin-details", "hidden"),
        Output("pinned-grid", "columnDefs"),
        Output("pinned-grid", "rowData"),
        Input("pinned-source", "data"),
    )(_fill)


def _fill(source: Json) -> tuple[list[Component], bool, list[Json], list[Json]]:
    view = checked_view(source["view"])
    removable = len(view["pins"])
    if view["held"]:
        held = {"id": source["id"], "place": view["held"]["place"]}
        if not any(held.items() <= pin.items() for pin in view["pins"]):
            view["pins"].append(held | {"name": "Held point"})
    if not (pins := services().repository.pins(view)):
        return [caption(NOTHING_PINNED)], True, [], []
    title = services().repository.solved(source["id"]).study.title
    cards = [
        _card(pin, pins[0], title, view["risk_free"], index if index < removable else None)
        for index, pin in enumerate(pins)
    ]
    return cards, False, _columns(pins), _rows(pins)


def _card(pin: Pin, first: Pin, title: str, risk_free: float, index: int | None) -> Component:
    point = pin.portfolio
    figures, baseline = _figures(point), _figures(first.portfolio)
    rows = [
        [
            name,
            f"{value:.2%}",
            "" if pin is first or name not in baseline else _points(value - baseline[name], "+"),
        ]
        for name, value in figures.items()
    ]
    if risk := point.problem.model.risk(point.vector):
        excess = point.expected_return - risk_free * point.weights.sum()
        rows.append(["Sharpe ratio", f"{excess / risk:.2f}", ""])
    rows.append(["Holdings", f"{(point.weights != 0).sum():,}", ""])
    heading: list[Component] = [html.H3(pin.name)]
    if index is not None:
        marks = attributes(data_unpin=index, aria_label=f"Remove {pin.name}")
        heading.append(button("Remove", className="link", **marks))
    origin = [] if pin.study.title == title else [caption(f"From {pin.study.title}")]
    against = "" if pin is first else f"vs {first.name}"
    return html.Article(
        [html.Header(heading), *origin, _table(["", "", against], rows), *_binding(pin)],
        className="pin card",
    )


def _figures(point: Portfolio) -> dict[str, float]:
    figures = {"Return": point.expected_return, "Risk": point.total_risk}
    problem = point.problem
    if problem.benchmark is not None:
        figures["Tracking error"] = point.risk
    if problem.budget != 1:
        figures["Net exposure"] = round(float(point.weights.sum()), 12) + 0.0
    if problem.current is not None:
        figures["Turnover, one-way"] = float((point.weights - problem.current).abs().sum() / 2)
    return figures


def _binding(pin: Pin) -> list[Component]:
    """Limits that cost something lead, and the user's own before "no short sales"."""
    table = pin.portfolio.binding
    is_weight = table["kind"] == "weight"
    table = table[~(is_weight & table["name"].isin(pin.study.policy.excluded))]
    order = is_weight.astype(int) + (is_weight & (table["limit"] == 0))
    order += 3 * (table["multiplier"] == 0)
    fixed = {row.name for row in pin.portfolio.problem.constraints if row.lower == row.upper}
    table = table.loc[order[table.index].sort_values(kind="stable").index]
    if table.empty:
        return [caption("No limit binds here.")]
    in_share = {label.name: label.is_share for label in pin.portfolio.problem.limit_labels}
    rows = []
    for limit in table.head(MOST_LIMITS_SHOWN).to_dict("records"):
        is_share = limit["kind"] == "weight" or in_share[limit["name"]]
        level = f"{100 * limit['limit']:.4g}%" if is_share else f"{limit['limit']:.4g}"
        step = 0.01 if is_share else 1.0
        sign = "≤" if limit["side"] == "upper" else "≥"
        if limit["kind"] == "constraint" and limit["name"] in fixed and not limit["multiplier"]:
            sign = "="
        name = f"{limit['name']} {sign} {level}"
        rows.append(
            [name, _points(step * limit["return_cost"]), _points(step * limit["risk_cost"])]
        )
    parts = [_table(["Binding limit, costs", "return", "risk"], rows)]
    if len(table) > len(rows):
        parts.append(caption(f"And {counted(len(table) - len(rows), 'more limit')}."))
    return parts


def _points(fraction: float, sign: str = "") -> str:
    return (
        "–"
        if math.isnan(fraction)
        else f"{round(1e4 * fraction, 1) + 0.0:{sign},.1f} bp".replace("-", "−")
    )


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Component:
    head = html.Thead(html.Tr([html.Th(text) for text in headings]))
    body = [html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)]) for name, *cells in rows]
    return html.Table([head, html.Tbody(body)])


def _columns(pins: Sequence[Pin]) -> list[Json]:
    def group(index: int, pin: Pin) -> Json:
        difference = [figure_column(f"difference{index}", f"vs {pins[0].name}", signed=True)]
        weight = figure_column(f"weight{index}", "Weight %")
        risk = figure_column(f"risk{index}", "Adds risk %")
        return {"headerName": pin.name, "children": [weight, *difference[:index], risk]}

    names = column("name", "Group or asset", pinned="left", minWidth=150, width=230)
    return [names, *(group(index, pin) for index, pin in enumerate(pins))]


def _rows(pins: Sequence[Pin]) -> list[Json]:
    """Group totals, then the assets from the largest down."""
    weights, risks = (tables.by_asset(pins, name) for name in ("weights", "risk_contributions"))
    weights = weights.reindex(weights.index.union(risks.index), fill_value=0.0)
    weights = weights.loc[weights.abs().max(axis=1).sort_values(ascending=False).index]
    groups = [tables.by_group(pins, name) for name in ("weights", "risk_contributions")]
    return _section(*groups) + _section(weights, risks.reindex(weights.index, fill_value=0.0))


def _section(weights: pd.DataFrame, risks: pd.DataFrame) -> list[Json]:
    rows = []
    for name, held, adds in zip(weights.index, weights.to_numpy(), risks.to_numpy(), strict=True):
        row: Json = {"name": name}
        for index, (weight, risk) in enumerate(zip(held, adds, strict=True)):
            cells = {"weight": weight, "difference": weight - held[0], "risk": risk}
            row |= {f"{key}{index}": in_percent(value) or None for key, value in cells.items()}
        rows.append(row)
    return rows
