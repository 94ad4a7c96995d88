"""Running one method on one layout, and judging it by the simulator's truth."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from statistics import fmean

import numpy as np

from mlo_coordinator.bench import rivals
from mlo_coordinator.bench.estimates import Curve, Estimate
from mlo_coordinator.bench.method import Maker, Method
from mlo_coordinator.bench.served import Served
from mlo_coordinator.bench.session import Bench
from mlo_coordinator.bench.worlds import WORLDS
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.settings import Objective, SearchSettings, Strategy
from mlo_coordinator.search.space import Space
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.simulation import optimum
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.world import AnalyticWorld, World
from mlo_coordinator.wifi.network import Allocation, Network

CHECKPOINTS = (
    *(1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200, 250),
    *range(300, 2000, 100),
    *range(2000, 3001, 250),
)
# What is in force changes every round, so a checkpoint averages its last tenth, up to this many.
_MOST_AVERAGED_ROUNDS = 20
EARLY_ROUNDS = 100
GUIDED, UNGUIDED = Strategy.GUIDED_BAI_MCTS.value, Strategy.BAI_MCTS.value


def searcher(
    network: Network, seed: int, strategy: Strategy, objective: Objective = Objective.THROUGHPUT
) -> Search:
    return open_search(network, SearchSettings(strategy, objective, seed=seed))


def _all_links_on(network: Network, _: int) -> Method:
    return rivals.Fixed(network.baseline)


def _round_robin(network: Network, _: int) -> Method:
    return rivals.Fixed(Space(network).round_robin())


METHODS: dict[str, Maker] = {
    GUIDED: partial(Served, strategy=Strategy.GUIDED_BAI_MCTS),
    UNGUIDED: partial(searcher, strategy=Strategy.BAI_MCTS),
    "UCT": rivals.Uct,
    "DNG-MCTS": rivals.DngMcts,
    "TPE": rivals.Tpe,
    "random": rivals.RandomSearch,
    "all links on": _all_links_on,
    "round-robin": _round_robin,
}
OF_THE_PAPER = (UNGUIDED, "UCT", "DNG-MCTS", "random")
"""The methods that the paper compares."""


def evenly_spaced(rounds: int, most: int) -> list[int]:
    """At most so many round numbers, of which the last is `rounds`."""
    return sorted({math.ceil(rounds * step / most) for step in range(1, most + 1)})


@dataclass(frozen=True)
class Case:
    scenario: str
    stations: int
    reporting: str = "totals"
    objective: Objective = Objective.THROUGHPUT

    def world(self, seed: int) -> AnalyticWorld:
        return _world(self.scenario, self.stations, seed)

    def best(self, seed: int) -> Allocation:
        return best_known(Case(self.scenario, self.stations, objective=self.objective), seed)

    def judge(self, seed: int) -> Callable[[Allocation], float]:
        """An allocation's true utility as a share of the best known."""
        world = self.world(seed)
        utility = cache(lambda x: float(utility_of(self.objective, world.mean_mbps(x))))
        return lambda allocation: utility(allocation) / utility(self.best(seed))

    def __str__(self) -> str:
        return f"{self.scenario}, {self.stations} stations, {self.reporting}"


@lru_cache(maxsize=16)
def _world(scenario: str, stations: int, seed: int) -> AnalyticWorld:
    return WORLDS[scenario](stations, np.random.default_rng(seed))


@lru_cache(maxsize=4096)
def best_known(case: Case, seed: int) -> Allocation:
    return optimum.best_known(case.world(seed), np.random.default_rng(seed), case.objective)


def reported(world: World, reporting: str, seed: int) -> Network:
    """The network that a `Loop` with this seed shows to its method."""
    return REPORTING[reporting].topology(world.network, _noise(seed))


def _noise(seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, 1])


class Loop:
    """A method in closed loop with a world, seeing only what the APs would report."""

    def __init__(self, world: World, make: Maker, seed: int, reporting: str = "totals") -> None:
        self._world, self._reporting = world, REPORTING[reporting]
        self._rng = _noise(seed)
        self.method = make(self._reporting.topology(world.network, self._rng), seed)

    @property
    def converged(self) -> bool:
        return getattr(self.method, "converged", False)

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
    played, chosen, applied, converged_at = [], {}, {}, None
    for number in range(1, rounds + 1):
        played.append(loop.step())
        if number in CHECKPOINTS or number == rounds:
            chosen[number] = share(loop.method.recommendation())
            recent = played[-min(math.ceil(number / 10), _MOST_AVERAGED_ROUNDS) :]
            applied[number] = fmean(map(share, recent))
        if converged_at is None and loop.converged:
            converged_at = number
    early_mean = fmean(map(share, played[:EARLY_ROUNDS]))
    return Trace(chosen, applied, early_mean, share(world.network.baseline), converged_at)


def traces(bench: Bench, case: Case, method: str, rounds: int, layouts: int) -> list[Trace]:
    run = partial(trace, case, METHODS[method], bench.rounds(rounds))
    return bench.map(f"{method}: {case}", run, bench.seeds(layouts))


def recommended(runs: Sequence[Trace]) -> Curve:
    return {n: Estimate.of(run.recommended[n] for run in runs) for n in runs[0].recommended}


def in_force(runs: Sequence[Trace]) -> Curve:
    return {n: Estimate.of(run.in_force[n] for run in runs) for n in runs[0].in_force}


def final(runs: Sequence[Trace]) -> Estimate:
    return Estimate.of(run.final for run in runs)
