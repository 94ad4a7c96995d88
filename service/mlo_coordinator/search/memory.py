"""Everything that a search remembers, as keyed records.

A search reads records by key and writes one back by assigning it. Benchmarks keep them in
dictionaries; the service keeps them in SQL rows, of which a round loads only those it asks for.
"""

from collections.abc import MutableMapping
from dataclasses import dataclass, field
from hashlib import blake2b

from mlo_coordinator.search.ebtc import Duel, Tally
from mlo_coordinator.search.space import Path
from mlo_coordinator.wifi.network import Allocation, Measurement


@dataclass
class Progress:
    """Where the search stands."""

    rounds: int = 0
    """Rounds measured."""
    trial: Allocation | None = None
    """Asked for and not yet told."""
    trial_path: Path | None = None
    """The trial's leaf, if it came from a descent of the tree."""
    settled: Path = ()
    """The converged layers' choices: the paper's D, of length η."""
    verdict: Allocation | None = None
    """What the search converged on."""
    repeats: int = 0
    """Rounds that measured an allocation again."""
    squared_deviations: float = 0.0
    """Of every reward from its allocation's mean. With `repeats`, this gives the noise."""


@dataclass
class Node:
    """An expanded node of the tree, with the rewards of its children."""

    children: list[Tally]
    rollout: Path
    """The leaf that was measured when the node was expanded."""
    duels: dict[str, Duel] = field(default_factory=dict)


@dataclass
class Leaf:
    """What has been measured under exactly one allocation."""

    allocation: Allocation
    utility: Tally = field(default_factory=Tally)
    station_mbps: list[float] = field(default_factory=list)
    """Each station's mean."""

    @property
    def throughput_mbps(self) -> float:
        return sum(self.station_mbps)

    def add(self, measurement: Measurement, utility: float) -> None:
        self.utility.add(utility)
        means = self.station_mbps or [0.0] * len(measurement)
        self.station_mbps = [
            mean + (station.total_mbps - mean) / self.utility.count
            for mean, station in zip(means, measurement, strict=True)
        ]


@dataclass
class Memory:
    progress: Progress = field(default_factory=Progress)
    nodes: MutableMapping[str, Node] = field(default_factory=dict)
    """By `node_key`."""
    leaves: MutableMapping[str, Leaf] = field(default_factory=dict)
    """By `leaf_key`."""


def node_key(path: Path) -> str:
    """Two hex digits a layer, so a descendant's key starts with its ancestor's.

    A byte is enough: 15 links in three bands make at most 215 link sets.
    """
    return bytes(path).hex()


def leaf_key(allocation: Allocation) -> str:
    """A digest, because a large network's allocation is too long for an index."""
    text = ";".join(",".join(map(str, link_ids)) for link_ids in allocation)
    return blake2b(text.encode(), digest_size=12).hexdigest()
