"""Everything that a search remembers, as keyed records.

A search reads records by key and writes one back by assigning it. Benchmarks keep them in
dictionaries; the service keeps them in SQL rows, of which a round loads only those it asks for.
"""

from collections.abc import MutableMapping
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mlo_coordinator.arrays import Floats, Stored
from mlo_coordinator.search.demand import Demand
from mlo_coordinator.search.drift import DriftDetector
from mlo_coordinator.search.ebtc import ArmStats, Tracking
from mlo_coordinator.search.space import Path
from mlo_coordinator.wifi.network import Allocation, LinkSet, Measurement, Station


@dataclass
class Hold:
    """Stations that a seed has taken out of the tree."""

    link_ids: dict[int, LinkSet]
    """By station index."""
    auto_release: bool
    next_review: int = 0
    """In rounds measured."""
    under_review: Allocation | None = None


@dataclass
class Race:
    """Where the comparison of measured allocations stands since the last restart."""

    candidates: list[Allocation] = field(default_factory=list)
    """The measured allocations that EB-TC compares, best first."""
    tracking: dict[str, Tracking] = field(default_factory=dict)
    """By `leader>challenger`."""
    predicted_best: Allocation | None = None
    """The model's best allocation, if it is unmeasured and promises more than the candidates."""
    mean_sampled_improvement: float = 2.0
    """A running mean of the margin by which sampled models beat the candidates, in units of ε."""
    agreed_layers: int = 0
    leader_value: float = 0.0
    baseline_value: float = 0.0
    cumulative_reward: float = 0.0
    unproven: list[Allocation] = field(default_factory=list)
    """The candidates that are not yet known to keep to the loss limit."""
    lifted: Allocation | None = None
    """The winner without its needless restrictions, while the two are compared."""
    is_second_pass: bool = False
    """Whether bai-mcts has settled its tree once, and is now settling it from the other end."""
    best_leaf: Allocation | None = None
    """The leaf whose own rounds promise most. The rollouts of bai-mcts stay near it."""
    node_count: int | None = None
    """How many nodes the tree has, or None if they have to be counted."""
    links_in_use: dict[str, LinkSet] = field(default_factory=dict)
    """By station id: what a client with too few radios was found to use when it is unrestricted.
    Like the model, this outlives a restart."""


@dataclass
class Progress:
    """Where the search stands."""

    rounds: int = 0
    """Rounds measured."""
    repeats: int = 0
    """Rounds that measured an allocation again."""
    squared_deviations: float = 0.0
    """Of every reward from its allocation's mean. With `repeats`, this gives the noise."""
    trial: Allocation | None = None
    """Asked for and not yet told."""
    trial_path: Path | None = None
    """The trial's leaf, if it came from a descent of the tree."""
    settled: Path = ()
    """The converged layers' choices: the paper's D, of length η."""
    final_allocation: Allocation | None = None
    """What the search converged on."""
    race: Race = field(default_factory=Race)
    restarted_at: int = 0
    """The rounds measured at the last restart."""
    warm_start: Allocation | None = None
    """Tried first: a seed's allocation, or the best from before a change."""
    hold: Hold | None = None
    incumbent: Allocation | None = None
    """The recommendation at the last restart, which the search has to beat."""
    spent_budget: int | None = None
    """The round budget, if the final allocation came from running out of it."""
    drifts: int = 0
    """How often the measurements showed a changed network."""
    drift_detector: DriftDetector | None = None
    demand: Demand = field(default_factory=Demand)
    unit_mbps: float | None = None
    """The throughput that the model calls one. None until there is traffic for it to learn from."""
    departed: tuple[Station, ...] = ()
    """Stations that have left, latest first. Leaves list them after the present ones."""


@dataclass
class Node:
    """An expanded node of the tree, with the rewards of its children."""

    children: list[ArmStats]
    rollout: Path
    """The leaf that was measured when the node was expanded."""
    tracking: dict[str, Tracking] = field(default_factory=dict)


@dataclass
class LeafStats(ArmStats):
    """A leaf's rewards, and the spread of each station's readings."""

    station_deviations: list[float] = field(default_factory=list)
    """By station: the squared deviations from its mean, summed over `station_repeats` rounds."""
    station_repeats: int = 0


@dataclass
class Leaf:
    """What has been measured under exactly one allocation. Idle stations have no links."""

    allocation: Allocation
    utility: LeafStats = field(default_factory=LeafStats)
    last_round: int = 0
    station_mbps: list[float] = field(default_factory=list)
    """Each station's mean."""
    link_mbps: list[list[float] | None] = field(default_factory=list)
    """Each station's mean on each of its allocated links, if every round counted them."""
    saturated: bool = True
    """Whether every station with links was backlogged, so that the means show capacity."""

    @property
    def throughput_mbps(self) -> float:
        return sum(self.station_mbps)

    def add(self, measurement: Measurement, utility: float) -> None:
        totals = [station.total_mbps for station in measurement]
        links = [
            reading.split(ids) for reading, ids in zip(measurement, self.allocation, strict=True)
        ]
        self.utility.add(utility)
        if self.station_mbps:
            self._add_deviations(totals)
        self.station_mbps = self._averaged(self.station_mbps or totals, totals)
        self.link_mbps = [
            self._averaged(old, new) if old and new else None
            for old, new in zip(self.link_mbps or links, links, strict=True)
        ]

    def _add_deviations(self, totals: list[float]) -> None:
        stats = self.utility
        sums, weight = stats.station_deviations or [0.0] * len(totals), 1 - 1 / stats.count
        stats.station_deviations = [
            old + weight * (mbps - mean) ** 2
            for old, mbps, mean in zip(sums, totals, self.station_mbps, strict=True)
        ]
        stats.station_repeats += 1

    def _averaged(self, means: list[float], values: list[float]) -> list[float]:
        count = self.utility.count
        return [mean + (value - mean) / count for mean, value in zip(means, values, strict=True)]


@dataclass(eq=False)
class Posterior:
    """What the surrogate has learned about each effect. It can be rebuilt from the leaves."""

    names: Stored[NDArray[np.int64]]
    """Each effect's, from `Prior.names`."""
    effects: Stored[Floats]
    """The most probable value of each."""
    information: Stored[Floats]
    """The diagonal of the Fisher information, where the prior's precision is one."""

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, Posterior)
        return is_alike and all(map(np.array_equal, vars(self).values(), vars(other).values()))


@dataclass
class Memory:
    progress: Progress = field(default_factory=Progress)
    nodes: MutableMapping[str, Node] = field(default_factory=dict)
    """By `node_key`."""
    leaves: MutableMapping[str, Leaf] = field(default_factory=dict)
    """By `leaf_key`."""
    posteriors: MutableMapping[str, Posterior] = field(default_factory=dict)
    """By the name of the model's form."""


def clear(records: MutableMapping[str, Any]) -> None:
    """Unlike `records.clear()`, this reads no record."""
    for key in list(records):
        del records[key]


def node_key(path: Path) -> str:
    """Two hex digits a layer, so a descendant's key starts with its ancestor's.

    A byte is enough: 15 links in three bands make at most 215 link sets.
    """
    return bytes(path).hex()


def leaf_key(allocation: Allocation) -> str:
    """A digest, because a large network's allocation is too long for an index."""
    text = ";".join(",".join(map(str, link_ids)) for link_ids in allocation)
    return blake2b(text.encode(), digest_size=12).hexdigest()
