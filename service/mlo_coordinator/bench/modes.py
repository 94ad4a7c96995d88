"""Single link, channel bonding and simultaneous transmission (STR): throughput and latency."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mlo_coordinator.bench import plots
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.packets import judged_mbps
from mlo_coordinator.bench.runs import GUIDED, METHODS, UNGUIDED, Case, Loop
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.bench.worlds import restricted
from mlo_coordinator.simulation import optimum
from mlo_coordinator.simulation.packet_world import PacketWorld
from mlo_coordinator.simulation.world import AnalyticWorld

# (link ids, their width in MHz, links at once): 40 MHz of spectrum, used in three ways.
_MODES = {"STR": ((1, 2), 20, 2), "single link": ((1, 2), 20, 1), "bonding": ((1,), 40, 1)}
STATIONS = (2, 4, 6, 12, 18)
_LOADS_MBPS = (1, 4, 8, 12)


def modes(bench: Bench) -> list[Table]:
    """Single link, channel bonding and STR as stations grow."""
    rounds = bench.rounds(40)
    results = [_compared(bench, "The ideal model's best known", _optimal_mbps, 10)]
    for method in bench.methods(GUIDED):
        title = f"With collisions: {method}, round {rounds:,}"
        results.append(_compared(bench, title, partial(_searched_mbps, method, rounds), 6))
    plots.curves(
        bench.folder / "modes.png", [result for _, result in results], "stations", "Mbit/s"
    )
    return [table for table, _ in results]


def _compared(
    bench: Bench, title: str, total_mbps: Callable[[AnalyticWorld, int], float], layouts: int
) -> tuple[Table, plots.Panel]:
    rows = []
    curves: dict[str, dict[int, Estimate]] = {mode: {} for mode in _MODES}
    for stations in STATIONS:
        run = partial(_in_each_mode, total_mbps, stations)
        results = bench.map(f"{stations} stations", run, bench.seeds(layouts))
        for mode, curve in curves.items():
            curve[stations] = Estimate.of(result[mode] for result in results)
        leads = {
            f"STR / {mode}": Estimate.of(result["STR"] / result[mode] for result in results)
            for mode in ("single link", "bonding")
        }
        rows.append({"Stations": stations, "STR, Mbit/s": curves["STR"][stations], **leads})
    return Table(title, rows), plots.Panel(title, curves)


def _in_each_mode(
    total_mbps: Callable[[AnalyticWorld, int], float], stations: int, seed: int
) -> dict[str, float]:
    world = Case("paper", stations).world(seed)
    return {mode: total_mbps(restricted(world, *links), seed) for mode, links in _MODES.items()}


def _optimal_mbps(world: AnalyticWorld, seed: int) -> float:
    return float(world.mean_mbps(optimum.best_known(world, np.random.default_rng(seed))).sum())


def _searched_mbps(method: str, rounds: int, world: AnalyticWorld, seed: int) -> float:
    played = PacketWorld(world)
    found = Loop(played, METHODS[method], seed, "conflicts").recommendation_after(rounds)
    return judged_mbps(played, found)


def latency(bench: Bench) -> list[Table]:
    """Latency under STR and on a single link."""
    results = [_latency_under(bench, method) for method in bench.methods(UNGUIDED)]
    panels = [panel for _, panel in results]
    plots.curves(bench.folder / "latency.png", panels, "load, Mbit/s a station", "latency, µs")
    return [table for table, _ in results]


def _latency_under(bench: Bench, method: str) -> tuple[Table, plots.Panel]:
    results = bench.map("latency", partial(_latencies, method, bench.rounds(2000)), bench.seeds(12))
    curves = {
        name: {load: Estimate.of(result[name][load] for result in results) for load in _LOADS_MBPS}
        for name in results[0]
    }
    panel = plots.Panel(f"6 stations, {method}", curves)
    rows = [
        {
            "Mbit/s a station": load,
            **{name: curve[load] for name, curve in curves.items()},
            "STR's reduction": Estimate.of(
                1 - result["STR"][load] / result["single link"][load] for result in results
            ),
        }
        for load in _LOADS_MBPS
    ]
    return Table(f"Mean latency of 1,500-byte packets, in µs: {panel.title}", rows), panel


def _latencies(searcher: str, rounds: int, seed: int) -> dict[str, dict[int, float]]:
    latencies = {}
    for name, max_links, method in (
        ("STR", 3, searcher),
        ("single link", 1, searcher),
        ("all links on", 3, "all links on"),
    ):
        world = restricted(Case("paper", 6).world(seed), (0, 1, 2), 20, max_links)
        found = Loop(world, METHODS[method], seed).recommendation_after(rounds)
        delays = partial(PacketWorld(world).latency_us, found, rng=np.random.default_rng(seed))
        latencies[name] = {load: float(delays(load).mean()) for load in _LOADS_MBPS}
    return latencies
