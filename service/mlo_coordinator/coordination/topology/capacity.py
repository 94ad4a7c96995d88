"""Refusing what would make a network too large."""

from collections.abc import Collection

from mlo_coordinator import limits
from mlo_coordinator.errors import InvalidInputError
from mlo_coordinator.wifi.network import AccessPoint


def require_room(aps: Collection[AccessPoint]) -> None:
    listed = [station for ap in aps for station in ap.stations]
    conflicts = sum(len(link.conflicts or ()) for station in listed for link in station.links)
    require_at_most(limits.MAX_APS, len(aps), "APs", "ap")
    require_at_most(
        limits.MAX_STATIONS, len({station.id for station in listed}), "stations", "stations"
    )
    require_at_most(
        limits.MAX_LISTED_STATIONS, len(listed), "entries in its APs' lists", "stations"
    )
    require_at_most(limits.MAX_CONFLICTS, conflicts, "conflicts", "stations")


def require_at_most(limit: int, count: int, what: str, field: str) -> None:
    if count > limit:
        message = f"a network has at most {limit} {what}, and this would make {count}"
        raise InvalidInputError(message, field)
