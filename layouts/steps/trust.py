"""The settings of the two long analyses. Modules in assets/page/trust/ show their results."""

from dash import html
from dash.development.base_component import Component

from frontier.schema.analyses import ANALYSES, AnalysisName
from layouts.controls import attributes, button, caption, dialog, text_field


def _fields(analysis: AnalysisName) -> list[Component]:
    """A field for each setting of an analysis that has a label, with its default greyed out."""
    return [
        text_field(setting.field_label, f"{analysis}-{name}", setting.default_text)
        for name, setting in ANALYSES[analysis].items()
        if setting.label
    ]


def uncertainty_dialog() -> Component:
    """The dialog with the settings of the resampling."""
    parts = [
        html.P(id="resample-notes"),
        html.Div(_fields("resample"), className="pair"),
        caption(
            "With a sample size, each draw is an estimate from that many normal returns. For "
            "figures that are not yearly, give the returns in one of their own periods."
        ),
        html.Div(button("Draw", className="primary", **attributes(data_close=""))),
    ]
    return dialog("uncertainty-dialog", "Uncertainty", parts)


def walk_forward() -> list[Component]:
    """The switch and the settings of the walk-forward test, and the place for its charts."""
    tools = [
        button("Walk-forward test", id="walk", role="switch", **attributes(aria_checked="false")),
        *_fields("backtest"),
    ]
    return [html.Div(tools, className="row"), html.Div(id="walk-view", className="stack")]
