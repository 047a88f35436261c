"""The Data step: the files and what was understood of them, and the tables of the assumptions."""

from dash import html
from dash.development.base_component import Component

from frontier.reading.meaning.kinds import KINDS
from frontier.reading.words import COLUMN_ROLES
from frontier.schema.page_state import RISK_FREE
from frontier.service.settings import Settings
from layouts.controls import (
    Panel,
    attributes,
    button,
    caption,
    dialog,
    opener,
    section,
    select,
    text_field,
)
from layouts.tables import assets, correlations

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
MEASURES = {"total": "Total risk", "tracking": "Tracking error"}


def panels(settings: Settings) -> list[Panel]:
    return [
        Panel("files", "Files", _files(settings)),
        Panel("assets", "Assets", assets.content(), is_wide=True),
        Panel("correlations", "Correlations", correlations.content(), is_wide=True),
        Panel("history", "History", _history(), is_wide=True),
        Panel("cells", "Cells", _cells(), is_wide=True),
    ]


def strip(settings: Settings) -> Component:
    """The place to drop files, and the line to which the data fold."""
    zone = html.Div(
        [html.Strong("Drop files here, or choose"), caption("Returns and risks, or prices")],
        id="upload",
        **attributes(data_max_bytes=settings.limits.max_bytes),
    )
    return html.Div([zone, opener("", "files", id="summary")], id="data-strip")


def paste_dialog() -> Component:
    return dialog(
        "paste-dialog",
        "Paste cells",
        [
            caption("Copy a table from a spreadsheet, with its names. Tables may come one by one."),
            html.Textarea(id="paste-cells", **attributes(aria_label="Cells")),
            html.Div(button("Read", id="paste-read", className="primary")),
        ],
    )


def _files(settings: Settings) -> list[Component]:
    limits = settings.limits
    templates = [
        html.A(text, href=f"{settings.url_prefix}/api/template.{suffix}", download="")
        for suffix, text in {"xlsx": "Excel template", "csv": "CSV template"}.items()
    ]
    risk = [
        text_field(RISK_FREE.field_label, "risk-free"),
        select("Risk is", "risk-measure", MEASURES),
    ]
    return [
        html.Div(id="reading", className="stack"),
        section("Risk", html.Div(risk, className="pair")),
        section(
            "Other ways in",
            html.Div(
                [button("Paste cells", id="paste", className="link"), *templates], className="links"
            ),
            caption(
                "CSV, Excel, JSON, Parquet, NumPy, MATLAB, zip and more, up to "
                f"{limits.max_bytes / 1e6:,g} MB and {limits.max_assets:,} assets. "
                f"A factor model may have {limits.max_assets_by_factors:,}."
            ),
        ),
    ]


def _history() -> list[Component]:
    tools = [
        text_field("Search", "history-search", "Name", wide=True),
        caption("", id="history-hint"),
    ]
    return [html.Div(tools, className="row"), _scrolling("history-view", "History")]


def _cells() -> list[Component]:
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
        _scrolling("cells-sheet-view", "Cells"),
    ]


def _scrolling(id: str, label: str) -> Component:
    """A region that a script fills, and that the keyboard can scroll."""
    return html.Div(id=id, tabIndex=0, role="region", **attributes(aria_label=label))
