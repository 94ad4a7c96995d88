"""The paper's figure 12: the latency of the allocations in force while each method searches."""

from functools import cache, partial
from statistics import fmean

import numpy as np

from mlo_coordinator.bench import plots
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import METHODS, OF_THE_PAPER, Case, Loop, evenly_spaced
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.bench.worlds import restricted
from mlo_coordinator.simulation.packet_world import PacketWorld
from mlo_coordinator.wifi.network import Allocation

_CASE = Case("paper", 6)
_LINKS_AT_ONCE = {"STR": 3, "single link": 1}
_LOAD_MBPS = 4
# Playing packets is slow, so each point of a curve samples a few rounds with a few packets.
_POINTS, _ROUNDS_PER_POINT, _PACKETS = 20, 5, 100


def latency_by_round(bench: Bench) -> list[Table]:
    """Latency round by round under STR, and for the first method on a single link too."""
    rounds, methods, played = bench.rounds(2000), bench.methods(*OF_THE_PAPER), {}
    for method, mode in [*((method, "STR") for method in methods), (methods[0], "single link")]:
        name, run = f"{method}, {mode}", partial(_latencies_us, method, mode, rounds)
        played[name] = np.array(bench.map(name, run, bench.seeds(12))).T
    # Layouts differ far more than methods do, so the intervals leave that difference out.
    by_layout_us = np.mean(list(played.values()), axis=(0, 1))
    layout_effect_us, ends = by_layout_us - by_layout_us.mean(), evenly_spaced(rounds, _POINTS)
    curves = {
        name: dict(zip(ends, map(Estimate.of, latencies_us - layout_effect_us), strict=True))
        for name, latencies_us in played.items()
    }
    panel = plots.Panel(f"{_CASE.stations} stations, {_LOAD_MBPS} Mbit/s each", curves)
    plots.by_round(bench.folder / "latency-by-round.png", [panel], "latency, µs")
    rows = [
        {"Method": name, **{f"Round {n:,}": curve[n] for n in (min(curve), rounds)}}
        for name, curve in curves.items()
    ]
    return [Table(f"Mean latency in force, in µs: {panel.title}", rows)]


def _latencies_us(method: str, mode: str, rounds: int, seed: int) -> list[float]:
    world = restricted(_CASE.world(seed), (0, 1, 2), 20, _LINKS_AT_ONCE[mode])

    @cache
    def latency_us(allocation: Allocation) -> float:
        rng = np.random.default_rng(seed)
        return float(PacketWorld(world).latency_us(allocation, _LOAD_MBPS, rng, _PACKETS).mean())

    loop = Loop(world, METHODS[method], seed)
    played = [loop.step() for _ in range(rounds)]
    return [
        fmean(map(latency_us, played[:end][-_ROUNDS_PER_POINT:]))
        for end in evenly_spaced(rounds, _POINTS)
    ]
