"""How much of a world's truth its APs can report."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from mlo_coordinator.wifi.network import Measurement, Network, Station, StationLink
from mlo_coordinator.wifi.sensing import sensing_graph, spectrum_groups


@dataclass(frozen=True)
class Reporting:
    """What APs report beyond RSSI and station totals, which all of them have."""

    conflicts: bool = False
    positions: bool = False
    per_link: bool = False
    wrong_edges: float = 0.0
    """The share of pairs on a channel whose reported conflict is the opposite of the truth."""

    def topology(self, network: Network, rng: np.random.Generator) -> Network:
        if self.wrong_edges:
            network = _with_flipped_edges(network, self.wrong_edges, rng)
        if not self.positions:
            network = Network(tuple(replace(ap, position=None) for ap in network.aps))
        return network.with_stations(self._station)

    def measurement(self, measurement: Measurement) -> Measurement:
        if self.per_link:
            return measurement
        return tuple(replace(station, link_mbps=None) for station in measurement)

    def _station(self, station: Station) -> Station:
        links = tuple(x if self.conflicts else replace(x, conflicts=None) for x in station.links)
        return replace(station, links=links, position=station.position if self.positions else None)


REPORTING = {
    "totals": Reporting(),
    "per-link": Reporting(per_link=True),
    "positions": Reporting(positions=True),
    "conflicts": Reporting(conflicts=True, per_link=True),
    "wrong-conflicts": Reporting(conflicts=True, per_link=True, wrong_edges=0.1),
    "everything": Reporting(conflicts=True, positions=True, per_link=True),
}


def _with_flipped_edges(network: Network, share: float, rng: np.random.Generator) -> Network:
    transmitters = network.transmitters
    claimed: dict[tuple[str, int], set[str]] = {
        (transmitter.station.id, transmitter.link.id): set() for transmitter in transmitters
    }
    for group in spectrum_groups(network):
        graph = sensing_graph(network, group)
        for a, b in combinations(group, 2):
            if graph.has_edge(a, b) != (rng.random() < share):
                own, other = transmitters[a], transmitters[b]
                claimed[own.station.id, own.link.id].add(other.station.id)
                claimed[other.station.id, other.link.id].add(own.station.id)

    def claims(station: Station, link: StationLink) -> StationLink:
        return replace(link, conflicts=tuple(sorted(claimed[station.id, link.id])))

    return network.with_stations(
        lambda station: replace(station, links=tuple(claims(station, x) for x in station.links))
    )
