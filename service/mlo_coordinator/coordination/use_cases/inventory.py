"""A network's APs and stations, each with how it stands, and the operator's rules for them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology import capacity
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain import rules
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rules import Rule
from mlo_coordinator.errors import InvalidInputError, NotFoundError
from mlo_coordinator.limits import MAX_RULES
from mlo_coordinator.schemas.replies import (
    ApLinkView,
    ApState,
    ApView,
    Page,
    Point,
    RuleView,
    StationLinkView,
    StationView,
    Steering,
    page_after,
)
from mlo_coordinator.storage.history import Window
from mlo_coordinator.wifi.network import LinkSet, Position, Station

# For one that was reported in: an operator's command closes a round that nobody has measured yet.
_ROUNDS_LOOKED_BACK = 3


def list_aps(coordinator: Coordinator, name: str, after: str | None, limit: int) -> Page[ApView]:
    with coordinator.reading(name) as state:
        return page_after(_ap_views(state), after, limit, lambda ap: ap.name)


def list_stations(
    coordinator: Coordinator, name: str, after: str | None, limit: int
) -> Page[StationView]:
    with coordinator.reading(name) as state:
        return page_after(_station_views(state), after, limit, lambda station: station.id)


def list_rules(
    coordinator: Coordinator, name: str, after: str | None, limit: int
) -> Page[RuleView]:
    with coordinator.reading(name) as state:
        views = (RuleView(*entry) for entry in state.roster.rules.items())
        return page_after(views, after, limit, lambda view: view.station)


def _station_view(state: NetworkState, station_id: str) -> StationView:
    return next(view for view in _station_views(state) if view.id == station_id)


def _ap_views(state: NetworkState) -> Iterator[ApView]:
    counts = Counter(station.ap for station in state.record.assignments)
    states = {
        **dict.fromkeys(state.waiting_for, ApState.AWAITED),
        **dict.fromkeys(state.reporters, ApState.REPORTED),
        **dict.fromkeys(state.attendance.silent(), ApState.SILENT),
    }
    for ap in state.scope.announced.aps:
        yield ApView(
            name=ap.name,
            state=states.get(ap.name, ApState.EMPTY),
            missed_rounds=state.record.health.missed_rounds.get(ap.name, 0),
            station_count=counts[ap.name],
            position=_point(ap.position),
            links=[
                ApLinkView(x.id, x.channel.band, x.channel.primary, x.channel.width_mhz)
                for x in ap.links
            ],
            neighbourhood=state.record.neighbourhood(ap.name),
        )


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
    for station, now, links in zip(
        state.scope.announced.stations, record.assignments, best_links, strict=True
    ):
        rule, refusal = roster.rules.get(station.id), roster.refusals.get(station.id)
        until = refusal.until_round if refusal and refusal.until_round >= record.round else None
        announcement, reading = state.announcements[station.ap], readings.get(station.id)
        age, seen = announcement.ages.get(station.id), announcement.latest(station)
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
            reason=restrictions[station.id].reason if now.restricted else None,
            connected_s=round(max(0.0, state.now - age.began_at), 3) if age else None,
            uplink_mbps=reading.uplink_mbps if reading else None,
            tx_rate_mbps=reading.tx_rate_mbps if reading else None,
            rx_rate_mbps=reading.rx_rate_mbps if reading else None,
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


def set_rule(coordinator: Coordinator, name: str, station_id: str, rule: Rule) -> StationView:
    with coordinator.changing(name) as state:
        before = state.scope
        if (station := before.announced.by_id(before.announced.stations).get(station_id)) is None:
            raise NotFoundError(f"no AP of this network has announced {station_id!r}", "station")
        rule = _checked(rule, station)
        ruled = {station_id, *state.roster.rules}
        capacity.require_at_most(MAX_RULES, len(ruled), "rules", "station")
        if rule != state.roster.rules.get(station_id):
            _lift(state, station_id)
            state.roster.rules[station_id] = rule
            state.log.add(EventKind.RULE_SET, _described(rule), station_id)
            protocol.follow_change(state, before)
        return _station_view(state, station_id)


def remove_rule(coordinator: Coordinator, name: str, station_id: str) -> None:
    with coordinator.changing(name) as state:
        if station_id not in state.roster.rules:
            raise NotFoundError(f"there is no rule for {station_id!r}", "station")
        before = state.scope
        _lift(state, station_id)
        state.log.add(EventKind.RULE_REMOVED, "The operator removed its rule.", station_id)
        protocol.follow_change(state, before)


def _lift(state: NetworkState, station_id: str) -> None:
    """Remove a station's rule, if it has one. A pause must not keep the links that it forced."""
    if state.roster.rules.pop(station_id, Rule()).restricts:
        state.roster.free_from_pause({station_id})


def _checked(rule: Rule, station: Station) -> Rule:
    """The rule with its pin's bands filled in, unless it cannot be kept."""
    pin = rule.pinned_link_ids
    if obstacle := rules.obstacle(rule, station):
        raise InvalidInputError(obstacle, "pinned_link_ids" if pin else "forbidden_band_pairs")
    if pin is None:
        return rule
    if pin not in station.legal_sets:
        raise InvalidInputError(_why_illegal(pin, station), "pinned_link_ids")
    if rules.is_forbidden(rule, station, pin):
        raise InvalidInputError("these links use a forbidden pair of bands", "pinned_link_ids")
    return replace(rule, pinned_bands=rules.bands(station, pin))


def _why_illegal(link_ids: LinkSet, station: Station) -> str:
    if unknown := set(link_ids).difference(station.unrestricted):
        return f"the station has no link {min(unknown)}; it has {list(station.unrestricted)}"
    if len(link_ids) > station.max_links:
        return f"the station's max_links is {station.max_links}"
    return "a station gets at most one link in each band"


def _described(rule: Rule) -> str:
    deeds = []
    if rule.excluded:
        deeds.append("excluded it from steering")
    elif rule.pinned_bands:
        deeds.append(f"pinned it to {' and '.join(rule.pinned_bands)} GHz")
    elif pairs := rule.forbidden_band_pairs:
        deeds.append("forbade " + ", ".join(f"{a} with {b} GHz" for a, b in pairs))
    if rule.relay is not None:
        deeds.append(f"marked it as {'a' if rule.relay else 'no'} relay")
    return f"The operator {', and '.join(deeds)}."
