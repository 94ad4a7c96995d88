"""The stations that have traffic in one round, as arrays for the airtime model."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.following.traffic import Traffic
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import AccessPoint, Link, LinkSet, MloMode, Network, Station
from mlo_coordinator.wifi.rates import phy_rate_mbps, signals_dbm

_UNLIMITED_MBPS = 1e9


class Cells:
    """Stations are in the order of their APs, the busiest first. A link is a place in its AP's."""

    def __init__(
        self, network: Network, traffic: Mapping[str, Traffic], max_neighbours: int
    ) -> None:
        """`traffic` has the stations to include."""
        members = [(ap, [s for s in ap.stations if s.id in traffic]) for ap in network.aps]
        self.aps = [ap for ap, own in members if own]
        self.stations = [
            station
            for _, own in members
            for station in sorted(own, key=lambda s: (not traffic[s.id].backlogged, s.id))
        ]
        self.traffic = [traffic[station.id] for station in self.stations]
        counts = np.array([len(own) for _, own in members if own])
        self.starts = np.cumsum(counts) - counts
        self.ap = np.repeat(np.arange(len(counts)), counts)
        """(stations,), like `rank`, `radios`, `uplink` and `demand_mbps`."""
        self.rank = np.arange(len(self.ap)) - self.starts[self.ap]
        """Its place among its AP's stations."""
        self.radios = np.array([_radios(station) for station in self.stations])
        self.uplink = np.array([flow.uplink_share for flow in self.traffic])
        self.demand_mbps = np.array([flow.mbps for flow in self.traffic])
        self.backlogged = np.array([flow.backlogged for flow in self.traffic])
        self.demand_mbps[self.backlogged] = _UNLIMITED_MBPS

        shape = len(self.stations), max(len(ap.links) for ap in self.aps)
        self._places = [{link.id: place for place, link in enumerate(ap.links)} for ap in self.aps]
        self.log_phy_mbps, self.band = np.zeros(shape), np.ones(shape, dtype=np.intp)
        for index, station in enumerate(self.stations):
            for link, rssi_dbm in zip(station.links, signals_dbm(station), strict=True):
                where = index, self.place(index, link.id)
                self.log_phy_mbps[where] = _log_phy_mbps(rssi_dbm, link.channel.width_mhz)
                self.band[where] = list(Band).index(link.channel.band)
        self.set_up = self.links({})
        self._find_neighbours(shape[1], max_neighbours)

    def place(self, station: int, link_id: int) -> int:
        return self._places[int(self.ap[station])][link_id]

    def row(self, station: int, link_ids: Iterable[int]) -> Bools:
        row = np.zeros(self.band.shape[1], dtype=bool)
        row[[self.place(station, link_id) for link_id in link_ids]] = True
        return row

    def links(self, given: Mapping[str, LinkSet]) -> Bools:
        """(stations, links). A station that is not named is unrestricted."""
        stations = enumerate(self.stations)
        return np.array([self.row(i, given.get(s.id, s.unrestricted)) for i, s in stations])

    def by_ap(self, values: Floats, axis: int = -1) -> Floats:
        """Sum that axis from stations to APs."""
        return np.add.reduceat(values, self.starts, axis=axis)

    def _find_neighbours(self, places: int, limit: int) -> None:
        """The radios that share spectrum with each: the nearest, or all if they are few."""
        on_channel: dict[object, list[tuple[int, AccessPoint, Link]]] = {}
        for number, ap in enumerate(self.aps):
            for place, link in enumerate(ap.links):
                on_channel.setdefault(link.channel, []).append((number * places + place, ap, link))
        found: dict[int, list[tuple[int, AccessPoint, Link]]] = {}
        for radios in on_channel.values():
            channel = radios[0][2].channel
            sharing = [
                r for rs in on_channel.values() if rs[0][2].channel.overlaps(channel) for r in rs
            ]
            for index, ap, _ in radios:
                others = [radio for radio in sharing if radio[0] != index]
                found[index] = others if len(others) <= limit else _nearest(ap, others)[:limit]
        most = max(1, *map(len, found.values()))
        neighbours = np.full((len(self.aps) * places, most), -1)
        for index, others in found.items():
            neighbours[index, : len(others)] = [other for other, _, _ in others]
        self.neighbours = neighbours.reshape(len(self.aps), places, most)
        """(APs, links, neighbours): indices into the flattened (APs, links), or -1."""
        self.has_neighbour = self.neighbours >= 0


def _nearest(
    ap: AccessPoint, radios: list[tuple[int, AccessPoint, Link]]
) -> list[tuple[int, AccessPoint, Link]]:
    """Without positions there is no telling, and their load passes for other people's."""
    placed = [
        (ap.position.distance_m(radio[1].position), radio)
        for radio in radios
        if ap.position and radio[1].position
    ]
    return [radio for _, radio in sorted(placed, key=lambda pair: pair[0])]


def _radios(station: Station) -> int:
    return 1 if station.mlo_mode is MloMode.EMLSR else station.max_links


@lru_cache(maxsize=4096)
def _log_phy_mbps(rssi_dbm: float, width_mhz: int) -> float:
    return math.log(phy_rate_mbps(rssi_dbm, width_mhz))
