"""What a floor's APs report of one round."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.schemas.clients import Beacon, Probe
from mlo_coordinator.schemas.reports import Report, StationReading
from mlo_coordinator.simulation.floor.announcements import Detail, ap_name
from mlo_coordinator.simulation.floor.hearing import Hearing, Scan
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.radios import bssid_of
from mlo_coordinator.simulation.floor.roaming import Associations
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


class Reporter:
    """It adds what the APs heard to their counters, and keeps the last round's reports."""

    def __init__(
        self,
        ids: list[str],
        hearing: Hearing,
        mix: Mix,
        addresses: np.random.Generator,
        mishaps: np.random.Generator,
    ) -> None:
        self._ids, self._hearing, self._mix = ids, hearing, mix
        self._addresses, self._mishaps = addresses, mishaps
        self.beacon_requests: set[int] = set()
        """The stations that are asked in this round."""
        self._readings: dict[int, list[StationReading]] = {}
        self._probes: dict[int, list[Probe]] = {}

    def read(
        self,
        clients: Associations,
        traffic: Traffic,
        told: list[Fields],
        answers: Mapping[int, int],
    ) -> dict[str, StationReading]:
        """By listed station. `told` has the counters, and `answers` the status codes."""
        layout, mix = clients.layout, self._mix
        listed = np.flatnonzero(traffic.present & self._hearing.listed).tolist()
        self._hearing.listen(layout, traffic.demand_mbps > 0)
        if mix.tells_signals:
            self._add_signals(layout, told)
        if mix.client_details:
            self._add_beacons(layout, told)
            self._note_probes(self._hearing.scans(layout, clients.scanned, traffic.present))
        for station, status in answers.items() if mix.transition_status else ():
            told[station]["transition_status"] = status

        read = {i: StationReading(id=self._ids[i], **told[i]) for i in listed}
        is_lost = (self._mishaps.random(mix.aps) < mix.lost_report_share) | layout.radios.parted
        self._readings = {ap: [] for ap in np.flatnonzero(~is_lost).tolist()}
        for station, reading in read.items():
            if not is_lost[ap := layout.ap[station]]:
                self._readings[ap].append(reading)
        return {reading.id: reading for reading in read.values()}

    def reports(self, round_: int) -> dict[str, Report]:
        return {
            ap_name(ap): Report(round=round_, stations=own, probes=self._probes.get(ap))
            for ap, own in self._readings.items()
            if own or self._mix.client_details
        }

    def _add_signals(self, layout: Layout, told: list[Fields]) -> None:
        """A multi-link client's signal is that of its strongest link."""
        rssi_dbm = np.where(layout.links, self._hearing.latest_dbm, -np.inf).max(axis=1).tolist()
        inactive_s = self._hearing.inactive_s.round(1).tolist()
        for fields, dbm, seconds in zip(told, rssi_dbm, inactive_s, strict=True):
            fields |= {"rssi_dbm": dbm, "inactive_s": seconds}

    def _add_beacons(self, layout: Layout, told: list[Fields]) -> None:
        for station in sorted(self.beacon_requests):
            if (heard_dbm := self._hearing.beacon_report(layout, station)) is not None:
                beacons = (Beacon(bssid=bssid_of(*x), rssi_dbm=dbm) for x, dbm in heard_dbm.items())
                told[station]["beacons"] = list(beacons)
        self.beacon_requests.clear()

    def _note_probes(self, scans: list[Scan]) -> None:
        self._probes = defaultdict(list)
        for station, heard_dbm in scans:
            id_ = (
                f"da:{self._addresses.bytes(5).hex(':')}" if station is None else self._ids[station]
            )
            for radio, dbm in heard_dbm.items():
                self._probes[radio.ap].append(Probe(id=id_, link_id=radio.link, rssi_dbm=dbm))
