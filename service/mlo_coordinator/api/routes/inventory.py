"""A network's APs, stations and rules."""

from mlo_coordinator.api.deps import (
    DEFAULT_PAGE_SIZE,
    ApName,
    NetworkName,
    PageSize,
    StationId,
    TheCoordinator,
    api_router,
)
from mlo_coordinator.coordination.use_cases import access_points, inventory
from mlo_coordinator.schemas.commands import StationRule
from mlo_coordinator.schemas.fields import DeviceId
from mlo_coordinator.schemas.replies import ApView, Page, RuleView, StationView

router = api_router("operator")


@router.get("/{network}/aps")
def list_aps(
    coordinator: TheCoordinator,
    network: NetworkName,
    after: DeviceId | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[ApView]:
    """APs by name, and whether each has reported."""
    return inventory.list_aps(coordinator, network, after, limit)


@router.delete("/{network}/aps/{ap}", status_code=204)
def delete_ap(coordinator: TheCoordinator, network: NetworkName, ap: ApName) -> None:
    """Remove an AP and its stations. What was learned about the rest is kept."""
    access_points.remove(coordinator, network, ap)


@router.get("/{network}/stations")
def list_stations(
    coordinator: TheCoordinator,
    network: NetworkName,
    after: DeviceId | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[StationView]:
    """Stations by id, with their links, rules and throughput."""
    return inventory.list_stations(coordinator, network, after, limit)


@router.put("/{network}/stations/{station:path}/rule")
def put_rule(
    coordinator: TheCoordinator, network: NetworkName, station: StationId, body: StationRule
) -> StationView:
    """Pin or exclude a station, or forbid it pairs of bands. This replaces its earlier rule."""
    return inventory.set_rule(coordinator, network, station, body.record())


@router.delete("/{network}/stations/{station:path}/rule", status_code=204)
def delete_rule(coordinator: TheCoordinator, network: NetworkName, station: StationId) -> None:
    inventory.remove_rule(coordinator, network, station)


@router.get("/{network}/rules")
def list_rules(
    coordinator: TheCoordinator,
    network: NetworkName,
    after: DeviceId | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[RuleView]:
    """Every rule, including those of stations that have left."""
    return inventory.list_rules(coordinator, network, after, limit)
