"""The settings of the two long analyses. Modules in assets/page/trust/ show their results."""

from dash import html
from dash.development.base_component import Component

from frontier.analysis.resampling import DRAWS
from layouts.controls import attributes, button, caption, dialog, text_field


def uncertainty_dialog() -> Component:
    fields = [
        text_field("Draws", "resample-draws", str(DRAWS)),
        text_field("Seed", "resample-seed", "0"),
        text_field("The figures are as good as this many returns", "resample-periods"),
        text_field("Such returns in one of their periods", "resample-periods_per_year"),
    ]
    parts = [
        html.P(id="resample-notes"),
        html.Div(fields, className="pair"),
        caption("With a number of returns, the inputs are drawn from a normal distribution."),
        html.Div(button("Draw", className="primary", **attributes(data_close=""))),
    ]
    return dialog("uncertainty-dialog", "Uncertainty", parts)


def walk_forward() -> list[Component]:
    tools = [
        button("Walk-forward test", id="walk", role="switch", **attributes(aria_checked="false")),
        text_field("Window, in periods", "backtest-window"),
        text_field("Periods a trade", "backtest-every"),
        text_field("Cost, in bp", "backtest-cost", "0"),
    ]
    return [html.Div(tools, className="row"), html.Div(id="walk-view", className="stack")]
