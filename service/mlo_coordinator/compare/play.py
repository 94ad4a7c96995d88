"""Playing every method on every run's network, judged by the simulator's true mean throughput."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.method import Maker
from mlo_coordinator.bench.runs import Loop, evenly_spaced
from mlo_coordinator.bench.session import Bench
from mlo_coordinator.compare.testbed import Solver, Testbed
from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.simulation.world import AnalyticWorld
from mlo_coordinator.wifi.network import Allocation

_CHECKPOINTS = 100


@dataclass(frozen=True)
class Run:
    """One method's rounds under one seed. Throughputs are the network's true mean totals."""

    in_force_mbps: Floats
    """By round, of the allocation that was applied in it."""
    recommended_mbps: Floats
    """By checkpoint."""
    recommendation: Allocation
    best_seen: Allocation
    stopped_at: int | None
    """The round after which the method said that it had converged."""


@dataclass(frozen=True)
class Yardstick:
    """What the runs of one seed are measured against."""

    solver: Solver
    best: Allocation
    best_mbps: float
    baseline_mbps: float


@dataclass(frozen=True)
class Comparison:
    """Every list has one entry for each of the seeds."""

    testbed: Testbed
    seeds: Sequence[int]
    rounds: int
    runs: dict[str, list[Run]]
    yardsticks: list[Yardstick]

    @property
    def is_optimum_known(self) -> bool:
        return all(yardstick.solver is Solver.EXHAUSTIVE for yardstick in self.yardsticks)

    @property
    def best_name(self) -> str:
        return "optimum" if self.is_optimum_known else "best known"


def checkpoints(rounds: int) -> list[int]:
    """The evenly spaced rounds, ending with the last, after which a recommendation is asked for."""
    return evenly_spaced(rounds, _CHECKPOINTS)


def compare(
    bench: Bench, testbed: Testbed, methods: Mapping[str, Maker], seeds: Sequence[int], rounds: int
) -> Comparison:
    played = bench.map(testbed.name, partial(_play_all, testbed, methods, rounds), seeds)
    seen = [[run.best_seen for run in runs.values()] for runs in played]
    if testbed.has_one_layout:
        everything = {seeds[0]: [allocation for own in seen for allocation in own]}
        yardsticks = [_yardstick(testbed, everything, seeds[0])] * len(seeds)
    else:
        judge = partial(_yardstick, testbed, dict(zip(seeds, seen, strict=True)))
        yardsticks = bench.map("seeking the optimum", judge, seeds)
    runs = {name: [own[name] for own in played] for name in methods}
    return Comparison(testbed, seeds, rounds, runs, yardsticks)


def total_mbps(world: AnalyticWorld, allocation: Allocation) -> float:
    station_mbps = world.mean_mbps(allocation)
    return float(utility_of(Objective.THROUGHPUT, station_mbps, world.network.relays))


def _play_all(
    testbed: Testbed, methods: Mapping[str, Maker], rounds: int, seed: int
) -> dict[str, Run]:
    """All methods play one seed before any plays the next, so a faulty one shows at once."""
    world = testbed.world(seed)
    return {
        name: _play(world, Loop(world, make, seed, testbed.reporting), rounds)
        for name, make in methods.items()
    }


def _play(world: AnalyticWorld, loop: Loop, rounds: int) -> Run:
    in_force: list[Allocation] = []
    recommended, stopped_at = [], None
    for checkpoint in checkpoints(rounds):
        while len(in_force) < checkpoint:
            in_force.append(loop.step())
            if stopped_at is None and loop.converged:
                stopped_at = len(in_force)
        recommended.append(loop.method.recommendation())
    mbps = cache(partial(total_mbps, world))
    return Run(
        in_force_mbps=np.array([mbps(allocation) for allocation in in_force]),
        recommended_mbps=np.array([mbps(allocation) for allocation in recommended]),
        recommendation=recommended[-1],
        best_seen=max([*in_force, *recommended], key=mbps),
        stopped_at=stopped_at,
    )


def _yardstick(testbed: Testbed, seen: Mapping[int, Sequence[Allocation]], seed: int) -> Yardstick:
    """A method may beat the annealer, and what it found is then the best known."""
    world, (solver, solution) = testbed.world(seed), testbed.solved(seed)
    mbps = partial(total_mbps, world)
    best = max([solution, *seen[seed]], key=mbps)
    return Yardstick(solver, best, mbps(best), mbps(world.network.baseline))
