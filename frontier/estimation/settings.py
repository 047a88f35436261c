"""How a history becomes μ and Σ. docs/input.md describes each setting."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from frontier.core import labels
from frontier.errors import InputError, quoted
from frontier.estimation import corrections
from frontier.estimation.calendars import PERIODS_A_YEAR
from frontier.notes import Choice, QuestionError, Remedy, chosen

LABELS = {
    "start": "First date (YYYY-MM-DD)",
    "end": "Last date (YYYY-MM-DD)",
    "drop": "Assets to leave out, separated by commas",
    "interval": "Interval of the returns",
    "frequency": "Periods in a year",
    "estimator": "Covariance",
    "factors": "Statistical factors to reduce it to",
    "means": "Expected returns",
    "halflife": "Half-life of exponential weights, in periods",
    "split": "Splits to adjust, as Acme 2024-06-10 2:1",
    "omit": "Figures to leave out, as Acme 2024-06-10",
}
CHOICES = {
    "interval": {
        "given": "As in the history",
        **{name: name.capitalize() for name in ("weekly", "monthly", "quarterly")},
    },
    "frequency": {
        "auto": "By the dates",
        **{name: f"{count} ({name})" for name, count in PERIODS_A_YEAR.items()},
        "none": "Leave the figures per period",
    },
    "estimator": {
        "sample": "Sample covariance",
        "ledoit-wolf": "Ledoit–Wolf shrinkage",
        "constant-correlation": "Shrunk to constant correlation",
        "maximum-likelihood": "Maximum likelihood, from every date",
    },
    "means": {"sample": "Arithmetic mean", "shrunk": "Shrunken means (James–Stein)"},
}


@dataclass(frozen=True)
class Estimation:
    """`frequency` is one of its choices, or a number of periods as text."""

    start: str | None = None
    end: str | None = None
    drop: tuple[str, ...] = ()
    interval: str = "given"
    frequency: str = "auto"
    estimator: str = "sample"
    means: str = "sample"
    halflife: float | None = None
    split: tuple[str, ...] = ()
    omit: tuple[str, ...] = ()
    factors: int | None = None

    @property
    def uses_every_date(self) -> bool:
        return self.estimator == "maximum-likelihood"

    def leaving_out(self, names: Sequence[str], gain: str = "") -> Remedy:
        label = f"Leave out {quoted(names, 4)}{gain}"
        return Remedy(label, [{"method": {"drop": [*self.drop, *names]}}])

    def with_entry(self, key: str, entry: object, names: Sequence[str]) -> "Estimation":
        """An entry is text or JSON, and an empty one is the default. `names` are the assets."""
        value: Any
        if entry is None or entry == "":
            value = getattr(Estimation(), key)
        elif key == "drop":
            value = _assets(entry, [*names, *(name for name in self.drop if name not in names)])
        elif key in corrections.FORMS:
            former = [corrections.asset_of(key, text) for text in getattr(self, key)]
            value = corrections.checked(key, entry, [*dict.fromkeys([*names, *former])])
        elif key in ("start", "end"):
            value = date_text(entry)
        elif key == "halflife":
            value = _halflife(str(entry))
        elif key == "factors":
            value = _factors(str(entry))
        elif key == "frequency" and re.fullmatch(r"[1-9]\d{0,6}(\.\d+)?", str(entry)):
            value = str(entry)
        elif (value := chosen(str(entry), CHOICES[key])) is None:
            raise question(key, f'{LABELS[key]}: "{entry}" is not one of the choices.')
        return replace(self, **{key: value})

    def choices(self) -> list[Choice]:
        texts = vars(self) | {
            **{key: ", ".join(getattr(self, key)) or None for key in ("drop", *corrections.FORMS)},
            "halflife": f"{self.halflife:g}" if self.halflife else None,
            "factors": str(self.factors) if self.factors else None,
        }
        options = dict(CHOICES)
        if self.frequency not in options["frequency"]:
            options["frequency"] = options["frequency"] | {self.frequency: self.frequency}
        return [Choice(key, text, texts[key], options.get(key, {})) for key, text in LABELS.items()]


SETTINGS = tuple(field.name for field in fields(Estimation))


def question(key: str, doubt: str) -> QuestionError:
    return QuestionError(doubt, Choice(key, LABELS[key], None, CHOICES[key]))


def date_text(entry: object) -> str:
    try:
        return datetime.datetime.fromisoformat(str(entry).strip()).date().isoformat()
    except ValueError:
        raise InputError(f'"{entry}" is not a date. Write it as YYYY-MM-DD.') from None


def _assets(entry: object, names: Sequence[str]) -> tuple[str, ...]:
    unwanted = list(map(str, entry)) if isinstance(entry, list | tuple) else names_in(entry, names)
    unwanted = list(dict.fromkeys(unwanted))
    labels.positions(unwanted, names, "The list of assets to leave out", whole=False)
    return tuple(unwanted)


def names_in(entry: object, names: Sequence[str]) -> list[str]:
    """Split at the commas that are not part of a name."""
    text, found = f",{entry},", []
    for name in sorted((name for name in names if "," in name), key=len, reverse=True):
        text, count = re.subn(rf",\s*{re.escape(name)}\s*(?=,)", "", text)
        found += [name] * bool(count)
    return found + [name.strip() for name in text.split(",") if name.strip()]


def _halflife(text: str) -> float:
    if not re.fullmatch(r"\s*\d{1,9}(\.\d*)?\s*", text) or float(text) < 0.5:
        raise InputError(f'The half-life is "{text}". Give a number of periods, 0.5 or more.')
    return float(text)


def _factors(text: str) -> int:
    if not (found := re.fullmatch(r"\s*([1-9]\d{0,5})(\.0*)?\s*", text)):
        raise InputError(f'The number of factors is "{text}". Give a whole number, 1 or more.')
    return int(found[1])
