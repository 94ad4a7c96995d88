"""The surrogate as the search sees it: fit it to the leaves, then predict with it.

The posterior is a diagonal Laplace approximation. It is derived: when it is missing, or its effects
are not the model's, it is rebuilt from the leaves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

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
from mlo_coordinator.search.surrogate.links_in_use import LinksInUse, choices, counted
from mlo_coordinator.search.surrogate.prior import ModelStructure, structure_of
from mlo_coordinator.wifi.network import Allocation, LinkSet, Network

# Change this when an effect keeps its name and changes its meaning.
FORM = "csma-1"
_MIN_UNIT_MBPS = 1e-9


@dataclass(frozen=True)
class ModelSample:
    """The network under one setting of the model's parameters."""

    airtime: Airtime
    objective: Objective
    unit_mbps: float
    in_use: LinksInUse = field(default_factory=LinksInUse)

    def utility(self, allocations: Sequence[Allocation]) -> list[float]:
        return list(map(float, self.utility_of(self.station_mbps(allocations))))

    def utility_of(self, station_mbps: Floats) -> Floats:
        """(..., present stations) to (...)."""
        return utility_of(self.objective, station_mbps, self.airtime.partition.network.relays)

    def station_mbps(self, allocations: Sequence[Allocation]) -> Floats:
        """(allocations, present stations)."""
        partition = self.airtime.partition
        active = partition.active(list(map(self.in_use.allocation, allocations)))
        prediction = Prediction(self.airtime, Activity.of(partition, active))
        efficiency = multi_link_efficiency(self.airtime.parameters, partition.by_station(active))
        stations = partition.by_station(partition.flat(prediction.throughput)) * efficiency
        return self.unit_mbps * stations[:, : len(partition.network.stations)]


class Surrogate:
    def __init__(
        self, network: Network, observations: Observations, config: SurrogateConfig
    ) -> None:
        self._observations, self._config = observations, config
        self._memory, self._progress = observations.memory, observations.memory.progress
        self._network = replace(network, departed=self._progress.departed)
        self._posterior: Posterior | None = None
        self._most_probable: ModelSample | None = None
        self._in_use = LinksInUse.of(self._network, self._progress.race.links_in_use)

    @property
    def is_ready(self) -> bool:
        """False until some traffic has been measured, which sets the model's scale."""
        return self._progress.unit_mbps is not None

    def is_due(self, leaves: int) -> bool:
        """For a fit. The more has been measured, the less one round can change."""
        config = self._config
        readings = leaves * len(self._network.stations)
        period = min(1 + readings // config.readings_per_skipped_fit, config.max_fit_period)
        return not self.is_ready or self._progress.rounds % period == 0

    def fit(self, leaves: Sequence[Leaf], rng: np.random.Generator) -> None:
        """Take one round's steps from the last posterior towards the best fit."""
        if not self.is_ready:
            unit_mbps = max(leaf.throughput_mbps / len(leaf.station_mbps) for leaf in leaves)
            if unit_mbps < _MIN_UNIT_MBPS:
                return
            self._progress.unit_mbps = unit_mbps
            self.adopt(None)
        self._revise_links_in_use(leaves)
        if likelihood := self._likelihood(leaves):
            self._store(likelihood.update(self.posterior(), rng))

    def posterior(self) -> Posterior:
        """The stored one if it is this model's, and otherwise one that is fitted anew."""
        if self._posterior:
            return self._posterior
        stored, names = self._memory.posteriors.get(FORM), self._structure.prior.names
        if stored and np.array_equal(stored.names, names):
            self._posterior = stored
            return stored
        clear(self._memory.posteriors)
        posterior = self.adopt(stored)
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
        return self._store(Posterior(names, *carried))

    def map_estimate(self) -> ModelSample:
        """The most probable model."""
        effects = self.posterior().effects
        self._most_probable = self._most_probable or self._at(effects)
        return self._most_probable

    def sample(self, rng: np.random.Generator, scale: float) -> ModelSample:
        """A draw from the posterior, with its standard deviations times `scale`."""
        posterior, config = self.posterior(), self._config
        discount = max(config.min_information_discount, self._structure.partition.members.shape[1])
        information = posterior.information / discount
        effects = rng.normal(posterior.effects, scale / np.sqrt(1 + information))
        return self._at(effects, 1 + config.max_sharpening * scale * rng.random())

    def _at(self, effects: Floats, sharpness: float = 1.0) -> ModelSample:
        airtime = self._structure.airtime(effects, sharpness)
        return ModelSample(airtime, self._observations.objective, self._unit_mbps, self._in_use)

    def _revise_links_in_use(self, leaves: Sequence[Leaf]) -> None:
        """Counters are read for every client. Of those without, one a round is inferred."""
        stations, latest = self._network.stations, leaves[-1]
        uncounted = []
        for index, (unrestricted, _) in self._in_use.by_station.items():
            if index >= len(stations):
                continue
            if latest.allocation[index] == unrestricted and (used := counted(latest, index)):
                self._believe(index, used)
            elif not latest.link_mbps[index]:
                uncounted.append(index)
        if uncounted:
            self._infer_links_in_use(uncounted[self._progress.rounds % len(uncounted)], leaves)

    def _infer_links_in_use(self, index: int, leaves: Sequence[Leaf]) -> None:
        config, (unrestricted, used) = self._config, self._in_use.by_station[index]
        telling = [
            replace(leaf, link_mbps=[None] * len(leaf.allocation))
            for leaf in leaves
            if leaf.saturated and leaf.allocation[index] == unrestricted
        ][-config.in_use_leaves :]
        if not telling:
            return
        options = list(dict.fromkeys([used, *choices(self._network.stations[index])]))
        assumptions = [self._in_use.assuming(index, ids) for ids in options]
        rows = [assumed.leaf(leaf) for assumed in assumptions for leaf in telling]
        likelihood = Likelihood(self._structure, rows, self._unit_mbps, config)
        misfits = likelihood.misfits(self.posterior().effects)
        misfits = misfits.reshape(len(options), -1).sum(axis=1)
        if misfits.min() < misfits[0] - config.in_use_evidence:
            self._believe(index, options[misfits.argmin()])

    def _believe(self, index: int, used: LinkSet) -> None:
        self._progress.race.links_in_use[self._network.stations[index].id] = used
        self._in_use = self._in_use.assuming(index, used)

    def _likelihood(self, leaves: Sequence[Leaf]) -> Likelihood | None:
        usable = [self._in_use.leaf(leaf) for leaf in leaves if leaf.saturated]
        return (
            Likelihood(self._structure, usable, self._unit_mbps, self._config) if usable else None
        )

    def _store(self, posterior: Posterior) -> Posterior:
        self._posterior = self._memory.posteriors[FORM] = posterior
        self._most_probable = None
        return posterior

    @property
    def _unit_mbps(self) -> float:
        assert self._progress.unit_mbps is not None, "the surrogate is not ready"
        return self._progress.unit_mbps

    @cached_property
    def _structure(self) -> ModelStructure:
        return structure_of(self._network)
