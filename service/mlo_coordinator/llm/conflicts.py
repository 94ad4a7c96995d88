"""The carrier-sensing graph as cliques, which take far fewer tokens than its edges."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations

from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Transmitter
from mlo_coordinator.wifi.sensing import reported_conflict, sensing_margin_db


class Conflicts:
    """What is known of them: reports first, then positions."""

    def __init__(self, transmitters: Sequence[Transmitter]) -> None:
        self.reported = False
        self.estimated = False
        self.unknown: set[int] = set()
        """The indices of the stations that may have more conflicts than are known."""
        self._transmitters = transmitters
        self._rivals: list[set[int]] = [set() for _ in transmitters]
        self._bands: dict[Band, list[int]] = defaultdict(list)
        for vertex, transmitter in enumerate(transmitters):
            self._bands[transmitter.link.channel.band].append(vertex)
        for vertices in self._bands.values():
            for a, b in combinations(vertices, 2):
                if self._judge(transmitters[a], transmitters[b]):
                    self._rivals[a].add(b)
                    self._rivals[b].add(a)

    @cached_property
    def counts(self) -> dict[tuple[int, int], int]:
        """By station index and link id."""
        pairs = zip(self._transmitters, self._rivals, strict=True)
        return {(own.station_index, own.link.id): len(rivals) for own, rivals in pairs}

    @cached_property
    def groups(self) -> dict[Band, list[list[Transmitter]]]:
        """Two transmitters are in conflict exactly if some group has both."""
        return {
            band: [[self._transmitters[v] for v in clique] for clique in self._cover(band)]
            for band in Band
            if band in self._bands
        }

    def _judge(self, a: Transmitter, b: Transmitter) -> bool:
        if a.station_index == b.station_index or not a.link.channel.overlaps(b.link.channel):
            return False
        if (reported := reported_conflict(a, b)) is not None:
            self.reported = True
            return reported
        if (margin_db := sensing_margin_db(a, b)) is not None:
            self.estimated = True
            return margin_db >= 0
        self.unknown.update(t.station_index for t in (a, b) if t.station.position is None)
        return False

    def _cover(self, band: Band) -> Iterator[list[int]]:
        """Greedily: a clique grows by whoever brings the most edges that no clique has yet."""
        left = {vertex: set(self._rivals[vertex]) for vertex in self._bands[band]}
        for first in sorted(left, key=lambda vertex: len(left[vertex])):
            while left[first]:
                clique, joinable = {first}, set(self._rivals[first])
                while joinable:
                    gain, _, best = max(
                        (len(left[v] & clique), len(left[v] & joinable), v) for v in joinable
                    )
                    if not gain:
                        break
                    clique.add(best)
                    joinable &= self._rivals[best]
                for member in clique:
                    left[member] -= clique
                yield sorted(clique)
