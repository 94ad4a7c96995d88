"""Which AP a station belongs to when several list it.

A station that has roamed can stay on its old AP's list for hours. The AP that began to list it
last has it, and the old one's repeats do not take it back.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

from mlo_coordinator.storage.records import Announcement
from mlo_coordinator.wifi.network import AccessPoint, Network


def dated(topology: AccessPoint, earlier: Mapping[str, Announcement]) -> Announcement:
    """The announcement, with stations that are new to this AP marked as the latest to arrive."""
    latest = max((n for one in earlier.values() for n in one.arrivals.values()), default=0)
    known = earlier[topology.name].arrivals if topology.name in earlier else {}
    return Announcement(topology, {s.id: known.get(s.id, latest + 1) for s in topology.stations})


def resolve(announcements: Collection[Announcement]) -> Network:
    claims = sorted(
        (arrival, one.topology.name, station)
        for one in announcements
        for station, arrival in one.arrivals.items()
    )
    owner = {station: ap for _, ap, station in claims}
    aps = sorted((one.topology for one in announcements), key=lambda ap: ap.name)
    return Network(
        tuple(
            replace(ap, stations=tuple(s for s in ap.stations if owner[s.id] == ap.name))
            for ap in aps
        )
    )
