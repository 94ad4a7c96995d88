"""What should be applied now."""

from dataclasses import dataclass, replace
from zlib import crc32

from mlo_coordinator.coordination import watch
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.monitoring.liveness import Contact
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.storage import parse_cache
from mlo_coordinator.storage.polls import PollState


@dataclass(frozen=True)
class VersionedAllocation:
    """`version` changes whenever the allocation does."""

    allocation: AllocationView
    version: str


def of_network(coordinator: Coordinator, name: str) -> VersionedAllocation:
    with coordinator.reading(name, to_apply=True) as state:
        return _versioned(state)


def of_ap(
    coordinator: Coordinator, name: str, ap: str, *, is_poll: bool = True
) -> VersionedAllocation:
    """A poll shows that an AP is alive, which is recorded if it has made no other call lately."""
    with coordinator.reading(name, to_apply=is_poll) as state:
        state.require_ap(ap)
        current, contact = _versioned(state, ap), state.rows.monitor.standing(ap).contact
    if is_poll and contact and contact.wants_poll(state.now):
        coordinator.unless_locked(name, lambda locked: watch.hear_poll(locked, ap))
    return current


def of_station(coordinator: Coordinator, name: str, station: str) -> VersionedAllocation:
    whole = of_network(coordinator, name)
    stations = tuple(s for s in whole.allocation.stations if s.id == station)
    if not stations:
        raise NotFoundError(f"no AP of this network has announced {station!r}", "station")
    own = replace(
        whole.allocation,
        stations=stations,
        channels=(),
        transitions=tuple(x for x in whole.allocation.transitions if x.station == station),
        beacon_requests=tuple(x for x in whole.allocation.beacon_requests if x.station == station),
    )
    return VersionedAllocation(own, whole.version)


def version_when_polled(coordinator: Coordinator, poll_state: PollState) -> str | None:
    """The version that `of_ap` would give, unless it has more to do than to read one row."""
    now, heard_at, offline_at = coordinator.clock(), poll_state.heard_at, poll_state.offline_at
    if heard_at is not None and offline_at and Contact(heard_at, offline_at).wants_poll(now):
        return None
    is_overdue = poll_state.due_at is not None and now > poll_state.due_at
    if is_overdue or poll_state.is_switching or not poll_state.has_announced:
        return None
    return _version(poll_state.round, poll_state.phase, poll_state.assignments_digest)


def when_polled(poll_state: PollState, ap: str) -> AllocationView | None:
    """None if this process has not seen the round's assignments yet."""
    if (everyones := parse_cache.known_assignments(poll_state.assignments_digest)) is None:
        return None
    stations = tuple(station for station in everyones if station.ap == ap)
    requests = parse_cache.requests_of(poll_state.requests).of_ap(ap)
    return AllocationView(poll_state.round, Phase(poll_state.phase), stations, **vars(requests))


def _versioned(state: NetworkState, ap: str | None = None) -> VersionedAllocation:
    record = state.record
    version = _version(record.round, record.phase, record.assignments_digest)
    allocation = state.allocation(ap)
    if allocation.channels:
        version += f"-{crc32(repr(allocation.channels).encode()):x}"
    return VersionedAllocation(allocation, version)


def _version(round_number: int, phase: str, digest: str) -> str:
    return f"{round_number}-{phase}-{digest[:16]}"
