"""The sidebar's panels for limits, mandates, scenarios and dots."""

from dash import html
from dash.development.base_component import Component

from layouts.controls import attributes, button, caption, select, text_field

SPACINGS = {
    "": "No dots",
    "return": "Return (e-constraint)",
    "lambda": "λ (λ-parameter)",
    "risk": "Risk",
    "arc": "Length of the curve",
}


def panels() -> list[Component]:
    return [_limits(), _scenarios(), _mandate(), _dots()]


def _limits() -> Component:
    weights = [text_field("Min weight %", "min-weight"), text_field("Max weight %", "max-weight")]
    short = button(
        "Short sales", id="short-sales", role="switch", **attributes(aria_checked="false")
    )
    few = [text_field("Max holdings", "max-holdings"), text_field("Min position %", "min-position")]
    fields = html.Div(
        [*weights, *few, text_field("Risk-free rate %", "risk-free"), short], className="pair"
    )
    return html.Section([html.H2("Limits"), fields])


def _scenarios() -> Component:
    name = text_field("Keep this frontier, to compare", "scenario-name", "Name")
    keep = html.Div([name, button("Keep", id="keep-scenario")], className="keep")
    return html.Section([html.H2("Scenarios"), keep, html.Ul(id="scenarios", className="items")])


def _mandate() -> Component:
    benchmark = [
        select("Risk is", "risk-measure", {"total": "Total risk", "tracking": "Tracking error"}),
        text_field("Max distance from benchmark weight %", "max-active"),
    ]
    fields = [
        html.Div(benchmark, id="benchmark-fields", className="stack"),
        html.Div(text_field("Max turnover %, one-way", "max-turnover"), id="turnover-field"),
        text_field("Max gross exposure % (130/30 is 160)", "max-gross"),
        text_field("Net exposure % (100, 0, or 90 to 110)", "budget"),
        caption(
            "Turnover needs current weights, and tracking error a benchmark. "
            "Add them to your file, or under Assets and limits.",
            id="mandate-hint",
        ),
    ]
    title = html.Summary("Benchmark, turnover, exposure")
    return html.Details([title, html.Div(fields, className="stack")], id="mandate")


def _dots() -> Component:
    fields = [
        select("Evenly spaced in", "dot-spacing", SPACINGS),
        text_field("Number", "dot-count"),
    ]
    title = html.Summary("Dots")
    return html.Details([title, html.Div(fields, className="stack")], id="dots")
