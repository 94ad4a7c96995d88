"""The ask/tell interface, and the bookkeeping that every strategy shares."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.search.memory import Leaf, Memory, leaf_key
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation, Measurement, Network

# The least noise assumed, as a share of the reward. A few equal readings are not certainty.
NOISE_FLOOR = 0.005
# A change must lead the baseline by this share of ε: a tie is no reason to restrict anybody.
BASELINE_HEAD_START = 0.25


@dataclass(frozen=True)
class Standing:
    """What the search would recommend if it stopped now. Throughputs are measured means."""

    best: Allocation
    best_mbps: float | None
    baseline_mbps: float | None
    layers: int
    converged_layers: int


class Search(ABC):
    """Alternate `ask` and `tell`.

    An instance holds nothing that is not in `memory`, and randomness is a function of the seed
    and the round, so a search rebuilt between any two calls decides exactly as the first would.
    """

    def __init__(
        self, network: Network, settings: SearchSettings, memory: Memory | None = None
    ) -> None:
        self.network = network
        self.settings = settings
        self.memory = memory or Memory()
        self.progress = self.memory.progress
        self.space = Space(network)
        if not self.space.layers:
            self.progress.verdict = network.baseline

    @property
    def converged(self) -> bool:
        return self.progress.verdict is not None

    def ask(self) -> Allocation:
        """The allocation to measure. It stays the same until its measurement is told."""
        if self.progress.trial is None:
            self.progress.trial = self.progress.verdict or self._choose(self._rng())
        return self.progress.trial

    def tell(self, measurement: Measurement) -> None:
        """Credit a measurement to the allocation that `ask` returned."""
        if self.progress.trial is None:
            raise RuntimeError("tell() needs an ask() before it")
        station_mbps = np.array([station.total_mbps for station in measurement])
        utility = float(self.settings.objective.utility(station_mbps))
        leaf = self._leaf(self.progress.trial)
        self._record(leaf, measurement, utility)
        if not self.converged:
            self._learn(leaf, measurement, utility)
        self.progress.trial = self.progress.trial_path = None

    def recommendation(self) -> Allocation:
        return self.progress.verdict or self._recommend()

    def standing(self) -> Standing:
        best, baseline = self._leaf(self.recommendation()), self._leaf(self.network.baseline)
        layers = len(self.space.layers)
        return Standing(
            best=best.allocation,
            best_mbps=best.throughput_mbps if best.utility.count else None,
            baseline_mbps=baseline.throughput_mbps if baseline.utility.count else None,
            layers=layers,
            converged_layers=layers if self.converged else len(self.progress.settled),
        )

    @abstractmethod
    def _choose(self, rng: np.random.Generator) -> Allocation: ...

    @abstractmethod
    def _learn(self, leaf: Leaf, measurement: Measurement, utility: float) -> None:
        """Take in the round that has just been added to `leaf`."""

    @abstractmethod
    def _recommend(self) -> Allocation: ...

    def _record(self, leaf: Leaf, measurement: Measurement, utility: float) -> None:
        deviations = leaf.utility.squared_deviations
        leaf.add(measurement, utility)
        self.memory.leaves[leaf_key(leaf.allocation)] = leaf
        self.progress.rounds += 1
        self.progress.repeats += leaf.utility.count > 1
        self.progress.squared_deviations += leaf.utility.squared_deviations - deviations

    def _measured_noise(self) -> float:
        """The standard deviation of one allocation's reward from round to round."""
        return math.sqrt(self.progress.squared_deviations / max(1, self.progress.repeats))

    def _leaf(self, allocation: Allocation) -> Leaf:
        return self.memory.leaves.get(leaf_key(allocation)) or Leaf(allocation)

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, self.progress.rounds])
