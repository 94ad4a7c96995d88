"""Pydantic adapters, built once for each type because building one is slow."""

from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")

_built: dict[type, TypeAdapter[Any]] = {}


def adapter(kind: type[T]) -> TypeAdapter[T]:
    if kind not in _built:
        _built[kind] = TypeAdapter(kind)
    return _built[kind]
