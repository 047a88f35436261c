"""Edits of the start of the expected returns, and of the views."""

from typing import Any

from frontier.core.labels import with_likely_matches
from frontier.errors import InputError, quoted
from frontier.estimation.views import CONFIDENCE, as_confidence, positive
from frontier.study.data import WEIGHTS
from frontier.study.forecast import PRESENT, Forecast, StatedView
from frontier.study.study import Study
from frontier.study.values import as_flag, as_list, as_object, as_text, finite_number


def market_columns(study: Study) -> dict[str, str]:
    """The columns that could be a market's weights or values: their titles, by field."""
    rows = {limit.column for limit in study.policy.limits if limit.name == limit.column}
    found = {field: f"{field.title()} weights" for field in WEIGHTS if study.data.has(field)}
    return found | {
        f"score:{title}": title
        for title, values in study.scores.items()
        if title not in rows and values.min() >= 0 < values.sum()
    }


def settings(study: Study, edit: object) -> Study:
    """None is the default."""
    keys = [key for key in vars(Forecast()) if key != "views"]
    form = f'"forecast" takes an object with any of {quoted(keys)}.'
    fields: dict[str, Any] = {}
    for key, value in as_object(edit, form).items():
        if key not in keys:
            raise InputError(form)
        if value is None:
            fields[key] = getattr(Forecast(), key)
        elif key == "market":
            fields[key] = _market(study, value)
        elif key == "update_cov":
            fields[key] = as_flag(value, key)
        elif key == "risk_free":
            fields[key] = finite_number(value, "The risk-free rate") / study.revised.scale
        else:
            what = "τ" if key == "tau" else "The risk aversion"
            fields[key] = positive(finite_number(value, what), what)
    return study.with_forecast(**fields)


def views(study: Study, edit: object) -> Study:
    """All of them. One that was there may stay though its assets have gone."""
    form = '"views" takes a list such as [{"subject": "Gold", "versus": "Bonds", "value": 0.02}].'
    known, found = {side for view in study.views for side in (view.subject, view.versus)}, []
    for entry in (as_object(one, form) for one in as_list(edit, form)):
        subject = as_text(entry.get("subject"), "A view's subject").strip()
        versus = as_text(entry["versus"], "What it beats").strip() if entry.get("versus") else None
        for side in {subject, versus or subject} - known:
            if study.subjects.portfolio(side) is None:
                groups = [f"{title}: {g}" for title, own in study.groups.items() for g in set(own)]
                meant = with_likely_matches([side], [*study.names, *groups])
                raise InputError(f"{meant} is no asset or group. Choose one from the list.")
        if versus and versus.casefold() == subject.casefold():
            raise InputError(f'"{subject}" cannot beat itself. Choose another, or none.')
        value = finite_number(entry.get("value"), f'The view on "{subject}"') / study.revised.scale
        trust = entry.get("confidence")
        trust = CONFIDENCE if trust is None else finite_number(trust, "The confidence")
        found.append(StatedView(subject, versus, value, as_confidence(trust, f'"{subject}"')))
    return study.with_forecast(views=tuple(found))


def _market(study: Study, value: object) -> str:
    offered = [PRESENT, *market_columns(study)]
    field = next((one for one in offered if value in (one, one.removeprefix("score:"))), None)
    if field is None:
        names = quoted((one.removeprefix("score:") for one in offered), 12)
        raise InputError(f'"{value}" is no column of weights or values. Use one of {names}.')
    return field
