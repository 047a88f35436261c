"""The Deliver step: the report, a link, files to take away, and the orders."""

from dash import html
from dash.development.base_component import Component

from layouts.controls import Panel, attributes, button, caption, dialog, section
from layouts.tables import orders

FILES = {
    "xlsx": ("Workbook", "A chart, the proposals, the corners, the inputs and the limits"),
    "html": ("Interactive page", "One HTML file whose crosshair works offline"),
    "npz": ("Problem file", "Everything needed to load this frontier again"),
    "json": ("JSON", "Corners, segments, dots and proposals, for a program"),
}
TABLES = {"pins": "Proposals", "corners": "Corners", "segments": "Segments", "dots": "Dots"}


def panels() -> list[Panel]:
    return [
        Panel("send", "Report, link and files", _send()),
        Panel("orders", "Orders", orders.content(), is_wide=True),
    ]


def report_dialog() -> Component:
    tools = [
        button("Print, or save as PDF", id="print-report", className="primary"),
        button("Save as HTML", id="save-report"),
        caption("Its title is the study's name."),
    ]
    parts = [html.Div(tools, className="row"), html.P(id="report-status", role="status")]
    return dialog("report-dialog", "Report", [*parts, html.Div(id="report-view")])


def _export(text: object, choice: str, kind: str) -> Component:
    return button(text, className=kind, **attributes(data_export=choice))


def _send() -> list[Component]:
    files = [
        _export([name, html.Small(about)], suffix, "menu-item")
        for suffix, (name, about) in FILES.items()
    ]
    tables = [
        html.Span("As CSV:", className="caption"),
        button("These weights", id="download-portfolio", className="link"),
        *(_export(text, f"csv?table={table}", "link") for table, text in TABLES.items()),
    ]
    pictures = [
        html.Span("The plot:", className="caption"),
        *(_export(suffix.upper(), suffix, "link") for suffix in ("png", "svg")),
    ]
    return [
        html.P(id="deliver-doubts", className="notice is-warning", hidden=True),
        section(
            "Report",
            caption("The proposals beside the current portfolio, on a few pages to print."),
            html.Div(button("Open the report", id="report", className="primary")),
        ),
        section(
            "Share",
            caption("A snapshot that opens ready to present. It lasts until you delete it."),
            html.Div(button("Make a link", id="make-link")),
            html.Div(id="share-result", role="status"),
            html.Ul(id="links", className="items", **attributes(aria_label="Your links")),
        ),
        section(
            "Files",
            html.Div(files, className="export-files"),
            html.Div(tables, className="links"),
            html.Div(pictures, className="links"),
        ),
    ]
