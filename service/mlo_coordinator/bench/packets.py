"""Experiments in the discrete-event simulator, which has back-off and collisions."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from mlo_coordinator.bench import plots
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import METHODS, Case, Loop
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.packet_world import PacketWorld
from mlo_coordinator.simulation.world import AnalyticWorld
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import Station

_JUDGING_CYCLES = 4000
# (link ids, their width in MHz, links at once): 40 MHz of spectrum, used in three ways.
_MODES = {"single link": ((1, 2), 20, 1), "bonding": ((1,), 40, 1), "STR": ((1, 2), 20, 2)}
_MODE_STATIONS = (2, 4, 6, 12, 18)
_LOADS_MBPS = (1, 4, 8)


def packets(bench: Bench) -> list[Table]:
    """The simulator against the analytic model, and as a second world for the search."""
    errors = np.array(bench.map("agreement", _disagreement, bench.seeds(10)))
    agreement = {"Total": Estimate.of(errors[:, 0]), "Worst station": Estimate.of(errors[:, 1])}
    rows = []
    for stations in (6, 12):
        run = partial(_gains, Case("paper", stations), bench.rounds(100))
        results = bench.map(f"{stations} stations", run, bench.seeds(10))
        gains = {name: Estimate.of(one[name] for one in results) for name in results[0]}
        rows.append({"Stations": stations, **gains})
    return [
        Table("With collisions off: relative difference from the analytic model", [agreement]),
        Table("With collisions: throughput over all links on, after 100 rounds of totals", rows),
    ]


def _disagreement(seed: int) -> tuple[float, float]:
    world = Case("paper", 6).world(seed)
    allocation = METHODS["random"](world.network, seed).ask()
    expected = world.mean_mbps(allocation)
    simulated = PacketWorld(world, collisions=False).mean_mbps(allocation)
    return abs(simulated.sum() / expected.sum() - 1), np.abs(simulated / expected - 1).max()


def _gains(case: Case, rounds: int, seed: int) -> dict[str, float]:
    world = PacketWorld(case.world(seed))
    found = {
        method: Loop(world, METHODS[method], seed).recommendation_after(rounds)
        for method in ("guided-bai-mcts", "bai-mcts", "random")
    }
    found["round-robin"] = METHODS["round-robin"](world.network, seed).ask()
    found["the ideal model's optimum"] = case.best(seed)
    baseline = world.mean_mbps(world.network.baseline, _JUDGING_CYCLES).sum()
    return {k: world.mean_mbps(one, _JUDGING_CYCLES).sum() / baseline for k, one in found.items()}


def modes(bench: Bench) -> list[Table]:
    """Single link, channel bonding and STR as stations grow."""
    curves = {
        mode: [
            Estimate.of(
                bench.map(mode, partial(_mode_mbps, mode, n, bench.rounds(60)), bench.seeds(8))
            )
            for n in _MODE_STATIONS
        ]
        for mode in _MODES
    }
    panel = plots.Panel("40 MHz in three modes", _MODE_STATIONS, curves)
    plots.curves(bench.folder / "modes.png", [panel], "stations", "Mbit/s", log=False)
    rows = [
        {"Stations": stations, **{mode: curve[place] for mode, curve in curves.items()}}
        for place, stations in enumerate(_MODE_STATIONS)
    ]
    return [Table("Total throughput after 60 guided rounds, in Mbit/s", rows)]


def _mode_mbps(mode: str, stations: int, rounds: int, seed: int) -> float:
    world = PacketWorld(_restricted(Case("paper", stations).world(seed), *_MODES[mode]))
    found = Loop(world, METHODS["guided-bai-mcts"], seed, "conflicts").recommendation_after(rounds)
    return float(world.mean_mbps(found, _JUDGING_CYCLES).sum())


def latency(bench: Bench) -> list[Table]:
    """Latency under STR and on a single link."""
    results = bench.map("latency", partial(_latencies, bench.rounds(2000)), bench.seeds(15))
    curves = {
        name: [Estimate.of(one[name][k] for one in results) for k in range(len(_LOADS_MBPS))]
        for name in results[0]
    }
    panel = plots.Panel("6 stations", _LOADS_MBPS, curves)
    plots.curves(bench.folder / "latency.png", [panel], "Mbit/s a station", "µs", log=False)
    loads = [f"{load} Mbit/s a station" for load in _LOADS_MBPS]
    rows = [{"Mode": name, **dict(zip(loads, one, strict=True))} for name, one in curves.items()]
    return [Table("Mean latency of 1,500-byte packets at 6 stations, in µs", rows)]


def _latencies(rounds: int, seed: int) -> dict[str, list[float]]:
    latencies = {}
    for name, max_links, method in (
        ("single link, bai-mcts", 1, "bai-mcts"),
        ("STR, bai-mcts", 3, "bai-mcts"),
        ("STR, all links on", 3, "all links on"),
    ):
        world = _restricted(Case("paper", 6).world(seed), (0, 1, 2), 20, max_links)
        found = Loop(world, METHODS[method], seed).recommendation_after(rounds)
        delays = partial(PacketWorld(world).latency_us, found, rng=np.random.default_rng(seed))
        latencies[name] = [float(delays(load).mean()) for load in _LOADS_MBPS]
    return latencies


def _restricted(
    world: AnalyticWorld, link_ids: Collection[int], width_mhz: int, max_links: int
) -> AnalyticWorld:
    def restrict(station: Station) -> Station:
        links = tuple(
            replace(link, channel=Channel(link.channel.band, link.channel.primary, width_mhz))
            for link in station.links
            if link.id in link_ids
        )
        return replace(station, links=links, max_links=max_links)

    return scenarios.from_topology(world.network.with_stations(restrict))
