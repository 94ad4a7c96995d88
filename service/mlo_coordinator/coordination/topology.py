"""An AP announces its links and stations, or an operator removes it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from mlo_coordinator.coordination import capacity, rules, silence
from mlo_coordinator.coordination.associations import ranked
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.steadiness import steadied
from mlo_coordinator.coordination.views import AllocationView
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import Announcement, AssociationAge
from mlo_coordinator.wifi.network import AccessPoint, Network, Station


def announce(
    coordinator: Coordinator, name: str, topology: AccessPoint, connected_s: Mapping[str, float]
) -> AllocationView:
    with coordinator.changing(name) as live:
        stored = live.announcements.get(topology.name)
        if stored is None:
            live.log(EventKind.AP_ADDED, "It posted its first topology.", topology.name)
        else:
            topology = steadied(topology, stored.topology)
        silence.hear_from(live, topology.name)
        ages = {station: AssociationAge(age_s, live.now) for station, age_s in connected_s.items()}
        announcement = ranked(topology, ages, live.announcements)
        if stored and announcement == replace(stored, ages=ages):
            if ages != stored.ages:
                live.rows.save_announcement(announcement)
        else:
            after = live.announcements | {topology.name: announcement}
            capacity.require_room([one.topology for one in after.values()])
            _replace(live, topology.name, announcement)
        return live.allocation(topology.name)


def remove_ap(coordinator: Coordinator, name: str, ap: str) -> None:
    with coordinator.changing(name) as live:
        live.require_ap(ap)
        live.log(EventKind.AP_REMOVED, "The operator removed it.", ap)
        _replace(live, ap, None)


def _replace(live: LiveNetwork, ap: str, announcement: Announcement | None) -> None:
    with live.reshaping():
        before = live.announced
        live.replace_announcement(ap, announcement)
        for station, kind, message in _differences(before, live.announced):
            live.log(kind, message, station.id)
            rule = live.record.rules.get(station.id) if kind is not EventKind.STATION_LEFT else None
            if rule and (obstacle := rules.obstacle(rule, station)):
                live.log(EventKind.RULE_SUSPENDED, f"Its rule waits: {obstacle}.", station.id)
        _forget_the_departed(live)


def _differences(old: Network, new: Network) -> Iterator[tuple[Station, EventKind, str]]:
    earlier = old.by_id(old.stations)
    for station in new.stations:
        was = earlier.pop(station.id, None)
        if was is None:
            yield station, EventKind.STATION_JOINED, f"It joined {station.ap}."
        elif was.ap != station.ap:
            yield station, EventKind.STATION_ROAMED, f"It roamed from {was.ap} to {station.ap}."
        elif change := _change(was, station):
            yield station, EventKind.STATION_CHANGED, change
    for station in earlier.values():
        yield station, EventKind.STATION_LEFT, f"It left {station.ap}."


def _change(old: Station, new: Station) -> str | None:
    if [(x.id, x.channel) for x in old.links] != [(x.id, x.channel) for x in new.links]:
        return "Its links or their channels changed."
    if old.link_sets != new.link_sets:
        return "The link sets that it can be given changed."
    if (old.mlo_mode, old.relay) != (new.mlo_mode, new.relay):
        return "Its multi-link mode, or whether it is a relay, changed."
    if old.identity != new.identity:
        return "Its signal or position shows that it has moved."
    return "Its conflicts changed." if old.links != new.links else None


def _forget_the_departed(live: LiveNetwork) -> None:
    """Rules stay, for a station that comes back."""
    conditions, stations = live.record.conditions, live.announced.stations
    ids, aps = {one.id for one in stations}, {one.ap for one in stations}
    conditions.attendance = {k: v for k, v in conditions.attendance.items() if k in ids}
    conditions.refusals = {k: v for k, v in conditions.refusals.items() if k in ids}
    conditions.missed_rounds = {k: v for k, v in conditions.missed_rounds.items() if k in aps}
