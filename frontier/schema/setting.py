"""`Setting`, the annotation that declares a field, and the look-up of a class's declarations."""

import inspect
import math
import textwrap
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from pydantic import BaseModel, GetCoreSchemaHandler, GetJsonSchemaHandler, TypeAdapter
from pydantic_core import SchemaValidator, core_schema

from frontier.schema.kinds import Kind, Number, NumberOrRange, OneOf, Switch, Unit
from frontier.schema.validators import first_fault_validator
from frontier.text import JsonObject

# The context in which pydantic reads stored data. Their types are checked, and their ranges are
# not: what a release stored must open, even if a later check is stricter.
STORED = {"stored": True}
REQUIRED: Any = ...


@dataclass(frozen=True, eq=False)
class Setting:
    """What there is to know of one field, as in `Annotated[float, Setting("...", POSITIVE)]`.

    `help` is one sentence, for `--help`, OpenAPI and the docs. `label` names the page's field, and
    `hint` follows it in brackets. The page shows any `plain_help` in place of `help`. `subject` is
    how a refusal names the value, and may quote earlier fields of the same object, as in
    'The return of "{name}"'. `example` is a value as JSON. `outside_name` is for a flag or a
    variable that is not named after the field.

    `declarations` fills in the field's `name`, `annotation` and `default`.
    """

    help: str
    kind: Kind = field(default_factory=Kind)
    label: str = ""
    hint: str = ""
    plain_help: str = ""
    subject: str = ""
    example: Any = None
    outside_name: str = ""
    name: str = ""
    annotation: Any = None
    default: Any = REQUIRED

    @property
    def unit(self) -> Unit:
        return self.kind.unit if isinstance(self.kind, Number | NumberOrRange) else Unit.NONE

    @property
    def choices(self) -> dict[str, str]:
        """The label of each word that the setting takes. Empty unless it takes one of a few."""
        return self.kind.choices if isinstance(self.kind, OneOf) else {}

    @property
    def null_is_default(self) -> bool:
        """Whether an edit's null sets the default. A switch must be told true or false."""
        return self.default is not REQUIRED and not isinstance(self.kind, Switch)

    @property
    def field_label(self) -> str:
        """The label of the page's field, with the unit that is typed there."""
        unit = {Unit.SHARE: " %", Unit.SMALL_SHARE: ", in bp"}.get(self.unit, "")
        return self.label + unit + (f" ({self.hint})" if self.hint else "")

    @property
    def full_help(self) -> str:
        """The help, followed by any choices."""
        words = ", ".join(f"`{choice}`" for choice in self.choices)
        return f"{self.help} One of: {words}." if words else self.help

    @property
    def message_subject(self) -> str:
        """The words with which a refusal starts."""
        return self.subject[:1].upper() + self.subject[1:] if self.subject else self.name

    @property
    def default_text(self) -> str:
        """The default as a flag or a variable would give it. Empty if there is none."""
        return (
            ""
            if self.default is REQUIRED or self.default is None
            else self.kind.as_text(self.default)
        )

    @cached_property
    def adapter(self) -> TypeAdapter[Any]:
        """pydantic's adapter for this one field. It is built when it is first needed."""
        return TypeAdapter(self.annotation)

    @cached_property
    def validator(self) -> SchemaValidator:
        return first_fault_validator(self.adapter)

    def from_text(self, text: str) -> object:
        """Turn the text of a flag, a form field or a query into the value that JSON would give."""
        return self.kind.from_text(text, self.message_subject)

    def number(self, argument: object) -> float:
        """Check a library call's argument for this setting, without pydantic."""
        assert isinstance(self.kind, Number)
        return self.kind.from_argument(argument, self.message_subject)

    def count(self, argument: object) -> int:
        """Like `number`, for a setting that is a whole number."""
        return int(self.number(argument))

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        takes_null = type(None) in get_args(source)

        def checked(value: object, info: core_schema.ValidationInfo) -> object:
            if info.context is STORED or (value is None and takes_null):
                return value
            subject = self.message_subject or info.field_name or "The value"
            value = self.kind.check(value, subject.format_map(defaultdict(str, info.data or {})))
            # JSON has no infinity, so "no limit" is kept as None.
            return None if takes_null and isinstance(value, float) and math.isinf(value) else value

        return core_schema.with_info_before_validator_function(checked, handler(source))

    def __get_pydantic_json_schema__(
        self, schema: core_schema.CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonObject:
        described = dict(handler(schema))
        # The check applies to the value, and not to a null that may stand beside it.
        if "anyOf" in described:
            first, *others = described["anyOf"]
            described["anyOf"] = [first | self.kind.json_schema(), *others]
        else:
            described |= self.kind.json_schema()
        described |= {"title": self.label} if self.label else {}
        described |= (
            {"default": self.default} if isinstance(self.default, int | float | str) else {}
        )
        described |= {} if self.example is None else {"examples": [self.example]}
        return described | {"description": self.help}


@cache
def declarations(owner: type) -> dict[str, Setting]:
    """The settings that a class declares, by their names in JSON and in their order.

    `owner` is a dataclass, a pydantic model, or any class with annotations.
    """
    found = {}
    for name, hint in get_type_hints(owner, include_extras=True).items():
        base, *metadata = get_args(hint) if get_origin(hint) is Annotated else [hint]
        declared = next((item for item in metadata if isinstance(item, Setting)), None)
        if declared is None:
            continue
        default = getattr(owner, name, REQUIRED)
        if issubclass(owner, BaseModel):
            model_field = owner.model_fields[name]
            name = model_field.alias or name
            default = REQUIRED if model_field.is_required() else model_field.get_default()
        named = replace(declared, name=name, default=default)
        others = [item for item in metadata if item is not declared]
        found[name] = replace(named, annotation=Annotated[base, *others, named])
    return found


def with_parameters(docstring: str, marker: str, settings: Mapping[str, Setting]) -> str:
    """A NumPy-style docstring whose `marker` is replaced by the settings and their help."""
    indent = " " * 4
    entries = [
        f"{name}\n"
        + textwrap.fill(setting.full_help, 88, initial_indent=indent, subsequent_indent=indent)
        for name, setting in settings.items()
    ]
    return inspect.cleandoc(docstring).replace(marker, "\n".join(entries))
