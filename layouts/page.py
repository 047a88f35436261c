"""The layout of the whole page: the masthead, the sidebar, the plot, the tabs and the dialogs."""

from dash import dcc, html
from dash.development.base_component import Component

from frontier.service.settings import Settings
from layouts import constraints_tab, masthead, source_tabs
from layouts.controls import attributes, button
from layouts.steps import data, limits, trust
from layouts.tables import assets, comparison, corners, correlations, orders, views

TABS = {
    "assets": ("Assets and limits", assets.panel),
    "correlations": ("Correlations", correlations.panel),
    "views": ("Views", views.panel),
    "constraints": ("Constraints", constraints_tab.panel),
    "compare": ("Compare", comparison.panel),
    "orders": ("Orders", orders.panel),
    "corners": ("Corners", corners.corners_panel),
    "segments": ("Segments", corners.segments_panel),
    "history": ("History", source_tabs.history_panel),
    "cells": ("Cells", source_tabs.cells_panel),
}
OPTIONAL_TABS = ("orders", "history", "cells")


def layout(settings: Settings, first_id: str | None) -> Component:
    """The page's components. `first_id` is the frontier to open on, in place of the example."""
    sidebar = html.Aside(
        [data.panel(settings), *limits.panels()],
        className="sidebar card",
        **attributes(aria_label="Data and limits"),
    )
    page = html.Div(
        [
            masthead.masthead(),
            html.Main([sidebar, html.Div(id="explorer"), _tabs()], className="workspace"),
            _notices(),
            masthead.export_dialog(),
            masthead.share_dialog(settings),
            masthead.report_dialog(),
            masthead.work_dialog(settings),
            trust.uncertainty_dialog(),
            data.paste_dialog(),
            data.new_dialog(),
        ],
        id="page",
        **attributes(data_prefix=settings.url_prefix, data_first=first_id or ""),
    )
    # Dash would count the clicks on everything that has an id, and draw it again for each.
    for component in [page, *page._traverse()]:
        if "disable_n_clicks" in getattr(component, "available_properties", ()):
            component.disable_n_clicks = True  # type: ignore[union-attr]
    return page


def _tabs() -> Component:
    tabs, panels = [], []
    for name, (label, panel) in TABS.items():
        state = attributes(aria_selected="false", aria_controls=f"{name}-panel", data_tab=name)
        tabs.append(
            button(label, id=f"{name}-tab", role="tab", hidden=name in OPTIONAL_TABS, **state)
        )
        panels.append(
            html.Div(
                [*panel(), dcc.Store(f"{name}-source")],
                id=f"{name}-panel",
                role="tabpanel",
                className="stack",
                hidden=True,
                **attributes(aria_labelledby=f"{name}-tab"),
            )
        )
    close = button("Hide", id="close-tab", className="link", hidden=True)
    head = html.Div([html.Div(tabs, role="tablist"), close], className="tabs-head")
    return html.Section([head, *panels], className="tabs card")


def _notices() -> Component:
    """The progress bar of a running job, and the area for messages."""
    progress = [
        html.Span(id="progress-text"),
        html.Progress(id="progress-bar", **attributes(aria_labelledby="progress-text")),
        button("Cancel", id="cancel"),
    ]
    return html.Div(
        [
            html.Div(progress, id="progress", className="notice", hidden=True),
            html.Div(id="message", className="notice", role="alert"),
            dcc.Store("callback-error"),
        ],
        className="notices",
    )
