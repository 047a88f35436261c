"""The sidebar's panels for limits, mandates, scenarios and dots."""

from dash import html
from dash.development.base_component import Component

from frontier.schema.kinds import Unit
from frontier.schema.limits import BOUNDS, OVERRIDES, PORTFOLIO_LIMITS
from frontier.schema.page_state import RISK_FREE
from layouts.controls import attributes, button, caption, select, text_field

SPACINGS = {
    "": "No dots",
    "return": "Return (e-constraint)",
    "lambda": "λ (λ-parameter)",
    "risk": "Risk",
    "arc": "Length of the curve",
}


# The limits that are on the first screen. The others are folded away.
ALWAYS_SHOWN = (*BOUNDS, "max_holdings", "min_position")
FIELD_IDS = {"lower": "min-weight", "upper": "max-weight"}


def panels() -> list[Component]:
    """The sidebar's sections, from top to bottom."""
    return [_limits(), _scenarios(), _mandate(), _dots()]


def _limit_field(name: str) -> Component:
    """The field of one declared limit. Its data attributes tell the script how to read it."""
    setting = OVERRIDES[name]
    entry = text_field(setting.field_label, FIELD_IDS.get(name, name.replace("_", "-")))
    needs = PORTFOLIO_LIMITS[name].needs if name in PORTFOLIO_LIMITS else None
    form = "range" if name == "budget" else "percent" if setting.unit is Unit.SHARE else "number"
    return html.Div(entry, **attributes(data_limit=name, data_form=form, data_needs=needs))


def _limits() -> Component:
    short = button(
        "Short sales", id="short-sales", role="switch", **attributes(aria_checked="false")
    )
    rate = text_field(RISK_FREE.field_label, "risk-free")
    fields = html.Div([*map(_limit_field, ALWAYS_SHOWN), rate, short], className="pair")
    return html.Section([html.H2("Limits"), fields])


def _scenarios() -> Component:
    name = text_field("Keep this frontier, to compare", "scenario-name", "Name")
    keep = html.Div([name, button("Keep", id="keep-scenario")], className="keep")
    return html.Section([html.H2("Scenarios"), keep, html.Ul(id="scenarios", className="items")])


def _mandate() -> Component:
    """The fold with the risk measure and the other limits, each shown once it has its weights."""
    measure = select(
        "Risk is", "risk-measure", {"total": "Total risk", "tracking": "Tracking error"}
    )
    folded = [name for name in PORTFOLIO_LIMITS if name not in ALWAYS_SHOWN]
    folded.sort(key=lambda name: PORTFOLIO_LIMITS[name].needs != "benchmark")
    fields = [
        html.Div(measure, **attributes(data_needs="benchmark")),
        *map(_limit_field, folded),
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
