"""Keeping the jitter of RSSI and positions from passing for a change of topology."""

from dataclasses import replace

from mlo_coordinator.wifi.network import AccessPoint, Station, StationLink

# Less than this is fading or estimation error; more is a station that has moved.
RSSI_TOLERANCE_DB = 10.0
POSITION_TOLERANCE_M = 2.0


def steadied(new: AccessPoint, old: AccessPoint) -> AccessPoint:
    """Stations that have barely moved keep their stored readings, so slow drift still adds up."""
    known = {station.id: station for station in old.stations}
    stations = (_steadied(s, known[s.id]) if s.id in known else s for s in new.stations)
    return replace(new, stations=tuple(stations))


def _steadied(new: Station, old: Station) -> Station:
    moved_m = new.position.distance_m(old.position) if new.position and old.position else 0.0
    if new.unrestricted != old.unrestricted or moved_m > POSITION_TOLERANCE_M:
        return new
    if not all(_alike(link, old.link(link.id)) for link in new.links):
        return new
    links = tuple(
        link if (told := new.link(link.id).conflicts) is None else replace(link, conflicts=told)
        for link in old.links
    )
    steady = replace(old, links=links, mlo_mode=new.mlo_mode or old.mlo_mode, relay=new.relay)
    if new.link_sets == old.link_sets:
        return steady
    return replace(steady, max_links=new.max_links, steerable=new.steerable)


def _alike(new: StationLink, old: StationLink) -> bool:
    # An idle link has no signal reading, and our own restrictions idle links. So a reading
    # that comes or goes is not a change.
    same_signal = (
        new.rssi_dbm is None
        or old.rssi_dbm is None
        or abs(new.rssi_dbm - old.rssi_dbm) <= RSSI_TOLERANCE_DB
    )
    return new.channel == old.channel and same_signal
