"""Dividing a network's APs into neighbourhoods, by size-limited single-linkage clustering."""

import re
from collections import defaultdict
from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass

from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import AccessPoint, Network

# The APs before it, in the order of their names, that one with unknown neighbours is tried with.
_GUESSES = 16
# A neighbourhood stays within one of these numbers of APs and stations, unless it is a single AP.
_SIZES = (4, 64), (8, 32)
_FAINT = 0.05  # Two radios that defer to each other couple their APs by one, and others by this.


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
    graph: InterferenceGraph,
    fixed: Collection[Collection[str]],
    placed: Container[str],
) -> list[list[str]]:
    """The `fixed` neighbourhoods stay together, and take in only APs that are not yet `placed`."""
    aps = {ap.name: ap for ap in sorted(network.aps, key=_by_name)}
    clusters = {name: _Cluster([ap], is_new=name not in placed) for name, ap in aps.items()}
    for names in fixed:
        clusters |= dict.fromkeys(names, _Cluster([aps[name] for name in names], is_fixed=True))

    def join(first: str, second: str) -> None:
        a, b = clusters[first], clusters[second]
        if a is not b and _may_join(a, b):
            both = _Cluster(a.aps + b.aps, a.is_fixed or b.is_fixed, a.is_new and b.is_new)
            clusters.update((ap.name, both) for ap in both.aps)

    sighted = set[str]().union(*graph.sighted.values())
    for pair in _strongest_first(aps, graph):
        join(*pair)
    # A relay carries another AP's traffic, whatever their channels.
    ordered, has_relays = list(aps), bool(network.relays)
    pairs = [(a, b) for i, a in enumerate(ordered) for b in ordered[max(0, i - _GUESSES) : i][::-1]]
    for first, second in pairs:
        is_unknown = not sighted >= {first, second}
        if has_relays or (is_unknown and _shared_bands(aps[first], aps[second])):
            join(first, second)
    # A search of one station would only try to take links from it.
    for first, second in pairs:
        if min(clusters[first].stations, clusters[second].stations) < 2:
            join(first, second)
    return [sorted(ap.name for ap in cluster.aps) for cluster in dict.fromkeys(clusters.values())]


def _strongest_first(
    aps: Mapping[str, AccessPoint], graph: InterferenceGraph
) -> list[tuple[str, str]]:
    """Return the pairs of APs that are near each other and share spectrum."""
    coupling = defaultdict[tuple[str, str], float](float)
    for band in graph.paths:
        for first, second, path in graph.edges(band):
            if band in _shared_bands(aps[first], aps[second]):
                coupling[first, second] += _FAINT + path.chance
    return sorted(coupling, key=lambda pair: (-coupling[pair], pair))


def _shared_bands(first: AccessPoint, second: AccessPoint) -> set[Band]:
    return {
        a.channel.band for a in first.links for b in second.links if a.channel.overlaps(b.channel)
    }


def _may_join(a: _Cluster, b: _Cluster) -> bool:
    if (a.is_fixed and not b.is_new) or (b.is_fixed and not a.is_new):
        return False
    aps, stations = len(a.aps) + len(b.aps), a.stations + b.stations
    return any(aps <= most_aps and stations <= most for most_aps, most in _SIZES)


def _by_name(ap: AccessPoint) -> list[str]:
    """Names often follow the floor plan, where ap9 is next to ap10."""
    parts = re.split(r"(\d+)", ap.name)
    return [part.zfill(12) if part.isdigit() else part for part in parts]
