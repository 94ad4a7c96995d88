"""The guided search in closed loop with ns-3."""

from functools import partial

import numpy as np

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.world import Ns3World
from mlo_coordinator.bench.runs import METHODS, Loop
from mlo_coordinator.bench.session import Bench, Table

_STATIONS = 12
_FRESH_RUNS = 6


def ns3(bench: Bench) -> list[Table]:
    """100 rounds of station totals against ns-3, which has to be installed."""
    program.compiled()
    seeds = bench.seeds(3)
    results = bench.map("ns-3", partial(_remeasured, bench.rounds(100)), seeds)
    rows = [
        {
            "Layout": seed,
            **mbps,
            "Gain over all links on": mbps["guided-bai-mcts"].mean / mbps["all links on"].mean - 1,
        }
        for seed, mbps in zip(seeds, results, strict=True)
    ]
    return [Table(f"Mbit/s at {_STATIONS} stations, in {_FRESH_RUNS} fresh runs each", rows)]


def _remeasured(rounds: int, seed: int) -> dict[str, Estimate]:
    world = Ns3World.paper(_STATIONS, np.random.default_rng(seed))
    found = {
        name: METHODS[name](world.network, seed).ask() for name in ("all links on", "round-robin")
    }
    for name in ("random", "guided-bai-mcts"):
        found[name] = Loop(world, METHODS[name], seed).recommendation_after(rounds)
    fresh = np.random.default_rng([seed, 4])
    return {
        name: Estimate.of(
            sum(station.total_mbps for station in world.measure(allocation, fresh))
            for _ in range(_FRESH_RUNS)
        )
        for name, allocation in found.items()
    }
