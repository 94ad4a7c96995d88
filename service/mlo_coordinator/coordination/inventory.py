"""A network's APs, stations and rules, each with how it stands."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from mlo_coordinator.coordination import rules, scope, session
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import Page, page_after
from mlo_coordinator.storage.conditions import Absence, Rule
from mlo_coordinator.storage.networks import Window
from mlo_coordinator.storage.records import NetworkRecord
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import LinkSet, MloMode, Position, Station


class ApState(StrEnum):
    REPORTED = "reported"
    AWAITED = "awaited"
    SILENT = "silent"
    EMPTY = "empty"


class Steering(StrEnum):
    """Who decides a station's links."""

    SEARCH = "search"
    NO_CHOICE = "no-choice"
    PINNED = "pinned"
    EXCLUDED = "excluded"
    HELD = "held"
    REFUSING = "refusing"


@dataclass(frozen=True)
class Point:
    x: float
    y: float


@dataclass(frozen=True)
class ApLinkView:
    link_id: int
    band: Band
    channel: int
    width_mhz: int


@dataclass(frozen=True)
class StationLinkView(ApLinkView):
    rssi_dbm: float | None
    conflicts: tuple[str, ...] | None


@dataclass(frozen=True)
class ApView:
    name: str
    state: ApState
    missed_rounds: int
    station_count: int
    position: Point | None
    links: list[ApLinkView]


@dataclass(frozen=True)
class StationView:
    """`link_sets` are those that a pin or a seed may name.

    `throughput_mbps`, `uplink_mbps` and the PHY rates are from the last closed round. The best and
    the baseline throughput are measured means.
    """

    id: str
    ap: str
    position: Point | None
    links: list[StationLinkView]
    link_sets: tuple[LinkSet, ...]
    steering: Steering
    left_out: Absence | None
    unrestricted_until_round: int | None
    rule: Rule | None
    rule_suspended: str | None
    link_ids: LinkSet
    best_link_ids: LinkSet
    throughput_mbps: float | None
    best_throughput_mbps: float | None
    baseline_throughput_mbps: float | None
    mlo_mode: MloMode | None = None
    relay: bool = False
    connected_s: float | None = None
    uplink_mbps: float | None = None
    tx_rate_mbps: float | None = None
    rx_rate_mbps: float | None = None


@dataclass(frozen=True)
class RuleView:
    station: str
    rule: Rule


def list_aps(coordinator: Coordinator, name: str, after: str | None, limit: int) -> Page[ApView]:
    with coordinator.reading(name) as live:
        return page_after(_ap_views(live), after, limit, lambda ap: ap.name)


def list_stations(
    coordinator: Coordinator, name: str, after: str | None, limit: int
) -> Page[StationView]:
    with coordinator.reading(name) as live:
        return page_after(_station_views(live), after, limit, lambda station: station.id)


def list_rules(
    coordinator: Coordinator, name: str, after: str | None, limit: int
) -> Page[RuleView]:
    with coordinator.reading(name) as live:
        views = (RuleView(*entry) for entry in live.record.rules.items())
        return page_after(views, after, limit, lambda view: view.station)


def station_view(live: LiveNetwork, station_id: str) -> StationView:
    return next(view for view in _station_views(live) if view.id == station_id)


def _ap_views(live: LiveNetwork) -> Iterator[ApView]:
    counts = Counter(station.ap for station in live.record.assignments)
    states = {
        **dict.fromkeys(live.waiting_for, ApState.AWAITED),
        **dict.fromkeys(live.reporters, ApState.REPORTED),
        **dict.fromkeys(scope.silent_aps(live.record), ApState.SILENT),
    }
    for ap in live.announced.aps:
        yield ApView(
            name=ap.name,
            state=states.get(ap.name, ApState.EMPTY),
            missed_rounds=live.record.conditions.missed_rounds.get(ap.name, 0),
            station_count=counts[ap.name],
            position=_point(ap.position),
            links=[
                ApLinkView(x.id, x.channel.band, x.channel.primary, x.channel.width_mhz)
                for x in ap.links
            ],
        )


def _station_views(live: LiveNetwork) -> Iterator[StationView]:
    record, search, searched = live.record, live.search, live.searched
    best = session.best_allocation(live)
    best_mbps, baseline_mbps = (
        searched.by_id(mbps) if (mbps := search.measured_mbps(one)) else {}
        for one in (best, searched.baseline)
    )
    last = live.rows.rounds(Window(limit=0, newest_first=True))
    last_mbps = last[0].station_mbps if last else {}
    readings = live.readings(live.rows.reports(last[0].round)) if last else {}
    absent = scope.left_out(live.governed, record)
    held = {searched.stations[index].id for index in search.space.held}
    best_links = live.governed.projected(searched.by_id(best))
    for one, now, links in zip(
        live.announced.stations, record.assignments, best_links, strict=True
    ):
        rule, refusal = record.rules.get(one.id), record.conditions.refusals.get(one.id)
        until = refusal.until_round if refusal and refusal.until_round >= record.round else None
        age, reading = live.announcements[one.ap].ages.get(one.id), readings.get(one.id)
        yield StationView(
            id=one.id,
            ap=one.ap,
            position=_point(one.position),
            links=[
                StationLinkView(
                    x.id,
                    x.channel.band,
                    x.channel.primary,
                    x.channel.width_mhz,
                    x.rssi_dbm,
                    x.conflicts,
                )
                for x in one.links
            ],
            link_sets=one.link_sets,
            steering=Steering.HELD if one.id in held else _steering(one, record),
            left_out=absent.get(one.id),
            unrestricted_until_round=until,
            rule=rule,
            rule_suspended=rules.obstacle(rule, one) if rule else None,
            link_ids=now.link_ids,
            best_link_ids=links,
            throughput_mbps=last_mbps.get(one.id),
            best_throughput_mbps=best_mbps.get(one.id),
            baseline_throughput_mbps=baseline_mbps.get(one.id),
            mlo_mode=one.mlo_mode,
            relay=one.relay,
            connected_s=round(max(0.0, live.now - age.began_at), 3) if age else None,
            uplink_mbps=reading.uplink_mbps if reading else None,
            tx_rate_mbps=reading.tx_rate_mbps if reading else None,
            rx_rate_mbps=reading.rx_rate_mbps if reading else None,
        )


def _steering(station: Station, record: NetworkRecord) -> Steering:
    rule, refusal = record.rules.get(station.id, Rule()), record.conditions.refusals.get(station.id)
    if rule.excluded:
        return Steering.EXCLUDED
    if refusal and refusal.unsteerable:
        return Steering.REFUSING
    if rule.pinned_bands and not rules.obstacle(rule, station):
        return Steering.PINNED
    return Steering.SEARCH if len(station.link_sets) > 1 else Steering.NO_CHOICE


def _point(position: Position | None) -> Point | None:
    return None if position is None else Point(position.x_m, position.y_m)
