"""Validation with pydantic, whose refusals are put into our own words."""

import difflib
import json
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any, TypeVar, cast, get_args

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, model_validator
from pydantic.fields import FieldInfo
from typing_extensions import TypedDict

from frontier.errors import FrontierError, InputError, quoted
from frontier.schema.setting import REQUIRED, Setting, declarations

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


class JsonModel(BaseModel):
    """The base of every JSON object that a caller sends. Unknown keys are ignored.

    A null stands for the field's default, as does anything empty where that is an empty list or
    object. A missing field that has no default counts as null, so that its check names it.
    """

    # Not built lazily: pydantic's deferred build is unsafe among a server's threads.
    model_config = ConfigDict(frozen=True, populate_by_name=True)

    @model_validator(mode="before")
    @classmethod
    def _with_nulls_settled(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        settled = dict(given)
        for name, field in cls.model_fields.items():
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


def validated(model: type[AnyModel], given: object, subject: str = "The body") -> AnyModel:
    """Return the `model` that some JSON describes, or refuse it with an `InputError`."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise _refusal(error, subject) from None


def from_texts(model: type[AnyModel], texts: Mapping[str, str]) -> AnyModel:
    """Like `validated`, for the texts of a query or a form. Others than the model's are ignored."""
    settings = declarations(cast(type, model)).items()
    given = {name: setting.from_text(texts[name]) for name, setting in settings if name in texts}
    return validated(model, given)


def validated_value(setting: Setting, given: object) -> Any:
    """Return the value of one setting from JSON. A null is the default, where there is one."""
    if given is None and setting.default is not REQUIRED:
        return setting.default
    try:
        return setting.validator.validate_python(given)
    except ValidationError as error:
        raise _refusal(error, f'"{setting.name}"', setting.example) from None


def validated_entries(settings: Mapping[str, Setting], given: object, name: str) -> dict[str, Any]:
    """Return the values that a JSON object gives for some of the `settings`, in its own order."""
    entries = known_entries(settings, given, name)
    return {key: validated_value(settings[key], value) for key, value in entries.items()}


def known_entries(settings: Collection[str], given: object, name: str) -> Mapping[str, Any]:
    """Return a JSON object as it is, if each of its keys is one of the `settings`."""
    form = f'"{name}" takes an object with any of {quoted(settings, 20)}.'
    if not isinstance(given, Mapping):
        raise InputError(form)
    if unknown := [key for key in given if key not in settings]:
        raise InputError(f"{form} {nearest(unknown, settings)}".strip())
    return given


def entries_type(title: str, settings: Mapping[str, Setting]) -> Any:
    """The type of a JSON object with any of the `settings`, for a JSON Schema to describe."""
    fields = {name: setting.annotation for name, setting in settings.items()}
    return TypedDict(title, fields, total=False)  # type: ignore[operator]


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
    candidates = list(known)
    likely = {
        match: None
        for name in islice(unknown, MOST_SUGGESTED)
        for match in difflib.get_close_matches(name[:80].lower(), candidates, n=1)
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
    state = f"must be {expected}" if expected else "has not the right form"
    if path:
        subject = f'"{path}"' if example is None else f'{subject}, at "{path}",'
    remedy = "See docs/api.md." if example is None else f"Give it as in {json.dumps(example)}."
    return InputError(f"{subject} {state}. {remedy}")


def _path(location: Iterable[int | str]) -> str:
    return ".".join(str(step)[:80] for step in location)
