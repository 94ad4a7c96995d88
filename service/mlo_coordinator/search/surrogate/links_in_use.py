"""Which links an unrestricted client uses when it has too few radios for all of them.

That is up to the client. The model starts from a guess, and takes another choice when per-link
counters show it, or when it explains the measurements clearly better.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.wifi.network import Allocation, LinkSet, MloMode, Network, Station

# A link with less of a station's bytes carries only its management frames.
_MIN_USED_SHARE = 0.02
_MAX_CHOICES = 6


@dataclass(frozen=True)
class LinksInUse:
    by_station: Mapping[int, tuple[LinkSet, LinkSet]] = field(default_factory=dict)
    """By index, for those with too few radios: all its links, and the ones that it uses of them."""

    @classmethod
    def of(cls, network: Network, found: Mapping[str, LinkSet]) -> "LinksInUse":
        """`found` is by station id, and overrules the guess."""
        by_station = {}
        for index, station in enumerate(network.all_stations):
            if len(station.links) > station.max_links and station.mlo_mode is not MloMode.EMLSR:
                used = found.get(station.id)
                if not (used and set(used) <= set(station.unrestricted)):
                    used = choices(station)[0]
                by_station[index] = station.unrestricted, used
        return cls(by_station)

    def links(self, station: int, given: LinkSet) -> LinkSet:
        unrestricted, used = self.by_station.get(station, (given, given))
        return used if given == unrestricted else given

    def allocation(self, given: Allocation) -> Allocation:
        if not self.by_station:
            return given
        return tuple(self.links(station, ids) for station, ids in enumerate(given))

    def leaf(self, leaf: Leaf) -> Leaf:
        """As if each client had been given the links that it uses. Its total is its reading."""
        used = self.allocation(leaf.allocation)
        if used == leaf.allocation:
            return leaf
        stations = zip(leaf.link_mbps, leaf.allocation, used, strict=True)
        link_mbps = [mbps if given == ids else None for mbps, given, ids in stations]
        return replace(leaf, allocation=used, link_mbps=link_mbps)

    def assuming(self, station: int, used: LinkSet) -> "LinksInUse":
        return LinksInUse({**self.by_station, station: (self.by_station[station][0], used)})


def choices(station: Station) -> list[LinkSet]:
    """What it might use, likeliest first: the widest and highest links. Last, all in turn."""
    by_appeal = sorted(
        station.links, key=lambda link: (-link.channel.width_mhz, -link.channel.band.nominal_hz)
    )
    subsets = combinations([link.id for link in by_appeal], station.max_links)
    likeliest = [tuple(sorted(ids)) for ids, _ in zip(subsets, range(_MAX_CHOICES), strict=False)]
    return [*likeliest, station.unrestricted]


def counted(leaf: Leaf, station: int) -> LinkSet:
    """The links on which counters saw its traffic; none if there are no counters."""
    least = _MIN_USED_SHARE * leaf.station_mbps[station]
    readings = zip(leaf.allocation[station], leaf.link_mbps[station] or (), strict=False)
    return tuple(link_id for link_id, mbps in readings if mbps > least)
