"""How all networks stand, for the metrics."""

from collections import Counter
from dataclasses import dataclass

from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import overview
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.storage import networks, steering


@dataclass(frozen=True)
class NetworkCount:
    name: str
    phase: Phase
    silent_aps: int
    """Those that are offline, or that rounds go on without."""
    late_aps: int
    is_stalled: bool
    findings: dict[str, int]
    gain: float | None
    is_hurting: bool


@dataclass(frozen=True)
class Census:
    networks: list[NetworkCount]
    restricted: Counter[str]


def take(coordinator: Coordinator) -> Census:
    with coordinator.snapshot() as transaction:
        views = overview.every(transaction, coordinator.clock())
        healths = {view["name"]: view["health"] for view in views}
        outcomes, counts = steering.outcomes(transaction), []
        for record in networks.all_without_assignments(transaction):
            state, health = coordinator.state_with(transaction, record), healths[record.name]
            late = state.attendance.late()
            silent = state.attendance.silent().union(health["offline_aps"]) - late.keys()
            is_stalled = state.overdue or record.health.is_stalled or record.mode is Mode.SILENT
            gain, gain_high = outcomes.gains.get(record.id, (None, None))
            counts.append(
                NetworkCount(
                    name=record.name,
                    phase=record.phase,
                    silent_aps=len(silent),
                    late_aps=len(late),
                    is_stalled=is_stalled and record.phase is not Phase.WAITING,
                    findings=health["findings"],
                    gain=gain,
                    is_hurting=gain_high is not None and gain_high < 0,
                )
            )
    return Census(counts, outcomes.restricted)
