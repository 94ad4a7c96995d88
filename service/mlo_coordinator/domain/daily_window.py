"""A part of each day, written as `02:00-05:00`, in UTC or with a time zone's name after it."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Self
from zoneinfo import ZoneInfo

ALL_DAY = "00:00-24:00"

_TIME = r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)"
_WINDOW = re.compile(rf"\s*{_TIME}\s*[-\u2013]\s*{_TIME}(?:\s+([\w+/-]+))?\s*", re.ASCII)


@dataclass(frozen=True)
class DailyWindow:
    start_minute: int
    end_minute: int
    zone: tzinfo

    @classmethod
    def parse(cls, text: str) -> Self:
        if (match := _WINDOW.fullmatch(text)) is None:
            raise ValueError(f"write it as 02:00-05:00 Europe/Berlin, or {ALL_DAY} for any time")
        start, end = (60 * int(match[n]) + int(match[n + 1]) for n in (1, 3))
        if start == end:
            raise ValueError("it ends when it begins")
        try:
            return cls(start, end, ZoneInfo(match[5]) if match[5] not in (None, "UTC") else UTC)
        except (LookupError, ValueError, OSError):
            raise ValueError(f"there is no time zone {match[5]!r}") from None

    def __contains__(self, unix_s: float) -> bool:
        local = datetime.fromtimestamp(unix_s, self.zone)
        minute = 60 * local.hour + local.minute
        if self.start_minute < self.end_minute:
            return self.start_minute <= minute < self.end_minute
        return minute >= self.start_minute or minute < self.end_minute
