"""The frame of the page: the masthead, the five steps beside the explorer, and the notices."""

from dash import dcc, html
from dash.development.base_component import Component

from frontier.service.settings import Settings
from layouts import masthead
from layouts.controls import Panel, attributes, button, opener
from layouts.steps import compare, data, deliver, limits, trust
from layouts.tables import corners


def layout(settings: Settings, first_id: str | None) -> Component:
    """The page's components. `first_id` is the frontier to open on, in place of the example."""
    steps = {
        "Data": data.panels(settings),
        "Limits": limits.panels(),
        "Trust": trust.panels(),
        "Compare": compare.panels(),
        "Deliver": deliver.panels(),
    }
    side = html.Div(
        [
            html.Div(list(map(_tab, steps)), role="tablist", **attributes(aria_label="Steps")),
            data.strip(settings),
            *map(_step, steps, steps.values()),
            _curve_tables(),
        ],
        id="steps",
        className="card",
    )
    page = html.Div(
        [
            masthead.masthead(),
            html.Main([side, html.Div(id="explorer")]),
            _notices(),
            masthead.study_dialog(),
            masthead.new_dialog(),
            data.paste_dialog(),
            deliver.report_dialog(),
        ],
        id="page",
        **attributes(data_prefix=settings.url_prefix, data_first=first_id or ""),
        **masthead.terms(settings),
    )
    # Dash would count the clicks on everything that has an id, and draw it again for each.
    for component in [page, *page._traverse()]:
        if "disable_n_clicks" in getattr(component, "available_properties", ()):
            component.disable_n_clicks = True  # type: ignore[union-attr]
    return page


def _tab(step: str) -> Component:
    state = attributes(aria_selected="false", aria_controls=f"{step.lower()}-step")
    return button(step, id=f"{step.lower()}-tab", role="tab", **state)


def _step(step: str, panels: list[Panel]) -> Component:
    return html.Div(
        [_links(panels), *map(_panel, panels)],
        id=f"{step.lower()}-step",
        role="tabpanel",
        className="step",
        hidden=True,
        **attributes(aria_labelledby=f"{step.lower()}-tab"),
    )


def _curve_tables() -> Component:
    """The tables of the curve itself. They open from the plot, in the place of a step."""
    panels = corners.panels()
    close = button("Close", id="close-curve", className="link")
    return html.Section(
        [_links(panels, close), *map(_panel, panels)],
        className="step",
        hidden=True,
        **attributes(aria_label="The curve"),
    )


def _links(panels: list[Panel], *more: Component) -> Component:
    """The row that chooses among a step's panels, if it has several."""
    links = [opener(panel.label, panel.name) for panel in panels]
    return html.Div([*links, *more], className="panel-links", hidden=len(panels) == 1)


def _panel(panel: Panel) -> Component:
    """A panel, with the store through which its script asks Dash to fill its grid."""
    return html.Div(
        [*panel.content, dcc.Store(f"{panel.name}-source")],
        id=f"{panel.name}-panel",
        className="panel is-wide" if panel.is_wide else "panel",
        hidden=True,
        **attributes(data_panel=panel.name),
    )


def _notices() -> Component:
    """The progress of a running job, and the place for messages. They have room of their own."""
    progress = [
        html.Span(id="progress-text"),
        html.Progress(id="progress-bar", **attributes(aria_labelledby="progress-text")),
        button("Cancel", id="cancel", className="link"),
    ]
    return html.Section(
        [
            html.Div(id="message", className="notice", role="alert"),
            html.Div(progress, id="progress", className="notice", hidden=True),
            dcc.Store("callback-error"),
        ],
        className="notices",
        **attributes(aria_label="Notices"),
    )
