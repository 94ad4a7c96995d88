"""The model as the search sees it: learn from leaves, then ask what allocations are worth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import contains

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.memory import Belief, Leaf, Memory
from mlo_coordinator.search.model.learning import Evidence, Model, model_of
from mlo_coordinator.search.model.rollouts import Climber
from mlo_coordinator.search.objectives import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation, Network, Station

# Names the order and meaning of the prior's effects. Change it with them, and stored beliefs are
# refitted from the leaves and not misread.
FORM = "csma-1"
# Information is kept for each effect alone, as if the others were known. Effects stand in for one
# another, the more so in a larger block, so it is divided by the block's size and at least by this.
# Undiscounted, the search stops exploring early.
_LEAST_DISCOUNT = 8
# A fit leaves real edges at probabilities such as 0.8, under which a group that all sense each
# other looks worse than it is and never gets tried. So plausible models have crisper graphs.
_MOST_CRISPENING = 3.0
_LEAST_UNIT_MBPS = 1e-9


class Guide:
    def __init__(self, network: Network, objective: Objective, memory: Memory) -> None:
        self._network, self._objective, self._memory = network, objective, memory

    @property
    def is_ready(self) -> bool:
        """False until some traffic has been measured, which sets the model's scale."""
        return FORM in self._memory.beliefs

    def describes(self, allocation: Allocation) -> bool:
        """Not if a station is left more links than it may use: which it takes is up to it."""
        sets = self._describable
        return len(allocation) <= len(sets) and all(map(contains, sets, allocation))

    def learn(self, leaves: Sequence[Leaf], rng: np.random.Generator) -> None:
        """Take a bounded number of steps from the last belief towards the best fit."""
        beliefs = self._memory.beliefs
        if not self.is_ready:
            unit_mbps = max(leaf.throughput_mbps / len(leaf.station_mbps) for leaf in leaves)
            if unit_mbps < _LEAST_UNIT_MBPS:
                return
            zeros = [0.0] * len(self._model.prior.names)
            beliefs[FORM] = Belief(unit_mbps, zeros, zeros)
        if usable := [one for one in leaves if one.saturated and self.describes(one.allocation)]:
            evidence = Evidence(self._model, usable, beliefs[FORM].unit_mbps)
            beliefs[FORM] = evidence.update(beliefs[FORM], rng)

    def most_likely(self, space: Space) -> "Outlook":
        return self._outlook(space, np.array(self._memory.beliefs[FORM].effects))

    def plausible(self, space: Space, rng: np.random.Generator, boldness: float) -> "Outlook":
        """A draw from the posterior, taken as independent normals, with their spread scaled."""
        belief = self._memory.beliefs[FORM]
        discount = max(_LEAST_DISCOUNT, self._model.layout.members.shape[1])
        information = np.array(belief.information) / discount
        effects = rng.normal(belief.effects, boldness / np.sqrt(1 + information))
        return self._outlook(space, effects, 1 + _MOST_CRISPENING * boldness * rng.random())

    def _outlook(self, space: Space, effects: Floats, crispness: float = 1.0) -> "Outlook":
        demand = np.array(self._memory.progress.demand.busy_share)
        climber = Climber(space, self._model.airtime(effects, crispness), self._objective, demand)
        return Outlook(climber, self._objective, self._memory.beliefs[FORM].unit_mbps)

    @cached_property
    def _cast(self) -> Network:
        return replace(self._network, departed=departed(self._memory))

    @cached_property
    def _model(self) -> Model:
        return model_of(self._cast)

    @cached_property
    def _describable(self) -> list[set[tuple[int, ...]]]:
        return [{(), *one.legal_sets, *one.link_sets} for one in self._cast.cast]


def departed(memory: Memory) -> tuple[Station, ...]:
    return memory.beliefs[FORM].departed if FORM in memory.beliefs else ()


def translate_belief(memory: Memory, old: Network, new: Network) -> None:
    """Keep every effect that both networks' models have. Both list their departed stations."""
    belief = memory.beliefs[FORM]
    before, after = (model_of(network).prior.names for network in (old, new))
    _, source, target = np.intersect1d(before, after, return_indices=True)
    carried = np.zeros((2, len(after)))
    carried[:, target] = np.array([belief.effects, belief.information])[:, source]
    effects, information = carried.tolist()
    memory.beliefs[FORM] = Belief(belief.unit_mbps, effects, information, new.departed)


@dataclass(frozen=True)
class Outlook:
    """The network as one setting of the model has it. Utilities are in Mbit/s."""

    climber: Climber
    objective: Objective
    unit_mbps: float

    def utility(self, allocations: Sequence[Allocation]) -> list[float]:
        utility = self.objective.utility(self.climber.throughput(allocations))
        return list(map(float, self.unit_mbps * utility))

    def station_mbps(self, allocation: Allocation) -> list[float]:
        return list(map(float, self.unit_mbps * self.climber.throughput([allocation])[0]))

    def best_leaf(
        self, known: Sequence[Allocation], climbs: int, rng: np.random.Generator
    ) -> tuple[Allocation, float]:
        leaf, utility = self.climber.best(known, climbs, rng)
        return leaf, self.unit_mbps * utility
