"""Clock times and durations, to and from text."""

import argparse
import re
from datetime import UTC, datetime, timedelta

_UNITS_S = {"s": 1, "m": 60, "h": 3600, "d": 24 * 3600, "w": 7 * 24 * 3600}
_AGO = re.compile(r"(\d{1,4}(?:\.\d+)?) ?(s|m|h|d|w)(?:in)?")


def clock_time(time: datetime | None) -> str:
    """In this machine's time zone."""
    return "-" if time is None else f"{time.astimezone():%a %Y-%m-%d %H:%M}"


def duration(length: timedelta) -> str:
    minutes = round(length.total_seconds() / 60)
    if minutes < 1:
        return f"{max(length.total_seconds(), 0):.0f} s"
    if minutes < 120:
        return f"{minutes} min"
    return f"{minutes / 60:.0f} h" if minutes < 48 * 60 else f"{minutes / 60 / 24:.0f} days"


def parse_time(text: str) -> datetime:
    """A time such as `2026-03-10 10:00` in this machine's zone, or so long ago as `2h` or `7d`."""
    if ago := _AGO.fullmatch(text.strip()):
        return datetime.now(UTC) - timedelta(seconds=float(ago[1]) * _UNITS_S[ago[2]])
    try:
        return datetime.fromisoformat(text.strip()).astimezone()
    except ValueError:
        message = f"{text!r} is neither a time such as '2026-03-10 10:00' nor an age such as 2h"
        raise argparse.ArgumentTypeError(message) from None
