"""What planning a large site costs, and what it does to another network's reports meanwhile."""

import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from mlo_coordinator.bench.channels.runs import Site, site
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import MIXES, Mix
from mlo_coordinator.simulation.floor.world import Floor

_QUIET_ROUNDS = 20


def cost(aps: int, seed: int) -> dict[str, float]:
    """From factory channels, with one station at each AP."""
    with site(MIXES["factory"].changed({"aps": aps, "stations": aps}), seed) as large:
        large.aps.announce()
        began_s = time.process_time()
        plan = large.client.channel_plan()
        seconds = time.process_time() - began_s
        tracemalloc.start()
        large.client.channel_plan()
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return {
            "APs": aps,
            "Radios moved": sum(link.proposed != link.current for link in plan.links),
            "Processor time, s": seconds,
            "Peak allocation, MB": peak_bytes / 1e6,
            **_meanwhile(large, seed),
        }


def _meanwhile(large: Site, seed: int) -> dict[str, float]:
    client = large.client.for_network("small")
    client.configure()
    small = FloorAps(client, Floor(Mix(), seed))

    def round_s() -> float:
        began_s = time.perf_counter()
        small.play_round()
        return time.perf_counter() - began_s

    usual_s = median(round_s() for _ in range(_QUIET_ROUNDS))
    with ThreadPoolExecutor(1) as pool:
        planning, rounds_s = pool.submit(large.client.channel_plan), [round_s()]
        while not planning.done():
            rounds_s.append(round_s())
        planning.result()
    return {
        "A 4-AP network's rounds meanwhile": len(rounds_s),
        "Their median, over its usual": median(rounds_s) / usual_s,
        "The slowest, s": max(rounds_s),
    }
