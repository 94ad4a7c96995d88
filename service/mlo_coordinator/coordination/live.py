"""One network inside one transaction, and the passing of its rounds."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

from sqlalchemy import Connection

from mlo_coordinator.coordination import scope, steering
from mlo_coordinator.coordination.associations import resolve
from mlo_coordinator.coordination.milestones import Milestones
from mlo_coordinator.coordination.views import AllocationView, assignments
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.churn import carry_over
from mlo_coordinator.search.memory import Leaf, leaf_key
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.storage.events import Event, EventKind
from mlo_coordinator.storage.networks import NetworkRows
from mlo_coordinator.storage.records import (
    Announcement,
    ClosedRound,
    Ending,
    NetworkRecord,
    Phase,
    Report,
    SeedState,
    StationReading,
)
from mlo_coordinator.storage.retention import Pruner, Retention
from mlo_coordinator.storage.search_memory import StoredMemory, erase_search
from mlo_coordinator.wifi.network import Network, Station

_LATEST_LEAVES = 200
_RELEASES = {
    SeedState.RELEASED_BY_OPERATOR: "The operator released the seed's stations.",
    SeedState.RELEASED_BY_MEASUREMENT: "The seeded search measured worse than what came before.",
    SeedState.RELEASED_BY_CHANGE: "No held station can still use the links that it was given.",
}


class LiveNetwork:
    """Everything beyond the network's own row is loaded on first use, and so after its lock."""

    def __init__(
        self, connection: Connection, record: NetworkRecord, now: float, keep: Retention
    ) -> None:
        self.connection = connection
        self._events: list[Event] = []
        self._pruner = Pruner(connection, record.id, keep)
        self.happened: list[Ending | EventKind] = []
        self.record = record
        self.rows = NetworkRows(connection, record.id)
        self.now = now

    @cached_property
    def announcements(self) -> dict[str, Announcement]:
        return self.rows.announcements()

    @cached_property
    def announced(self) -> Network:
        return resolve(self.announcements.values())

    @cached_property
    def governed(self) -> Network:
        return scope.governed(self.announced, self.record)

    @cached_property
    def searched(self) -> Network:
        absent = scope.left_out(self.governed, self.record)
        return self.governed.without(absent) if absent else self.governed

    @cached_property
    def search(self) -> Search:
        search = open_search(self.searched, self.record.settings, self._memory)
        self._milestones = Milestones.of(search)
        return search

    @cached_property
    def reports(self) -> dict[str, Report]:
        """The open round's, by AP."""
        return self.rows.reports(self.record.round)

    @cached_property
    def reporters(self) -> set[str]:
        """Their names alone. Reading every report at every report would be quadratic in APs."""
        return self.rows.reporters(self.record.round)

    @cached_property
    def _memory(self) -> StoredMemory:
        return StoredMemory(self.connection, self.record.id)

    @property
    def overdue(self) -> bool:
        return self.record.due_at is not None and self.now > self.record.due_at

    @property
    def waiting_for(self) -> list[str]:
        return sorted(scope.awaited_aps(self.record) - self.reporters)

    def add_report(self, report: Report) -> None:
        self.rows.add_report(report, self.now)
        self.reporters.add(report.ap)
        self._drop("reports")

    def readings(self, reports: Mapping[str, Report]) -> dict[str, StationReading]:
        """One round's numbers. Each is from the station's own AP."""
        owner = {station.id: station.ap for station in self.record.assignments}
        return {
            reading.id: reading
            for report in reports.values()
            for reading in report.stations
            if owner.get(reading.id) == report.ap
        }

    def measured_leaves(self) -> list[Leaf]:
        """The baseline, the recommendation and the latest trials. One may be listed twice."""
        keys = map(leaf_key, (self.searched.baseline, self.search.recommendation()))
        landmarks = filter(None, map(self._memory.leaves.get, keys))
        leaves = [*landmarks, *self._memory.latest_leaves(_LATEST_LEAVES)]
        count = len(self.searched.stations)
        return [leaf for leaf in leaves if len(leaf.allocation) == count and all(leaf.allocation)]

    def allocation(self, ap: str | None = None) -> AllocationView:
        stations = tuple(s for s in self.record.assignments if ap in (None, s.ap))
        return AllocationView(self.record.round, self.record.phase, stations)

    def require_ap(self, ap: str) -> None:
        if all(s.ap != ap for s in self.record.assignments) and ap not in self.rows.ap_names():
            raise NotFoundError(f"AP {ap!r} has not posted its topology to this network", "ap")

    def require_station(self, station: str) -> Station:
        for one in self.announced.stations:
            if one.id == station:
                return one
        raise NotFoundError(f"no AP of this network has announced {station!r}", "station")

    def log(self, kind: EventKind, message: str, subject: str | None = None) -> None:
        """Add an event, which the next `save` stores."""
        record = self.record
        record.event_count += 1
        self.happened.append(kind)
        self._events.append(
            Event(record.event_count, self.now, record.round, kind, subject, message)
        )

    def save(self) -> None:
        self.rows.save(self.record)
        self.rows.add_events(self._events)
        self._pruner.events(self.record.event_count, len(self._events))
        self._events = []

    @contextmanager
    def reshaping(self, ending: Ending | None = None) -> Iterator[None]:
        """Change announcements, rules or conditions inside, and the search is carried over.

        The round closes with `ending`; with none, only if some station's position has changed.
        """
        search, governed = self.search, self.governed
        closing = self._closed(ending or Ending.SUPERSEDED)
        yield
        self._drop("governed", "searched")
        is_reshaped = self.searched.stations != search.network.stations
        if is_reshaped:
            self._narrate()
            self.search = carry_over(search, self.searched)
            self._narrate(SeedState.RELEASED_BY_CHANGE)
        if ending or is_reshaped or self.governed.stations != governed.stations:
            self._open_after(closing)
        else:
            self.save()

    def replace_announcement(self, ap: str, announcement: Announcement | None) -> None:
        """Only while reshaping. None removes the AP."""
        if announcement is None:
            del self.announcements[ap]
            self.rows.delete_announcement(ap)
        else:
            self.announcements[ap] = announcement
            self.rows.save_announcement(announcement)
        self._drop("announced")

    def supersede(self) -> None:
        """Replace the open round, if there is one, because what it should run has changed."""
        if self.record.phase is Phase.WAITING:
            self.save()
        else:
            self._open_after(self._closed(Ending.SUPERSEDED))

    def release_seed(self) -> None:
        self.search.release()
        self._narrate(SeedState.RELEASED_BY_OPERATOR)

    def mark_milestones(self) -> None:
        """What the search has done up to now needs no event of its own."""
        self._milestones = Milestones.of(self.search)

    def restart_search(self) -> None:
        erase_search(self.connection, self.record.id)
        self._drop("search", "_memory")
        self.supersede()

    def _open_after(self, closed: ClosedRound) -> None:
        record = self.record
        if record.phase is not Phase.WAITING:
            self.rows.add_round(closed)
            self.happened.append(closed.ending)
        record.round, record.opened_at, record.ready = record.round + 1, self.now, []
        record.mode, allocation = steering.plan(self.search, self.governed, record)
        previous, record.assignments = record.assignments, assignments(self.governed, allocation)
        if record.assignments != previous:
            record.conditions.incomplete_since = None
        record.phase = self._phase()
        self.reports, self.reporters = {}, set()
        self._narrate()
        self._memory.flush()
        self._pruner.rounds(record.round)
        if closed.ending is Ending.MEASURED:
            self._pruner.leaves(self.search.progress.rounds, self._needed_leaves)
        self.save()

    def _needed_leaves(self) -> set[str]:
        """Those that the search may yet compare, however long ago it measured them."""
        search, progress = self.search, self.search.progress
        needed = [search.network.baseline, search.recommendation(), *progress.shortlist.survivors]
        optional = (
            progress.incumbent,
            progress.suggestion,
            progress.hold and progress.hold.under_review,
        )
        return {leaf_key(one) for one in (*needed, *optional) if one}

    def _phase(self) -> Phase:
        if not self.governed.stations:
            return Phase.WAITING
        if self.record.paused_on is not None:
            return Phase.PAUSED
        is_over = self.search.converged and self.searched.stations
        return Phase.CONVERGED if is_over else Phase.SEARCHING

    def _narrate(self, release: SeedState = SeedState.RELEASED_BY_MEASUREMENT) -> None:
        search = self.search
        for kind, message in self._milestones.passed_by(search):
            self.log(kind, message)
        if self._milestones.holding and search.progress.hold is None and (seed := self.rows.seed()):
            self.rows.save_seed(replace(seed, state=release))
            self.log(EventKind.SEED_RELEASED, _RELEASES[release])
        self.mark_milestones()

    def _closed(self, ending: Ending) -> ClosedRound:
        mbps = {one.id: one.throughput_mbps for one in self.readings(self.reports).values()}
        is_whole = ending in (Ending.MEASURED, Ending.PAUSED) and all(
            station.id in mbps for station in self.searched.stations
        )
        return ClosedRound(
            round=self.record.round,
            opened_at=self.record.opened_at,
            closed_at=self.now,
            ending=ending,
            link_ids={station.id: station.link_ids for station in self.record.assignments},
            station_mbps=mbps,
            throughput_mbps=sum(mbps.values()) if is_whole else None,
        )

    def _drop(self, *cached: str) -> None:
        for name in cached:
            vars(self).pop(name, None)
