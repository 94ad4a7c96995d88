"""Known traffic, and what the coordinator should have measured of it."""

from dataclasses import dataclass
from statistics import median

import pytest

# The AP counts whole frames. UDP, IP, LLC, 802.11 and CCMP add 58 to 78 bytes to 1,400.
_WITH_HEADERS = 1.05
# An emulated guest on a busy host is late at times, at either end of a measurement.
_TOLERANCE = 0.07
_ROUGH_TOLERANCE = 0.2


@dataclass(frozen=True)
class Flow:
    """Steady UDP between the wired network and a client. The rates are of the payload."""

    down_mbps: float
    up_mbps: float

    def __str__(self) -> str:
        return f"{self.down_mbps:g} down and {self.up_mbps:g} up"

    def assert_total(self, readings: list[dict]) -> float:
        """Returns what was measured."""
        return _assert_measured(readings, "throughput_mbps", self.down_mbps + self.up_mbps)

    def assert_total_roughly(self, readings: list[dict]) -> None:
        """For a few rounds, in a case that is not about the arithmetic."""
        sent_mbps = self.down_mbps + self.up_mbps
        _assert_measured(readings, "throughput_mbps", sent_mbps, _ROUGH_TOLERANCE)

    def assert_uplink(self, readings: list[dict]) -> float:
        return _assert_measured(readings, "uplink_mbps", self.up_mbps)


def _assert_measured(
    readings: list[dict], field: str, sent_mbps: float, tolerance: float = _TOLERANCE
) -> float:
    values = [reading.get(field) for reading in readings]
    story = f"{sent_mbps:g} Mbit/s were sent, and the rounds' {field} are {values}"
    assert None not in values, story
    assert median(values) == pytest.approx(sent_mbps * _WITH_HEADERS, rel=tolerance), story
    return median(values)
