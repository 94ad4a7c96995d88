"""What counts as a change of topology. Hysteresis keeps the jitter of RSSI and positions out."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.tracks import Place, Track
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import AccessPoint, LinkSet, Network, Station, StationLink


def with_hysteresis(
    new: AccessPoint,
    old: Iterable[Station],
    old_tracks: Mapping[str, Track],
    now: int,
    is_chosen: Callable[[str], bool],
) -> tuple[AccessPoint, dict[str, Track]]:
    """Stations that have not moved keep their stored readings, and the new ones go in a track."""
    known = {station.id: station for station in old if station.ap == new.name}
    stations, tracks = {station.id: station for station in new.stations}, {}
    for id_, station in stations.items():
        if (was := known.get(id_)) is None or _bands(was) != _bands(station):
            continue
        track = old_tracks.get(id_) or Track.of(was)
        track, has_moved = track.after(Place.of(station), now, partial(is_chosen, id_))
        stations[id_] = station if has_moved else _unmoved(station, was)
        if track != Track.of(stations[id_]):
            tracks[id_] = track
    return replace(new, stations=tuple(stations.values())), tracks


def _bands(station: Station) -> dict[int, Band]:
    return {link.id: link.channel.band for link in station.links}


def _unmoved(new: Station, old: Station) -> Station:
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
    if _bands(old) != _bands(new):
        return "Its links changed."
    if [link.channel for link in old.links] != [link.channel for link in new.links]:
        return None  # Its radio has switched, which is one event for all of its stations.
    if _options(old) != _options(new):
        return "The link sets that it can be given changed."
    if (old.mlo_mode, old.relay) != (new.mlo_mode, new.relay):
        return "Its multi-link mode, or whether it is a relay, changed."
    if old.identity != new.identity:
        return "Its signal or position shows that it has moved."
    return "Its conflicts changed." if old.links != new.links else None
