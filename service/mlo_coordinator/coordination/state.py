"""One network inside one transaction: what is loaded on first use, and saved once at the end."""

from collections.abc import Container, Mapping
from dataclasses import replace
from functools import cached_property

from mlo_coordinator.control.channels.controller import ChannelController
from mlo_coordinator.control.clients.controller import ClientController
from mlo_coordinator.control.links.follower import Follower
from mlo_coordinator.control.search.controller import SearchController
from mlo_coordinator.control.search.searches import Searches
from mlo_coordinator.control.selector import ControllerSelector
from mlo_coordinator.coordination.attendance import Attendance
from mlo_coordinator.coordination.topology.associations import resolve
from mlo_coordinator.domain.changes import Cause
from mlo_coordinator.domain.directory import Directory
from mlo_coordinator.domain.events import EventLog
from mlo_coordinator.domain.network import Announcement, ClientSteering, NetworkRecord
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rounds import Ending, Report, StationReading
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.model.signals import SignalMemory
from mlo_coordinator.monitoring.liveness import Contact
from mlo_coordinator.rollout.channel_memory import Planning
from mlo_coordinator.rollout.channels import ChannelRollout
from mlo_coordinator.rollout.client_memory import ClientMemory
from mlo_coordinator.rollout.clients import ClientRollout
from mlo_coordinator.rollout.gains import GainEstimator
from mlo_coordinator.rollout.links import LinkRollout
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.storage.networks import NetworkRows
from mlo_coordinator.storage.retention import Retention
from mlo_coordinator.storage.steering import Steering
from mlo_coordinator.storage.transaction import Transaction
from mlo_coordinator.wifi.network import Network

_DAY_S = 24 * 3600


class NetworkState:
    """Everything beyond the network's own row is loaded after its lock has been taken."""

    def __init__(
        self,
        transaction: Transaction,
        record: NetworkRecord,
        now: float,
        keep: Retention,
        actor: str | None = None,
    ) -> None:
        self.record, self.now = record, now
        self.rows = NetworkRows(transaction, record.id, keep)
        self.oldest_kept = now - _DAY_S * keep.history_days
        """History from before this time is gone."""
        self.log = EventLog(record, now, actor)
        self.endings: list[Ending] = []
        """How the rounds that this transaction has closed ended."""
        self.attendance = Attendance(record, self.log)
        self.signals: SignalMemory | None = None
        """Set once a round has updated them. Other requests are spared reading them."""
        self._new_reports: dict[str, Report] = {}

    @property
    def roster(self) -> Roster:
        return self.rows.roster.value

    @property
    def steering(self) -> Steering:
        return self.rows.steering.value

    @property
    def planning(self) -> Planning:
        return self.rows.channels.planning.value

    @cached_property
    def announcements(self) -> dict[str, Announcement]:
        return self.rows.announcements()

    @cached_property
    def contacts(self) -> dict[str, Contact]:
        """By AP, as they were before this transaction."""
        return self.rows.monitor.contacts()

    @cached_property
    def offline_aps(self) -> set[str]:
        return {ap for ap, contact in self.contacts.items() if contact.is_offline(self.now)}

    @property
    def all_are_offline(self) -> bool:
        """Of the APs that rounds wait for."""
        awaited = self.attendance.awaited()
        return bool(awaited) and awaited <= self.offline_aps

    @cached_property
    def scope(self) -> Scope:
        """The scope as the searches know it. `rescope` replaces it after a change."""
        return self._scope_of(resolve(self.announcements.values()))

    @cached_property
    def searches(self) -> Searches:
        return Searches(self.rows.searches, self.log, lambda: self.scope)

    @property
    def modelled(self) -> Network:
        """The constrained network, with the signals that its searches do not have."""
        network = self.scope.constrained.with_stations(
            lambda s: self.announcements[s.ap].settled(s)
        )
        return network.with_stations(self.signals.corrected) if self.signals else network

    @property
    def directory(self) -> Directory:
        return Directory(self.announcements)

    @property
    def steers_clients(self) -> bool:
        """Whether client steering is on, and some AP has named a BSS that clients could go to."""
        is_on = self.record.settings.client_steering is not ClientSteering.OFF
        return is_on and any(x.details.bsss for x in self.announcements.values())

    @property
    def only_advises(self) -> bool:
        """Whether the operator has stopped every lever from acting."""
        return self.record.settings.observe_only or self.roster.paused_on is not None

    @property
    def clients(self) -> ClientMemory:
        return self.rows.clients.memory.value

    def client_rollout(self, declined: Container[str] = ()) -> ClientRollout:
        rows, scope = self.rows.clients, self.scope
        return ClientRollout(
            self.clients,
            lambda: rows.move_log.value,
            scope,
            self.directory,
            self.model,
            self.log,
            declined,
        )

    @cached_property
    def model(self) -> NetworkModel:
        rows, network = self.rows, self.modelled
        return NetworkModel(network, self.steering.model, rows.posteriors, lambda: rows.graph.value)

    @property
    def link_rollout(self) -> LinkRollout:
        return LinkRollout(self.steering.links, self.roster, self.scope, self.model, self.log)

    @property
    def gains(self) -> GainEstimator:
        clients = self.clients if self.steers_clients else ClientMemory()
        return GainEstimator(
            self.steering.gains, self.record, self.roster, self.scope, self.model, clients
        )

    def channel_rollout(self) -> ChannelRollout:
        aps = {ap.name: ap for ap in resolve(self.announcements.values()).aps}
        return ChannelRollout(
            self.planning, aps, self.rows.channels.reports, self.steering.gains, self.log
        )

    @property
    def controllers(self) -> ControllerSelector:
        record, scope, model, gains = self.record, self.scope, self.model, self.steering.gains
        return ControllerSelector(
            self.roster,
            scope,
            self.log,
            model,
            Follower(self.log, scope, model, self.link_rollout, gains.calibration.held_back),
            SearchController(record, scope, self.searches),
            ChannelController(scope, self.channel_rollout, lambda: self.planning.affected_aps),
            self._client_controller,
        )

    def _client_controller(self) -> ClientController | None:
        if not self.steers_clients:
            return None
        chosen = self.link_rollout.standing(Cause.SEARCH)
        lasting = {station: x.link_ids for station, x in chosen.items() if not x.is_advice}
        return ClientController(
            self.clients,
            self.record,
            self.roster.rules,
            self.scope,
            self.directory,
            self.model,
            lasting,
            self.offline_aps,
            may_ask=not self.only_advises,
        )

    @cached_property
    def reports(self) -> dict[str, Report]:
        """The open round's reports, by AP."""
        return self.rows.history.reports(self.record.round) | self._new_reports

    @cached_property
    def reporters(self) -> set[str]:
        """Their names alone. Reading every report at every report would be quadratic in APs."""
        return self.rows.history.reporters(self.record.round)

    @property
    def overdue(self) -> bool:
        return self.record.due_at is not None and self.now > self.record.due_at

    @property
    def has_overdue_plan(self) -> bool:
        plan = self.planning.plan if self.record.is_switching else None
        return plan is not None and plan.is_overdue(self.now, self.record.settings.round_timeout_s)

    @property
    def is_deserted(self) -> bool:
        """Whether no AP has taken part in a round since one timed out."""
        return self.record.health.is_stalled and not (self.record.ready or self.reporters)

    @property
    def waiting_for(self) -> list[str]:
        return sorted(self.attendance.awaited() - self.reporters)

    def rescope(self, announced: Network | None = None) -> set[int]:
        """Work out the scope anew. Returns the neighbourhoods whose searches have restarted."""
        new = self._scope_of(announced or self.scope.announced)
        restarted = self.searches.follow(new)
        if new.constrained != self.scope.constrained:
            vars(self).pop("model", None)
        self.scope = new
        return restarted

    def readings(self, reports: Mapping[str, Report]) -> dict[str, StationReading]:
        """Return one round's numbers, each from the station's own AP."""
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
        requests = record.requests.of_ap(ap) if ap else record.requests
        channels = own if ap else record.switches
        return AllocationView(
            record.round, record.phase, stations, channels=channels, **vars(requests)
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
        """Drop the seed and all that has been learned. A pause then holds the baseline."""
        self.searches.erase()
        self.searches.seed = None
        self.rows.forget_steering()
        self.record.rounds_measured, self.record.neighbourhood_of = 0, {}
        self.roster.neighbourhoods = {}
        self.roster.free_from_pause(self.roster.paused_on or ())
        for derived in ("scope", "model"):
            vars(self).pop(derived, None)

    def _scope_of(self, announced: Network) -> Scope:
        silent = self.attendance.silent()
        return Scope.of(announced, self.roster, silent, self.record.neighbourhood_of)
