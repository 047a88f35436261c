"""The Compare step: the proposals and the kept frontiers, and their figures side by side."""

from dash import html

from layouts.controls import Panel, button, caption, section, text_field
from layouts.tables import comparison


def panels() -> list[Panel]:
    keep = [
        text_field("Keep this frontier as", "scenario-name", "Frontier 1"),
        button("Keep", id="keep-scenario"),
    ]
    content = [
        section(
            "Proposals",
            html.Ul(id="proposals", className="proposals"),
            caption(
                "None yet. Choose a point on the curve, and press Save proposal.", id="no-proposals"
            ),
        ),
        section(
            "Kept frontiers",
            html.Ul(id="scenarios", className="items"),
            html.Div(keep, className="with-button"),
            caption("A kept frontier stays on the plot, so that you see what a change costs."),
        ),
        section("Side by side", *comparison.content()),
    ]
    return [Panel("compare", "Compare", content, is_wide=True)]
