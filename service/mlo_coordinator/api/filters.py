"""The query parameters that lists share."""

import re
from datetime import UTC, datetime
from typing import Annotated

from fastapi import Depends, Query
from pydantic import BeforeValidator

from mlo_coordinator.domain.names import Search
from mlo_coordinator.domain.times import Span
from mlo_coordinator.errors import InvalidInputError
from mlo_coordinator.limits import MAX_NAME_LENGTH
from mlo_coordinator.schemas.fields import DeviceId, Name, is_name

_MOST_KINDS = 64
# An offset's plus sign arrives as a space if the caller did not escape it.
_LOST_PLUS = re.compile(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$")


def _with_plus(value: object) -> object:
    return _LOST_PLUS.sub(r"\1+\2", value) if isinstance(value, str) else value


_Time = Annotated[
    Annotated[datetime, BeforeValidator(_with_plus)] | None,
    Query(description="An RFC 3339 time. Without an offset it is in UTC."),
]


async def _span(since: _Time = None, until: _Time = None) -> Span:
    every = Span()
    span = Span(_unix_s(since, every.since), _unix_s(until, every.until))
    if span.since > span.until:
        raise InvalidInputError("it is before `since`", "until")
    return span


def _unix_s(time: datetime | None, default: float) -> float:
    if time is None:
        return default
    return max(time.replace(tzinfo=time.tzinfo or UTC).timestamp(), 0.0)


_Sought = Annotated[str, Query(max_length=MAX_NAME_LENGTH, include_in_schema=False)]


async def _search(
    q: Annotated[
        str,
        Query(
            max_length=MAX_NAME_LENGTH,
            description="A part of a name, or of a MAC address in any spelling.",
        ),
    ] = "",
    search: _Sought = "",
) -> Search | None:
    if not (text := (q or search).strip()):
        return None
    if not is_name(text):
        raise InvalidInputError("must be visible text, without control characters", "q")
    return Search(text)


async def _kinds(
    kind: Annotated[
        list[Name] | None,
        Query(max_length=_MOST_KINDS, description="It may be repeated, or have commas."),
    ] = None,
) -> frozenset[str]:
    return frozenset(part.strip() for listed in kind or () for part in listed.split(","))


async def _subject(subject: DeviceId | None = None, station: DeviceId | None = None) -> str | None:
    if subject and station and subject != station:
        raise InvalidInputError("it names another device than `subject` does", "station")
    return subject or station


Times = Annotated[Span, Depends(_span)]
Sought = Annotated[Search | None, Depends(_search)]
Kinds = Annotated[frozenset[str], Depends(_kinds)]
Subject = Annotated[str | None, Depends(_subject)]
