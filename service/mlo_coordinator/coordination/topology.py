"""An AP announces its links and stations."""

from dataclasses import replace

from mlo_coordinator.coordination.associations import dated, resolve
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.views import AllocationView
from mlo_coordinator.wifi.network import AccessPoint, Station, StationLink

# Less than this is fading or estimation error; more is a station that has moved.
RSSI_TOLERANCE_DB = 10.0
POSITION_TOLERANCE_M = 2.0


def announce(coordinator: Coordinator, name: str, topology: AccessPoint) -> AllocationView:
    """Store the topology, and restart the search if any station has really changed."""
    with coordinator.changing(name) as live:
        before = live.topology.stations
        stored = live.announcements.get(topology.name)
        if stored is not None:
            topology = _steadied(topology, stored.topology)
        announcement = dated(topology, live.announcements)
        if announcement != stored:
            live.announcements[topology.name] = announcement
            live.rows.save_announcement(announcement)
            if resolve(live.announcements.values()).stations != before:
                live.restart_search()
        return live.allocation(topology.name)


def _steadied(new: AccessPoint, old: AccessPoint) -> AccessPoint:
    """Stations that have barely changed keep their stored form, so slow drift still adds up."""
    known = {station.id: station for station in old.stations}
    stations = (
        known[s.id] if s.id in known and _alike(s, known[s.id]) else s for s in new.stations
    )
    return replace(new, stations=tuple(stations))


def _alike(new: Station, old: Station) -> bool:
    moved_m = new.position.distance_m(old.position) if new.position and old.position else 0.0
    return (
        (new.unrestricted, new.link_sets) == (old.unrestricted, old.link_sets)
        and moved_m <= POSITION_TOLERANCE_M
        and all(_links_alike(link, old.link(link.id)) for link in new.links)
    )


def _links_alike(new: StationLink, old: StationLink) -> bool:
    # An idle link has no signal reading, and our own restrictions idle links. So a reading
    # that comes or goes is not a change.
    same_signal = (
        new.rssi_dbm is None
        or old.rssi_dbm is None
        or abs(new.rssi_dbm - old.rssi_dbm) <= RSSI_TOLERANCE_DB
    )
    same_conflicts = new.conflicts is None or new.conflicts == old.conflicts
    return new.channel == old.channel and same_signal and same_conflicts
