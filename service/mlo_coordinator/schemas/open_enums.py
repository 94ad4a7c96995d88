"""Parsing the replies of a newer service, whose enumerations may have gained values.

Only the client parses this way. Requests and stored data still refuse an unknown value.
"""

from enum import StrEnum
from functools import cache, partial
from typing import Any, TypeVar

from pydantic import TypeAdapter
from pydantic_core import SchemaValidator, core_schema

from mlo_coordinator.adapters import adapter

Reply = TypeVar("Reply")


def parse_reply(reply_type: type[Reply], content: bytes) -> Reply:
    """Parse JSON, skipping the fields and keeping the values that this version does not know."""
    reply: Reply = _validator(adapter(reply_type)).validate_json(content)
    return reply


@cache
def _validator(strict: TypeAdapter[Any]) -> SchemaValidator:
    return SchemaValidator(_opened(strict.core_schema))


def _opened(schema: Any) -> Any:
    """Copy a pydantic core schema, making each enumeration in it accept any string."""
    if isinstance(schema, list):
        return [_opened(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("type") == "enum" and issubclass(schema["cls"], StrEnum):
        return core_schema.no_info_after_validator_function(
            partial(_member, schema["cls"]), core_schema.str_schema(), ref=schema.get("ref")
        )
    return {key: _opened(part) for key, part in schema.items()}


def _member(enumeration: type[StrEnum], value: str) -> StrEnum:
    """Return the member with this value, or else an instance that is none of the members.

    A plain string would break the programs that read `.value`, and pydantic's serialiser.
    """
    try:
        return enumeration(value)
    except ValueError:
        unknown = str.__new__(enumeration, value)
        unknown._name_, unknown._value_ = value, value
        return unknown
