"""What client steering costs the service, on a small site and a large one, in one run."""

import time
import tracemalloc
from contextlib import ExitStack
from typing import Any

from mlo_coordinator.bench.floor.options import FloorBench
from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.bench.session import Table
from mlo_coordinator.client import Client
from mlo_coordinator.domain.network import ClientSteering
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.replies import Receipt
from mlo_coordinator.schemas.reports import Report
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import MIXES
from mlo_coordinator.simulation.floor.world import Floor

APS = (10, 100)
_WARM_ROUNDS, _TURNS, _TRACED_ROUNDS = 10, 20, 4
_PATIENCE_S = 600.0


class _Traced(Client):
    """It notes the most memory that the service needs for a report, without the simulator's."""

    peak_bytes = 0

    def report(self, ap: str, report: Report) -> Receipt:
        tracemalloc.reset_peak()
        before_bytes, _ = tracemalloc.get_traced_memory()
        receipt = super().report(ap, report)
        self.peak_bytes = max(self.peak_bytes, tracemalloc.get_traced_memory()[1] - before_bytes)
        return receipt


class _Site:
    def __init__(self, client: _Traced, aps: int, mode: ClientSteering, bench: FloorBench) -> None:
        client.configure(SettingsChange(client_steering=mode))
        mix = bench.applied_to(MIXES["people"]).changed({"aps": aps, "stations": 6 * aps})
        self._client, self._aps = client, aps
        self._floor = FloorAps(client, Floor(mix, bench.first_seed))
        self._play(bench.preparation(_WARM_ROUNDS))
        self.spent_s = 0.0

    def take_turn(self) -> None:
        """A turn is as many AP-rounds on any site. The service runs in the other threads."""
        began_s = time.process_time() - time.thread_time()
        self._play(max(APS) // self._aps)
        self.spent_s += time.process_time() - time.thread_time() - began_s

    def peak_mb(self, rounds: int) -> float:
        tracemalloc.start()
        try:
            self._play(rounds)
        finally:
            tracemalloc.stop()
        return self._client.peak_bytes / 1e6

    def _play(self, rounds: int) -> None:
        for _ in range(rounds):
            self._floor.play_round()


def cost(bench: FloorBench) -> Table:
    """The sites take turns, so that a busy machine slows them alike."""
    on, off = ClientSteering.AUTO, ClientSteering.OFF
    with ExitStack() as stack:
        url = stack.enter_context(own_coordinator()).url

        def site(aps: int, mode: ClientSteering) -> _Site:
            client = stack.enter_context(_Traced(url, f"{mode}-{aps}", timeout_s=_PATIENCE_S))
            return _Site(client, aps, mode, bench)

        sites = {(aps, mode): site(aps, mode) for aps in APS for mode in (on, off)}
        for _ in range(turns := bench.preparation(_TURNS)):
            for one in sites.values():
                one.take_turn()
        traced_rounds = bench.preparation(_TRACED_ROUNDS)
        peak_mb = {aps: sites[aps, on].peak_mb(traced_rounds) / aps for aps in APS}
    rows: list[dict[str, Any]] = [
        {
            "APs": aps,
            "An AP's round, ms": 1000 * sites[aps, on].spent_s / (turns * max(APS)),
            "Over client_steering off": sites[aps, on].spent_s / sites[aps, off].spent_s,
            f"Over {APS[0]} APs": sites[aps, on].spent_s / sites[APS[0], on].spent_s,
            "Peak allocation for each AP, MB": peak_mb[aps],
            "Its ratio": peak_mb[aps] / peak_mb[APS[0]],
        }
        for aps in APS
    ]
    return Table("The service's processor time and memory under client_steering auto", rows)
