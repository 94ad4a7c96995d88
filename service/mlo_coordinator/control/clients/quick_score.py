"""A rough score for a move, which picks the few that the shared model then judges.

Each radio's airtime is taken to be shared equally among its busy clients. The score is the change
in the sum of their log throughputs, if the client that moves is busy.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from mlo_coordinator.control.clients.targets import Target
from mlo_coordinator.model.outlook import Activity
from mlo_coordinator.wifi.network import MloMode, Network, Station
from mlo_coordinator.wifi.rates import phy_rate_mbps, signals_dbm

_Radio = tuple[str, int]
_rate_mbps = lru_cache(maxsize=4096)(phy_rate_mbps)


class QuickScore:
    def __init__(self, network: Network, activity: Mapping[str, Activity]) -> None:
        self._rates = {station.id: _rates(station) for station in network.stations}
        self._loads: dict[_Radio, float] = defaultdict(float)
        self._own: dict[str, dict[_Radio, float]] = {}
        for station, rates in self._rates.items():
            scale = activity[station].soon / sum(rates.values())
            self._own[station] = {radio: scale * mbps for radio, mbps in rates.items()}
            for radio, load in self._own[station].items():
                self._loads[radio] += load

    def gain(self, station: Station, target: Target) -> float:
        there = {
            (target.ap, link.id): _rate_mbps(dbm, link.channel.width_mhz)
            for link, dbm in target.signals.items()
        }
        return self._worth(station, there) - self._worth(station, self._rates[station.id])

    def _worth(self, station: Station, rates: Mapping[_Radio, float]) -> float:
        own = self._own[station.id]
        others = ((mbps, self._loads[radio] - own.get(radio, 0)) for radio, mbps in rates.items())
        radios = 1 if station.mlo_mode is MloMode.EMLSR else station.max_links
        return math.log(sum(sorted(_discounted(others), reverse=True)[:radios]))


def _discounted(rates_and_loads: Iterable[tuple[float, float]]) -> Iterable[float]:
    """Discount each rate by the client's share, and by what it takes from the others."""
    for mbps, load in rates_and_loads:
        yield mbps / (1 + load) * (load / (1 + load)) ** load if load > 0 else mbps


def _rates(station: Station) -> dict[_Radio, float]:
    return {
        (station.ap, link.id): _rate_mbps(dbm, link.channel.width_mhz)
        for link, dbm in zip(station.links, signals_dbm(station), strict=True)
    }
