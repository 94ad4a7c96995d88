"""One network inside one transaction."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from mlo_coordinator.coordination.config import Config
from mlo_coordinator.coordination.health.attendance import Attendance
from mlo_coordinator.coordination.health.inactive_stations import InactiveStations
from mlo_coordinator.coordination.health.refusals import Refusals
from mlo_coordinator.coordination.searches import Searches
from mlo_coordinator.coordination.topology.associations import resolve
from mlo_coordinator.coordination.topology.scope import Scope
from mlo_coordinator.domain.events import EventLog
from mlo_coordinator.domain.network import Announcement, NetworkRecord
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rounds import Ending, Report, StationReading
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.following.follower import Follower
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.storage.channels import StoredChannels
from mlo_coordinator.storage.followers import StoredFollowing
from mlo_coordinator.storage.networks import NetworkRows
from mlo_coordinator.storage.retention import Pruner, Retention
from mlo_coordinator.storage.transaction import Transaction
from mlo_coordinator.wifi.network import Network


class NetworkState:
    """Everything beyond the network's own row is loaded on first use, and so after its lock."""

    def __init__(
        self,
        transaction: Transaction,
        record: NetworkRecord,
        now: float,
        keep: Retention,
        config: Config,
    ) -> None:
        self.transaction, self.record, self.now, self.config = transaction, record, now, config
        self.rows = NetworkRows(transaction, record.id)
        self.pruner = Pruner(transaction, record.id, keep)
        self.log = EventLog(record, now)
        self.endings: list[Ending] = []
        """Of the rounds that this transaction has closed."""
        self.attendance = Attendance(record, self.log, config.health)
        self._new_reports: dict[str, Report] = {}
        self._saved_events = 0

    @cached_property
    def roster(self) -> Roster:
        return self.rows.roster()

    @cached_property
    def announcements(self) -> dict[str, Announcement]:
        return self.rows.announcements()

    @cached_property
    def scope(self) -> Scope:
        """As the searches know it. `rescope` replaces it after a change."""
        return self._scope_of(resolve(self.announcements.values()))

    @cached_property
    def searches(self) -> Searches:
        config = self.config.search
        return Searches(self.transaction, self.rows, self.log, lambda: self.scope, config)

    @cached_property
    def stored_following(self) -> StoredFollowing:
        return StoredFollowing(self.transaction, self.record.id)

    @cached_property
    def channels(self) -> StoredChannels:
        return StoredChannels(self.transaction, self.record.id)

    @cached_property
    def reports(self) -> dict[str, Report]:
        """The open round's, by AP."""
        return self.rows.history.reports(self.record.round) | self._new_reports

    @cached_property
    def reporters(self) -> set[str]:
        """Their names alone. Reading every report at every report would be quadratic in APs."""
        return self.rows.history.reporters(self.record.round)

    @property
    def follower(self) -> Follower:
        stored, network = self.stored_following, self.scope.constrained
        settings, config = self.record.settings, self.config.follower
        return Follower(network, settings, stored.state, stored.posteriors, config)

    @property
    def refusals(self) -> Refusals:
        return Refusals(self.record, self.roster.refusals, self.log, self.config.health)

    @property
    def inactive_stations(self) -> InactiveStations:
        return InactiveStations(self.roster, self.log, self.config.health)

    @property
    def is_guided(self) -> bool:
        return self.record.settings.strategy is Strategy.GUIDED_BAI_MCTS

    def follows(self, neighbourhood: int) -> bool:
        """Whether the follower steers there, and the search rests. The paper's never does."""
        return self.is_guided and self.roster.neighbourhood(neighbourhood).pace.is_moving

    @property
    def is_following(self) -> bool:
        """Of the network as a whole. Neighbourhoods without backlogs count only if all are so."""
        followed = [n for n in self.scope.neighbourhoods if self.follows(n)]
        has_backlogs = any(self.roster.neighbourhood(n).pace.backlogs for n in followed)
        return has_backlogs or len(followed) == len(self.scope.neighbourhoods)

    @property
    def switching(self) -> set[int]:
        """The neighbourhoods that a channel plan is changing. No link is steered there."""
        plan = self.channels.planning.plan if self.record.is_switching else None
        return set(map(self.record.neighbourhood, plan.affected_aps if plan else ()))

    @property
    def searching(self) -> list[int]:
        """The neighbourhoods that their searches steer."""
        switching = self.switching
        return [n for n in self.scope.neighbourhoods if not (self.follows(n) or n in switching)]

    @property
    def overdue(self) -> bool:
        return self.record.due_at is not None and self.now > self.record.due_at

    @property
    def waiting_for(self) -> list[str]:
        return sorted(self.attendance.awaited() - self.reporters)

    @property
    def has_unsaved_events(self) -> bool:
        return len(self.log.events) > self._saved_events

    def rescope(self, announced: Network | None = None) -> set[int]:
        """Work out the scope anew. Returns the neighbourhoods whose searches have restarted."""
        new = self._scope_of(announced or self.scope.announced)
        restarted = self.searches.follow(new)
        self.scope = new
        return restarted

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
        self._new_reports[report.ap] = report
        vars(self).pop("reports", None)

    def clear_reports(self) -> None:
        self.reports, self.reporters, self._new_reports = {}, set(), {}

    def forget(self) -> None:
        """All that has been learned, and the seed."""
        self.searches.erase()
        self.rows.save_seed(None)
        self.stored_following = StoredFollowing(self.transaction, self.record.id, erase=True)
        self.record.rounds_measured, self.record.neighbourhood_of = 0, {}
        self.roster.neighbourhoods = {}
        vars(self).pop("scope", None)

    def save(self) -> None:
        """The network's own row, its roster if that was needed, and its new events."""
        events = self.log.events[self._saved_events :]
        self.rows.save(self.record)
        if "roster" in vars(self):
            self.rows.save_roster(self.roster)
        self.rows.history.add_events(events)
        self.pruner.events(self.record.event_count, len(events))
        self._saved_events += len(events)

    def _scope_of(self, announced: Network) -> Scope:
        silent = self.attendance.silent()
        return Scope.of(announced, self.roster, silent, self.record.neighbourhood_of)
