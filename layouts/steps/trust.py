"""The Trust step: the band of uncertainty, the views, and the walk-forward test."""

from dash import html
from dash.development.base_component import Component

from frontier.schema.analyses import ANALYSES, AnalysisName
from layouts.controls import Panel, button, caption, section, switch, text_field
from layouts.tables import views


def panels() -> list[Panel]:
    return [
        Panel("uncertainty", "Uncertainty", _uncertainty()),
        Panel("views", "Views", views.content(), is_wide=True),
        Panel("walk", "Walk forward", _walk_forward(), is_wide=True),
    ]


def _fields(analysis: AnalysisName) -> list[Component]:
    """A field for each setting of an analysis that has a label, with its default greyed out."""
    return [
        text_field(setting.field_label, f"{analysis}-{name}", setting.default_text)
        for name, setting in ANALYSES[analysis].items()
        if setting.label
    ]


def _uncertainty() -> list[Component]:
    settings = [
        html.Summary("Settings"),
        html.Div(_fields("resample"), className="pair"),
        caption(
            "With a sample size, each draw is an estimate from that many normal returns. For "
            "figures that are not yearly, give the returns in one of their own periods."
        ),
    ]
    return [
        section(
            "How far can the curve be trusted?",
            html.P(
                "The returns and risks are estimates. Draw them again many times, to see how much "
                "the curve and each weight would move."
            ),
            switch("Show the uncertainty", "band"),
            caption("", id="resample-notes"),
            html.Details(settings, id="uncertainty-settings"),
        ),
        section(
            "A steadier mix",
            html.P("The draws' average is more spread out, and a little less efficient on paper."),
            html.Div(button("Open the averaged frontier", id="open-averaged")),
            id="averaged-section",
            hidden=True,
        ),
    ]


def _walk_forward() -> list[Component]:
    return [
        section(
            "What would it have earned?",
            html.P(
                "At each date, estimate from the past alone, buy the crosshair's mix, and hold it "
                "until the next."
            ),
            switch("Run the walk-forward test", "walk"),
            caption("", id="walk-needs"),
        ),
        html.Div(_fields("backtest"), className="row"),
        html.Div(id="walk-view", className="stack"),
    ]
