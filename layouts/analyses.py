"""The settings of the two long analyses. Modules in assets/page/trust/ show their results."""

from dash import html
from dash.development.base_component import Component

from frontier.analysis.resampling import DRAWS
from layouts.controls import attributes, button, caption, dialog, text_field


def uncertainty_dialog() -> Component:
    fields = [
        text_field("Draws", "resample-draws", str(DRAWS)),
        text_field("Seed", "resample-seed", "0"),
        text_field("Sample size, in returns", "resample-periods"),
        text_field("Returns a year", "resample-periods_per_year"),
    ]
    parts = [
        html.P(id="resample-notes"),
        html.Div(fields, className="pair"),
        caption(
            "With a sample size, each draw is an estimate from that many normal returns. For "
            "figures that are not yearly, give the returns in one of their own periods."
        ),
        html.Div(button("Draw", className="primary", **attributes(data_close=""))),
    ]
    return dialog("uncertainty-dialog", "Uncertainty", parts)


def walk_forward() -> list[Component]:
    tools = [
        button("Walk-forward test", id="walk", role="switch", **attributes(aria_checked="false")),
        text_field("Window, in periods", "backtest-window"),
        text_field("Rebalance every", "backtest-every"),
        text_field("Cost, in bp", "backtest-cost", "0"),
    ]
    return [html.Div(tools, className="row"), html.Div(id="walk-view", className="stack")]
