"""Running one method on one layout, and judging it by the simulator's truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Protocol

import numpy as np

from mlo_coordinator.bench import rivals
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.session import Bench
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.objectives import Objective
from mlo_coordinator.search.settings import SearchSettings, Strategy
from mlo_coordinator.search.space import Space
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.simulation import optimum
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.scenarios import SCENARIOS
from mlo_coordinator.simulation.world import AnalyticWorld, World
from mlo_coordinator.wifi.network import Allocation, Measurement, Network

CHECKPOINTS = (
    *(1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 60, 80, 100, 150, 200, 300, 400, 500, 600, 700, 850),
    *(1000, 1200, 1400, 1700, 2000, 3000),
)
EARLY_ROUNDS = 100


class Method(Protocol):
    def ask(self) -> Allocation: ...

    def tell(self, measurement: Measurement) -> None: ...

    def recommendation(self) -> Allocation: ...


Maker = Callable[[Network, int], Method]


def searcher(
    network: Network, seed: int, strategy: Strategy, objective: Objective = Objective.THROUGHPUT
) -> Search:
    return open_search(network, SearchSettings(strategy, objective, seed=seed))


def _all_links_on(network: Network, _: int) -> Method:
    return rivals.Fixed(network.baseline)


def _round_robin(network: Network, _: int) -> Method:
    return rivals.Fixed(Space(network).round_robin())


METHODS: dict[str, Maker] = {
    "guided-bai-mcts": partial(searcher, strategy=Strategy.GUIDED_BAI_MCTS),
    "bai-mcts": partial(searcher, strategy=Strategy.BAI_MCTS),
    "UCT": rivals.Uct,
    "DNG-MCTS": rivals.DngMcts,
    "TPE": rivals.Tpe,
    "random": rivals.RandomSearch,
    "all links on": _all_links_on,
    "round-robin": _round_robin,
}


@dataclass(frozen=True)
class Case:
    scenario: str
    stations: int
    reporting: str = "totals"
    objective: Objective = Objective.THROUGHPUT

    def world(self, seed: int) -> AnalyticWorld:
        return SCENARIOS[self.scenario](self.stations, np.random.default_rng(seed))

    def best(self, seed: int) -> Allocation:
        return _best_known(Case(self.scenario, self.stations, objective=self.objective), seed)

    def judge(self, seed: int) -> Callable[[Allocation], float]:
        """An allocation's true utility as a share of the best known."""
        world = self.world(seed)
        utility = cache(lambda one: float(self.objective.utility(world.mean_mbps(one))))
        return lambda allocation: utility(allocation) / utility(self.best(seed))

    def __str__(self) -> str:
        return f"{self.scenario}, {self.stations} stations, {self.reporting}"


@lru_cache(maxsize=4096)
def _best_known(case: Case, seed: int) -> Allocation:
    return optimum.best_known(case.world(seed), np.random.default_rng(seed), case.objective)


class Loop:
    """A method in closed loop with a world, seeing only what the APs would report."""

    def __init__(self, world: World, make: Maker, seed: int, reporting: str = "totals") -> None:
        self._world, self._reporting = world, REPORTING[reporting]
        self._rng = np.random.default_rng([seed, 1])
        self.method = make(self._reporting.topology(world.network, self._rng), seed)

    @property
    def converged(self) -> bool:
        return isinstance(self.method, Search) and self.method.converged

    def step(self) -> Allocation:
        """Play a round. A converged search would only repeat itself, so it is not measured."""
        allocation = self.method.ask()
        if not self.converged:
            measurement = self._world.measure(allocation, self._rng)
            self.method.tell(self._reporting.measurement(measurement))
        return allocation

    def recommendation_after(self, rounds: int) -> Allocation:
        for _ in range(rounds):
            self.step()
        return self.method.recommendation()


@dataclass(frozen=True)
class Trace:
    """Every figure is a share of the best known. The dictionaries are by round."""

    recommended: dict[int, float]
    in_force: dict[int, float]
    early_mean: float
    """Of the allocations in force during the first `EARLY_ROUNDS`."""
    baseline: float
    converged_at: int | None

    @property
    def final(self) -> float:
        return self.recommended[max(self.recommended)]


def trace(case: Case, make: Maker, rounds: int, seed: int) -> Trace:
    world, share = case.world(seed), case.judge(seed)
    loop = Loop(world, make, seed, case.reporting)
    recommended, in_force, early, converged_at = {}, {}, [], None
    for number in range(1, rounds + 1):
        allocation = loop.step()
        if number <= EARLY_ROUNDS:
            early.append(share(allocation))
        if number in CHECKPOINTS or number == rounds:
            recommended[number] = share(loop.method.recommendation())
            in_force[number] = share(allocation)
        if converged_at is None and loop.converged:
            converged_at = number
    baseline = share(world.network.baseline)
    return Trace(recommended, in_force, float(np.mean(early)), baseline, converged_at)


def traces(bench: Bench, case: Case, method: str, rounds: int, layouts: int) -> list[Trace]:
    run = partial(trace, case, METHODS[method], bench.rounds(rounds))
    return bench.map(f"{method}: {case}", run, bench.seeds(layouts))


def recommended_at(runs: Sequence[Trace], number: int) -> Estimate | None:
    if number not in runs[0].recommended:
        return None
    return Estimate.of(run.recommended[number] for run in runs)
