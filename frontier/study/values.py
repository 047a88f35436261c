"""The values of an edit, which come as JSON from anywhere."""

import math
from collections.abc import Mapping
from typing import Any

from frontier.errors import InputError

UNLIMITED = {"lower": -math.inf, "upper": math.inf}


def finite_number(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e100:
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return float(value)


def as_optional(value: object, what: str) -> float | None:
    return None if value is None else finite_number(value, what)


def as_bound(side: str, value: object) -> float:
    return UNLIMITED[side] if value in (None, UNLIMITED[side]) else finite_number(value, side)


def as_text(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} is empty. Give some text.")
    return value


def as_flag(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, not {value!r}.")
    return value


def as_object(value: object, remedy: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(remedy)
    return value


def as_list(value: object, remedy: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(remedy)
    return value
