"""Field types that take input as real agents write it, and give it one clean form."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, model_validator
from pydantic_core import PydanticCustomError

from mlo_coordinator.limits import MAX_FIELDS_PER_OBJECT, MAX_NAME_LENGTH, MAX_STATIONS
from mlo_coordinator.wifi.channels import Band

# Twice the peak rate of 802.11be. More than this is a broken counter.
MAX_THROUGHPUT_MBPS = 100_000
# 802.11be link ids have four bits, and 15 is reserved.
MAX_LINK_ID = 14
MAX_INT64 = 2**63 - 1
_MAX_PATH_LENGTH = 200
_MAX_SSID_LENGTH = 128  # An SSID has 32 bytes, each of which may be escaped.

_NORMAL_MAC = re.compile(r"[0-9a-f]{2}(?::[0-9a-f]{2}){5}")
_MAC = re.compile(r"[0-9a-f]{2}([:-][0-9a-f]{2}){5}|[0-9a-f]{4}(\.[0-9a-f]{4}){2}", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_BAND = re.compile(r"\s*(2[.,]4|2|5|6)(?:\.0)?\s*(?:g|ghz)?\s*", re.IGNORECASE)

Item = TypeVar("Item")


class Body(BaseModel):
    """A JSON object in which null means the same as leaving the field out."""

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if len(data) > MAX_FIELDS_PER_OBJECT:
            raise invalid(f"an object has at most {MAX_FIELDS_PER_OBJECT} fields")
        return {k: v for k, v in data.items() if v is not None or k not in cls.model_fields}


def invalid(message: str, *where: str | int) -> PydanticCustomError:
    """An error from a check across fields; `where` leads from the checked value to the culprit."""
    return PydanticCustomError("invalid", "{message}", {"message": message, "where": where})


def field_path(steps: Sequence[str | int]) -> str:
    """Such as `stations[2].id`."""
    text = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
    return text.removeprefix(".")[:_MAX_PATH_LENGTH] or "body"


def require_unique(values: Iterable[Hashable], collection: str, field: str) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            raise invalid(f"{value!r} is listed twice", collection, index, field)
        seen.add(value)


def is_name(text: str) -> bool:
    return len(text) <= MAX_NAME_LENGTH and bool(text.strip()) and not _CONTROL.search(text)


def _printable(text: str) -> str:
    if not is_name(text):
        raise invalid("must be visible text, without control characters")
    return text


def _without_controls(text: str) -> str:
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)


def device_id(text: str) -> str:
    """A MAC address in lower case with colons. One read from sysfs ends in a newline."""
    if _NORMAL_MAC.fullmatch(text) or not _MAC.fullmatch(text.strip()):
        return text
    return bytes.fromhex(re.sub(r"[:.-]", "", text.strip())).hex(":")


def _normal_band(value: object) -> object:
    """hostapd and OpenWrt call the 2.4 GHz band "2g"."""
    match = _BAND.fullmatch(str(value)) if isinstance(value, str | int | float) else None
    if match is None:
        return value
    return Band.GHZ_2_4 if match[1].startswith("2") else Band(match[1])


def _any_band(value: object) -> object:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return _normal_band(str(value) if is_number else value)


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise invalid("must be a number, not true or false")
    return value


def _standard_width(width_mhz: int) -> int:
    if width_mhz not in (20, 40, 80, 160, 320):
        raise invalid("must be 20, 40, 80, 160 or 320")
    return width_mhz


def _lua_list(value: object) -> object:
    """Lua has one table type, and writes an empty list as {}."""
    return [] if value == {} else value


NUMERIC = BeforeValidator(_not_boolean)
"""Goes after a number's bounds, which then stay in the OpenAPI schema."""

_Text = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
Name = Annotated[_Text, AfterValidator(_printable)]
DeviceId = Annotated[_Text, AfterValidator(device_id), AfterValidator(_printable)]
Ssid = Annotated[str, Field(max_length=_MAX_SSID_LENGTH), AfterValidator(_without_controls)]
BandName = Annotated[Band, BeforeValidator(_normal_band)]
AnyBand = Annotated[
    str,
    Field(max_length=16),
    BeforeValidator(_any_band),
    AfterValidator(lambda band: Band(band) if band in tuple(Band) else band),
]
"""A `Band`, or the name of one that multi-link operation does not use."""
Integer = Annotated[int, Field(ge=-MAX_INT64, le=MAX_INT64), NUMERIC]
Whole = Annotated[int, Field(ge=0, le=MAX_INT64), NUMERIC]
LinkId = Annotated[int, Field(ge=0, le=MAX_LINK_ID), NUMERIC]
ChannelNumber = Annotated[int, Field(ge=1, le=233), NUMERIC]
WidthMhz = Annotated[int, Field(ge=20, le=320), NUMERIC, AfterValidator(_standard_width)]
Dbm = Annotated[float, Field(ge=-200, le=0, allow_inf_nan=False), NUMERIC]
# hostapd prints a wrapped negative age as a number near 2³² or 2⁶⁴.
AgeSeconds = Annotated[float, Field(ge=0, le=1e9, allow_inf_nan=False), NUMERIC]
Mbps = Annotated[float, Field(ge=0, le=MAX_THROUGHPUT_MBPS, allow_inf_nan=False), NUMERIC]
_LUA_LIST = BeforeValidator(_lua_list)
Items = Annotated[list[Item], _LUA_LIST]
PerLink = Annotated[list[Item], Field(max_length=MAX_LINK_ID + 1), _LUA_LIST]
PerStation = Annotated[list[Item], Field(max_length=MAX_STATIONS), _LUA_LIST]
# A body has room for a million faulty ids, and describing each would take seconds.
StationIds = Annotated[list[DeviceId], Field(max_length=MAX_STATIONS, fail_fast=True), _LUA_LIST]


def bounded(most: int) -> tuple[object, ...]:
    """Return the annotations of a list whose length is checked before any of its items."""
    return Field(max_length=most), _LUA_LIST
