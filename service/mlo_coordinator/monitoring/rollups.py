"""History as five-minute samples, packed into one block for each series and three hours.

A block's rows are few enough for a month to be read at once, and small enough to be extended in
place. Samples are only ever appended. Those that share a step are merged when they are read.
"""

import math
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from mlo_coordinator.monitoring.observations import Radio
from mlo_coordinator.wifi.channels import Band

SAMPLE_S, BLOCK_S = 300, 3 * 3600
BANDS = (None, Band.GHZ_2_4, Band.GHZ_5, Band.GHZ_6)
# Each field of a stored sample, with its format for `struct` and NumPy. Never change these.
FIELDS = {
    "first_s": "H",
    "last_s": "H",
    "weight": "f",
    "throughput_mbps": "f",
    "phy_rate_mbps": "f",
    "rssi_dbm": "e",
    "airtime": "e",
    "others_airtime": "e",
    "stations": "e",
    "restricted": "e",
    "band": "B",
    "channel": "B",
    "width_mhz": "H",
}
_SAMPLE = struct.Struct("<" + "".join(FIELDS.values()))


class Scope(StrEnum):
    NETWORK = "network"
    AP = "ap"
    STATION = "station"


class Series(NamedTuple):
    scope: Scope
    subject: str
    part: str = ""
    """For a station, the AP that it was on. For an AP, one of its links or else the whole."""


class Values(NamedTuple):
    """None means unknown. These are the fields of a sample that are means."""

    throughput_mbps: float | None = None
    phy_rate_mbps: float | None = None
    rssi_dbm: float | None = None
    airtime: float | None = None
    others_airtime: float | None = None
    stations: float | None = None
    restricted: float | None = None


class Block(NamedTuple):
    series: Series
    start: int
    samples: bytes


@dataclass
class Sums:
    """One series in the five minutes that are still open."""

    first_at: float
    last_at: float
    totals: list[float] = field(default_factory=lambda: [0.0] * len(Values._fields))
    weights: list[float] = field(default_factory=lambda: [0.0] * len(Values._fields))
    tuning: tuple[int, int, int] = (0, 0, 0)

    def add(self, values: Iterable[float | None], weight: float) -> None:
        totals, weights = self.totals, self.weights
        for index, value in enumerate(values):
            if value is not None:
                totals[index] += weight * value
                weights[index] += weight

    def means(self) -> Values:
        pairs = zip(self.totals, self.weights, strict=True)
        return Values(*(total / weight if weight else None for total, weight in pairs))

    def packed(self, block_start: int) -> bytes:
        times = math.floor(self.first_at) - block_start, math.ceil(self.last_at) - block_start
        means = (math.nan if mean is None else mean for mean in self.means())
        return _SAMPLE.pack(*times, max(self.weights), *means, *self.tuning)


@dataclass
class OpenSamples:
    start: int = 0
    sums: dict[str, Sums] = field(default_factory=dict)
    """By series, whose parts are joined by newlines. No name has one."""


class RollUp:
    def __init__(self, stored: OpenSamples) -> None:
        self._open = stored
        self._closed: dict[tuple[Series, int], bytes] = defaultdict(bytes)

    def add(
        self, series: Series, at: float, values: Values, weight: float, radio: Radio | None = None
    ) -> None:
        sums = self._sums(series, at)
        sums.add(values, weight)
        if radio:
            sums.tuning = BANDS.index(radio.band), radio.channel, radio.width_mhz

    def note_restrictions(self, served: Iterable[tuple[str, str, bool]]) -> None:
        """Sample who is restricted now: each station with its AP, and whether it is."""
        for station, ap, is_restricted in served:
            if sums := self._open.sums.get("\n".join((Scope.STATION, station, ap))):
                sums.add(Values(restricted=is_restricted), 1e-3)

    def forget(self, station: str) -> None:
        prefix = f"{Scope.STATION}\n{station}\n"
        for key in [key for key in self._open.sums if key.startswith(prefix)]:
            del self._open.sums[key]
        for series, start in list(self._closed):
            if series[:2] == (Scope.STATION, station):
                del self._closed[series, start]

    def closed(self) -> list[Block]:
        """The samples that have been completed, to be appended to the stored blocks."""
        return [Block(series, start, samples) for (series, start), samples in self._closed.items()]

    def unstored(self, scope: Scope, subject: str) -> list[Block]:
        """One subject's completed samples, and its open ones."""
        own = [block for block in self.closed() if block.series[:2] == (scope, subject)]
        return own + list(self._packed(scope, subject))

    def _sums(self, series: Series, at: float) -> Sums:
        if (start := int(at // SAMPLE_S) * SAMPLE_S) != self._open.start:
            for block in self._packed():
                self._closed[block.series, block.start] += block.samples
            self._open.start, self._open.sums = start, {}
        key = "\n".join(series)
        if (sums := self._open.sums.get(key)) is None:
            sums = self._open.sums[key] = Sums(at, at)
        if at > sums.last_at:
            sums.last_at = at
        return sums

    def _packed(self, *wanted: str) -> Iterator[Block]:
        """The open samples, of one scope and subject or of all."""
        start, prefix = self._open.start // BLOCK_S * BLOCK_S, "".join(f"{x}\n" for x in wanted)
        for key, sums in self._open.sums.items():
            if key.startswith(prefix):
                scope, subject, part = key.split("\n")
                yield Block(Series(Scope(scope), subject, part), start, sums.packed(start))
        if wanted in ((), (Scope.NETWORK, "")):
            aps = [x for key, x in self._open.sums.items() if _is_whole_ap(key)]
            if aps:
                yield Block(Series(Scope.NETWORK, ""), start, _together(aps).packed(start))


def _is_whole_ap(key: str) -> bool:
    return key.startswith(f"{Scope.AP}\n") and key.endswith("\n")


def _together(aps: Sequence[Sums]) -> Sums:
    means = [sums.means() for sums in aps]
    total = Sums(min(x.first_at for x in aps), max(x.last_at for x in aps))
    measured = [x.throughput_mbps for x in means if x.throughput_mbps is not None]
    stations = sum(x.stations or 0 for x in means)
    total.add(Values(sum(measured) if measured else None, stations=stations), 1.0)
    return total
