"""What a guided round costs to compute, beside a round of TPE in the same process."""

import time
import tracemalloc

import numpy as np

from mlo_coordinator.bench.runs import METHODS, Case, Method
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.world import World

# Enough to fill the model's memory, so that the last rounds are as costly as any.
_ROUNDS = 200
_TIMED_ROUNDS = 30


def speed(bench: Bench) -> list[Table]:
    """The time and memory of learning from a round and choosing the next."""
    rows = []
    for case in (Case("paper", 6), Case("paper", 24), Case("campus", 250)):
        world, rng = case.world(bench.first_seed), np.random.default_rng(bench.first_seed)
        network = REPORTING[case.reporting].topology(world.network, rng)
        guided, tpe = (METHODS[name](network, 0) for name in ("guided-bai-mcts", "TPE"))
        rounds = range(bench.rounds(_ROUNDS))
        pairs = np.array([[_round_ms(one, world, rng) for one in (guided, tpe)] for _ in rounds])
        guided_ms, tpe_ms = np.median(pairs[-_TIMED_ROUNDS:], axis=0).tolist()
        rows.append(
            {
                "Case": str(case),
                "Median, ms": guided_ms,
                "Slowest, ms": float(pairs[:, 0].max()),
                "Median over TPE's": guided_ms / tpe_ms,
                "Peak allocation, MB": _peak_mb(guided, world, rng),
            }
        )
    return [Table("Processor time of a round of guided-bai-mcts", rows)]


def _round_ms(method: Method, world: World, rng: np.random.Generator) -> float:
    start = time.process_time()
    allocation = method.ask()
    asking_s = time.process_time() - start
    measurement = REPORTING["totals"].measurement(world.measure(allocation, rng))
    start = time.process_time()
    method.tell(measurement)
    return 1000 * (asking_s + time.process_time() - start)


def _peak_mb(method: Method, world: World, rng: np.random.Generator) -> float:
    measurement = REPORTING["totals"].measurement(world.measure(method.ask(), rng))
    tracemalloc.start()
    try:
        method.tell(measurement)
        method.ask()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
