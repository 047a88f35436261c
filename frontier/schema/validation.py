"""Validation with pydantic, whose refusals are put into our own words."""

import difflib
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice
from types import NoneType
from typing import Annotated, Any, TypeVar, cast, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
    with_config,
)
from pydantic.fields import FieldInfo
from typing_extensions import TypedDict

from frontier.errors import FrontierError, InputError, quoted
from frontier.schema.setting import Setting, declarations

# What a value should have been, by the type of pydantic's error.
EXPECTED = {
    "bool": "true or false",
    "dataclass": "a JSON object",
    "dict": "a JSON object",
    "float": "a number",
    "int": "a whole number",
    "list": "a list",
    "model": "a JSON object",
    "string": "text",
    "tuple": "a list",
}
MOST_SUGGESTED = 6
# How alike two names must be, from 0 to 1, for one to be suggested for the other.
LEAST_LIKENESS = 0.75
# What the page and the tables call the bounds.
OTHER_NAMES = {"min": "lower", "max": "upper", "min_weight": "lower", "max_weight": "upper"}


class JsonModel(BaseModel):
    """The base of every JSON object that a caller sends.

    An unknown key is ignored, unless it looks like a misspelling of one that was left out. A null
    stands for the field's default, as does anything empty where that is an empty list or object.
    A missing field that has no default counts as null, so that its check names it.
    """

    # Not built lazily: pydantic's deferred build is unsafe among a server's threads.
    model_config = ConfigDict(frozen=True, populate_by_name=True)

    @model_validator(mode="before")
    @classmethod
    def _with_nulls_settled(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        settled, fields = dict(given), cls.model_fields
        declared = {*fields, *(field.alias for field in fields.values())}
        for key in islice((key for key in given if key not in declared), MOST_SUGGESTED):
            if suggestion := nearest([key], fields.keys() - given.keys()):
                raise InputError(f'Unknown key "{key[:80]}". {suggestion}')
        for name, field in fields.items():
            if field.is_required():
                settled.setdefault(name, None)
            elif _stands_for_default(settled.get(name), field):
                settled.pop(name, None)
        return settled


def _stands_for_default(value: object, field: FieldInfo) -> bool:
    if field.default_factory:
        return not value
    return value is None and type(None) not in get_args(field.annotation)


AnyModel = TypeVar("AnyModel", bound=BaseModel)


def validated(model: type[AnyModel], given: object) -> AnyModel:
    """Return the `model` that some JSON describes, or refuse it with an `InputError`."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise _refusal(error, "The body") from None


def from_texts(model: type[AnyModel], texts: Mapping[str, str]) -> AnyModel:
    """Like `validated`, for the texts of a query or a form. Others than the model's are ignored."""
    settings = declarations(cast(type, model)).items()
    given = {name: setting.from_text(texts[name]) for name, setting in settings if name in texts}
    return validated(model, given)


def validated_value(setting: Setting, given: object) -> Any:
    """Return the value of one setting from JSON. See `Setting.null_is_default`."""
    if given is None and setting.null_is_default:
        return setting.default
    try:
        return setting.validator.validate_python(given)
    except ValidationError as error:
        raise _refusal(error, f'"{setting.name}"', setting.example) from None


def validated_entries(settings: Mapping[str, Setting], given: object, name: str) -> dict[str, Any]:
    """Return the values that a JSON object gives for some of the `settings`, in its order.

    A null is the setting's default.
    """
    return {
        key: settings[key].default if value is None else validated_value(settings[key], value)
        for key, value in known_entries(settings, given, name).items()
    }


def known_entries(settings: Collection[str], given: object, name: str) -> Mapping[str, Any]:
    """Return a JSON object as it is, if each of its keys is one of the `settings`."""
    form = f'"{name}" takes an object with any of {quoted(settings, 20)}.'
    if not isinstance(given, Mapping):
        raise InputError(form)
    if unknown := [key for key in given if key not in settings]:
        raise InputError(f"{form} {nearest(unknown, settings)}".strip())
    return given


def entries_type(title: str, settings: Mapping[str, Setting], or_else: Any = None) -> Any:
    """The type of a JSON object with any of the `settings` and no others, for a JSON Schema.

    `or_else` is a type that every key also takes, such as that of null.
    """
    fields = {}
    for name, setting in settings.items():
        other = or_else or (NoneType if setting.null_is_default else None)
        widened = Annotated[setting.annotation | other, Field(description=setting.help)]  # type: ignore[name-defined, valid-type]
        fields[name] = setting.annotation if other is None else widened
    return with_config(extra="forbid")(TypedDict(title, fields, total=False))  # type: ignore[operator]


def described_as(described: Any) -> PlainValidator:
    """An annotation that passes a value on as it is, and documents it as the type `described`.

    It is for values whose check needs more than the value, such as the study's assets.
    """
    return PlainValidator(lambda value: value, json_schema_input_type=described)


def refuse_unknown(
    names: Iterable[str], known: Collection[str], noun: str, page: str, others: Iterable[str] = ()
) -> None:
    """Refuse names that are not `known`. Suggest the nearest, or else the `page` that lists all.

    `others` are valid names that the caller has taken out already, and that may have been meant.
    """
    if unknown := [name[:80] for name in names if name not in known]:
        candidates = [name for name in (*known, *others) if name not in unknown]
        remedy = nearest(unknown, candidates) or f"See {page} for the {noun}s."
        raise InputError(f"Unknown {noun} {quoted(unknown)}. {remedy}")


def nearest(unknown: Iterable[str], known: Iterable[str]) -> str:
    """A question that suggests the known names most like the `unknown` ones. Empty if none is."""
    spellings = {name: name for name in known}
    spellings |= {other: name for other, name in OTHER_NAMES.items() if name in spellings}
    likely = {
        spellings[match]: None
        for name in islice(unknown, MOST_SUGGESTED)
        for match in difflib.get_close_matches(name[:80].lower(), spellings, 1, LEAST_LIKENESS)
    }
    return f"Did you mean {quoted(likely)}?" if likely else ""


def _refusal(error: ValidationError, subject: str, example: object = None) -> FrontierError:
    """The first fault that pydantic found: as our own check worded it, or else by its type."""
    fault = error.errors()[0]
    details, path = fault.get("ctx", {}), _path(fault["loc"])
    if isinstance(cause := details.get("error"), FrontierError):
        return cause
    expected = EXPECTED.get(fault["type"].partition("_")[0])
    if fault["type"] == "too_long":
        expected = f"a list of at most {details['max_length']}"
    if fault["type"] == "too_short":
        expected = f"a list of at least {details['min_length']}"
    state = f"must be {expected}" if expected else "has not the right form"
    if path:
        subject = path if example is None else f"In {subject}, {path}"
    remedy = "See docs/api.md." if example is None else f"Give it as in {json.dumps(example)}."
    return InputError(f"{subject[0].upper()}{subject[1:]} {state}. {remedy}")


def _path(location: Sequence[int | str]) -> str:
    """Where a fault is, in words and from the inside out: 'item 2 of "pins" of "view"'."""
    steps = [f"item {step + 1}" if isinstance(step, int) else f'"{step[:80]}"' for step in location]
    return " of ".join(reversed(steps))
