"""What an operator calls."""

from typing import Annotated

from fastapi import Query, Response

from mlo_coordinator.api import examples
from mlo_coordinator.api.etags import ALLOCATION_REPLIES, IfNoneMatch, conditional
from mlo_coordinator.api.fields import MAX_INT64, Name
from mlo_coordinator.api.parameters import (
    DEFAULT_PAGE_SIZE,
    NetworkName,
    PageSize,
    StationId,
    TheCoordinator,
    api_router,
)
from mlo_coordinator.api.settings_body import SettingsChange
from mlo_coordinator.coordination import allocations, networks, session
from mlo_coordinator.coordination.views import (
    AllocationView,
    NetworkView,
    Page,
    RoundView,
    SessionView,
)

router = api_router("operator")


@router.get("")
def list_networks(
    coordinator: TheCoordinator, after: Name | None = None, limit: PageSize = DEFAULT_PAGE_SIZE
) -> Page[NetworkView]:
    """Networks by name."""
    return networks.listing(coordinator, after, limit)


@router.put("/{network}")
def put_network(
    coordinator: TheCoordinator, network: NetworkName, body: SettingsChange | None = None
) -> NetworkView:
    """Create the network or change its settings. All but the time-out restart its search."""
    changes = body.model_dump(exclude_none=True) if body else {}
    return networks.configure(coordinator, network, changes)


@router.get("/{network}")
def get_network(coordinator: TheCoordinator, network: NetworkName) -> NetworkView:
    return networks.describe(coordinator, network)


@router.delete("/{network}", status_code=204)
def delete_network(coordinator: TheCoordinator, network: NetworkName) -> None:
    """Delete the network with its search, rounds and reports."""
    networks.remove(coordinator, network)


@router.get("/{network}/allocation", response_model=AllocationView, responses=ALLOCATION_REPLIES)
def get_network_allocation(
    coordinator: TheCoordinator, network: NetworkName, if_none_match: IfNoneMatch = None
) -> Response:
    return conditional(allocations.of_network(coordinator, network), if_none_match)


@router.get(
    "/{network}/stations/{station:path}/allocation",
    response_model=AllocationView,
    responses=ALLOCATION_REPLIES,
)
def get_station_allocation(
    coordinator: TheCoordinator,
    network: NetworkName,
    station: StationId,
    if_none_match: IfNoneMatch = None,
) -> Response:
    return conditional(allocations.of_station(coordinator, network, station), if_none_match)


@router.get("/{network}/session", responses=examples.reply(examples.SESSION))
def get_session(coordinator: TheCoordinator, network: NetworkName) -> SessionView:
    """Where the search stands, and what it would recommend if it stopped now."""
    return session.status(coordinator, network)


@router.get("/{network}/session/rounds")
def list_rounds(
    coordinator: TheCoordinator,
    network: NetworkName,
    after: Annotated[int | None, Query(ge=0, le=MAX_INT64)] = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[RoundView]:
    """Closed rounds, oldest first."""
    return session.history(coordinator, network, after, limit)


@router.post("/{network}/session/reset", responses=examples.reply(examples.SESSION))
def reset_session(coordinator: TheCoordinator, network: NetworkName) -> SessionView:
    """Start the search afresh. The history stays, and round numbers go on."""
    return session.reset(coordinator, network)
