"""The Limits step: the list of limits, and the menu and the form that add one.

The list's rows are drawn by assets/steps/limits/, from what the menu says of each declared limit.
"""

from dash import html
from dash.development.base_component import Component

from frontier.schema.kinds import Unit
from frontier.schema.limits import OVERRIDES, PORTFOLIO_LIMITS
from layouts.controls import Panel, attributes, button, caption, labelled, select, text_field

FIELD_IDS = {"lower": "min-weight", "upper": "max-weight"}
# The limits that apply to something that the user chooses, with a name and a hint for each.
SUBJECTS = {
    "asset": ("One asset", "Its own minimum or maximum."),
    "group": ("A group", "The total weight of a sector, a region or a class."),
    "factor": ("A factor", "The exposure to one factor of the model."),
    "score": ("A score", "The weighted sum of a column, such as duration."),
    "terms": ("A sum of your own", "Any assets, each with a coefficient."),
}


def panels() -> list[Panel]:
    content = [
        html.Ul(id="limit-list", **attributes(aria_label="Limits")),
        button("", id="all-limits", className="link", hidden=True),
        button("+ Add a limit", id="add-a-limit"),
        _menu(),
        _form(),
        caption(
            "A limit binds where the crosshair's mix presses against it. Its cost is the return "
            "that easing it by that step would add, at the same risk. A point (pt) is 1%, and "
            "a bp is 0.01%.",
        ),
        html.Ul(
            id="overtaken", className="proposals", **attributes(aria_label="Overtaken proposals")
        ),
    ]
    return [Panel("limits", "Limits", content)]


def _item(name: str, hint: str, **props: object) -> Component:
    return button([name, html.Small(hint)], className="menu-item", **props)


def _declared_item(name: str) -> Component:
    """The menu's item for a declared limit. Its data attributes tell the script how to list it."""
    setting = OVERRIDES[name]
    needs = PORTFOLIO_LIMITS[name].needs if name in PORTFOLIO_LIMITS else None
    form = "range" if name == "budget" else "percent" if setting.unit is Unit.SHARE else "number"
    data = attributes(
        data_limit=name,
        data_field=FIELD_IDS.get(name, name.replace("_", "-")),
        data_name=setting.label,
        data_label=setting.field_label,
        data_form=form,
        data_needs=needs,
    )
    return _item(setting.label, setting.plain_help or setting.help, **data)


def _menu() -> Component:
    subjects = [_item(*words, **attributes(data_subject=key)) for key, words in SUBJECTS.items()]
    short = [
        _item("Allow short sales", "Lower the minimum weight below zero.", id="short-sales"),
        _item("No short sales", "Raise every negative minimum to zero.", id="no-short-sales"),
    ]
    columns = [
        html.Div([html.H2("A minimum or a maximum for"), *subjects]),
        html.Div([html.H2("The whole portfolio"), *map(_declared_item, OVERRIDES), *short]),
    ]
    return html.Div(columns, id="limit-menu", hidden=True)


def _form() -> Component:
    """The form for a limit on an asset, a group, a factor, a score or a sum."""

    def side(label: str, id: str) -> Component:
        return text_field([label, html.Span(" %", className="unit")], id, "no limit")

    terms = labelled(
        "Coefficients. While none is above 1, Min and Max are in percent.",
        html.Textarea(id="limit-terms", rows=2, placeholder="Gold: 1; Commodities: -0.5"),
    )
    actions = [
        button("Add", id="add-limit", className="primary"),
        button("Cancel", id="cancel-limit", className="link"),
    ]
    fields = [
        select("Limit", "limit-target", {}),
        terms,
        html.Div([side("Min", "limit-lower"), side("Max", "limit-upper")], className="pair"),
        select("Measured", "limit-basis", {"": "as held", "active": "against the benchmark"}),
        text_field("Name", "limit-name", "optional"),
        html.Div(actions, className="row"),
    ]
    return html.Div(fields, id="limit-form", className="stack", hidden=True)
