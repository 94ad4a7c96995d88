"""What should be applied now."""

from dataclasses import dataclass, replace

from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import AllocationView
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.storage import assignments
from mlo_coordinator.storage.glances import Glance
from mlo_coordinator.storage.records import Phase


@dataclass(frozen=True)
class Versioned:
    """`version` changes whenever the allocation does."""

    allocation: AllocationView
    version: str


def of_network(coordinator: Coordinator, name: str) -> Versioned:
    with coordinator.reading(name) as live:
        return _versioned(live)


def of_ap(coordinator: Coordinator, name: str, ap: str) -> Versioned:
    with coordinator.reading(name) as live:
        live.require_ap(ap)
        return _versioned(live, ap)


def of_station(coordinator: Coordinator, name: str, station: str) -> Versioned:
    whole = of_network(coordinator, name)
    stations = tuple(one for one in whole.allocation.stations if one.id == station)
    if not stations:
        raise NotFoundError(f"no AP of this network has announced {station!r}", "station")
    return Versioned(replace(whole.allocation, stations=stations), whole.version)


def version_at_a_glance(coordinator: Coordinator, glance: Glance) -> str | None:
    """The version that `of_ap` would give, unless it has a round to drop or an error to raise."""
    is_overdue = glance.due_at is not None and coordinator.clock() > glance.due_at
    if is_overdue or not glance.has_announced:
        return None
    return _version(glance.round, glance.phase, glance.assignments_digest)


def at_a_glance(glance: Glance, ap: str) -> AllocationView | None:
    """None if this process has not seen the round's assignments yet."""
    if (everyones := assignments.known(glance.assignments_digest)) is None:
        return None
    stations = tuple(one for one in everyones if one.ap == ap)
    return AllocationView(glance.round, Phase(glance.phase), stations)


def _versioned(live: LiveNetwork, ap: str | None = None) -> Versioned:
    record = live.record
    version = _version(record.round, record.phase, record.assignments_digest)
    return Versioned(live.allocation(ap), version)


def _version(round_number: int, phase: str, digest: str) -> str:
    return f"{round_number}-{phase}-{digest[:16]}"
