"""What counts as a change of topology. Hysteresis keeps the jitter of RSSI and positions out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.wifi.network import AccessPoint, LinkSet, Network, Station, StationLink

# Less than these is fading or estimation error, and more is a station that has moved.
_MOVED_DB, _MOVED_M = 10.0, 2.0


def with_hysteresis(new: AccessPoint, old: Iterable[Station]) -> AccessPoint:
    """Stations that have barely moved keep their stored readings, so slow drift still adds up."""
    known = {station.id: station for station in old if station.ap == new.name}
    stations = (_station(s, known[s.id]) if s.id in known else s for s in new.stations)
    return replace(new, stations=tuple(stations))


def _station(new: Station, old: Station) -> Station:
    moved_m = new.position.distance_m(old.position) if new.position and old.position else 0.0
    if new.unrestricted != old.unrestricted or moved_m > _MOVED_M:
        return new
    if not all(_alike(link, old.link(link.id)) for link in new.links):
        return new
    links = tuple(
        replace(was, channel=now.channel, conflicts=_conflicts(now, was))
        for was, now in ((link, new.link(link.id)) for link in old.links)
    )
    steady = replace(old, links=links, mlo_mode=new.mlo_mode or old.mlo_mode, relay=new.relay)
    if _options(new) == _options(old):
        return steady
    return replace(steady, max_links=new.max_links, steerable=new.steerable)


def _conflicts(new: StationLink, old: StationLink) -> tuple[str, ...] | None:
    """Left out, they stay as they were, unless they were of another channel."""
    return old.conflicts if new.conflicts is None and new.channel == old.channel else new.conflicts


def _options(station: Station) -> tuple[LinkSet, ...]:
    return station.legal_sets if len(station.link_sets) > 1 else ()


def _alike(new: StationLink, old: StationLink) -> bool:
    # An idle link has no signal reading, and our own restrictions idle links. So a reading
    # that comes or goes is not a change.
    same_signal = (
        new.rssi_dbm is None
        or old.rssi_dbm is None
        or abs(new.rssi_dbm - old.rssi_dbm) <= _MOVED_DB
    )
    return new.channel.band is old.channel.band and same_signal


def differences(old: Network, new: Network) -> Iterator[tuple[Station, EventKind, str]]:
    earlier = old.by_id(old.stations)
    for station in new.stations:
        was = earlier.pop(station.id, None)
        if was is None:
            yield station, EventKind.STATION_JOINED, f"It joined {station.ap}."
        elif was.ap != station.ap:
            yield station, EventKind.STATION_ROAMED, f"It roamed from {was.ap} to {station.ap}."
        elif was is not station and (change := _change(was, station)):
            yield station, EventKind.STATION_CHANGED, change
    for station in earlier.values():
        yield station, EventKind.STATION_LEFT, f"It left {station.ap}."


def _change(old: Station, new: Station) -> str | None:
    if [(x.id, x.channel) for x in old.links] != [(x.id, x.channel) for x in new.links]:
        return "Its links or their channels changed."
    if _options(old) != _options(new):
        return "The link sets that it can be given changed."
    if (old.mlo_mode, old.relay) != (new.mlo_mode, new.relay):
        return "Its multi-link mode, or whether it is a relay, changed."
    if old.identity != new.identity:
        return "Its signal or position shows that it has moved."
    return "Its conflicts changed." if old.links != new.links else None
