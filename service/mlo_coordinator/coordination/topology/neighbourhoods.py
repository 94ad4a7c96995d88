"""Dividing a network's APs into neighbourhoods, by size-limited single-linkage clustering."""

import re
from collections.abc import Collection, Container
from dataclasses import dataclass

from mlo_coordinator.coordination.config import NeighbourhoodConfig
from mlo_coordinator.coordination.topology.earshot import Earshot, share_spectrum
from mlo_coordinator.wifi.network import AccessPoint, Network

# The APs before it, in the order of their names, that one with unknown neighbours is tried with.
_GUESSES = 16


@dataclass(eq=False)
class _Cluster:
    aps: list[AccessPoint]
    is_fixed: bool = False
    is_new: bool = False

    @property
    def stations(self) -> int:
        return sum(len(ap.stations) for ap in self.aps)


def divide(
    network: Network,
    earshot: Earshot,
    fixed: Collection[Collection[str]],
    placed: Container[str],
    config: NeighbourhoodConfig,
) -> list[list[str]]:
    """The `fixed` neighbourhoods stay together, and take in only APs that are not yet `placed`."""
    aps = {ap.name: ap for ap in sorted(network.aps, key=_by_name)}
    clusters = {name: _Cluster([ap], is_new=name not in placed) for name, ap in aps.items()}
    for names in fixed:
        clusters |= dict.fromkeys(names, _Cluster([aps[name] for name in names], is_fixed=True))

    def join(first: str, second: str) -> None:
        a, b = clusters[first], clusters[second]
        if a is not b and _may_join(a, b, config):
            both = _Cluster(a.aps + b.aps, a.is_fixed or b.is_fixed, a.is_new and b.is_new)
            clusters.update((ap.name, both) for ap in both.aps)

    for pair in earshot.strongest_first():
        join(*pair)
    # A relay carries another AP's traffic, whatever their channels.
    ordered, has_relays = list(aps), bool(network.relays)
    pairs = [(a, b) for i, a in enumerate(ordered) for b in ordered[max(0, i - _GUESSES) : i][::-1]]
    for first, second in pairs:
        is_unknown = first in earshot.blind or second in earshot.blind
        if has_relays or (is_unknown and share_spectrum(aps[first], aps[second])):
            join(first, second)
    # A search of one station would only try to take links from it.
    for first, second in pairs:
        if min(clusters[first].stations, clusters[second].stations) < 2:
            join(first, second)
    return [sorted(ap.name for ap in cluster.aps) for cluster in dict.fromkeys(clusters.values())]


def _may_join(a: _Cluster, b: _Cluster, config: NeighbourhoodConfig) -> bool:
    if (a.is_fixed and not b.is_new) or (b.is_fixed and not a.is_new):
        return False
    aps, stations = len(a.aps) + len(b.aps), a.stations + b.stations
    return any(aps <= most_aps and stations <= most for most_aps, most in config.sizes)


def _by_name(ap: AccessPoint) -> list[str]:
    """Names often follow the floor plan, where ap9 is next to ap10."""
    parts = re.split(r"(\d+)", ap.name)
    return [part.zfill(12) if part.isdigit() else part for part in parts]
