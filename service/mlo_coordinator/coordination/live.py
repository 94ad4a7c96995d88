"""One network inside one transaction, and the passing of its rounds."""

from functools import cached_property

from sqlalchemy import Connection

from mlo_coordinator.coordination.associations import resolve
from mlo_coordinator.coordination.views import AllocationView, assignments
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.memory import Leaf, leaf_key
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.storage.networks import NetworkRows
from mlo_coordinator.storage.records import (
    Announcement,
    ClosedRound,
    Ending,
    NetworkRecord,
    Phase,
    Report,
    StationReading,
)
from mlo_coordinator.storage.search_memory import StoredMemory, erase_search
from mlo_coordinator.wifi.network import Network

_LATEST_LEAVES = 200


class LiveNetwork:
    """Everything beyond the network's own row is loaded on first use, and so after its lock."""

    def __init__(self, connection: Connection, record: NetworkRecord, now: float) -> None:
        self._connection = connection
        self.record = record
        self.rows = NetworkRows(connection, record.id)
        self.now = now

    @cached_property
    def announcements(self) -> dict[str, Announcement]:
        return self.rows.announcements()

    @cached_property
    def topology(self) -> Network:
        return resolve(self.announcements.values())

    @cached_property
    def search(self) -> Search:
        return open_search(self.topology, self.record.settings, self._memory)

    @cached_property
    def reports(self) -> dict[str, Report]:
        """The open round's, by AP."""
        return self.rows.reports(self.record.round)

    @cached_property
    def _memory(self) -> StoredMemory:
        return StoredMemory(self._connection, self.record.id)

    @property
    def overdue(self) -> bool:
        deadline = self.record.opened_at + self.record.settings.round_timeout_s
        return self.record.phase is not Phase.WAITING and self.now > deadline

    @property
    def waiting_for(self) -> list[str]:
        return sorted({station.ap for station in self.record.assignments} - self.reports.keys())

    def readings(self) -> dict[str, StationReading]:
        """The open round's numbers so far, each station's from the AP that it belongs to."""
        owner = {station.id: station.ap for station in self.record.assignments}
        return {
            reading.id: reading
            for report in self.reports.values()
            for reading in report.stations
            if owner.get(reading.id) == report.ap
        }

    def measured_leaves(self) -> list[Leaf]:
        """The baseline, the recommendation and the latest trials. One may be listed twice."""
        keys = map(leaf_key, (self.topology.baseline, self.search.recommendation()))
        landmarks = filter(None, map(self._memory.leaves.get, keys))
        leaves = [*landmarks, *self._memory.latest_leaves(_LATEST_LEAVES)]
        count = len(self.topology.stations)
        return [leaf for leaf in leaves if len(leaf.allocation) == count and all(leaf.allocation)]

    def allocation(self, ap: str | None = None) -> AllocationView:
        stations = tuple(s for s in self.record.assignments if ap in (None, s.ap))
        return AllocationView(self.record.round, self.record.phase, stations)

    def require_ap(self, ap: str) -> None:
        if all(s.ap != ap for s in self.record.assignments) and ap not in self.rows.ap_names():
            raise NotFoundError(f"AP {ap!r} has not posted its topology to this network", "ap")

    def next_round(self, ending: Ending) -> None:
        """Close the open round and open the next. Unless it was measured, the trial repeats."""
        record = self.record
        if record.phase is not Phase.WAITING:
            self.rows.add_round(self._closed(ending))
        record.round += 1
        record.opened_at = self.now
        record.phase, record.assignments = Phase.WAITING, ()
        if self.topology.stations:
            record.assignments = assignments(self.topology, self.search.ask())
            record.phase = Phase.CONVERGED if self.search.converged else Phase.SEARCHING
            self._memory.flush()
        self.rows.save(record)
        self.reports = {}

    def restart_search(self) -> None:
        erase_search(self._connection, self.record.id)
        for cached in ("topology", "search", "_memory"):
            vars(self).pop(cached, None)
        if self.topology.stations or self.record.phase is not Phase.WAITING:
            self.next_round(Ending.SUPERSEDED)

    def _closed(self, ending: Ending) -> ClosedRound:
        return ClosedRound(
            round=self.record.round,
            opened_at=self.record.opened_at,
            closed_at=self.now,
            ending=ending,
            link_ids={station.id: station.link_ids for station in self.record.assignments},
            station_mbps={s.id: s.throughput_mbps for s in self.readings().values()},
        )
