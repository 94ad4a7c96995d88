"""What a search's round costs to compute."""

import time
import tracemalloc
from itertools import product

import numpy as np

from mlo_coordinator.bench.runs import GUIDED, Case, searcher
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.search.surrogate.prior import structure_of
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.world import World
from mlo_coordinator.wifi.network import Measurement

CASES = (Case("paper", 6), Case("paper", 24), Case("campus", 250))
# A round costs more as the model's memory of allocations fills, so the last are timed apart.
_ROUNDS, _LAST_ROUNDS = 200, 30
_TRACE_EVERY = 40  # Tracing slows a round, so such a one is not timed.


def speed(bench: Bench) -> list[Table]:
    """The time and memory of learning from a round and choosing the next."""
    rows = []
    for strategy, case, seed in product(bench.methods(GUIDED), CASES, bench.seeds(1)):
        world, rng = case.world(seed), np.random.default_rng(seed)
        network = REPORTING[case.reporting].topology(world.network, rng)
        search = searcher(network, seed, Strategy(strategy))
        rounds_ms, peaks_mb = list[float](), list[float]()
        while len(rounds_ms) < bench.rounds(_ROUNDS) and not search.converged:
            if len(rounds_ms) % _TRACE_EVERY == 0:
                peaks_mb.append(_peak_mb(search, _measured(search, world, rng)))
            rounds_ms.append(_round_ms(search, _measured(search, world, rng)))
        rows.append(
            {
                "Strategy": strategy,
                "Case": f"{case}, {len(network.aps)} APs",
                "Rounds": len(rounds_ms),
                "Median, ms": float(np.median(rounds_ms)),
                f"Median of the last {_LAST_ROUNDS}": float(np.median(rounds_ms[-_LAST_ROUNDS:])),
                "Slowest": max(rounds_ms),
                "Peak allocation, MB": max(peaks_mb),
            }
        )
    return [Table("Processor time of a round", rows)]


def _measured(search: Search, world: World, rng: np.random.Generator) -> Measurement:
    return REPORTING["totals"].measurement(world.measure(search.ask(), rng))


def _round_ms(search: Search, measurement: Measurement) -> float:
    """The search is opened afresh from its memory, as the service does for each round."""
    start = time.process_time()
    reopened = open_search(search.network, search.settings, search.memory)
    reopened.tell(measurement)
    reopened.ask()
    return 1000 * (time.process_time() - start)


def _peak_mb(search: Search, measurement: Measurement) -> float:
    """Of a round that also has to build the model, as the first after a restart does."""
    structure_of.cache_clear()
    tracemalloc.start()
    try:
        _round_ms(search, measurement)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
