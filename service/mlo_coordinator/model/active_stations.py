"""The stations that have traffic in one round, as arrays for the airtime model."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.model.demand import StationDemand
from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import LinkSet, MloMode, Network, Station
from mlo_coordinator.wifi.rates import phy_rate_mbps, signals_dbm

UNLIMITED_MBPS = 1e9
_MAX_DENSE_APS = 16
_BANDS = {band: index for index, band in enumerate(Band)}


class ActiveStations:
    """Stations are in the order of their APs, the busiest first. A link is a place in its AP's."""

    def __init__(
        self,
        network: Network,
        demand: Mapping[str, StationDemand],
        graph: InterferenceGraph,
        max_neighbours: int,
    ) -> None:
        """`demand` has the stations to include."""
        members = [(ap, [s for s in ap.stations if s.id in demand]) for ap in network.aps]
        self.aps = [ap for ap, own in members if own]
        self.stations = [
            station
            for _, own in members
            for station in sorted(own, key=lambda s: (not demand[s.id].backlogged, s.id))
        ]
        self.demand = [demand[station.id] for station in self.stations]
        counts = np.array([len(own) for _, own in members if own])
        self.starts = np.cumsum(counts) - counts
        self.members = list(map(range, self.starts.tolist(), np.cumsum(counts).tolist()))
        """By AP: its stations."""
        self.ap = np.repeat(np.arange(len(counts)), counts)
        """(stations,), like `radios`, `uplink`, `backlogged` and `demand_mbps`."""
        self.radios = np.array([_radios(station) for station in self.stations])
        self.uplink = np.array([flow.uplink_share for flow in self.demand])
        self.demand_mbps = np.array([flow.mbps for flow in self.demand])
        self.backlogged = np.array([flow.backlogged for flow in self.demand])
        self.demand_mbps[self.backlogged] = UNLIMITED_MBPS
        self.backlogs = np.maximum(self.by_ap(self.backlogged * 1.0), 1)
        """(APs,): how many each has, or one if it has none."""

        shape = len(self.stations), max(len(ap.links) for ap in self.aps)
        link_ids = [tuple(link.id for link in ap.links) for ap in self.aps]
        self._link_ids = [link_ids[ap] for ap in self.ap.tolist()]
        self._bits = 1 << np.arange(shape[1])
        self.log_phy_mbps, self.band = np.zeros(shape), np.ones(shape, dtype=np.intp)
        self.loss_per_db = np.zeros(shape, np.float32)
        """The log of the rate that a station loses on a link to each dB of noise."""
        for index, station in enumerate(self.stations):
            for link, rssi_dbm in zip(station.links, signals_dbm(station), strict=True):
                where = index, self.place(index, link.id)
                if graph.power_shortfalls:
                    # The signal is the client's, and the AP's power limit bears on the downlink.
                    shortfall_db = graph.power_shortfall_db(station.ap, link.id, link.channel)
                    rssi_dbm -= round(shortfall_db * (1 - self.demand[index].uplink_share))
                self.log_phy_mbps[where], self.loss_per_db[where] = _phy(
                    rssi_dbm, link.channel.width_mhz
                )
                self.band[where] = _BANDS[link.channel.band]
        self.set_up = self.links({})
        self.neighbours = np.array(self._neighbours(shape[1], graph, max_neighbours))
        """(APs, links, neighbours): indices into the flattened (APs, links), or -1."""
        self.has_neighbour = self.neighbours >= 0
        self.hearing = np.zeros(self.neighbours.shape)
        """Likewise: the log-odds that a radio defers to each, before any measurement."""
        self.noise_rise_db = np.zeros(self.neighbours.shape, np.float32)
        """Likewise: how far each raises the radio's noise, if it does not defer."""
        for number, place, slot in np.argwhere(self.has_neighbour).tolist():
            ap, other = self.aps[number], self.aps[self.neighbours[number, place, slot] // shape[1]]
            channel = ap.links[place].channel
            path = graph.between(channel.band, ap.name, other.name)
            self.hearing[number, place, slot] = math.log(path.chance / (1 - path.chance))
            self.noise_rise_db[number, place, slot] = path.noise_rise_db(channel.width_mhz)

    def place(self, station: int, link_id: int) -> int:
        return self._link_ids[station].index(link_id)

    def mask(self, station: int, link_ids: LinkSet) -> int:
        """With a bit for each place."""
        return _mask(self._link_ids[station], link_ids)

    def masks(self, given: Mapping[str, LinkSet]) -> list[int]:
        """By station. One that is not named is unrestricted."""
        pairs = zip(self._link_ids, self.stations, strict=True)
        return [_mask(ids, given.get(station.id, station.unrestricted)) for ids, station in pairs]

    def unpacked(self, masks: ArrayLike) -> Bools:
        """From (..., stations) to (..., stations, links)."""
        return np.asarray(np.asarray(masks)[..., None] & self._bits > 0)

    def links(self, given: Mapping[str, LinkSet]) -> Bools:
        return self.unpacked(self.masks(given))

    def by_ap(self, values: Floats) -> Floats:
        """Sum the last axis from stations to APs."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def over_stations(self, values: Floats) -> Floats:
        """The same for the first axis, in single precision, as a product of matrices."""
        summed = self._membership @ values.reshape(len(values), -1)
        return np.asarray(summed.reshape(-1, *values.shape[1:]))

    @cached_property
    def _membership(self) -> Floats | sparse.csr_array:
        """(APs, stations)."""
        ones, stations = np.ones(len(self.ap), np.float32), np.arange(len(self.ap))
        if len(self.aps) > _MAX_DENSE_APS:
            return sparse.csr_array((ones, (self.ap, stations)))
        return np.asarray(np.equal.outer(np.arange(len(self.aps)), self.ap), np.float32)

    def _neighbours(
        self, places: int, graph: InterferenceGraph, limit: int
    ) -> list[list[list[int]]]:
        """The radios that share spectrum with each: all if they are few, or else the nearest.

        Where nothing says which those are, their load passes for other people's.
        """
        on_channel: dict[Channel, dict[int, str]] = defaultdict(dict)
        for number, ap in enumerate(self.aps):
            for place, link in enumerate(ap.links):
                on_channel[link.channel][number * places + place] = ap.name
        numbers = {ap.name: number for number, ap in enumerate(self.aps)}
        found: list[list[int]] = [[] for _ in range(len(self.aps) * places)]
        for channel, radios in on_channel.items():
            overlapping = (own for other, own in on_channel.items() if _overlap(channel, other))
            sharing = dict.fromkeys(radio for own in overlapping for radio in own)
            for radio, name in radios.items():
                near = (
                    numbers[ap] for ap in (name, *graph.around(channel.band, name)) if ap in numbers
                )
                near_radios = (ap * places + place for ap in near for place in range(places))
                candidates = sharing if len(sharing) <= limit + 1 else near_radios
                found[radio] = [x for x in candidates if x in sharing and x != radio][:limit]
        most = max(1, *map(len, found))
        padded = [others + [-1] * (most - len(others)) for others in found]
        return [padded[start : start + places] for start in range(0, len(padded), places)]


def _radios(station: Station) -> int:
    return 1 if station.mlo_mode is MloMode.EMLSR else station.max_links


_overlap = lru_cache(maxsize=4096)(Channel.overlaps)


@lru_cache(maxsize=4096)
def _mask(places: tuple[int, ...], link_ids: LinkSet) -> int:
    return sum(1 << places.index(link_id) for link_id in link_ids)


@lru_cache(maxsize=4096)
def _phy(rssi_dbm: float, width_mhz: int) -> tuple[float, float]:
    quiet, noisy = (math.log(phy_rate_mbps(rssi_dbm - db, width_mhz)) for db in (0, 6))
    return quiet, (quiet - noisy) / 6
