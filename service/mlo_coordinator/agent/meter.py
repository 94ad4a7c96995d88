"""Throughput from hostapd's byte counters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from .clock import Clock
from .control import Control, Fields
from .stations import Station

# Short enough that a 32-bit counter cannot wrap and pass its old value between two samples.
_LONGEST_SLICE_S = 1.0
# Above 802.11be's highest rate, so only a faulty driver reports it.
_ABSURD_MBPS = 50_000


@dataclass(frozen=True)
class Traffic:
    """Both directions together."""

    mbps: float
    slices_mbps: tuple[float, ...]


@dataclass(frozen=True)
class _Sample:
    at_s: float
    rx_bytes: int
    tx_bytes: int
    connected_s: int

    def follows(self, earlier: "_Sample") -> bool:
        """A fall may be a wrap or a restart. They look alike, and a wrong guess invents 4 GB."""
        return (
            earlier.rx_bytes <= self.rx_bytes
            and earlier.tx_bytes <= self.tx_bytes
            and earlier.connected_s <= self.connected_s
        )

    def mbps_since(self, earlier: "_Sample") -> float:
        moved_bytes = self.rx_bytes + self.tx_bytes - earlier.rx_bytes - earlier.tx_bytes
        return moved_bytes * 8e-6 / (self.at_s - earlier.at_s)


def measure(
    control: Control, clock: Clock, stations: Sequence[Station], duration_s: float
) -> dict[str, Traffic]:
    """By address. A station whose counters went missing, fell or leapt is left out."""
    slices = math.ceil(duration_s / _LONGEST_SLICE_S)
    samples = {station.mac: [_sample(control, clock, station)] for station in stations}
    for _ in range(slices):
        clock.sleep(duration_s / slices)
        for station in stations:
            samples[station.mac].append(_sample(control, clock, station))
    return {mac: traffic for mac, series in samples.items() if (traffic := _traffic(series))}


def _sample(control: Control, clock: Clock, station: Station) -> _Sample | None:
    # Every link repeats the counters of the whole station, so one is enough.
    fields = Fields(control.ask(f"STA {station.mac}", station.links[0].route))
    rx_bytes, tx_bytes = fields.number("rx_bytes"), fields.number("tx_bytes")
    if rx_bytes is None or tx_bytes is None:
        return None
    return _Sample(clock.now(), rx_bytes, tx_bytes, fields.number("connected_time") or 0)


def _traffic(series: Sequence[_Sample | None]) -> Traffic | None:
    samples = [sample for sample in series if sample]
    if len(samples) < len(series) or not all(b.follows(a) for a, b in pairwise(samples)):
        return None
    slices_mbps = tuple(b.mbps_since(a) for a, b in pairwise(samples))
    if max(slices_mbps) > _ABSURD_MBPS:
        return None
    return Traffic(samples[-1].mbps_since(samples[0]), slices_mbps)
