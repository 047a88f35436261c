"""The bar at the top of the page, and the dialogs that it opens."""

from dash import html
from dash.development.base_component import Component

from frontier.service.settings import Settings
from layouts.controls import attributes, button, caption, dialog, text_field

FILES = {
    "html": ("Interactive page (HTML)", "One file whose crosshair works offline, to send on"),
    "xlsx": ("Workbook (xlsx)", "A chart, corners, pins and scenarios, with the inputs and limits"),
    "npz": ("Problem file", "Everything needed to load this frontier again"),
    "json": ("JSON", "Corners, segments, dots and pins, for a program"),
}
TABLES = {"corners": "Corners", "segments": "Segments", "dots": "Dots", "pins": "Pinned"}


def masthead() -> Component:
    theme = attributes(aria_label="Switch between light and dark")
    actions = [
        button("Undo", id="undo", className="quiet"),
        button("Redo", id="redo", className="quiet"),
        button("◐", id="theme", className="quiet", title="Light or dark", **theme),
        button("Report", id="report"),
        button("Export", id="export"),
        button("Share", id="share", className="primary"),
    ]
    return html.Header(
        [
            html.A("Skip to the plot", id="skip", href="#frontier-graph"),
            html.H1("Frontier Explorer"),
            html.Div(id="summary"),
            html.Div(actions, className="row"),
        ],
        className="masthead",
    )


def export_dialog() -> Component:
    def row(choices: dict[str, str]) -> Component:
        buttons = [button(text, **attributes(data_export=key)) for key, text in choices.items()]
        return html.Div(buttons, className="row")

    files = [
        button(
            [html.Strong(name), html.Span(description, className="caption")],
            className="export-choice",
            **attributes(data_export=suffix),
        )
        for suffix, (name, description) in FILES.items()
    ]
    tables = row({f"csv?table={table}": text for table, text in TABLES.items()})
    pictures = row({"png": "PNG", "svg": "SVG"})
    parts = [*files, html.H3("One table, as CSV"), tables, html.H3("The plot"), pictures]
    stale = html.P(
        "Your latest entries have no frontier. An export has the last good one.",
        id="export-stale",
        className="complaint",
    )
    return dialog("export-dialog", "Export", [stale, *parts])


def share_dialog(settings: Settings) -> Component:
    promise = html.P(
        "A link opens this problem with its limits, scenarios, pins and held point. "
        "Anyone who has it can look and experiment; nothing they do changes it."
    )
    expiry = caption(
        "A link lasts until you delete it. "
        f"Unshared work expires after {settings.keep_days:g} days."
    )
    made_here = [html.H3("Links made in this browser"), html.Ul(id="own-links", className="items")]
    parts = [
        promise,
        expiry,
        html.Div(button("Make a link", id="make-link", className="primary")),
        html.Div(id="share-result", role="status"),
        html.Section(made_here, id="own-links-section"),
    ]
    return dialog("share-dialog", "Share", parts)


def report_dialog() -> Component:
    tools = [
        button("Print, or save as PDF", id="print-report", className="primary"),
        button("Save as HTML", id="save-report"),
        caption("Its title is the study's name, and its proposals are the pins."),
    ]
    parts = [html.Div(tools, className="row"), html.P(id="report-status", role="status")]
    return dialog("report-dialog", "Report", [*parts, html.Div(id="report-view")])


def work_dialog(settings: Settings) -> Component:
    """The dialog that renames the study, and lists this browser's recent work."""
    name = [text_field("This study's name", "study-name"), button("Rename", id="rename-study")]
    parts = [
        html.Div(name, className="keep"),
        html.H3("Recent work in this browser"),
        html.Ul(id="recent-work", className="recent"),
        caption(
            f"The server keeps unshared work for {settings.keep_days:g} days. Share keeps it for "
            "good. This list is in your browser alone."
        ),
    ]
    return dialog("work-dialog", "Your work", parts)
