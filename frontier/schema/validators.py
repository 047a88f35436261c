"""pydantic validators that stop at the first faulty item of a list or an object."""

from typing import Any

from pydantic import TypeAdapter
from pydantic_core import SchemaValidator

CONTAINERS = ("list", "tuple", "frozenset", "dict")


def first_fault_validator(adapter: TypeAdapter[Any]) -> SchemaValidator:
    """The validator of an adapter's type, which gives up on a container at its first fault.

    pydantic would record every fault, and a few megabytes of JSON can hold millions of them.
    """
    return SchemaValidator(_failing_fast(adapter.core_schema))


def _failing_fast(schema: Any) -> Any:
    if type(schema) is list:
        return [_failing_fast(part) for part in schema]
    if type(schema) is not dict:
        return schema
    copy = {key: part if key == "default" else _failing_fast(part) for key, part in schema.items()}
    return copy | {"fail_fast": True} if schema.get("type") in CONTAINERS else copy
