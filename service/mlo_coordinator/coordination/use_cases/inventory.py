"""A network's APs and stations, each with how it stands, and their names."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from mlo_coordinator.coordination.naming import names_in
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology import capacity
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.watch import Watch
from mlo_coordinator.domain import rules
from mlo_coordinator.domain.events import EventKind, split_detail
from mlo_coordinator.domain.names import Names, Search
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rules import Rule
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.limits import MAX_NAMES
from mlo_coordinator.monitoring.observations import Radio
from mlo_coordinator.schemas.monitoring import moment
from mlo_coordinator.schemas.replies import (
    ApLinkView,
    ApState,
    ApView,
    Page,
    Point,
    StationLinkView,
    StationView,
    Steering,
    page_after,
)
from mlo_coordinator.storage.devices import PastClient
from mlo_coordinator.storage.history import Window
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Link, LinkSet, Position, Station

# For one that was reported in: an operator's command closes a round that nobody has measured yet.
_ROUNDS_LOOKED_BACK = 3


@dataclass(frozen=True)
class ApFilter:
    search: Search | None = None
    state: ApState | None = None
    online: bool | None = None

    def admits(self, ap: ApView) -> bool:
        return (
            self.state in (None, ap.state)
            and self.online in (None, ap.online)
            and (self.search is None or self.search.finds(ap.name, ap.display_name))
        )


@dataclass(frozen=True)
class StationFilter:
    search: Search | None = None
    ap: str | None = None
    band: Band | None = None
    ssid: str | None = None
    connected: bool | None = None
    """By default a list has the connected clients, and a search also finds those that have left."""

    def admits(self, station: StationView) -> bool:
        return (
            self.ap in (None, station.ap)
            and self.band in (None, *(link.band for link in station.links))
            and self.ssid in (None, station.ssid)
            and self.connected in (None, station.connected)
            and (self.search is None or self.search.finds(station.id, station.name))
        )

    @property
    def wants_past(self) -> bool:
        is_wanted = self.connected is False or (self.connected is None and self.search is not None)
        return is_wanted and self.band is None and self.ssid is None


def list_aps(
    coordinator: Coordinator, name: str, wanted: ApFilter, after: str | None, limit: int
) -> Page[ApView]:
    with coordinator.reading(name) as state:
        return page_after(filter(wanted.admits, _ap_views(state)), after, limit, lambda x: x.name)


def describe_ap(coordinator: Coordinator, name: str, ap: str) -> ApView:
    with coordinator.reading(name) as state:
        state.require_ap(ap)
        return next(view for view in _ap_views(state) if view.name == ap)


def list_stations(
    coordinator: Coordinator, name: str, wanted: StationFilter, after: str | None, limit: int
) -> Page[StationView]:
    with coordinator.reading(name) as state:
        views = list(_station_views(state))
        if wanted.wants_past:
            views += _past_views(state, wanted, after, limit)
        return page_after(filter(wanted.admits, views), after, limit, lambda station: station.id)


def describe_station(coordinator: Coordinator, name: str, station: str) -> StationView:
    with coordinator.reading(name) as state:
        return station_view(state, station)


def name_ap(coordinator: Coordinator, name: str, ap: str, given: str | None) -> None:
    with coordinator.changing(name) as state:
        if ap not in state.rows.tokens.issue_times():
            state.require_ap(ap)
        _give_name(state, ap, given)


def name_station(coordinator: Coordinator, name: str, station: str, given: str | None) -> None:
    """It need not have connected yet, so that a school's devices can be named from a list."""
    with coordinator.changing(name) as state:
        _give_name(state, station, given)


def station_view(state: NetworkState, station: str) -> StationView:
    if past := require_station(state, station):
        return _past_view(past, names_in(state, [station]), state.roster)
    return next(view for view in _station_views(state) if view.id == station)


def require_station(state: NetworkState, station: str) -> PastClient | None:
    """Return how it left, or None if it is connected."""
    if any(x.id == station for x in state.record.assignments):
        return None
    for past in state.rows.devices.past_clients([station]):
        return past
    raise NotFoundError(f"no AP of this network has announced {station!r}", "station")


def _give_name(state: NetworkState, device: str, given: str | None) -> None:
    """The event leaves the name out, which is then stored only once."""
    names = state.rows.devices.given_names()
    if given == names.get(device):
        return
    if given is not None:
        capacity.require_at_most(MAX_NAMES, len({device, *names}), "names", "name")
    state.rows.devices.give_name(device, given)
    deed = "removed its name" if given is None else "gave it a name"
    state.log.add(EventKind.SETTINGS_CHANGED, f"The operator {deed}.", device, "named")


def _ap_views(state: NetworkState) -> Iterator[ApView]:
    record, watch, names = state.record, Watch(state), names_in(state)
    counts = Counter(station.ap for station in record.assignments)
    states = {
        **dict.fromkeys(state.waiting_for, ApState.AWAITED),
        **dict.fromkeys(state.reporters, ApState.REPORTED),
        **dict.fromkeys(state.attendance.silent() | state.offline_aps, ApState.SILENT),
    }
    for ap in state.scope.announced.aps:
        seen_at, watched = watch.last_seen(ap.name), watch.monitor.aps.get(ap.name)
        missed = record.health.missed_rounds.get(ap.name, 0)
        if ap.name in state.offline_aps and counts[ap.name] and seen_at is not None:
            missed = max(missed, int((state.now - seen_at) / record.settings.round_timeout_s))
        yield ApView(
            name=ap.name,
            state=states.get(ap.name, ApState.EMPTY),
            missed_rounds=missed,
            station_count=counts[ap.name],
            position=_point(ap.position),
            links=[_radio_view(x, watched.radios.get(x.id) if watched else None) for x in ap.links],
            neighbourhood=record.neighbourhood(ap.name),
            display_name=names.get(ap.name),
            online=ap.name not in state.offline_aps,
            last_seen=None if seen_at is None else moment(seen_at),
        )


def _radio_view(link: Link, radio: Radio | None) -> ApLinkView:
    channel, shares = link.channel, (radio.airtime, radio.others_airtime) if radio else ()
    return ApLinkView(link.id, channel.band, channel.primary, channel.width_mhz, *shares)


def _station_views(state: NetworkState) -> Iterator[StationView]:
    record, roster = state.record, state.roster
    controllers, restrictions = state.controllers, state.link_rollout.in_force()
    best = controllers.recommend()
    best_mbps, baseline_mbps = map(controllers.measured_mbps, (best, dict[str, LinkSet]()))
    latest = state.rows.history.rounds(Window(limit=_ROUNDS_LOOKED_BACK, newest_first=True))
    last = next((closed for closed in latest if closed.station_mbps), None)
    last_mbps = last.station_mbps if last else {}
    readings = state.readings(state.rows.history.reports(last.round)) if last else {}
    absent = state.scope.left_out
    held = state.searches.held()
    best_links = state.scope.constrained.projected(best)
    watched, names = Watch(state).monitor.clients, names_in(state, state.scope.stations)
    for station, now, links in zip(
        state.scope.announced.stations, record.assignments, best_links, strict=True
    ):
        rule, refusal = roster.rules.get(station.id), roster.refusals.get(station.id)
        until = refusal.until_round if refusal and refusal.until_round >= record.round else None
        announcement, reading = state.announcements[station.ap], readings.get(station.id)
        age, seen = announcement.ages.get(station.id), announcement.latest(station)
        client, details = watched.get(station.id), announcement.details.clients.get(station.id)
        announced_dbm = max(filter(None, (x.rssi_dbm for x in seen.links)), default=None)
        reason = detail = None
        if now.restricted:
            reason, detail = split_detail(names.within(restrictions[station.id].reason, station.id))
        yield StationView(
            id=station.id,
            ap=station.ap,
            position=_point(seen.position),
            links=[
                StationLinkView(
                    x.id,
                    x.channel.band,
                    x.channel.primary,
                    x.channel.width_mhz,
                    x.rssi_dbm,
                    x.conflicts,
                )
                for x in seen.links
            ],
            link_sets=station.link_sets,
            steering=Steering.HELD if station.id in held else _steering(station, roster),
            left_out=absent.get(station.id),
            unrestricted_until_round=until,
            rule=rule,
            rule_suspended=rules.obstacle(rule, station) if rule else None,
            link_ids=now.link_ids,
            best_link_ids=links,
            baseline_link_ids=state.scope.stations[station.id].default,
            throughput_mbps=last_mbps.get(station.id),
            best_throughput_mbps=best_mbps.get(station.id),
            baseline_throughput_mbps=baseline_mbps.get(station.id),
            mlo_mode=station.mlo_mode,
            relay=rule.relay if rule and rule.relay is not None else station.relay,
            reason=reason,
            reason_detail=detail,
            connected_s=round(max(0.0, state.now - age.began_at), 3) if age else None,
            uplink_mbps=reading.uplink_mbps if reading else None,
            tx_rate_mbps=reading.tx_rate_mbps if reading else None,
            rx_rate_mbps=reading.rx_rate_mbps if reading else None,
            name=names.get(station.id),
            last_seen=moment(max(client.seen_at, 0)) if client else None,
            rssi_dbm=(client.reported_rssi_dbm if client else None) or announced_dbm,
            ssid=details.ssid if details else None,
        )


def _past_views(
    state: NetworkState, wanted: StationFilter, after: str | None, limit: int
) -> list[StationView]:
    """Enough to fill a page, even if every connected client has left before."""
    devices, present = state.rows.devices, state.scope.stations
    given = devices.given_names()
    found = devices.search_past(
        wanted.search, wanted.ap, after, limit + 1 + len(present) + len(given)
    )
    if search := wanted.search:
        found += devices.past_clients([x for x, name in given.items() if search.finds(name)])
    names = Names({x.id: x.host_name for x in found if x.host_name} | given)
    gone = {past.id: past for past in found if past.id not in present}
    return [_past_view(past, names, state.roster) for past in gone.values()]


def _past_view(past: PastClient, names: Names, roster: Roster) -> StationView:
    return StationView(
        id=past.id,
        ap=past.ap,
        position=None,
        links=[],
        link_sets=(),
        steering=Steering.NO_CHOICE,
        left_out=None,
        unrestricted_until_round=None,
        rule=roster.rules.get(past.id),
        rule_suspended=None,
        link_ids=(),
        best_link_ids=(),
        throughput_mbps=None,
        best_throughput_mbps=None,
        baseline_throughput_mbps=None,
        name=names.get(past.id),
        last_seen=moment(past.last_seen),
        connected=False,
    )


def _steering(station: Station, roster: Roster) -> Steering:
    rule, refusal = roster.rules.get(station.id, Rule()), roster.refusals.get(station.id)
    if rule.excluded:
        return Steering.EXCLUDED
    if refusal and refusal.unsteerable:
        return Steering.REFUSING
    if rule.pinned_bands and not rules.obstacle(rule, station):
        return Steering.PINNED
    return Steering.SEARCH if len(station.link_sets) > 1 else Steering.NO_CHOICE


def _point(position: Position | None) -> Point | None:
    return None if position is None else Point(position.x_m, position.y_m)
