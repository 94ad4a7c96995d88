"""What a floor's APs report of one round."""

from collections import defaultdict
from typing import Any

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.schemas.clients import Beacon, Probe
from mlo_coordinator.simulation.floor.announcements import Detail
from mlo_coordinator.simulation.floor.hearing import Hearing, Scan
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.radios import bssid_of
from mlo_coordinator.simulation.floor.roaming import Radio
from mlo_coordinator.simulation.floor.traffic import Carried, Traffic

Fields = dict[str, Any]
"""Some fields of one station's reading."""

_SATISFIED_SHARE = 0.98
_BASIC_BACKLOG_MBPS = 0.2


class Counters:
    """The stations' throughputs and rates, as their APs measure them."""

    def __init__(self, mix: Mix, detail: Detail, rng: np.random.Generator) -> None:
        self._noise, self._detail, self._rng = mix.noise, detail, rng

    def read(
        self, layout: Layout, traffic: Traffic, mapped: Bools, carried: Carried, connected: Floats
    ) -> list[Fields]:
        """`connected` is the share of the round that each station did not spend on a roam."""
        link_mbps, phy_mbps, noise = carried.mbps[0], carried.phy_mbps[0], self._noise
        tx_mbps = np.where(traffic.uplink[:, None], layout.downlink_phy_mbps, phy_mbps)
        rx_mbps = np.where(traffic.uplink[:, None], phy_mbps, layout.uplink_phy_mbps)
        true_mbps, demand_mbps = (
            link_mbps.sum(axis=1),
            np.where(layout.served, traffic.demand_mbps, 0),
        )
        mbps = true_mbps * connected * self._rng.lognormal(-(noise**2) / 2, noise, len(true_mbps))
        applied = ~layout.refuses | (mapped == layout.links).all(axis=1)
        # A driver gives the rates of the last frame, which is on each link as often as its bytes.
        weights = (link_mbps + 1e-9 * layout.used(mapped)).cumsum(axis=1)
        last = (weights > self._rng.random((len(mbps), 1)) * weights[:, -1:]).argmax(axis=1)

        def fields(i: int) -> Fields:
            told = {"throughput_mbps": mbps[i], "applied": bool(applied[i])}
            if self._detail is Detail.BASIC:
                told["backlogged"] = bool(mbps[i] > _BASIC_BACKLOG_MBPS)
            else:
                told["backlogged"] = bool(true_mbps[i] < _SATISFIED_SHARE * demand_mbps[i])
                told["uplink_mbps"] = mbps[i] * traffic.uplink[i]
                told["tx_rate_mbps"] = tx_mbps[i, last[i]] or None
                told["rx_rate_mbps"] = rx_mbps[i, last[i]] or None
            return told

        return [fields(i) for i in range(len(mbps))]


def signals(layout: Layout, hearing: Hearing) -> list[Fields]:
    """A multi-link client's signal is that of its strongest link."""
    rssi_dbm = np.where(layout.links, hearing.latest_dbm, -np.inf).max(axis=1)
    pairs = zip(rssi_dbm.tolist(), hearing.inactive_s.round(1).tolist(), strict=True)
    return [{"rssi_dbm": dbm, "inactive_s": inactive_s} for dbm, inactive_s in pairs]


def beacons(heard_dbm: dict[Radio, float]) -> list[Beacon]:
    return [Beacon(bssid=bssid_of(*radio), rssi_dbm=dbm) for radio, dbm in heard_dbm.items()]


def probes(scans: list[Scan], ids: list[str], rng: np.random.Generator) -> dict[int, list[Probe]]:
    """By AP."""
    heard: dict[int, list[Probe]] = defaultdict(list)
    for scan in scans:
        id_ = f"da:{rng.bytes(5).hex(':')}" if scan.station is None else ids[scan.station]
        for radio, dbm in scan.dbm.items():
            heard[radio.ap].append(Probe(id=id_, link_id=radio.link, rssi_dbm=dbm))
    return heard
