"""One network inside one transaction."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from sqlalchemy import Connection

from mlo_coordinator.coordination.config import Config
from mlo_coordinator.coordination.health.refusals import Refusals
from mlo_coordinator.coordination.health.silent_aps import SilentAps
from mlo_coordinator.coordination.stored_search import StoredSearch
from mlo_coordinator.coordination.topology.associations import resolve
from mlo_coordinator.coordination.topology.scope import Scope
from mlo_coordinator.domain.events import EventLog
from mlo_coordinator.domain.network import Announcement, NetworkRecord
from mlo_coordinator.domain.rounds import Ending, Report, StationReading
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.following.follower import Follower
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.storage.channels import StoredChannels
from mlo_coordinator.storage.followers import StoredFollowing, erase_following
from mlo_coordinator.storage.networks import NetworkRows
from mlo_coordinator.storage.retention import Pruner, Retention
from mlo_coordinator.storage.searches import StoredMemory, erase_search
from mlo_coordinator.wifi.network import Network


class NetworkState:
    """Everything beyond the network's own row is loaded on first use, and so after its lock."""

    def __init__(
        self,
        connection: Connection,
        record: NetworkRecord,
        now: float,
        keep: Retention,
        config: Config,
    ) -> None:
        self.connection, self.record, self.now, self.config = connection, record, now, config
        self.rows = NetworkRows(connection, record.id)
        self.pruner = Pruner(connection, record.id, keep)
        self.log = EventLog(record, now)
        self.endings: list[Ending] = []
        """Of the rounds that this transaction has closed."""
        self.silent_aps = SilentAps(record, self.log, config.health)
        self.refusals = Refusals(record, self.log, config.health)
        self._saved_events = 0

    @cached_property
    def announcements(self) -> dict[str, Announcement]:
        return self.rows.announcements()

    @cached_property
    def scope(self) -> Scope:
        """As the search knows it. `rounds.protocol` replaces it after a change."""
        return self.current_scope(resolve(self.announcements.values()))

    @cached_property
    def stored_search(self) -> StoredSearch:
        memory = StoredMemory(self.connection, self.record.id)
        search = open_search(self.scope.searched, self.record.settings, memory, self.config.search)
        return StoredSearch(search, memory, self.rows, self.log)

    @cached_property
    def stored_following(self) -> StoredFollowing:
        return StoredFollowing(self.connection, self.record.id)

    @cached_property
    def channels(self) -> StoredChannels:
        return StoredChannels(self.connection, self.record.id)

    @cached_property
    def reports(self) -> dict[str, Report]:
        """The open round's, by AP."""
        return self.rows.history.reports(self.record.round)

    @cached_property
    def reporters(self) -> set[str]:
        """Their names alone. Reading every report at every report would be quadratic in APs."""
        return self.rows.history.reporters(self.record.round)

    @property
    def search(self) -> Search:
        return self.stored_search.search

    @property
    def follower(self) -> Follower:
        stored, network = self.stored_following, self.scope.constrained
        settings, config = self.record.settings, self.config.follower
        return Follower(network, settings, stored.state, stored.posteriors, config)

    @property
    def is_following(self) -> bool:
        """Whether the follower steers, and the search rests. The paper's search never does."""
        is_guided = self.record.settings.strategy is Strategy.GUIDED_BAI_MCTS
        return is_guided and self.stored_following.state.demand.is_moving

    @property
    def search_rests(self) -> bool:
        return self.record.is_switching or self.is_following

    @property
    def rounds_measured(self) -> int:
        return self.search.progress.rounds + self.stored_following.state.rounds_measured

    @property
    def overdue(self) -> bool:
        return self.record.due_at is not None and self.now > self.record.due_at

    @property
    def waiting_for(self) -> list[str]:
        return sorted(self.silent_aps.awaited() - self.reporters)

    def current_scope(self, announced: Network) -> Scope:
        return Scope.of(announced, self.record, self.silent_aps.names())

    def readings(self, reports: Mapping[str, Report]) -> dict[str, StationReading]:
        """One round's numbers. Each is from the station's own AP."""
        owner = {station.id: station.ap for station in self.record.assignments}
        return {
            reading.id: reading
            for report in reports.values()
            for reading in report.stations
            if owner.get(reading.id) == report.ap
        }

    def allocation(self, ap: str | None = None) -> AllocationView:
        record = self.record
        stations = tuple(s for s in record.assignments if ap in (None, s.ap))
        own = tuple(replace(switch, ap=None) for switch in record.switches if switch.ap == ap)
        return AllocationView(
            record.round, record.phase, stations, channels=own if ap else record.switches
        )

    def require_ap(self, ap: str) -> None:
        if all(s.ap != ap for s in self.record.assignments) and ap not in self.rows.ap_names():
            raise NotFoundError(f"AP {ap!r} has not posted its topology to this network", "ap")

    def add_report(self, report: Report) -> None:
        self.rows.history.add_report(report, self.now)
        self.reporters.add(report.ap)
        vars(self).pop("reports", None)

    def erase_search(self) -> None:
        erase_search(self.connection, self.record.id)
        erase_following(self.connection, self.record.id)
        for loaded in ("stored_search", "stored_following"):
            vars(self).pop(loaded, None)

    def save(self) -> None:
        """The network's own row, and its new events."""
        events = self.log.events[self._saved_events :]
        self.rows.save(self.record)
        self.rows.history.add_events(events)
        self.pruner.events(self.record.event_count, len(events))
        self._saved_events += len(events)
