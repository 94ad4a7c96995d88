"""Which AP a station belongs to when several list it.

A station that has roamed can stay on its old AP's list for hours. Each AP's claim has a rank, set
when the AP lists a new association: below those that are known to be younger, and above the rest.
Ages are compared only then, so that their growth never moves a station.
"""

from collections.abc import Callable, Collection

from mlo_coordinator.domain.network import Announcement, AssociationAge
from mlo_coordinator.wifi.network import AccessPoint, Network

# hostapd counts whole seconds, and a post takes time.
_AGE_TOLERANCE_S = 2.0


def ranked(
    topology: AccessPoint,
    ages: dict[str, AssociationAge],
    stored: Announcement | None,
    everyones: Callable[[], Collection[Announcement]],
) -> Announcement:
    """The announcement, with a rank for each association that is new. Only those need the rest."""
    stored = stored or Announcement(topology)
    ranks = {
        s.id: stored.arrivals[s.id]
        for s in topology.stations
        if s.id in stored.arrivals and not _has_reassociated(ages.get(s.id), stored.ages.get(s.id))
    }
    if new := [station.id for station in topology.stations if station.id not in ranks]:
        highest = max((max(x.arrivals.values(), default=0) for x in everyones()), default=0)
        others = [other for other in everyones() if other.topology.name != topology.name]
        ranks |= {station: _rank(station, ages.get(station), others, highest) for station in new}
    return Announcement(topology, ranks, ages)


def resolve(announcements: Collection[Announcement]) -> Network:
    claims = sorted(
        (arrival, announcement.topology.name, station)
        for announcement in announcements
        for station, arrival in announcement.arrivals.items()
    )
    owner = {station: ap for _, ap, station in claims}
    aps = sorted((announcement.topology for announcement in announcements), key=lambda ap: ap.name)
    return Network(
        tuple(ap.with_stations(s for s in ap.stations if owner[s.id] == ap.name) for ap in aps)
    )


def _has_reassociated(age: AssociationAge | None, earlier: AssociationAge | None) -> bool:
    """Its age has fallen, or grown less than the time that has passed."""
    if age is None or earlier is None:
        return age is not None
    has_fallen = age.connected_s < earlier.connected_s
    return has_fallen or age.began_at > earlier.began_at + _AGE_TOLERANCE_S


def _rank(
    station: str, age: AssociationAge | None, others: Collection[Announcement], highest: float
) -> float:
    younger = [
        other.arrivals[station]
        for other in others
        if age and station in other.ages and other.ages[station].began_at > age.began_at
    ]
    if not younger:
        return highest + 1
    ranks = (other.arrivals[station] for other in others if station in other.arrivals)
    ceiling = min(younger)
    return (ceiling + max((rank for rank in ranks if rank < ceiling), default=ceiling - 1)) / 2
