"""The bar at the top of the page, and its dialogs: the user's studies, and a new one."""

from dash import html
from dash.development.base_component import Component

from frontier.service.settings import Settings
from frontier.study.examples import EXAMPLES
from frontier.text import JsonObject
from layouts.controls import attributes, button, caption, dialog, section, select, text_field


def masthead() -> Component:
    """The bar, in its two forms: for working, and for presenting."""
    working = [
        html.H1("Frontier Explorer"),
        button(html.Span(), id="study", className="quiet opens-menu", title="Your studies"),
        button("New", id="new", className="quiet"),
        html.Span(id="save-state", className="caption"),
        button(["Undo", html.Small()], id="undo", className="quiet", disabled=True),
        button("↷", id="redo", className="quiet", disabled=True, **attributes(aria_label="Redo")),
        button("Present", id="present"),
    ]
    presenting = [
        html.H1(id="presented-title"),
        button("", id="presented-warnings", className="quiet"),
        html.Div(id="warnings-menu", className="stack", hidden=True),
        button("◐", className="quiet", **attributes(data_theme="", aria_label="Light or dark")),
        button("Edit a copy", id="edit-copy"),
        button("Exit", id="stop-presenting"),
    ]
    return html.Header(
        [
            html.A("Skip to the plot", id="skip", href="#frontier-graph"),
            html.Div(working, className="masthead when-working"),
            html.Div(presenting, className="masthead when-presenting"),
        ]
    )


def terms(settings: Settings) -> JsonObject:
    """How long this server keeps a study, in words, as attributes for the page's scripts."""
    days = settings.study_term_days
    lasting = f"for {days:g} days after its last change" if days else "until you delete it"
    term = (
        f"This server keeps a study with a name, a proposal or a kept frontier {lasting}, "
        f"and any other for {settings.keep_days:g} days."
    )
    if settings.is_temporary:
        term = "Studies and links last until the Python process that serves this page ends."
    return attributes(data_term=term, data_is_temporary="yes" * settings.is_temporary)


def study_dialog() -> Component:
    """The dialog that names this study, states how long it is kept, and lists the others."""
    name = [text_field("This study's name", "study-name"), button("Rename", id="rename-study")]
    parts = [
        html.Div(name, className="with-button"),
        caption("", id="study-term"),
        html.H3("In this browser"),
        html.Ul(id="known-studies", className="items"),
        html.Div(
            button("Switch between light and dark", className="link", **attributes(data_theme=""))
        ),
    ]
    return dialog("study-dialog", "Your studies", parts)


def new_dialog() -> Component:
    """The dialog that starts a study: on an example, or on a small table that is typed in."""
    examples = [
        button(label, **attributes(data_example=key)) for key, (label, _) in EXAMPLES.items()
    ]
    periods = {"annual": "Yearly", "quarterly": "Quarterly", "monthly": "Monthly"}
    about = [
        text_field("Name", "new-title", "optional"),
        select("The figures are", "new-period", periods),
    ]
    actions = [
        button("Draw the frontier", id="new-draw", className="primary"),
        button("Add a row", id="new-row"),
    ]
    parts = [
        caption("A new study has its own address. The one that is open stays as it is."),
        section("From files", html.Div(button("Start afresh, to drop files", id="new-empty"))),
        section("From an example", html.Div(examples, className="examples")),
        section(
            "From figures that you type or paste",
            html.Div(about, className="pair"),
            html.Div(id="new-table", className="scroller"),
            html.P(id="new-error", className="complaint", role="alert"),
            html.Div(actions, className="row"),
        ),
    ]
    return dialog("new-dialog", "New study", parts)
