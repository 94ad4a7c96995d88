"""An AP announces its topology, says that it is ready, and reports. An operator may remove it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from mlo_coordinator.coordination import clients, watch
from mlo_coordinator.coordination.channels import auto, switching
from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology import capacity
from mlo_coordinator.coordination.topology.associations import ranked, resolve
from mlo_coordinator.coordination.topology.changes import differences, with_hysteresis
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain import rules
from mlo_coordinator.domain.details import ApDetails
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import Announcement, AssociationAge
from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.domain.rounds import Report
from mlo_coordinator.domain.sightings import Sightings
from mlo_coordinator.domain.tracks import Track
from mlo_coordinator.schemas.replies import AllocationView, Ignored, Outcome, Readiness, Receipt
from mlo_coordinator.wifi.network import AccessPoint, Network, Station

_REMEMBERED_ROAMS = 8


def announce(
    coordinator: Coordinator,
    name: str,
    topology: AccessPoint,
    connected_s: Mapping[str, float],
    radios: Mapping[int, RadioReport],
    details: ApDetails,
) -> AllocationView:
    with coordinator.changing(name) as state:
        watch.hear(state, topology.name)
        stored, tracks = state.rows.announcement(topology.name), dict[str, Track]()
        if stored is None:
            state.log.add(EventKind.AP_ADDED, "It posted its first topology.", topology.name)
        else:
            topology, tracks = _steadied(state, topology, stored)
        protocol.hear_from(state, topology.name)
        switching.take_topology(state, stored.topology if stored else None, topology, radios)
        ages = {station: AssociationAge(age_s, state.now) for station, age_s in connected_s.items()}
        announcement = ranked(topology, ages, stored, lambda: state.announcements.values())
        announcement = replace(announcement, tracks=tracks, details=details)
        if stored is None or (topology, announcement.arrivals) != (
            stored.topology,
            stored.arrivals,
        ):
            after = state.announcements | {topology.name: announcement}
            capacity.require_room([announced.topology for announced in after.values()])
            _change_topology(state, after)
        if announcement != stored:
            state.rows.save_announcement(announcement)
        watch.note_topology(state, announcement, stored, radios)
        switching.recheck(state)
        return state.allocation(topology.name)


def remove(coordinator: Coordinator, name: str, ap: str) -> None:
    with coordinator.changing(name) as state:
        state.require_ap(ap)
        watch.note_removal(state, ap)
        state.log.add(EventKind.AP_REMOVED, "The operator removed it.", ap)
        state.steering.model.forget_ap(ap)
        state.steering.links.references.pop(ap, None)
        state.rows.posteriors.pop(ap, None)
        state.roster.roams.pop(ap, None)
        state.rows.channels.save_reports(ap, {})
        state.planning.forget_ap(ap)
        _change_topology(state, {k: v for k, v in state.announcements.items() if k != ap})
        state.record.neighbourhood_of.pop(ap, None)
        state.rows.delete_announcement(ap)


def unlist(state: NetworkState, station: str) -> None:
    """Take a station off every AP's list, as if they had all announced that it left."""
    listing = {ap: x for ap, x in state.announcements.items() if station in x.arrivals}
    shortened = {ap: announcement.without(station) for ap, announcement in listing.items()}
    if shortened:
        _change_topology(state, state.announcements | shortened)
    for ap, announcement in shortened.items():
        state.rows.save_announcement(announcement)
        watch.note_unlisting(state, announcement, listing[ap])


def declare_ready(coordinator: Coordinator, name: str, ap: str, round_number: int) -> Readiness:
    """An AP has applied a round's allocation, and asks who has not. Repeats only read."""
    with coordinator.reading(name, to_apply=True) as state:
        if round_number == state.record.round and ap in state.record.ready:
            return _readiness(state, ap)
    with coordinator.changing(name) as state:
        state.require_ap(ap)
        protocol.require_begun(state, round_number)
        watch.hear(state, ap)
        protocol.hear_from(state, ap)
        if round_number == state.record.round and ap not in state.record.ready:
            state.record.ready.append(ap)
        return _readiness(state, ap)


def submit_report(
    coordinator: Coordinator,
    name: str,
    report: Report,
    sightings: Sightings,
    review_channels: Callable[[auto.Review], None],
) -> Receipt:
    """`review_channels` is called, after the commit, when a review of the advice is due."""
    with coordinator.changing(name) as state:
        state.require_ap(report.ap)
        watch.hear(state, report.ap, report.duration_s)
        ignored = tuple(_unusable_readings(state, report))
        clients.take_sightings(state, report.ap, report.round, sightings)
        outcome = protocol.advance(state, report)
        watch.note_report(state, report, outcome)
        review = auto.after_round(state) if outcome is Outcome.ADVANCED else None
        receipt = Receipt(outcome, state.allocation(report.ap), ignored)
    if review:
        review_channels(review)
    return receipt


def _steadied(
    state: NetworkState, topology: AccessPoint, stored: Announcement
) -> tuple[AccessPoint, dict[str, Track]]:
    known, now = stored.topology.stations, state.record.round
    if any(station.id not in stored.arrivals for station in topology.stations):
        # It may be back from a short absence.
        known = state.searches[state.record.neighbourhood(topology.name)].progress.departed + known
    return with_hysteresis(
        topology, known, stored.tracks, now, lambda id_: state.controllers.has_chosen_for(id_)
    )


def _change_topology(state: NetworkState, announcements: dict[str, Announcement]) -> None:
    before, after = state.scope, resolve(announcements.values())
    state.announcements = announcements
    switching.recheck(state)
    roster, was = state.roster, before.announced.by_id(before.announced.stations)
    for station, kind, message in differences(before.announced, after):
        state.log.add(kind, message, station.id)
        if kind is EventKind.STATION_JOINED:
            _welcome(state, station, before.announced)
        if kind is EventKind.STATION_ROAMED:
            origins = dict.fromkeys([was[station.id].ap, *roster.roams.get(station.ap, ())])
            roster.roams[station.ap] = [*origins][:_REMEMBERED_ROAMS]
        rule = roster.rules.get(station.id) if kind is not EventKind.STATION_LEFT else None
        if rule and (obstacle := rules.obstacle(rule, station)):
            state.log.add(EventKind.RULE_SUSPENDED, f"Its rule waits: {obstacle}.", station.id)
    state.record.health.keep({station.ap for station in after.stations})
    roster.keep({s.id for s in after.stations})
    protocol.follow_change(state, before, after)


def _welcome(state: NetworkState, station: Station, before: Network) -> None:
    """Until a round is measured, the first stations of each AP are searched without question."""
    if state.record.rounds_measured:
        state.controllers.welcome(station, has_begun=True)
    elif any(ap.name == station.ap for ap in before.aps):
        state.controllers.welcome(station, has_begun=bool(state.reporters))


def _readiness(state: NetworkState, ap: str) -> Readiness:
    return Readiness(state.record.round, state.attendance.unready(ap, state.reporters))


def _unusable_readings(state: NetworkState, report: Report) -> Iterator[Ignored]:
    """The parts of an open round's report that will count for nothing."""
    if report.round != state.record.round:
        return
    own = {station.id for station in state.record.assignments if station.ap == report.ap}
    has_splits = any(station.link_mbps for station in report.stations)
    announcement = state.rows.announcement(report.ap) if has_splits else None
    known = [link.id for link in announcement.topology.links] if announcement else []
    for station in report.stations:
        if station.id not in own:
            yield Ignored("stations", f"{station.id!r} is not one of this AP's stations")
        elif unknown := set(station.link_mbps or ()).difference(known):
            message = f"{station.id!r} has a counter for link {min(unknown)}, which this AP lacks"
            yield Ignored("stations", message)
