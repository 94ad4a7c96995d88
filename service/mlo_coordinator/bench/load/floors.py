"""What an AP costs on a large ordinary floor, beside a small one."""

import tracemalloc
from typing import Any

from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.bench.load.servers import OPERATOR_TOKEN, Server
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.client import Client
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.world import Floor

APS = (10, 100)
_WARM_ROUNDS, _TURNS, _INTERVAL_S = 3, 20, 5


class _LikeAgents(Client):
    """Each AP polls twice a round, and says twice that it is ready."""

    def allocation(self, ap: str | None = None) -> AllocationView:
        asked = super().allocation(ap)
        for name in sorted({station.ap for station in asked.stations}) * 2:
            super().allocation(name)
            self.ready(name, asked.round)
        return asked


async def against_a_smaller_floor(bench: Bench, _: Coordinator, server: Server) -> Table:
    """A turn is as many AP-rounds on each floor."""
    url, spent_s, ap_rounds = f"http://127.0.0.1:{server.port}", dict.fromkeys(APS, 0.0), max(APS)
    floors = {
        aps: _floor(_LikeAgents(url, f"floor-{aps}", token=OPERATOR_TOKEN), aps, bench)
        for aps in APS
    }
    for _turn in range(turns := bench.rounds(_TURNS)):
        for aps, floor in floors.items():
            began_s = server.processor_s()
            for _round in range(ap_rounds // aps):
                floor.play_round()
            spent_s[aps] += max(server.processor_s() - began_s, 1e-6) / (turns * ap_rounds)
    peak_mb = {aps: _peak_mb(aps, bench) / aps for aps in APS}
    rows: list[dict[str, Any]] = [
        {
            "APs": aps,
            "Processor time for an AP's round, ms": 1000 * spent_s[aps],
            "Ratio": spent_s[aps] / spent_s[APS[0]],
            "APs at 5 s on a whole core": _INTERVAL_S / spent_s[aps],
            "Peak allocation for each AP, MB": peak_mb[aps],
            "Its ratio": peak_mb[aps] / peak_mb[APS[0]],
        }
        for aps in APS
    ]
    return Table("Ordinary floors with churn", rows)


def _floor(client: Client, aps: int, bench: Bench) -> FloorAps:
    client.configure()
    floor = FloorAps(
        client, Floor(Mix(aps=aps, stations=6 * aps, absent_share=0.2), bench.first_seed)
    )
    for _ in range(bench.preparation(_WARM_ROUNDS)):
        floor.play_round()
    return floor


def _peak_mb(aps: int, bench: Bench) -> float:
    """In this process, so the simulator's own arrays count too."""
    with own_coordinator() as client:
        floor = _floor(client, aps, bench)
        tracemalloc.start()
        try:
            floor.play_round()
            return tracemalloc.get_traced_memory()[1] / 1e6
        finally:
            tracemalloc.stop()
