"""Telling the monitor what happens in a network, and running it.

An AP's call only leaves an observation. About once a minute a call also rolls the observations up
into history and findings. A reader runs the monitor on those that are left, and stores nothing.
"""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from operator import attrgetter, itemgetter

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.events import Event, EventKind
from mlo_coordinator.domain.network import Announcement, ChannelPlanning, ClientSteering
from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.domain.rounds import Report
from mlo_coordinator.model.signals import SignalMemory
from mlo_coordinator.monitoring import advice
from mlo_coordinator.monitoring.clients import Surroundings
from mlo_coordinator.monitoring.liveness import Contact
from mlo_coordinator.monitoring.monitor import USUAL_DURATION_S, Monitor, MonitorMemory
from mlo_coordinator.monitoring.observations import (
    ApRemoved,
    ApReturned,
    Observation,
    PlanSeen,
    Reading,
    ReportSeen,
    TopologySeen,
    is_dual_band,
)
from mlo_coordinator.monitoring.rollups import BLOCK_S, RollUp
from mlo_coordinator.monitoring.summary import Summary
from mlo_coordinator.schemas.replies import Outcome
from mlo_coordinator.storage.devices import PastClient
from mlo_coordinator.storage.monitoring import Cursor, StoredMonitor
from mlo_coordinator.wifi.channels import Band

# The second is far fewer than the rounds for which reports are kept.
_ROLL_UP_S, _ROLL_UP_ROUNDS = 60.0, 24
_PLAN_FAILURES = {EventKind.PLAN_FAILED, EventKind.PLAN_ROLLED_BACK, EventKind.SWITCH_FAILED}
_MARKED = {
    EventKind.SETTINGS_CHANGED,
    EventKind.RESET,
    EventKind.PAUSED,
    EventKind.RESUMED,
    EventKind.RULE_SET,
    EventKind.RULE_REMOVED,
    EventKind.PLAN_APPLIED,
    EventKind.PLAN_ROLLED_BACK,
    EventKind.SWITCH_MADE,
    EventKind.CHANNEL_CHANGED,
}
_MARKED_CODES = {"client-moved", "client-undone"}
_UNMARKED_CODES = {"named"}


def hear(state: NetworkState, ap: str, busy_s: float | None = None) -> None:
    """An AP has called, after measuring for `busy_s`. This comes before the call takes effect."""
    rows, now, timeout_s = state.rows.monitor, state.now, state.record.settings.round_timeout_s
    contact, cursor = rows.standing(ap)
    if contact is None:
        rows.save_contact(ap, Contact.first(now, timeout_s))
    if cursor is None or _is_due(state, cursor):
        Watch(state).roll_up()
    if contact and contact.is_stale(now):
        rows.save_contact(ap, contact.after_call(now, timeout_s))
        if contact.ends_outage(now - (busy_s or 0), timeout_s):
            rows.add(ApReturned(ap, now, contact.heard_at))


def hear_poll(state: NetworkState, ap: str) -> None:
    if ap in state.contacts:
        hear(state, ap)


def note_topology(
    state: NetworkState,
    new: Announcement,
    old: Announcement | None,
    radios: Mapping[int, RadioReport],
) -> None:
    state.rows.monitor.add(TopologySeen.of(state.now, new, old, radios))
    if old:
        _note_departures(state, old, new.arrivals.keys())


def note_unlisting(state: NetworkState, new: Announcement, old: Announcement) -> None:
    """An operator has taken clients off an AP's list, which is no sign of life from the AP."""
    _note_departures(state, old, new.arrivals.keys())


def note_report(state: NetworkState, report: Report, outcome: Outcome) -> None:
    """A round stores no report that is late or that it does not wait for. Those count too."""
    if outcome is Outcome.STALE or not report.stations:
        fields = attrgetter(*Reading.__dataclass_fields__)
        readings = tuple(Reading(*fields(station)) for station in report.stations)
        state.rows.monitor.add(ReportSeen(report.ap, state.now, report.duration_s, readings))


def note_removal(state: NetworkState, ap: str) -> None:
    rows = state.rows.monitor
    _note_departures(state, state.announcements[ap], ())
    if (contact := rows.standing(ap).contact) and contact.is_offline(state.now):
        rows.add(ApReturned(ap, state.now, contact.heard_at))
    rows.add(ApRemoved(ap, state.now))
    rows.delete_contact(ap)


def note_events(state: NetworkState) -> None:
    for event in state.log.events:
        if _is_marked(event):
            state.rows.archive.add_mark(event)
        if event.kind is EventKind.PLAN_STARTED or event.kind in _PLAN_FAILURES:
            failure = event.message if event.kind in _PLAN_FAILURES else None
            state.rows.monitor.add(PlanSeen(event.subject, event.at, failure))


class Watch:
    """A network's monitor, brought up to the present."""

    def __init__(self, state: NetworkState, around: Surroundings | None = None) -> None:
        self._state, self._around = state, around or _Surroundings(state)

    @cached_property
    def monitor(self) -> Monitor:
        monitor = self._caught_up()
        monitor.pass_time(self._state.now, self._state.offline_aps)
        return monitor

    def replay(self, further: Iterable[Observation]) -> None:
        """Take observations that were never stored, as if they had come one by one."""
        self.monitor = self._caught_up()
        self.monitor.observe(further)
        self.monitor.pass_time(self._state.now, self._state.offline_aps)
        self.roll_up()

    def history_of(self, device: str) -> RollUp:
        """Far cheaper than the whole monitor, and up to date only for this AP or client."""
        listed_by = {
            x.ap for x in self._observations if isinstance(x, TopologySeen) and device in x.clients
        }
        if (part := self._state.rows.monitor.load_part(device, listed_by)) is None:
            return self.monitor.history
        aps = {device, *listed_by, *part.memory.aps}
        monitor = Monitor(part.memory, None)
        reports = self._state.rows.monitor.reports_after(part.cursor, aps)
        own = [x for x in self._observations if x.ap in aps]
        monitor.observe(sorted([*own, *reports], key=attrgetter("at")))
        return monitor.history

    def last_seen(self, ap: str) -> float | None:
        sources = self._state.contacts.get(ap), self.monitor.aps.get(ap)
        return max((source.heard_at for source in sources if source), default=None)

    def roll_up(self) -> None:
        state, monitor, last = self._state, self.monitor, self._stored.cursor
        record, gains, now = state.record, state.steering.gains, state.now
        span_s = max(now - last.rolled_at, USUAL_DURATION_S * (record.round - last.round))
        potentials, realised = gains.potentials(), gains.realised()["total"]
        predicted = {lever: gain.estimate for lever, gain in potentials.items() if gain}
        waiting = {lever: predicted.get(lever, 0.0) for lever in self._advising()}
        advice.judge_waiting(monitor.episodes, waiting, now, span_s)
        monitor.history.note_restrictions((x.id, x.ap, x.restricted) for x in record.assignments)
        diary = self._stored.memory.diary
        diary.note(now, monitor.megabits, predicted)
        summary = Summary(
            monitor.episodes.summary(),
            realised._asdict() if realised else None,
            predicted.get("total"),
            diary.forgone_gains(),
        )
        cursor = Cursor(now, record.round, sorted(state.reporters))
        state.rows.monitor.save(cursor, self._stored.memory, summary)
        state.rows.archive.extend(monitor.history.closed())
        state.rows.archive.add_findings(monitor.episodes.finished)
        if now // BLOCK_S != last.rolled_at // BLOCK_S:
            state.rows.archive.prune(state.oldest_kept)

    def _advising(self) -> list[str]:
        settings = self._state.record.settings
        is_advising = {
            "channels": settings.channel_planning is ChannelPlanning.ADVISE,
            "clients": settings.client_steering is ClientSteering.ADVISE,
        }
        return [lever for lever, advises in is_advising.items() if advises]

    @cached_property
    def _stored(self) -> StoredMonitor:
        """A network from before there was a monitor starts from its stored topologies."""
        state = self._state
        if stored := state.rows.monitor.load():
            return stored
        first = StoredMonitor(Cursor(state.now, state.record.round), MonitorMemory())
        Monitor(first.memory, self._around).observe(
            TopologySeen.of(state.contacts[ap].heard_at, announcement, None, {})
            for ap, announcement in state.announcements.items()
            if ap in state.contacts
        )
        return first

    @cached_property
    def _observations(self) -> list[Observation]:
        return self._state.rows.monitor.observations()

    def _caught_up(self) -> Monitor:
        reports = self._state.rows.monitor.reports_after(self._stored.cursor, None)
        monitor = Monitor(self._stored.memory, self._around)
        monitor.observe(sorted([*self._observations, *reports], key=attrgetter("at")))
        return monitor


class _Surroundings:
    def __init__(self, state: NetworkState) -> None:
        self._state = state

    def best_other_ap(self, station: str, ap: str) -> tuple[str, float] | None:
        """This is what client steering has learned from probes and beacon reports."""
        state = self._state
        if not (known := self._signals.clients.get(station)) or known.ap != ap:
            return None
        if (own := state.scope.stations.get(station)) is None:
            return None
        ssid, band = state.directory.client(own).ssid, min(x.channel.band for x in own.links)
        others = (x for x in known.heard if x != ap and x not in state.offline_aps)
        serving = (x for x in others if ssid is None or state.directory.links_with(x, ssid))
        heard = [
            (x, signal.dbm) for x in serving if (signal := self._signals.signal(station, x, band))
        ]
        return max(heard, key=itemgetter(1), default=None)

    def is_dual_band(self, station: str) -> bool:
        known = self._signals.clients.get(station)
        return (known is not None and len(known.bands) > 1) or station in self._dual_band

    def heard_aps(self, ap: str, band: Band) -> Iterable[str]:
        return self._state.rows.graph.value.around(band, ap)

    @cached_property
    def _signals(self) -> SignalMemory:
        return self._state.clients.signals

    @cached_property
    def _dual_band(self) -> set[str]:
        """Those of the present clients that have used 5 or 6 GHz on an earlier visit."""
        present = [station.id for station in self._state.record.assignments]
        return {x.id for x in self._state.rows.devices.past_clients(present) if x.is_dual_band}


def _is_due(state: NetworkState, cursor: Cursor) -> bool:
    """The clock may have stepped back."""
    rounds = state.record.round - cursor.round
    return abs(state.now - cursor.rolled_at) >= _ROLL_UP_S or rounds >= _ROLL_UP_ROUNDS


def _is_marked(event: Event) -> bool:
    is_of_marked_kind = event.kind in _MARKED and event.code not in _UNMARKED_CODES
    return is_of_marked_kind or event.code in _MARKED_CODES


def _note_departures(state: NetworkState, old: Announcement, staying: Collection[str]) -> None:
    ap, gone = old.topology.name, [s for s in old.topology.stations if s.id not in staying]
    if not gone:
        return
    contact = state.rows.monitor.standing(ap).contact
    at = contact.heard_at if contact and contact.is_offline(state.now) else state.now
    names = {station: details.name for station, details in old.details.clients.items()}
    state.rows.devices.add_departures(
        [PastClient(s.id, ap, at, names.get(s.id), is_dual_band(old, s)) for s in gone]
    )
