"""A site over days and weeks: people come and go, traffic follows the clock, and things break.

It is far simpler than a floor, so that a month takes seconds. Links are not steered, and a radio's
airtime is shared equally among the downloads on it. A healthy day has what could mislead a
monitor: full channels, roams, a weak spot that people walk through, and bursts from neighbours.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from random import Random
from typing import NamedTuple

from mlo_coordinator.domain.findings import FindingKind
from mlo_coordinator.monitoring.observations import (
    Listing,
    Radio,
    Reading,
    ReportSeen,
    TopologySeen,
)
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.rates import phy_rate_mbps

SSID = "school"
HOUR_S, DAY_S = 3600, 24 * 3600
_EFFICIENCY, _RATE_NOISE, _SIGNAL_NOISE_DB = 0.55, 0.2, 2.5
_DOWNLOADING, _STREAMING, _LOAD_SPELL_S = 0.2, 0.45, 180
_STAY_S, _ROAM_S, _VISIT_S = HOUR_S, 2 * HOUR_S, 1200
# Each of these happens about once in the first time, and lasts for the second.
_WEAK_SPOT_S, _NEIGHBOUR_BURST_S = (4 * HOUR_S, 60), (6 * HOUR_S, 90)
_FLAP_S = 120


@dataclass
class Device:
    id: str
    home: str
    link_ids: tuple[int, ...]
    rssi_dbm: float
    is_sensor: bool = False
    """It has only 2.4 GHz, never leaves, and sends a trickle."""
    is_visitor: bool = False
    ap: str | None = None
    joined_at: float = 0.0
    demand_mbps: float = 0.0
    weak_until: float = 0.0


class Trouble(NamedTuple):
    kind: FindingKind
    subject: str
    since: float
    until: float
    strength: float = 0.5
    """From 0, the mildest that a user would complain of, to 1."""

    def between(self, mildest: float, worst: float) -> float:
        return mildest + self.strength * (worst - mildest)


@dataclass
class Days:
    aps: Mapping[str, Mapping[int, Radio]]
    """Each radio's `others_airtime` is what its neighbours usually take."""
    devices: list[Device]
    troubles: Sequence[Trouble]
    rng: Random
    utc_offset_s: float = 0.0
    visitors_a_day: float = 0.0
    is_always_full: bool = False
    """Nobody but the visitors ever leaves."""
    left: list[Device] = field(default_factory=list, init=False)
    """The visitors who left in the last step."""
    _bursts: dict[tuple[str, int], float] = field(default_factory=dict, init=False)
    _now: dict[str, Trouble] = field(default_factory=dict, init=False)

    def step(self, at: float, step_s: float) -> Iterator[TopologySeen | ReportSeen]:
        """The topology and the report of each AP that is up."""
        self._now = {x.subject: x for x in self.troubles if x.since <= at < x.until}
        alive = [ap for ap in self.aps if not self._has(ap, FindingKind.AP_OFFLINE)]
        occupancy = _occupancy((at + self.utc_offset_s) % DAY_S / HOUR_S)
        self._let_visitors_pass(at, step_s, occupancy, alive)
        served = defaultdict(list)
        for device in self.devices:
            self._move(device, at, step_s, occupancy, alive)
            served[device.ap].append(device)
        for ap in alive:
            yield from self._measure(ap, served[ap], at, step_s)

    def best_other_ap(self, station: str, ap: str) -> tuple[str, float] | None:
        """What probes would show. Only a sticky client is nearer to another AP than to its own."""
        trouble = self._has(station, FindingKind.STICKY_CLIENT)
        other = next((name for name in self.aps if name != ap), None)
        return (other, trouble.between(-60, -50)) if trouble and other else None

    def is_dual_band(self, station: str) -> bool:
        return False

    def heard_aps(self, ap: str, band: Band) -> list[str]:
        return []

    def _has(self, subject: str, kind: FindingKind) -> Trouble | None:
        trouble = self._now.get(subject)
        return trouble if trouble and trouble.kind is kind else None

    def _happens(self, once_in_s: float, step_s: float) -> bool:
        return self.rng.random() < 1 - math.exp(-step_s / once_in_s)

    def _let_visitors_pass(
        self, at: float, step_s: float, occupancy: float, alive: list[str]
    ) -> None:
        """Each has a random address, and is never seen again."""
        self.left = [x for x in self.devices if x.is_visitor and self._happens(_VISIT_S, step_s)]
        gone = {device.id for device in self.left}
        self.devices = [device for device in self.devices if device.id not in gone]
        arrivals = self.visitors_a_day * step_s / DAY_S * occupancy / _MEAN_OCCUPANCY
        for _ in range(int(arrivals + self.rng.random()) if alive else 0):
            home, address = self.rng.choice(alive), (b"\x06" + self.rng.randbytes(5)).hex(":")
            link_ids, rssi_dbm = (max(self.aps[home]),), self.rng.uniform(-68, -50)
            self.devices.append(
                Device(address, home, link_ids, rssi_dbm, is_visitor=True, ap=home, joined_at=at)
            )

    def _move(
        self, device: Device, at: float, step_s: float, occupancy: float, alive: list[str]
    ) -> None:
        ap, trouble = device.ap, self._now.get(device.id)
        if trouble or device.is_sensor or (ap is None and self.is_always_full):
            ap = device.home
        elif ap is None:
            ap = (
                device.home
                if self._happens(_STAY_S * (1 - occupancy) / occupancy, step_s)
                else None
            )
        elif not (device.is_visitor or self.is_always_full) and self._happens(_STAY_S, step_s):
            ap = None
        elif self._happens(_ROAM_S, step_s):
            ap = self.rng.choice(list(self.aps))
        if ap is not None and ap not in alive:
            ap = device.ap if device.ap in alive else next(iter(alive), None)
        is_flapping = self._has(device.id, FindingKind.CLIENT_RECONNECTING)
        if ap != device.ap or (is_flapping and self._happens(_FLAP_S, step_s)):
            device.ap, device.joined_at = ap, at
        if self._happens(_WEAK_SPOT_S[0], step_s):
            device.weak_until = at - self.rng.uniform(0, step_s) + _WEAK_SPOT_S[1]
        if self._happens(_LOAD_SPELL_S, step_s):
            draw, stream_mbps = self.rng.random(), self.rng.uniform(1, 12)
            device.demand_mbps = stream_mbps if draw < _DOWNLOADING + _STREAMING else 0.0
            device.demand_mbps = math.inf if draw < _DOWNLOADING else device.demand_mbps
        if device.is_sensor or (trouble and not device.demand_mbps):
            device.demand_mbps = 0.05

    def _placed(self, device: Device, ap: str, at: float) -> Listing:
        radios = self.aps[ap]
        rssi_dbm = -79.0 if at < device.weak_until else device.rssi_dbm
        link_ids = tuple(x for x in device.link_ids if x in radios) or (max(radios),)
        if trouble := self._has(device.id, FindingKind.WEAK_CLIENT):
            rssi_dbm = trouble.between(-77, -87)
        elif trouble := self._has(device.id, FindingKind.STICKY_CLIENT):
            rssi_dbm = trouble.between(-73, -83)
        elif self._has(device.id, FindingKind.CLIENT_ON_2_4_GHZ):
            link_ids, rssi_dbm = (min(radios),), rssi_dbm + 6
        is_dual_band = any(radios[x].band is not Band.GHZ_2_4 for x in link_ids)
        rssi_dbm = round(rssi_dbm + self.rng.gauss(0, _SIGNAL_NOISE_DB))
        return Listing(device.joined_at, link_ids, rssi_dbm, is_dual_band, SSID)

    def _others(self, ap: str, link_id: int, at: float, step_s: float) -> float:
        if self._happens(_NEIGHBOUR_BURST_S[0], step_s):
            self._bursts[ap, link_id] = at - self.rng.uniform(0, step_s) + _NEIGHBOUR_BURST_S[1]
        share = self.aps[ap][link_id].others_airtime or 0.0
        trouble = self._has(ap, FindingKind.RADIO_CONGESTED)
        if trouble and self.aps[ap][link_id].band is not Band.GHZ_2_4:
            share = trouble.between(0.72, 0.92)
        elif at < self._bursts.get((ap, link_id), 0):
            share = 0.8
        return round(min(max(share + self.rng.gauss(0, 0.03), 0.0), 0.98), 3)

    def _measure(
        self, ap: str, devices: list[Device], at: float, step_s: float
    ) -> Iterator[TopologySeen | ReportSeen]:
        listings = {device.id: self._placed(device, ap, at) for device in devices}
        drop = self._has(ap, FindingKind.THROUGHPUT_DROP)
        kept, radios, readings = drop.between(0.4, 0.05) if drop else 1.0, {}, []
        for link_id, radio in self.aps[ap].items():
            others, airtime = self._others(ap, link_id, at, step_s), 0.0
            own = [x for x in devices if listings[x.id].link_ids[-1] == link_id]
            downloads = sum(device.demand_mbps == math.inf for device in own)
            for device in own:
                rssi_dbm = listings[device.id].rssi_dbm
                rate_mbps = _rate_mbps(rssi_dbm, radio.width_mhz)
                alone_mbps = _EFFICIENCY * rate_mbps * self.rng.lognormvariate(0, _RATE_NOISE)
                share_mbps = kept * alone_mbps * (1 - others) / max(downloads, 1)
                mbps, is_held_up = (
                    min(device.demand_mbps, share_mbps),
                    device.demand_mbps > share_mbps,
                )
                airtime += mbps / alone_mbps
                carried = {link_id: round(mbps, 3)}
                readings.append(
                    Reading(
                        device.id, round(mbps, 3), is_held_up, carried, rate_mbps, None, rssi_dbm
                    )
                )
            airtime = round(min(airtime, 1 - others), 3)
            radios[link_id] = radio._replace(airtime=airtime, others_airtime=others)
        joined = tuple(device.id for device in devices if device.joined_at == at)
        yield TopologySeen(ap, at, radios, listings, joined)
        yield ReportSeen(ap, at, step_s, tuple(readings))


def _occupancy(hour: float) -> float:
    """The share of the devices that are on the site."""
    return 0.85 if 7.5 <= hour < 16 else 0.25 if 16 <= hour < 20 else 0.04


_MEAN_OCCUPANCY = sum(_occupancy(half / 2) for half in range(48)) / 48


@lru_cache(maxsize=1024)
def _rate_mbps(rssi_dbm: float, width_mhz: int) -> float:
    return round(phy_rate_mbps(rssi_dbm, width_mhz), 1)
