"""The Data panel: files, examples, and what was understood."""

from dash import html
from dash.development.base_component import Component

from frontier.service.settings import Settings
from frontier.study.examples import EXAMPLES
from layouts.controls import attributes, button, caption, dialog, select, text_field


def panel(settings: Settings) -> Component:
    limits = settings.limits
    zone = html.Div(
        [
            html.Strong("Drop files, or choose"),
            caption("Returns and risks, or prices"),
            caption(f"Up to {limits.max_assets:,} assets and {limits.max_bytes / 1e6:,g} MB"),
        ],
        id="upload",
        title=(
            "CSV, Excel, JSON, Parquet, NumPy, MATLAB, zip and more. "
            f"A factor model may have {limits.max_assets_by_factors:,} assets."
        ),
        **attributes(data_max_bytes=limits.max_bytes),
    )
    xlsx, csv = (
        html.A(text, href=f"{settings.url_prefix}/api/template.{text.lower()}", download="")
        for text in ("xlsx", "CSV")
    )
    links = [
        button("Paste cells", id="paste", className="link"),
        html.Span(["Template: ", xlsx, " · ", csv], className="caption"),
    ]
    examples = [
        button(label, **attributes(data_example=key)) for key, (label, _) in EXAMPLES.items()
    ]
    new = button("New", id="new", className="link", title="Type a small table, or start afresh")
    return html.Section(
        [
            html.Div([html.H2("Data"), new], className="links"),
            html.Div(id="recent-offer", className="stack", hidden=True),
            zone,
            html.Div(links, className="links"),
            html.Div(id="reading", className="stack"),
            caption("Examples"),
            html.Div(examples, className="examples"),
        ]
    )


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


def new_dialog() -> Component:
    """The dialog in which a small table of assumptions is typed, to start a new study."""
    periods = {"annual": "Yearly", "quarterly": "Quarterly", "monthly": "Monthly"}
    about = [
        text_field("Name", "new-title", "optional"),
        select("The figures are", "new-period", periods),
    ]
    actions = [
        button("Draw the frontier", id="new-draw", className="primary"),
        button("Add a row", id="new-row"),
        button("Start afresh for files instead", id="new-empty", className="link"),
    ]
    return dialog(
        "new-dialog",
        "New",
        [
            caption("Type or paste your assumptions. Undo brings the present work back."),
            html.Div(about, className="pair"),
            html.Div(id="new-table", className="scroller"),
            html.P(id="new-error", className="complaint", role="alert"),
            html.Div(actions, className="row"),
        ],
    )
