"""Each station's traffic over a measurement, from its byte counters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..clock import Clock
from ..hostapd.station_info import ABSURD_MBPS, StationInfo
from ..topology.stations import Station
from .sampler import Sample, Sampler

# In this time a 32-bit counter cannot wrap and pass its old value again.
_LONGEST_SLICE_S = 1.0
# Less than this share of a station's downlink passes mac80211 when the hardware forwards it.
_OFFLOADED_BELOW = 0.1


@dataclass(frozen=True)
class Measurement:
    mbps: float
    """The throughput of both directions together. The slices count both too."""
    uplink_mbps: float
    slices_mbps: tuple[float, ...]
    tx_rates_mbps: tuple[float, ...] = ()
    rx_rates_mbps: tuple[float, ...] = ()
    """The PHY rates, from those samples that had one."""
    airtime: float | None = None
    """The share of the time that it was on the air, where the driver counts that."""
    backlogs_bytes: tuple[int, ...] = ()
    """The size of its downlink queue at each sample. It is empty where the AP shows no queue."""
    signal_dbm: int | None = None
    """The median of the samples' signals."""
    inactive_s: float | None = None
    """How long it had been silent at the last sample."""


def measure(
    stations: Sequence[Station],
    sampler: Sampler,
    clock: Clock,
    duration_s: float,
    is_valid: Callable[[], bool],
) -> dict[str, Measurement] | None:
    """Return each station's traffic by address, or None if `is_valid` fails after any sample.

    A station is left out if its counters went missing, fell or leapt, or its links changed.
    """
    slices = math.ceil(duration_s / _LONGEST_SLICE_S)
    samples = []
    start_s = clock.now()
    for index in range(slices + 1):
        if index:
            # Reading takes time too, and the other APs' measurements end when this one should.
            due_s = start_s + duration_s * index / slices
            clock.sleep(max(due_s - clock.now(), duration_s / slices / 2))
        samples.append(sampler.sample())
        if not is_valid():
            return None
    measured = {}
    for station in stations:
        series = [sample[station.mac] for sample in samples if station.mac in sample]
        is_whole = len(series) == len(samples) and _is_as_announced(series[0].info, station)
        if is_whole and (traffic := _traffic(series)):
            measured[station.mac] = traffic
    return measured


def _is_as_announced(info: StationInfo, station: Station) -> bool:
    """Return whether the station still has the association and the links that were announced."""
    # The records of an MLD's links can be a second apart.
    is_younger = info.connected_s is not None and info.connected_s + 1 < (station.connected_s or 0)
    announced = {link.hostapd_id for link in station.links}
    has_lost_a_link = bool(info.hostapd_link_ids & announced and announced - info.hostapd_link_ids)
    return not is_younger and not has_lost_a_link


def _follows(later: StationInfo, earlier: StationInfo) -> bool:
    """A counter that falls may have wrapped or restarted, and a wrong guess would invent 4 GB."""
    return (
        earlier.rx_bytes <= later.rx_bytes
        and earlier.tx_bytes <= later.tx_bytes
        and (later.connected_s is None or (earlier.connected_s or 0) <= later.connected_s)
        and earlier.hostapd_link_ids == later.hostapd_link_ids
    )


def _traffic(series: Sequence[Sample]) -> Measurement | None:
    if not all(_follows(later.info, earlier.info) for earlier, later in pairwise(series)):
        return None
    slices_mbps = tuple(sum(_mbps(earlier, later)) for earlier, later in pairwise(series))
    if max(slices_mbps) > ABSURD_MBPS:
        return None
    uplink_mbps, downlink_mbps = _mbps(series[0], series[-1])
    infos = [sample.info for sample in series]
    signals_dbm = sorted(info.signal_dbm for info in infos if info.signal_dbm)
    inactive_ms = infos[-1].inactive_ms
    return Measurement(
        mbps=uplink_mbps + downlink_mbps,
        uplink_mbps=uplink_mbps,
        slices_mbps=slices_mbps,
        tx_rates_mbps=tuple(info.tx_rate_mbps for info in infos if info.tx_rate_mbps),
        rx_rates_mbps=tuple(info.rx_rate_mbps for info in infos if info.rx_rate_mbps),
        airtime=_airtime(series[0], series[-1]),
        backlogs_bytes=_backlogs_bytes(infos),
        signal_dbm=signals_dbm[len(signals_dbm) // 2] if signals_dbm else None,
        inactive_s=None if inactive_ms is None else inactive_ms / 1000,
    )


def _mbps(earlier: Sample, later: Sample) -> tuple[float, float]:
    """Return the uplink and the downlink throughput between two samples."""
    per_byte = 8e-6 / (later.at_s - earlier.at_s)
    return (
        per_byte * (later.info.rx_bytes - earlier.info.rx_bytes),
        per_byte * (later.info.tx_bytes - earlier.info.tx_bytes),
    )


def _airtime(first: Sample, last: Sample) -> float | None:
    if first.info.airtime_us is None or last.info.airtime_us is None:
        return None
    share = (last.info.airtime_us - first.info.airtime_us) * 1e-6 / (last.at_s - first.at_s)
    # A driver that does not count leaves it standing, and no client has more than a few radios.
    return share if 0 < share <= 4 else None


def _backlogs_bytes(infos: Sequence[StationInfo]) -> tuple[int, ...]:
    queues = [info.queue for info in infos if info.queue]
    if len(queues) < len(infos):
        return ()
    backlogs_bytes = tuple(queue.backlog_bytes for queue in queues)
    first, last = queues[0].sent_bytes, queues[-1].sent_bytes
    if first is not None and last is not None and not any(backlogs_bytes):
        downlink_bytes = infos[-1].tx_bytes - infos[0].tx_bytes
        # Traffic that bypasses the queue leaves it empty, however much waits in the hardware.
        if 0 <= last - first < _OFFLOADED_BELOW * downlink_bytes:
            return ()
    return backlogs_bytes
