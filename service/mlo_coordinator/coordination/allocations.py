"""What should be applied now."""

from dataclasses import replace

from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.views import AllocationView
from mlo_coordinator.errors import NotFoundError


def of_network(coordinator: Coordinator, name: str) -> AllocationView:
    with coordinator.reading(name) as live:
        return live.allocation()


def of_ap(coordinator: Coordinator, name: str, ap: str) -> AllocationView:
    with coordinator.reading(name) as live:
        live.require_ap(ap)
        return live.allocation(ap)


def of_station(coordinator: Coordinator, name: str, station: str) -> AllocationView:
    allocation = of_network(coordinator, name)
    stations = tuple(one for one in allocation.stations if one.id == station)
    if not stations:
        raise NotFoundError(f"no AP of this network has announced {station!r}", "station")
    return replace(allocation, stations=stations)
