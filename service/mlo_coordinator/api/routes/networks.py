"""A network's settings, allocation, session and history."""

from fastapi import Request, Response

from mlo_coordinator.api.auth import grant_of
from mlo_coordinator.api.deps import (
    DEFAULT_PAGE_SIZE,
    HistoryWindow,
    NetworkName,
    PageSize,
    StationId,
    TheCoordinator,
    api_router,
)
from mlo_coordinator.api.filters import Kinds, Sought, Subject
from mlo_coordinator.api.routing import ALLOCATION_REPLIES, IfNoneMatch, conditional, unvalidated
from mlo_coordinator.coordination.use_cases import allocations, history, networks, overview, session
from mlo_coordinator.coordination.use_cases.overview import NetworkFilter
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.fields import DeviceId, Name
from mlo_coordinator.schemas.monitoring import Condition
from mlo_coordinator.schemas.replies import (
    AllocationView,
    EventView,
    NetworkView,
    Page,
    RoundView,
    SessionView,
)
from mlo_coordinator.storage.history import EventFilter

router = api_router("operator")


@router.get("", response_model=Page[NetworkView])
def list_networks(
    request: Request,
    coordinator: TheCoordinator,
    search: Sought,
    condition: Condition | None = None,
    after: Name | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Response:
    """The networks that the token covers, by name, each with its health."""
    wanted = NetworkFilter(grant_of(request), search, condition)
    return unvalidated(overview.listing(coordinator, wanted, after, limit))


@router.put("/{network}")
def put_network(
    coordinator: TheCoordinator, network: NetworkName, body: SettingsChange | None = None
) -> NetworkView:
    """Create the network or change its settings. Those that are left out keep their values."""
    changes = body.model_dump(exclude_none=True) if body else {}
    return networks.configure(coordinator, network, changes)


@router.get("/{network}")
def get_network(coordinator: TheCoordinator, network: NetworkName) -> NetworkView:
    return networks.describe(coordinator, network)


@router.delete("/{network}", status_code=204)
def delete_network(coordinator: TheCoordinator, network: NetworkName) -> None:
    """Delete the network with its search, its history and its APs' tokens."""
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
    coordinator: TheCoordinator, network: NetworkName, window: HistoryWindow
) -> Page[RoundView]:
    """Closed rounds."""
    return history.rounds(coordinator, network, window)


@router.get("/{network}/events")
def list_events(
    coordinator: TheCoordinator,
    network: NetworkName,
    window: HistoryWindow,
    kinds: Kinds,
    subject: Subject,
    ap: DeviceId | None = None,
    actor: Name | None = None,
) -> Page[EventView]:
    """What changed, and why. `kind` also matches codes, and `ap` is a subject too."""
    wanted = EventFilter(kinds, [x for x in (subject, ap) if x], actor)
    return history.events(coordinator, network, window, wanted)


@router.post("/{network}/session/pause")
def pause_session(coordinator: TheCoordinator, network: NetworkName) -> SessionView:
    """Hold the best allocation so far. Reports are still stored, and teach nothing."""
    return session.pause(coordinator, network)


@router.post("/{network}/session/resume")
def resume_session(coordinator: TheCoordinator, network: NetworkName) -> SessionView:
    """Go on from where the search was paused."""
    return session.resume(coordinator, network)


@router.post("/{network}/session/reset", responses=examples.reply(examples.SESSION))
def reset_session(coordinator: TheCoordinator, network: NetworkName) -> SessionView:
    """Start the search afresh. The history stays, and round numbers go on."""
    return session.reset(coordinator, network)
