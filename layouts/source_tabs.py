"""The Cells and History tabs, which show what was loaded. The page's scripts fill them."""

from dash import html
from dash.development.base_component import Component

from frontier.reading.meaning.kinds import KINDS
from frontier.reading.words import COLUMN_ROLES
from layouts.controls import attributes, button, caption, select, text_field
from layouts.steps import trust

ROLES = {
    "prices": "Prices",
    "returns": "Returns",
    "dates": "Dates",
    "names": "Names",
    "mu": "Expected returns",
    "volatility": "Volatilities",
    "matrix": "A matrix",
    **{
        role: f"{COLUMN_ROLES[role]}s"
        for role in ("current", "benchmark", "lower", "upper", "group")
    },
    **{kind: KINDS[kind] for kind in ("log-returns", "gross-returns")},
    "ignore": "To be ignored",
}
UNITS = {"": "Work it out", "fraction": "0.05 is 5%", "percent": "5 is 5%"}


def cells_panel() -> list[Component]:
    tools = [
        select("File", "cells-file", {}, wide=True),
        select("Sheet", "cells-sheet", {}),
        text_field("These cells", "cells-range", "drag, or B2:D61"),
        select("are", "cells-role", ROLES),
        select("Units", "cells-units", UNITS),
        button("Read", id="cells-apply", className="primary"),
    ]
    return [
        html.Div(tools, className="row"),
        html.Div(id="cells-key"),
        html.Div(
            id="cells-sheet-view", tabIndex=0, role="region", **attributes(aria_label="Cells")
        ),
    ]


def history_panel() -> list[Component]:
    tools = [
        text_field("Search", "history-search", "Name", wide=True),
        caption("", id="history-hint"),
    ]
    view = html.Div(
        id="history-view", tabIndex=0, role="region", **attributes(aria_label="History")
    )
    return [*trust.walk_forward(), html.Div(tools, className="row"), view]
