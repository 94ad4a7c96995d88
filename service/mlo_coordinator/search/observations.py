"""What has been measured, as one leaf for each allocation."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.memory import Leaf, Memory, clear, leaf_key
from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.wifi.network import Allocation, Measurement


@dataclass(frozen=True)
class Observations:
    memory: Memory
    objective: Objective
    relays: tuple[int, ...] = ()

    def __contains__(self, allocation: Allocation) -> bool:
        return leaf_key(allocation) in self.memory.leaves

    def __len__(self) -> int:
        return len(self.memory.leaves)

    def leaf(self, allocation: Allocation) -> Leaf:
        """An empty one, if that allocation has not been measured."""
        return self.memory.leaves.get(leaf_key(allocation)) or Leaf(allocation)

    def rounds(self, allocation: Allocation) -> int:
        return self.leaf(allocation).utility.count

    def arm(self, leaf: Leaf) -> ArmStats:
        """With the utility of the stations' means. The mean of rounds' minima would be too low."""
        if leaf.utility.count < 2:
            return leaf.utility
        return replace(leaf.utility, mean=self.utility(leaf.station_mbps))

    def utility(self, station_mbps: list[float]) -> float:
        return float(utility_of(self.objective, np.array(station_mbps), self.relays))

    @property
    def noise(self) -> float:
        """The pooled standard deviation of one allocation's reward from round to round."""
        progress = self.memory.progress
        return math.sqrt(progress.squared_deviations / max(1, progress.repeats))

    def record(self, leaf: Leaf, measurement: Measurement, busy: list[bool], reward: float) -> None:
        progress, deviations = self.memory.progress, leaf.utility.squared_deviations
        progress.rounds += 1
        leaf.saturated &= all(busy)
        leaf.add(measurement, reward)
        leaf.last_round = progress.rounds
        self.memory.leaves[leaf_key(leaf.allocation)] = leaf
        progress.repeats += leaf.utility.count > 1
        progress.squared_deviations += leaf.utility.squared_deviations - deviations

    def oldest_first(self) -> list[Leaf]:
        return sorted(self.memory.leaves.values(), key=attrgetter("last_round", "allocation"))

    def prune(self, limit: int, needed: Collection[Allocation | None]) -> list[Leaf]:
        """Drop the oldest leaves, first those that show no capacity. Returns the rest."""
        kept = self.oldest_first()
        while len(kept) > limit:
            spare = (leaf for leaf in kept[: -limit // 8] if leaf.allocation not in needed)
            dropped = min(spare, key=lambda leaf: leaf.saturated)
            del self.memory.leaves[leaf_key(dropped.allocation)]
            kept = [leaf for leaf in kept if leaf is not dropped]
        return kept

    def forget(self) -> None:
        """Drop every measurement, and all that was derived from them."""
        progress = self.memory.progress
        clear(self.memory.leaves)
        clear(self.memory.posteriors)
        progress.repeats, progress.squared_deviations = 0, 0.0
        progress.unit_mbps, progress.departed = None, ()
        progress.race.links_in_use = {}
