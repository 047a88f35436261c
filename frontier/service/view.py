"""What a user has set up around a frontier: scenarios, pins, the held point, and the zoom."""

import copy
import json
from collections.abc import Callable, Mapping
from typing import Any

from frontier.core.curve import SPACINGS
from frontier.errors import InputError, quoted
from frontier.study.values import as_object, as_optional, finite_number
from frontier.text import well_formed
from frontier.writing.tables import HORIZON

MOST_ITEMS = 12  # of scenarios, and of pins
LONGEST_NAME = 120
LARGEST_DISPLAY = 4000
LONGEST_HORIZON = 100
# The settings of each long analysis. Its name is that of its route, its switch and its key here.
TRIALS = {
    "resample": ("draws", "seed", "periods", "periods_per_year"),
    "backtest": ("window", "every", "cost", "risk_free"),
}
PageState = dict[str, Any]


def checked_view(given: object) -> PageState:
    """A view comes from one browser and is shown in another, so only known fields pass."""
    given = _object({} if given is None else given, "view")
    view: PageState = {
        "risk_free": finite_number(given.get("risk_free", 0.0), "The risk-free rate"),
        "scenarios": [_item(item) for item in _list(given, "scenarios")],
        "pins": [_item(item) | {"place": _place(item)} for item in _list(given, "pins")],
        "held": None if given.get("held") is None else {"place": _place(given["held"])},
        "horizon": finite_number(given.get("horizon", HORIZON), "The horizon"),
        "value": as_optional(given.get("value"), "The portfolio's value"),
        **{name: checked_settings(name, given.get(name)) for name in TRIALS},
        "dots": None,
        "zoom": None,
        "display": _object(given.get("display") or {}, "display"),
    }
    if not 0 < view["horizon"] <= LONGEST_HORIZON:
        raise InputError(f"Give a horizon above 0 and up to {LONGEST_HORIZON} years.")
    if given.get("dots") is not None:
        dots = _object(given["dots"], "dots")
        spacing = dots.get("spacing", "return")
        if spacing not in SPACINGS:
            raise InputError(f"The dots' spacing must be one of {', '.join(SPACINGS)}.")
        count = finite_number(dots.get("count"), "The number of dots")
        view["dots"] = {"count": int(count) if count % 1 == 0 else count, "spacing": spacing}
    if given.get("zoom") is not None:
        view["zoom"] = [finite_number(edge, "The zoom") for edge in _list(given, "zoom")]
        if len(view["zoom"]) != 4:
            raise InputError("The zoom is four numbers: two risks, then two returns.")
    plain = all(isinstance(value, str | bool) for value in view["display"].values())
    if not plain or len(json.dumps(view["display"])) > LARGEST_DISPLAY:
        raise InputError("The display settings are a few words and switches. Send fewer.")
    return view


def checked_settings(name: str, given: object) -> dict[str, float]:
    form = f'"{name}" takes an object with any of {quoted(TRIALS[name])}.'
    if not set(entries := as_object(given or {}, form)) <= set(TRIALS[name]):
        raise InputError(form)
    found = {key: as_optional(entries.get(key), key) for key in TRIALS[name]}
    return {key: value for key, value in found.items() if value is not None}


def trial_settings(view: PageState, name: str) -> dict[str, float]:
    """The settings of a long analysis. The walk forward also takes the view's risk-free rate."""
    takes_rate = "risk_free" in TRIALS[name] and view["risk_free"]
    return {**({"risk_free": view["risk_free"]} if takes_rate else {}), **view[name]}


def with_ids(view: PageState, translate: Callable[[Any], object]) -> PageState:
    view = copy.deepcopy(view)
    for item in [*view["scenarios"], *view["pins"]]:
        item["id"] = translate(item["id"])
    return view


def _object(value: object, what: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f'"{what}" must be a JSON object.')
    return value


def _list(view: Mapping[str, Any], key: str) -> list[Any]:
    items = view.get(key) or []
    if not isinstance(items, list) or len(items) > MOST_ITEMS:
        raise InputError(f'"{key}" must be a list of at most {MOST_ITEMS}.')
    return items


def _item(item: object) -> dict[str, Any]:
    fields = _object(item, "A scenario or pin")
    name = well_formed(str(fields.get("name", ""))[:LONGEST_NAME])
    return {"name": name, "id": str(fields.get("id"))}


def _place(item: object) -> float:
    return finite_number(_object(item, "A point").get("place"), "A point's place")
