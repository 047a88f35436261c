"""Reading and writing stored JSON by its declared type, and the types whose JSON is not plain."""

import math
from functools import cache
from typing import Annotated, Any, TypeVar, cast

from pydantic import Field, PlainSerializer, TypeAdapter, ValidationError
from pydantic_core import SchemaValidator

from frontier.schema.setting import STORED
from frontier.schema.validators import first_fault_validator
from frontier.text import JsonObject

Stored = TypeVar("Stored")

# Sorted, so that equal studies are stored as equal bytes, and so only once.
NameSet = Annotated[frozenset[str], PlainSerializer(sorted)]
# JSON has no infinity, so that is stored as "inf" or "-inf".
ExtendedFloat = Annotated[
    float, PlainSerializer(lambda number: number if math.isfinite(number) else str(number))
]
# The key is left out where the value is None.
OMITTED_IF_NONE = Field(exclude_if=lambda value: value is None)


def restored(form: type[Stored], stored: object) -> Stored:
    """Return the object that stored JSON describes. A fault in it is a plain `ValueError`."""
    try:
        found: Stored = _validator(cast(type, form)).validate_python(stored, context=STORED)
    except ValidationError as error:
        fault = error.errors()[0]
        if isinstance(cause := fault.get("ctx", {}).get("error"), ValueError):
            raise cause from None
        path = ".".join(str(step)[:80] for step in fault["loc"])
        state = "missing" if fault["type"] == "missing" else "malformed"
        raise ValueError(f'its "{path}" is {state}') from None
    return found


def dumped(value: object) -> JsonObject:
    """Return the JSON of a dataclass or a model, under its stored keys. `restored` reads it."""
    form: type = type(value)
    found: JsonObject = _adapter(form).dump_python(value, by_alias=True)
    return found


@cache
def _adapter(form: type) -> TypeAdapter[Any]:
    return TypeAdapter(form)


@cache
def _validator(form: type) -> SchemaValidator:
    return first_fault_validator(_adapter(form))
