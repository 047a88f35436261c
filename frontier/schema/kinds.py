"""The kinds of value that a setting can have, each with its check and our wording of a refusal.

These checks are plain Python. pydantic calls them for JSON, and the library calls them directly,
so that making a `Problem` never goes through pydantic.
"""

import datetime
import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from frontier.errors import InputError, percent, quoted
from frontier.text import JsonObject

# No figure of a problem or a request may be larger: squares and products must fit in a double.
LARGEST_NUMBER = 1e100

Budget = float | tuple[float, float]


class Unit(Enum):
    """What a number measures. A share is a fraction everywhere but in the page's fields."""

    NONE = ""
    SHARE = "fraction"
    SMALL_SHARE = "fraction, which the page shows in basis points"
    COUNT = "count"
    SECONDS = "seconds"
    YEARS = "years"


class Kind:
    """A kind of value. This base accepts whatever fits the type of its field."""

    def check(self, value: object, subject: str) -> object:
        """Return a value from JSON in its normal form, or refuse it. `subject` starts a message."""
        return value

    def from_text(self, text: str, subject: str) -> object:
        """Turn the text of a flag, a form field or a query into the value that JSON would give."""
        return text

    def as_text(self, value: object) -> str:
        """The text that `from_text` turns into this value."""
        if isinstance(value, tuple):
            return ", ".join(map(str, value))
        return f"{value:g}" if isinstance(value, float) else str(value)

    def json_schema(self) -> JsonObject:
        """The JSON Schema keywords that describe the check."""
        return {}


@dataclass(frozen=True, kw_only=True)
class Number(Kind):
    """A number within a range, which is any finite number unless it is narrowed.

    `least` and `most` belong to the range, and `above` and `below` do not. `unlimited` is the
    infinity that means "no limit", where a setting has one. `advice` ends a refusal.
    """

    unit: Unit = Unit.NONE
    least: float = -math.inf
    most: float = math.inf
    above: float = -math.inf
    below: float = math.inf
    unlimited: float | None = None
    advice: str = ""
    refuses_in_percent: bool = False

    def check(self, value: object, subject: str) -> float:
        if not _is_moderate(value) and not (isinstance(value, float) and value == self.unlimited):
            raise InputError(f"{subject} must be a finite number, not {value!r}.")
        return self.from_argument(value, subject)

    def from_argument(self, value: object, subject: str) -> float:
        """Check an argument of a library call, which may be anything that NumPy takes as one."""
        number = one_number(value, subject)
        if number == self.unlimited:
            return number
        is_inside = self.least <= number <= self.most and self.above < number < self.below
        is_count = self.unit is Unit.COUNT
        if is_inside and not (is_count and (number % 1 or isinstance(value, bool))):
            return int(number) if is_count else number
        shown = percent(number) if self.refuses_in_percent else f"{number:g}"
        if number < 0 == self.least and self.unit is Unit.SHARE and not self.refuses_in_percent:
            shown = "negative"  # the user may have typed it in percent
        raise InputError(f"{subject} is {shown}. {self.advice or self._usual_advice()}")

    def from_text(self, text: str, subject: str) -> float:
        is_share = self.unit in (Unit.SHARE, Unit.SMALL_SHARE)
        try:
            if is_share and text.endswith("%"):
                return float(text[:-1]) / 100
            return float(text)
        except ValueError:
            advice = "Give a number, such as 0.05 or 5%." if is_share else self._usual_advice()
            raise InputError(
                f'{subject} is "{text[:80]}", which is not a plain number. {self.advice or advice}'
            ) from None

    def json_schema(self) -> JsonObject:
        ends = {
            "minimum": self.least,
            "maximum": self.most,
            "exclusiveMinimum": self.above,
            "exclusiveMaximum": self.below,
        }
        unit = {"x-unit": self.unit.value} if self.unit.value else {}
        return {keyword: end for keyword, end in ends.items() if math.isfinite(end)} | unit

    def _usual_advice(self) -> str:
        if self.unit is Unit.COUNT and math.isfinite(self.most):
            return f"Give a whole number from {self.least:,.0f} to {self.most:,.0f}."
        if self.unit is Unit.COUNT:
            return f"Give a whole number, {self.least:,.0f} or more."
        if self.least == 0:
            return "Give zero or more."
        return "Give a number above zero." if self.above == 0 else "Give a finite number."


FINITE = Number()
POSITIVE = Number(above=0)
SHARE = Number(unit=Unit.SHARE)


def _is_moderate(value: object) -> bool:
    """Whether a value is a real number, and no switch, that is below `LARGEST_NUMBER` in size."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return abs(value if isinstance(value, int) else float(value)) < LARGEST_NUMBER


def one_number(value: object, subject: str) -> float:
    """Return the one real number that an argument holds. It may be infinite, but not NaN."""
    try:
        if np.ndim(value) == 0 and not np.iscomplexobj(value):  # type: ignore[arg-type]
            number = float(value)  # type: ignore[arg-type]
            if not math.isnan(number):
                return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{subject} must be one number, not {value!r}.")


class NumberOrRange(Kind):
    """One share, or a range of shares in which None or infinity leaves an end open."""

    unit = Unit.SHARE
    _ENDS = (
        Number(unit=Unit.SHARE, unlimited=-math.inf),
        Number(unit=Unit.SHARE, unlimited=math.inf),
    )

    def check(self, value: object, subject: str) -> Budget:
        if isinstance(value, list | tuple) and len(value) == 2:
            pairs = zip(self._ENDS, value, strict=True)
            ends = [None if end is None else kind.check(end, subject) for kind, end in pairs]
            return self.from_argument(ends, subject)
        return SHARE.check(value, subject)

    def from_argument(self, value: object, subject: str) -> Budget:
        """Check an argument of a library call. A range whose ends meet becomes one number."""
        if isinstance(value, list | tuple | np.ndarray) and np.ndim(value) == 1 and len(value) == 2:
            low = -math.inf if value[0] is None else one_number(value[0], f"{subject}'s lower end")
            high = math.inf if value[1] is None else one_number(value[1], f"{subject}'s upper end")
        elif isinstance(value, numbers.Real):
            low = high = one_number(value, subject)
        else:
            raise InputError(f"{subject} must be a number or a pair (low, high), not {value!r}.")
        if low > high:
            raise InputError(
                f"{subject} falls from {percent(low)} to {percent(high)}. Give the lower end first."
            )
        if low == math.inf or high == -math.inf:
            raise InputError(f"{subject} is infinite. Give a finite number.")
        return low if low == high else (low, high)

    def from_text(self, text: str, subject: str) -> float | list[float]:
        try:
            ends = [SHARE.from_text(end, subject) for end in text.split(",", 1)]
        except InputError:
            raise InputError(
                f'{subject} is "{text[:80]}". Give a number, or a range such as 0.9,1.1 or -inf,1.'
            ) from None
        return ends if len(ends) > 1 else ends[0]


class Switch(Kind):
    """True or false."""

    def check(self, value: object, subject: str) -> bool:
        if not isinstance(value, bool):
            raise InputError(f"{subject} must be true or false, not {value!r}.")
        return value

    def as_text(self, value: object) -> str:
        return "true" if value else "false"


class Wording(Kind):
    """Text that is not blank, such as a name or a title."""

    def check(self, value: object, subject: str) -> str:
        if value is not None and not isinstance(value, str):
            raise InputError(f"{subject} must be text, not {value!r}.")
        if value is None or not value.strip():
            raise InputError(f"{subject} is empty. Give some text.")
        return value


class IsoDate(Kind):
    """A date, which is kept as YYYY-MM-DD."""

    def check(self, value: object, subject: str) -> str:
        try:
            return datetime.datetime.fromisoformat(str(value).strip()).date().isoformat()
        except ValueError:
            raise InputError(f'"{value}" is not a date. Write it as YYYY-MM-DD.') from None


class OneOf(Kind):
    """One of a few words. `choices` has the page's label for each, which may be the word itself."""

    def __init__(self, choices: Mapping[str, str] | Sequence[str]) -> None:
        self.choices = dict(choices) if isinstance(choices, Mapping) else {c: c for c in choices}

    def check(self, value: object, subject: str) -> str:
        if not isinstance(value, str) or value not in self.choices:
            raise InputError(f"{subject} takes one of {quoted(self.choices, 20)}.")
        return value

    def json_schema(self) -> JsonObject:
        return {"enum": list(self.choices)}
