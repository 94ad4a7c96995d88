"""The model as the search sees it: learn from leaves, then ask what allocations are worth."""

from collections.abc import MutableMapping, Sequence
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.memory import Belief, Leaf
from mlo_coordinator.search.model.learning import K, Evidence, model_of
from mlo_coordinator.search.model.rollouts import Climber
from mlo_coordinator.search.objectives import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation

# Names the order and meaning of the prior's effects. Change it with them, and stored beliefs are
# refitted from the leaves and not misread.
FORM = "csma-1"


class Guide:
    def __init__(self, space: Space, objective: Objective, beliefs: MutableMapping[str, Belief]) -> None:
        self._space, self._objective, self._beliefs = space, objective, beliefs
        self._model = model_of(space.network)

    @property
    def is_ready(self) -> bool:
        """False until some traffic has been measured, which sets the model's scale."""
        return FORM in self._beliefs

    def describes(self, allocation: Allocation) -> bool:
        """Not if a station is left more links than it may use: which it takes is up to it."""
        stations = self._space.network.stations
        return all(ids in one.link_sets for one, ids in zip(stations, allocation, strict=True))

    def learn(self, leaves: Sequence[Leaf], rng: np.random.Generator) -> None:
        """Take a bounded number of steps from the last belief towards the best fit."""
        unit_mbps = max(leaf.throughput_mbps / len(leaf.station_mbps) for leaf in leaves)
        if not self.is_ready and unit_mbps > 1e-9:
            zeros = [0.0] * self._model.prior.effect_count
            self._beliefs[FORM] = Belief(unit_mbps, zeros, zeros)
        usable = [leaf for leaf in leaves if self.describes(leaf.allocation)]
        if self.is_ready and usable:
            belief = self._beliefs[FORM]
            self._beliefs[FORM] = Evidence(self._model, usable, belief.unit_mbps).update(belief, rng)

    def most_likely(self) -> "Outlook":
        return self._outlook(np.array(self._beliefs[FORM].effects))

    def sampled(self, rng: np.random.Generator, boldness: float) -> "Outlook":
        """A draw from the posterior, taken as independent normals, with their spread scaled."""
        belief = self._beliefs[FORM]
        spread = boldness / np.sqrt(1 + np.array(belief.information) / K["disc"])
        return self._outlook(rng.normal(belief.effects, spread))

    def _outlook(self, effects: Floats) -> "Outlook":
        climber = Climber(self._space, self._model.airtime(effects), self._objective)
        return Outlook(self._space, climber, self._objective, self._beliefs[FORM].unit_mbps)


@dataclass(frozen=True)
class Outlook:
    """The network as one setting of the model has it. Utilities are in Mbit/s."""

    space: Space
    climber: Climber
    objective: Objective
    unit_mbps: float

    def utility(self, allocations: Sequence[Allocation]) -> Floats:
        return self.unit_mbps * self.objective.utility(self.climber.throughput(allocations))

    def throughput_mbps(self, allocation: Allocation) -> float:
        return self.unit_mbps * float(self.climber.throughput([allocation]).sum())

    def best_leaf(self, known: Sequence[Allocation], starts: int, rng: np.random.Generator) -> tuple[Allocation, float]:
        leaf, utility = self.climber.best(known, starts, rng)
        return leaf, self.unit_mbps * utility
