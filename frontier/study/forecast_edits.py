"""Edits of the start of the expected returns, and of the views."""

from collections.abc import Mapping, Sequence
from typing import Any

from frontier.core.labels import with_likely_matches
from frontier.errors import InputError, quoted
from frontier.schema.edits import ViewEdit
from frontier.study.data import WEIGHTS
from frontier.study.forecast import PRESENT, StatedView
from frontier.study.study import Study


def market_columns(study: Study) -> dict[str, str]:
    """The columns that could be a market's weights or values: their titles, by field."""
    rows = {limit.column for limit in study.policy.limits if limit.name == limit.column}
    found = {field: f"{field.title()} weights" for field in WEIGHTS if study.data.has(field)}
    return found | {
        f"score:{title}": title
        for title, values in study.scores.items()
        if title not in rows and values.min() >= 0 < values.sum()
    }


def settings(study: Study, entries: Mapping[str, Any]) -> Study:
    """Change the settings of Black–Litterman. The rate is given for the study's period."""
    fields = dict(entries)
    if fields.get("market") is not None:
        fields["market"] = _market(study, fields["market"])
    if "risk_free" in fields:
        fields["risk_free"] /= study.revised.scale
    return study.with_forecast(**fields)


def views(study: Study, entries: Sequence[ViewEdit]) -> Study:
    """Replace all the views. One that was there may stay, though its assets have gone."""
    known, found = {side for view in study.views for side in (view.subject, view.versus)}, []
    for entry in entries:
        subject, versus = entry.subject.strip(), (entry.versus or "").strip() or None
        for side in {subject, versus or subject} - known:
            if study.subjects.portfolio(side) is None:
                groups = [
                    f"{title}: {g}" for title, members in study.groups.items() for g in set(members)
                ]
                meant = with_likely_matches([side], [*study.names, *groups])
                raise InputError(f"{meant} is no asset or group. Choose one from the list.")
        if versus and versus.casefold() == subject.casefold():
            raise InputError(f'"{subject}" cannot beat itself. Choose another, or none.')
        value = entry.value / study.revised.scale
        found.append(StatedView(subject, versus, value, entry.confidence))
    return study.with_forecast(views=tuple(found))


def _market(study: Study, value: str) -> str:
    """The field of the market's weights that the user has named."""
    offered = [PRESENT, *market_columns(study)]
    field = next((one for one in offered if value in (one, one.removeprefix("score:"))), None)
    if field is None:
        names = quoted((one.removeprefix("score:") for one in offered), 12)
        raise InputError(f'"{value}" is no column of weights or values. Use one of {names}.')
    return field
