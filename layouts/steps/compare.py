"""The Compare step: the proposals and the kept frontiers, and their figures side by side."""

from dash import html

from layouts.controls import Panel, attributes, button, caption, section, text_field
from layouts.tables import comparison


def panels() -> list[Panel]:
    keep = [
        text_field("Keep this frontier as", "scenario-name", "Frontier 1"),
        button("Keep", id="keep-scenario"),
    ]
    none = "None yet. Choose a point on the curve, and save it as a proposal."
    proposals = [
        html.Ul(id="proposals", className="proposals", **attributes(aria_label="Proposals")),
        caption(none, id="no-proposals"),
        section("Side by side", *comparison.content()),
    ]
    kept = [
        html.P(
            "Keep this frontier, and then change a limit or an assumption. The kept one stays on "
            "the plot, and the readout gives the difference at the same risk."
        ),
        html.Div(keep, className="with-button"),
        html.Ul(id="scenarios", className="items", **attributes(aria_label="Kept frontiers")),
    ]
    return [
        Panel("compare", "Proposals", proposals, is_wide=True),
        Panel("kept", "Kept frontiers", kept),
    ]
