"""Corrections to the OpenAPI spec that FastAPI generates."""

from collections.abc import Iterator
from typing import Any

from mlo_coordinator.api import errors
from mlo_coordinator.api.auth import SECURITY_SCHEMES

Json = dict[str, Any]

_NEWER_VALUE = {"type": "string", "description": "A value that a newer service has added."}


def amend(spec: Json) -> None:
    """Correct a newly generated spec in place."""
    schemas = spec["components"]["schemas"]
    spec["components"]["securitySchemes"] = SECURITY_SCHEMES
    replies = [
        (status, reply)
        for path in spec["paths"].values()
        for operation in path.values()
        for status, reply in operation["responses"].items()
    ]
    for status, reply in replies:
        # FastAPI files every reply under its route's media type, but errors have their own.
        if status[0] in "45" and "application/json" in reply["content"]:
            reply["content"] = {errors.MEDIA_TYPE: reply["content"]["application/json"]}
    for name, schema in schemas.items():
        # Generators name a class after its title, and pydantic gives every `Page[...]` the same.
        schema["title"] = name
    _open_enumerations([reply for _, reply in replies], schemas)


def _open_enumerations(replies: list[Json], schemas: Json) -> None:
    """Let a reply have any string where it has an enumeration.

    The enumerations themselves stay closed, because requests refer to them too.
    """
    pending: list[Any] = [replies]
    seen = set()
    while pending:
        for reference in list(_references(pending.pop())):
            name = reference["$ref"].rpartition("/")[2]
            if "enum" in schemas[name]:
                reference["anyOf"] = [{"$ref": reference.pop("$ref")}, dict(_NEWER_VALUE)]
            elif name not in seen:
                seen.add(name)
                pending.append(schemas[name])


def _references(part: Any) -> Iterator[Json]:
    if isinstance(part, dict) and "$ref" in part:
        yield part
    elif isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _references(inner)
