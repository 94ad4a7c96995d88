"""The surrogate as the search sees it: fit it to the leaves, then predict with it.

The posterior is a diagonal Laplace approximation. It is derived: when it is missing, or its effects
are not the model's, it is rebuilt from the leaves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import contains

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.config import SurrogateConfig
from mlo_coordinator.search.memory import Leaf, Posterior, clear
from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.search.surrogate.airtime import (
    Activity,
    Airtime,
    Prediction,
    multi_link_efficiency,
)
from mlo_coordinator.search.surrogate.likelihood import Likelihood
from mlo_coordinator.search.surrogate.prior import ModelStructure, structure_of
from mlo_coordinator.wifi.network import Allocation, LinkSet, Network

# Change this when an effect keeps its name and changes its meaning.
FORM = "csma-1"
_MIN_UNIT_MBPS = 1e-9


@dataclass(frozen=True)
class ModelSample:
    """The network under one setting of the model's parameters."""

    airtime: Airtime
    demand: Floats
    """(transmitters,): the share of the time with traffic; zero at departed stations."""
    objective: Objective
    unit_mbps: float

    def utility(self, allocations: Sequence[Allocation]) -> list[float]:
        utility = utility_of(self.objective, self._throughput(allocations))
        return list(map(float, self.unit_mbps * utility))

    def station_mbps(self, allocation: Allocation) -> list[float]:
        return list(map(float, self.unit_mbps * self._throughput([allocation])[0]))

    def _throughput(self, allocations: Sequence[Allocation]) -> Floats:
        """(allocations, present stations), in the model's unit."""
        partition = self.airtime.partition
        active = partition.active(allocations)
        prediction = Prediction(self.airtime, Activity.of(partition, active * self.demand))
        efficiency = multi_link_efficiency(self.airtime.parameters, partition.by_station(active))
        stations = partition.by_station(partition.flat(prediction.throughput)) * efficiency
        return stations[:, : len(partition.network.stations)]


class Surrogate:
    def __init__(
        self, network: Network, observations: Observations, config: SurrogateConfig
    ) -> None:
        self._observations, self._config = observations, config
        self._memory, self._progress = observations.memory, observations.memory.progress
        self._network = replace(network, departed=self._progress.departed)
        self._posterior: Posterior | None = None

    @property
    def is_ready(self) -> bool:
        """False until some traffic has been measured, which sets the model's scale."""
        return self._progress.unit_mbps is not None

    def describes(self, allocation: Allocation) -> bool:
        """Not if a station is left more links than it may use: which it takes is up to it."""
        sets = self._describable
        return len(allocation) <= len(sets) and all(map(contains, sets, allocation))

    def fit(self, leaves: Sequence[Leaf], rng: np.random.Generator) -> None:
        """Take one round's steps from the last posterior towards the best fit."""
        if not self.is_ready:
            unit_mbps = max(leaf.throughput_mbps / len(leaf.station_mbps) for leaf in leaves)
            if unit_mbps < _MIN_UNIT_MBPS:
                return
            self._progress.unit_mbps = unit_mbps
            self.adopt(None)
        if likelihood := self._likelihood(leaves):
            self._store(likelihood.update(self.posterior(), rng))

    def posterior(self) -> Posterior:
        """The stored one if it is this model's, and otherwise one that is fitted anew."""
        if self._posterior:
            return self._posterior
        stored, names = self._memory.posteriors.get(FORM), self._structure.prior.names.tolist()
        if stored and (
            stored.names == names if stored.names else len(stored.effects) == len(names)
        ):
            self._posterior = replace(stored, names=names)
            return self._posterior
        clear(self._memory.posteriors)
        posterior = self.adopt(stored if stored and stored.names else None)
        if likelihood := self._likelihood(self._observations.oldest_first()):
            for step in range(self._config.refit_rounds):
                posterior = likelihood.update(posterior, np.random.default_rng(step))
        return self._store(posterior)

    def adopt(self, other: Posterior | None) -> Posterior:
        """Start from another model's effects where their names match, and else from the prior."""
        names = self._structure.prior.names
        carried = np.zeros((2, len(names)))
        if other:
            _, source, target = np.intersect1d(other.names, names, return_indices=True)
            carried[:, target] = np.array([other.effects, other.information])[:, source]
        return self._store(Posterior(names.tolist(), *carried.tolist()))

    def map_estimate(self) -> ModelSample:
        """The most probable model."""
        return self._at(np.array(self.posterior().effects))

    def sample(self, rng: np.random.Generator, scale: float) -> ModelSample:
        """A draw from the posterior, with its standard deviations times `scale`."""
        posterior, config = self.posterior(), self._config
        discount = max(config.min_information_discount, self._structure.partition.members.shape[1])
        information = np.array(posterior.information) / discount
        effects = rng.normal(posterior.effects, scale / np.sqrt(1 + information))
        return self._at(effects, 1 + config.max_sharpening * scale * rng.random())

    def _at(self, effects: Floats, sharpness: float = 1.0) -> ModelSample:
        # Departed stations' transmitters come last, and are never on.
        stations = np.minimum(self._structure.partition.station, len(self._network.stations))
        demand = np.append(self._progress.demand.busy_share, 0)[stations]
        airtime = self._structure.airtime(effects, sharpness)
        return ModelSample(airtime, demand, self._observations.objective, self._unit_mbps)

    def _likelihood(self, leaves: Sequence[Leaf]) -> Likelihood | None:
        usable = [leaf for leaf in leaves if leaf.saturated and self.describes(leaf.allocation)]
        return (
            Likelihood(self._structure, usable, self._unit_mbps, self._config) if usable else None
        )

    def _store(self, posterior: Posterior) -> Posterior:
        self._posterior = self._memory.posteriors[FORM] = posterior
        return posterior

    @property
    def _unit_mbps(self) -> float:
        assert self._progress.unit_mbps is not None, "the surrogate is not ready"
        return self._progress.unit_mbps

    @cached_property
    def _structure(self) -> ModelStructure:
        return structure_of(self._network)

    @cached_property
    def _describable(self) -> list[set[LinkSet]]:
        return [{(), *s.legal_sets, *s.link_sets} for s in self._network.all_stations]
