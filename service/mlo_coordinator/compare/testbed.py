"""The networks that methods are compared on: a topology file's, or a scenario's layouts."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np

from mlo_coordinator.bench.runs import Case
from mlo_coordinator.simulation import optimum, scenarios
from mlo_coordinator.simulation.world import AnalyticWorld
from mlo_coordinator.wifi.network import Allocation, Network


class Solver(StrEnum):
    """How a network's best allocation is sought."""

    EXHAUSTIVE = "exhaustive"
    ANNEALING = "annealing"
    NONE = "none"
    """The throughput has to be sampled, and annealing on samples would take hours."""


@dataclass(frozen=True)
class Testbed:
    name: str
    source: Network | Case
    """One network for every run, or a scenario that draws a layout from each run's seed."""
    reporting: str

    @classmethod
    def of_scenario(cls, scenario: str, stations: int, reporting: str) -> Self:
        return cls(f"{scenario}, {stations} stations", Case(scenario, stations), reporting)

    @property
    def has_one_layout(self) -> bool:
        return isinstance(self.source, Network)

    def world(self, seed: int) -> AnalyticWorld:
        if isinstance(self.source, Network):
            return scenarios.from_topology(self.source)
        return self.source.world(seed)

    def solved(self, seed: int) -> tuple[Solver, Allocation]:
        """The best allocation that can be found by knowing the simulator's true means."""
        world = self.world(seed)
        if not all(medium.is_exact for _, medium in world.media):
            return Solver.NONE, world.network.baseline
        solver = Solver.EXHAUSTIVE if optimum.is_exhaustible(world.network) else Solver.ANNEALING
        return solver, optimum.best_known(world, np.random.default_rng(seed))
