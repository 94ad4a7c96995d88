"""The form of an answer, and reading one from whatever the model wrote."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from mlo_coordinator.llm.description import listed
from mlo_coordinator.wifi.network import LinkSet, Station

MAX_REASONING_LENGTH = 8_000
_EXACT_REASONING_LENGTH = 700
_MAX_FAULTS = 10
_MAX_OBJECTS_TRIED = 500
_OBJECT_START = re.compile(r'\{\s*"')


def _object(**properties: object) -> dict[str, object]:
    return {
        "type": "object",
        "properties": properties,
        "required": list(properties),
        "additionalProperties": False,
    }


# No bounds, unions or maps, which some servers reject. The reasoning is first so that the model
# writes it before it decides.
SCHEMA = _object(
    reasoning={"type": "string"},
    stations={
        "type": "array",
        "items": _object(
            station={"type": "string"},
            link_ids={"type": "array", "items": {"type": "integer"}},
            confidence={"type": "number"},
        ),
    },
)


def exact_schema(asked: Mapping[str, Station]) -> dict[str, object]:
    """Admits only complete and legal answers. Local servers enforce it; hosted ones may refuse."""
    choices = [
        _object(
            station={"type": "string", "enum": [alias]},
            link_ids={"enum": [list(link_ids) for link_ids in station.link_sets]},
            confidence={"type": "number", "enum": [step / 20 for step in range(21)]},
        )
        for alias, station in asked.items()
    ]
    count = {"minItems": len(choices), "maxItems": len(choices)}
    return _object(
        reasoning={"type": "string", "maxLength": _EXACT_REASONING_LENGTH},
        stations={"type": "array", "prefixItems": choices, **count},
    )


class Choice(BaseModel):
    station: str
    link_ids: LinkSet
    confidence: float = Field(ge=0, le=1, allow_inf_nan=False)


class Answer(BaseModel):
    reasoning: str | None = None
    stations: list[Choice]


class FaultyAnswerError(ValueError):
    """Says what is wrong, to the model and to the operator alike. It never quotes the answer."""

    def __init__(self, *faults: str) -> None:
        more = [f"and {len(faults) - _MAX_FAULTS} more"] if len(faults) > _MAX_FAULTS else []
        super().__init__("; ".join([*faults[:_MAX_FAULTS], *more]))
        self.faults = faults[:_MAX_FAULTS]


def parse(text: str, asked: Mapping[str, Station]) -> Answer:
    """One legal choice for each station, by alias, that was asked about. Others are dropped."""
    preamble, found = _last_object(text)
    try:
        answer = Answer.model_validate(found)
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors())
        raise FaultyAnswerError(*faults) from None
    choices = [station for station in map(_normal, answer.stations) if station.station in asked]
    if illegal := list(_faults(choices, asked)):
        raise FaultyAnswerError(*illegal)
    return Answer(reasoning=_plain(answer.reasoning or preamble), stations=choices)


def _last_object(text: str) -> tuple[str, dict[str, Any]]:
    """The last JSON object with `stations`, and the text before it. Earlier ones are drafts."""
    starts = [match.start() for match in _OBJECT_START.finditer(text)]
    for start in reversed(starts[-_MAX_OBJECTS_TRIED:]):
        try:
            found, _ = json.JSONDecoder(strict=False).raw_decode(text, start)
        except (ValueError, RecursionError):
            continue
        if "stations" in found:
            return text[:start].rstrip().removesuffix("```json").removesuffix("```"), found
    raise FaultyAnswerError("there is no JSON object with the key `stations`")


def _normal(choice: Choice) -> Choice:
    station, link_ids = choice.station.strip().upper(), tuple(sorted(choice.link_ids))
    return choice.model_copy(update={"station": station, "link_ids": link_ids})


def _faults(choices: list[Choice], asked: Mapping[str, Station]) -> Iterator[str]:
    named = [choice.station for choice in choices]
    if missing := [alias for alias in asked if alias not in named]:
        yield f"there is no entry for {' '.join(missing)}"
    if repeated := [alias for alias in asked if named.count(alias) > 1]:
        yield f"there is more than one entry for {' '.join(repeated)}"
    for choice in choices:
        if choice.link_ids not in (legal := asked[choice.station].link_sets):
            yield f"the link_ids of {choice.station} must be one of {listed(legal)}"


def _plain(text: str) -> str | None:
    """Text that any database can store and any terminal can show."""
    kept = text.strip()[:MAX_REASONING_LENGTH]
    return "".join(c if c.isprintable() or c == "\n" else " " for c in kept) or None
