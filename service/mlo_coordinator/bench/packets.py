"""The discrete-event simulator, which has back-off and collisions, as a second world."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import GUIDED, METHODS, UNGUIDED, Case, Loop
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.simulation.packet_world import PacketWorld
from mlo_coordinator.wifi.network import Allocation

_JUDGING_CYCLES = 4000


def packets(bench: Bench) -> list[Table]:
    """The packet simulator against the analytic model, and as a second world for the search."""
    errors = np.array(bench.map("agreement", _disagreement, bench.seeds(8)))
    agreement = {"Total": Estimate.of(errors[:, 0]), "Worst station": Estimate.of(errors[:, 1])}
    rounds, rows = bench.rounds(100), []
    methods = bench.methods(GUIDED, UNGUIDED, "random", "round-robin")
    for stations in (6, 12):
        run = partial(_gains, Case("paper", stations), methods, rounds)
        results = bench.map(f"{stations} stations", run, bench.seeds(8))
        gains = {name: Estimate.of(result[name] for result in results) for name in results[0]}
        rows.append({"Stations": stations, **gains})
    return [
        Table("With collisions off: relative difference from the analytic model", [agreement]),
        Table(f"With collisions: throughput over all links on, after {rounds:,} rounds", rows),
    ]


def judged_mbps(world: PacketWorld, allocation: Allocation) -> float:
    """The total in a run twenty times as long as a round."""
    return float(world.mean_mbps(allocation, _JUDGING_CYCLES).sum())


def _disagreement(seed: int) -> tuple[float, float]:
    world = Case("paper", 6).world(seed)
    allocation = METHODS["random"](world.network, seed).ask()
    expected = world.mean_mbps(allocation)
    simulated = PacketWorld(world, collisions=False).mean_mbps(allocation)
    return abs(simulated.sum() / expected.sum() - 1), np.abs(simulated / expected - 1).max()


def _gains(case: Case, methods: Sequence[str], rounds: int, seed: int) -> dict[str, float]:
    world = PacketWorld(case.world(seed))
    found = {
        method: Loop(world, METHODS[method], seed).recommendation_after(rounds)
        for method in methods
    }
    found["the ideal model's optimum"] = case.best(seed)
    baseline = judged_mbps(world, world.network.baseline)
    return {name: judged_mbps(world, allocation) / baseline for name, allocation in found.items()}
