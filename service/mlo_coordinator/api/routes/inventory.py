"""A network's APs and stations, with their names and rules."""

from mlo_coordinator.api.deps import (
    DEFAULT_PAGE_SIZE,
    ApName,
    NetworkName,
    PageSize,
    StationId,
    TheCoordinator,
    api_router,
)
from mlo_coordinator.api.filters import Sought
from mlo_coordinator.coordination.use_cases import access_points, forgetting, inventory, rules
from mlo_coordinator.coordination.use_cases.inventory import ApFilter, StationFilter
from mlo_coordinator.schemas.commands import Naming, StationRule
from mlo_coordinator.schemas.fields import BandName, DeviceId, Ssid
from mlo_coordinator.schemas.replies import ApState, ApView, Page, RuleView, StationView

router = api_router("operator")


@router.get("/{network}/aps")
def list_aps(
    coordinator: TheCoordinator,
    network: NetworkName,
    search: Sought,
    state: ApState | None = None,
    online: bool | None = None,
    after: DeviceId | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[ApView]:
    """APs by name, with when each was last heard."""
    return inventory.list_aps(coordinator, network, ApFilter(search, state, online), after, limit)


@router.get("/{network}/aps/{ap}")
def get_ap(coordinator: TheCoordinator, network: NetworkName, ap: ApName) -> ApView:
    return inventory.describe_ap(coordinator, network, ap)


@router.delete("/{network}/aps/{ap}", status_code=204)
def delete_ap(coordinator: TheCoordinator, network: NetworkName, ap: ApName) -> None:
    """Retire an AP with its token. Its history, and what was learned about the rest, are kept."""
    access_points.remove(coordinator, network, ap)


@router.put("/{network}/aps/{ap}/name", status_code=204)
def put_ap_name(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, body: Naming
) -> None:
    """Give it a name for people. This wins over the one that it announces."""
    inventory.name_ap(coordinator, network, ap, body.name)


@router.delete("/{network}/aps/{ap}/name", status_code=204)
def delete_ap_name(coordinator: TheCoordinator, network: NetworkName, ap: ApName) -> None:
    inventory.name_ap(coordinator, network, ap, None)


@router.get("/{network}/stations")
def list_stations(
    coordinator: TheCoordinator,
    network: NetworkName,
    search: Sought,
    ap: DeviceId | None = None,
    band: BandName | None = None,
    ssid: Ssid | None = None,
    connected: bool | None = None,
    after: DeviceId | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[StationView]:
    """The connected stations by id. `connected=false` and a search find those that have left."""
    wanted = StationFilter(search, ap, band, ssid, connected)
    return inventory.list_stations(coordinator, network, wanted, after, limit)


@router.put("/{network}/stations/{station:path}/rule")
def put_rule(
    coordinator: TheCoordinator, network: NetworkName, station: StationId, body: StationRule
) -> StationView:
    """Pin or exclude a station, or forbid it pairs of bands. This replaces its earlier rule."""
    return rules.set_rule(coordinator, network, station, body.record())


@router.delete("/{network}/stations/{station:path}/rule", status_code=204)
def delete_rule(coordinator: TheCoordinator, network: NetworkName, station: StationId) -> None:
    rules.remove_rule(coordinator, network, station)


@router.put("/{network}/stations/{station:path}/name", status_code=204)
def put_station_name(
    coordinator: TheCoordinator, network: NetworkName, station: StationId, body: Naming
) -> None:
    """Give it a name, which wins over its host name. It need not have connected yet."""
    inventory.name_station(coordinator, network, station, body.name)


@router.delete("/{network}/stations/{station:path}/name", status_code=204)
def delete_station_name(
    coordinator: TheCoordinator, network: NetworkName, station: StationId
) -> None:
    inventory.name_station(coordinator, network, station, None)


# A station's id may have slashes, so these two come after every other route of a station.
@router.get("/{network}/stations/{station:path}")
def get_station(
    coordinator: TheCoordinator, network: NetworkName, station: StationId
) -> StationView:
    """One station, which may have left."""
    return inventory.describe_station(coordinator, network, station)


@router.delete("/{network}/stations/{station:path}", status_code=204)
def forget_station(coordinator: TheCoordinator, network: NetworkName, station: StationId) -> None:
    """Erase its history, findings, events, name and rule, and what was learned about it."""
    forgetting.forget(coordinator, network, station)


@router.get("/{network}/rules")
def list_rules(
    coordinator: TheCoordinator,
    network: NetworkName,
    after: DeviceId | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[RuleView]:
    """Every rule, including those of stations that have left."""
    return rules.listing(coordinator, network, after, limit)
