"""Who shares spectrum with whom, and who defers to whom (section III-C).

Vertices are indices into `Network.transmitters`.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import networkx as nx

from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import Network, Transmitter
from mlo_coordinator.wifi.radio import CARRIER_SENSE_DBM, received_dbm


def spectrum_groups(network: Network) -> list[list[int]]:
    """The transmitters, split so that no two groups have any spectrum in common."""
    users: dict[Channel, list[int]] = defaultdict(list)
    for index, transmitter in enumerate(network.transmitters):
        users[transmitter.link.channel].append(index)
    overlap: nx.Graph[Channel] = nx.Graph()
    overlap.add_nodes_from(users)
    overlap.add_edges_from((a, b) for a, b in combinations(users, 2) if a.overlaps(b))
    return sorted(
        sorted(index for channel in channels for index in users[channel])
        for channels in nx.connected_components(overlap)
    )


def sensing_graph(network: Network, group: Sequence[int]) -> "nx.Graph[int]":
    """An edge joins two transmitters that cannot be on the air together.

    Reported conflicts come first, then positions. With neither, sharing spectrum is a conflict.
    """
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(group)
    graph.add_edges_from(
        (a, b)
        for a, b in combinations(group, 2)
        if _in_conflict(network.transmitters[a], network.transmitters[b])
    )
    return graph


def reported_conflict(a: Transmitter, b: Transmitter) -> bool | None:
    """Whether either says that it defers to the other; None if neither says anything."""
    claims = [
        other.station.id in speaker.link.rivals
        for speaker, other in ((a, b), (b, a))
        if speaker.link.conflicts is not None
    ]
    return any(claims) if claims else None


def sensing_margin_db(a: Transmitter, b: Transmitter) -> float | None:
    """How far above the carrier-sense threshold their positions put them (equation 4)."""
    if a.station.position is None or b.station.position is None:
        return None
    distance_m = a.station.position.distance_m(b.station.position)
    return received_dbm(distance_m, a.link.channel.band) - CARRIER_SENSE_DBM


def _in_conflict(a: Transmitter, b: Transmitter) -> bool:
    if not a.link.channel.overlaps(b.link.channel):
        return False
    if a.station_index == b.station_index:
        return True
    if (reported := reported_conflict(a, b)) is not None:
        return reported
    margin_db = sensing_margin_db(a, b)
    return margin_db is None or margin_db >= 0
