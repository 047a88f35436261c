"""The settings of an estimate as a user enters them: as text, and by the names of assets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from frontier.core import labels
from frontier.errors import InputError, quoted
from frontier.estimation import corrections
from frontier.notes import Choice, QuestionError, Remedy, chosen
from frontier.schema.estimation import ESTIMATION, EstimationSettings


@dataclass(frozen=True)
class Estimation(EstimationSettings):
    """How a history becomes μ and Σ, with the means to enter and to show each setting."""

    @property
    def uses_every_date(self) -> bool:
        """Whether the estimator also takes the dates on which some assets have no figure."""
        return self.estimator == "maximum-likelihood"

    def leaving_out(self, names: Sequence[str], gain: str = "") -> Remedy:
        """The remedy that drops these assets from the estimate. `gain` ends its label."""
        label = f"Leave out {quoted(names, 4)}{gain}"
        return Remedy(label, [{"method": {"drop": [*self.drop, *names]}}])

    def with_entry(self, key: str, entry: object, names: Sequence[str]) -> "Estimation":
        """These settings with one changed to `entry`, which is text or JSON.

        An empty entry is the default. `names` are the assets that an entry may name.
        """
        value: Any
        if entry is None or entry == "":
            value = ESTIMATION[key].default
        elif key == "drop":
            value = _assets(entry, [*names, *(name for name in self.drop if name not in names)])
        elif key in corrections.FORMS:
            former = [corrections.asset_of(key, text) for text in getattr(self, key)]
            value = corrections.checked(key, entry, [*dict.fromkeys([*names, *former])])
        else:
            value = _checked(key, str(entry))
        return replace(self, **{key: value})

    def choices(self) -> list[Choice]:
        """Each setting as the page offers it: its label, its value as text, and its options."""
        found = []
        for key, setting in ESTIMATION.items():
            value, options = getattr(self, key), setting.choices
            text = setting.kind.as_text(value) if value else None
            if options and text and text not in options:  # a count of periods in a year
                options = options | {text: text}
            found.append(Choice(key, setting.field_label, text, options))
        return found


def question(key: str, doubt: str) -> QuestionError:
    """The question that asks the user to choose one setting, for the reason `doubt`."""
    setting = ESTIMATION[key]
    return QuestionError(doubt, Choice(key, setting.field_label, None, setting.choices))


def _checked(key: str, text: str) -> object:
    """The value that a text gives a setting. A word that is none of its choices is a question."""
    setting = ESTIMATION[key]
    try:
        given = chosen(text, setting.choices) or setting.from_text(text)
        return setting.kind.check(given, setting.message_subject)
    except InputError:
        if not setting.choices:
            raise
        raise question(key, f'{setting.label}: "{text}" is not one of the choices.') from None


def _assets(entry: object, names: Sequence[str]) -> tuple[str, ...]:
    """The assets that a list or a text names. Each must be among `names`."""
    unwanted = list(map(str, entry)) if isinstance(entry, list | tuple) else names_in(entry, names)
    unwanted = list(dict.fromkeys(unwanted))
    labels.positions(unwanted, names, "The list of assets to leave out", whole=False)
    return tuple(unwanted)


def names_in(entry: object, names: Sequence[str]) -> list[str]:
    """Split a text into names, at the commas that are not part of one of the known `names`."""
    text, found = f",{entry},", []
    for name in sorted((name for name in names if "," in name), key=len, reverse=True):
        text, count = re.subn(rf",\s*{re.escape(name)}\s*(?=,)", "", text)
        found += [name] * bool(count)
    return found + [name.strip() for name in text.split(",") if name.strip()]
