"""The airtime model's Gaussian prior, and where each of its parameters is kept.

The MAC parameters are shared by a network. Each other one belongs to an AP, and is known by name.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.model.active_stations import ActiveStations
from mlo_coordinator.model.airtime import MacParameters, Parameters
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Station

# Means and standard deviations. Throughput is about 0.7 of the PHY rate at 20 MHz, and 0.5 at 160.
_MAC = {
    "phy": (-0.1, 0.2),
    "efficiency": (-0.58, 0.25),
    "efficiency_by_rate": (-0.05, 0.08),
    "efficiency_2_4": (0.12, 0.15),
    "efficiency_6": (-0.08, 0.12),
    "anomaly": (0.6, 0.4),
    "anomaly_by_rate": (0.0, 0.08),
    "aggregation": (0.9, 0.3),
    "uplink": (0.0, 0.25),
    "collision": (-3.5, 0.7),
    "slack": (1.0, 1.2),
    "preference": (1.0, 1.5),
    "preference_multi_radio": (2.5, 1.5),
    "load_awareness": (0.2, 0.3),
    "listening": (0.0, 1.5),
    "restriction": (0.0, 0.025),
    "interference": (0.0, 0.5),
    "link_switching": (-0.05, 0.12),
    "uplink_db": (-2.0, 4.0),
}
MAC_MEAN, MAC_DEVIATION = np.array([_MAC[name] for name in MacParameters._fields]).T
_FREE = {Band.GHZ_2_4: (-0.35, 0.35), Band.GHZ_5: (-0.12, 0.2), Band.GHZ_6: (-0.05, 0.1)}
_HEARING = 1.8
# Of a log PHY rate: the part that a station's links share, and each link's own.
_PHY_WITH_RSSI, _PHY_WITHOUT_RSSI, _PHY_OF_OLDER_CLIENT = (0.28, 0.13), (0.5, 0.22), (0.45, 0.1)
_EFFICIENCY, _MULTI_LINK = 0.07, 0.08

STATIONS_PER_AP = 12
"""Only so many of an AP's busiest stations are learned and steered in a round."""


class Unknown(NamedTuple):
    name: str
    mean: float
    deviation: float
    shared: float = 0.0
    """A further deviation, common to the unknowns of its station that have one."""
    station: str | None = None


def free_airtime(band: Band, primary: int) -> Unknown:
    return Unknown(f"free {band}/{primary}", *_FREE[band])


def hearing(band: Band, place: int, other_ap: str, its_place: int) -> Unknown:
    """A radio is known by its place among its AP's links."""
    return Unknown(f"hears {band}/{place} {its_place} {other_ap}", 0, _HEARING)


class Layout:
    """Each AP's unknowns in one round, in a row of a (..., APs, width) array.

    The first place of each row stays zero, for what is not learned.
    """

    def __init__(self, active: ActiveStations) -> None:
        self._active = active
        self.unknowns: list[list[Unknown]] = [[] for _ in active.aps]
        self._places: list[dict[str, int]] = [{} for _ in active.aps]
        self._free = np.zeros(active.neighbours.shape[:2], dtype=np.intp)
        self._hearing = np.zeros(active.neighbours.shape, dtype=np.intp)
        self._phy = np.zeros(active.band.shape, dtype=np.intp)
        self._client = np.zeros((2, len(active.stations)), dtype=np.intp)
        for ap in range(len(active.aps)):
            self._add_radios(ap)
            for index in active.members[ap][:STATIONS_PER_AP]:
                self._add_station(ap, index, active.stations[index])
        self.width = 1 + max(map(len, self.unknowns))

    def parameters(self, mac: Floats, local: Floats) -> Parameters:
        """From (variants, mac) and (variants, APs, width)."""
        owner, aps = self._active.ap, np.arange(len(self.unknowns))
        return Parameters(
            mac=MacParameters(*mac.T),
            phy=local[:, owner[:, None], self._phy],
            efficiency=local[:, owner, self._client[0]],
            multi_link=local[:, owner, self._client[1]],
            free=local[:, aps[:, None], self._free],
            hearing=local[:, aps[:, None, None], self._hearing],
        )

    def _add_radios(self, ap: int) -> None:
        active, places = self._active, self._active.band.shape[1]
        for place, link in enumerate(active.aps[ap].links):
            band = link.channel.band
            self._free[ap, place] = self._add(ap, free_airtime(band, link.channel.primary))
            for slot, radio in enumerate(active.neighbours[ap, place].tolist()):
                if radio >= 0:
                    other, its_place = divmod(radio, places)
                    unknown = hearing(band, place, active.aps[other].name, its_place)
                    self._hearing[ap, place, slot] = self._add(ap, unknown)

    def _add_station(self, ap: int, index: int, station: Station) -> None:
        flow = self._active.demand[index]
        has_rssi = any(link.rssi_dbm for link in station.links)
        spread = _PHY_WITH_RSSI if len(station.links) > 1 else _PHY_OF_OLDER_CLIENT
        shared, own = spread if has_rssi else _PHY_WITHOUT_RSSI
        for link in station.links:
            name = f"phy {link.channel.band}/{link.id} {station.id}"
            unknown = Unknown(name, flow.phy_offset, own, shared, station.id)
            self._phy[index, self._active.place(index, link.id)] = self._add(ap, unknown)
        unknown = Unknown(f"efficiency {station.id}", 0, _EFFICIENCY, station=station.id)
        self._client[0, index] = self._add(ap, unknown)
        if len(station.links) > 1:
            unknown = Unknown(f"multi-link {station.id}", 0, _MULTI_LINK, station=station.id)
            self._client[1, index] = self._add(ap, unknown)

    def _add(self, ap: int, unknown: Unknown) -> int:
        """Two radios on one channel share an unknown."""
        places = self._places[ap]
        if unknown.name not in places:
            self.unknowns[ap].append(unknown)
            places[unknown.name] = len(self.unknowns[ap])
        return places[unknown.name]


def covariance_of(unknowns: list[Unknown]) -> Floats:
    """(unknowns, unknowns)."""
    _, _, deviations, shared, stations = zip(*unknowns, strict=True)
    first = tuple(map(stations.index, stations))
    return _covariance(deviations, shared, first)


@lru_cache(maxsize=1024)
def _covariance(
    deviations: tuple[float, ...], shared: tuple[float, ...], groups: tuple[int, ...]
) -> Floats:
    same_station = np.equal.outer(groups, groups)
    return np.asarray(np.diag(np.square(deviations)) + np.outer(shared, shared) * same_station)
