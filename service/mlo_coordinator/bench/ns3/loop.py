"""The default strategy, through the API, in closed loop with ns-3."""

from dataclasses import replace
from functools import partial

import numpy as np

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.world import Ns3World
from mlo_coordinator.bench.runs import GUIDED, METHODS, Loop
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.objectives import jain_index
from mlo_coordinator.wifi.network import Allocation, Network

STATIONS = (12, 24)
_FRESH_RUNS = 4
_BASELINE = "all links on"


def ns3(bench: Bench) -> list[Table]:
    """100 rounds of station totals against ns-3, which has to be installed."""
    program.compiled()
    return [table for stations in STATIONS for table in _tables(bench, stations)]


def _tables(bench: Bench, stations: int) -> list[Table]:
    seeds = bench.seeds(3)
    run = partial(_outcomes, stations, bench.rounds(100))
    results = bench.map(f"ns-3, {stations} stations", run, seeds)
    totals = [
        {name: Estimate.of(map(sum, runs)) for name, runs in result.items()} for result in results
    ]
    layouts = [{"Layout": seed, **mbps} for seed, mbps in zip(seeds, totals, strict=True)]
    means = [
        {
            "Method": name,
            "Gain over all links on": float(
                np.mean([total[name].mean / total[_BASELINE].mean - 1 for total in totals])
            ),
            "Jain's index": float(
                np.mean([jain_index(np.mean(result[name], axis=0)) or 0 for result in results])
            ),
        }
        for name in results[0]
    ]
    return [
        Table(f"Mbit/s at {stations} stations, in {_FRESH_RUNS} fresh runs each", layouts),
        Table("Means over the layouts", means),
    ]


def _outcomes(stations: int, rounds: int, seed: int) -> dict[str, list[list[float]]]:
    """By method: each station's throughput in each fresh run."""
    world = Ns3World.paper(stations, np.random.default_rng(seed))
    # Searching takes nearly all the time, so its rounds are half as long as those that judge it.
    hasty = replace(
        world, measure_s=world.measure_s / 2, warm_up_s_per_station=world.warm_up_s_per_station / 2
    )
    found = {name: METHODS[name](world.network, seed).ask() for name in (_BASELINE, "round-robin")}
    found["two alone"] = two_alone(world.network)
    for name in ("random", GUIDED):
        found[name] = Loop(hasty, METHODS[name], seed).recommendation_after(rounds)
    return {name: _remeasured(world, allocation, seed) for name, allocation in found.items()}


def two_alone(network: Network) -> Allocation:
    """The two strongest stations get 5 and 6 GHz to themselves, and the rest share 2.4 GHz.

    That leaves only one channel with collisions. It is a yardstick, since the optimum is too costly
    to find in ns-3.
    """
    ranks = np.argsort(
        [-(station.links[0].rssi_dbm or 0) for station in network.stations]
    ).argsort()
    return tuple((int(rank) + 1,) if rank < 2 else (0,) for rank in ranks)


def _remeasured(world: Ns3World, allocation: Allocation, seed: int) -> list[list[float]]:
    fresh = np.random.default_rng([seed, 4])
    runs = (world.measure(allocation, fresh) for _ in range(_FRESH_RUNS))
    return [[station.total_mbps for station in run] for run in runs]
