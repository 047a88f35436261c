"""The building blocks that the panels share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_ag_grid as dag
from dash import dcc, html
from dash.development.base_component import Component

from frontier.text import JsonObject


@dataclass(frozen=True)
class Panel:
    """One page of a step. One that `is_wide` takes room from the plot, for a table."""

    name: str
    label: str
    content: Sequence[Component]
    is_wide: bool = False


def attributes(**named: object) -> JsonObject:
    """Keyword arguments for HTML attributes with hyphens: aria_label becomes aria-label."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def button(text: Any, **props: Any) -> Component:
    return html.Button(text, type="button", **props)


def opener(text: str, panel: str, **props: Any) -> Component:
    """A button that opens the panel of this name."""
    return button(text, **attributes(data_opens=panel), **props)


def switch(text: str, id: str) -> Component:
    return button(text, id=id, role="switch", **attributes(aria_checked="false"))


def section(title: str, *children: Component, **props: Any) -> Component:
    return html.Div([html.H2(title), *children], className="section", **props)


def labelled(label: Any, control: Any, wide: bool = False, **props: Any) -> Component:
    """A form field: the control inside its label."""
    classes = "field wide" if wide else "field"
    return html.Label([html.Span(label), control], htmlFor=control.id, className=classes, **props)


def text_field(label: Any, id: str, placeholder: str = "", wide: bool = False) -> Component:
    entry = dcc.Input(id=id, type="text", value="", placeholder=placeholder, autoComplete="off")
    return labelled(label, entry, wide)


def select(label: str, id: str, options: Mapping[str, str], wide: bool = False) -> Component:
    """A labelled drop-down list. `options` has the text for each value."""
    choices = [html.Option(text, value=value) for value, text in options.items()]
    return labelled(label, html.Select(choices, id=id), wide)


def caption(text: str, **props: Any) -> Component:
    return html.P(text, className="caption", **props)


def dialog(id: str, title: str, children: Sequence[Component]) -> Component:
    close = button("Close", className="link", **attributes(data_close=""))
    body = html.Div(
        [html.Div([html.H2(title), close], className="dialog-head"), *children], className="stack"
    )
    return html.Dialog(body, id=id, **attributes(aria_label=title))


def grid(id: str, options: JsonObject | None = None, **props: Any) -> Component:
    """An AG Grid with the page's defaults. `options` add to its grid options."""
    leave = {"function": "leaveGrid(params)"}
    made: Component = dag.AgGrid(
        id=id,
        className="grid",
        style={"height": None},  # the style sheet lets it fill its panel
        defaultColDef={"flex": 1, "minWidth": 105, "cellDataType": False, "suppressMovable": True},
        dashGridOptions={
            "rowHeight": 30,
            "headerHeight": 34,
            "animateRows": False,
            "singleClickEdit": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "suppressFieldDotNotation": True,
            "suppressScrollOnNewData": True,
            "tooltipShowDelay": 400,
            "tabToNextCell": leave,
            "tabToNextHeader": leave,
            **(options or {}),
        },
        **{"rowData": [], **props},
    )
    return made


def column(field: str, heading: str, **props: Any) -> JsonObject:
    """The definition of a grid's column."""
    return {"field": field, "headerName": heading, "headerTooltip": heading, **props}


def figure_column(
    field: str, heading: str, digits: int = 2, signed: bool = False, editable: bool = False
) -> JsonObject:
    """The definition of a right-aligned column of numbers, shown with `digits` decimals."""
    formatter = f"figure(params.value, {digits}, {str(signed).lower()})"
    classes = ["ag-right-aligned-cell", *["is-editable"] * editable]
    return column(
        field,
        heading,
        type="rightAligned",
        editable=editable,
        minWidth=min(max(64, 7 * len(heading) + 18), 190),
        cellClass=classes,
        valueFormatter={"function": formatter},
    )


def with_typed_marks(definition: JsonObject) -> JsonObject:
    """A column's definition that marks the cells which the user has typed over.

    A row's `typed` has the data's figure for each such field, which the tooltip shows.
    """
    return definition | {
        "cellClassRules": {"is-typed": "isTyped(params)"},
        "tooltipValueGetter": {"function": "typedOver(params)"},
    }


def rows_of(columns: Sequence[tuple[JsonObject, Sequence[Any]]]) -> list[JsonObject]:
    """A grid's rows, from each column's definition and cells."""
    fields = [definition["field"] for definition, _ in columns]
    rows = zip(*(cells for _, cells in columns), strict=True)
    return [dict(zip(fields, row, strict=True)) for row in rows]


def in_percent(fraction: float | None) -> float | None:
    """A fraction in percent for a cell: 0.07 is 7, not 7.000000000000001. Infinity is None."""
    if fraction is None or abs(fraction) == float("inf"):
        return None
    return float(f"{100 * fraction:.12g}")
