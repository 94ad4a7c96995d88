"""Client steering: the advice and the moves for an operator, and neighbour reports for an AP."""

from mlo_coordinator.api.deps import ApName, NetworkName, TheCoordinator, api_router
from mlo_coordinator.api.routing import ApRoute
from mlo_coordinator.coordination.use_cases import client_moves
from mlo_coordinator.coordination.use_cases.wording import with_names
from mlo_coordinator.domain.requests import BssView
from mlo_coordinator.schemas.client_moves import ClientMovesView
from mlo_coordinator.schemas.replies import Page

router = api_router("clients")


@router.get("/{network}/client-moves")
def get_client_moves(coordinator: TheCoordinator, network: NetworkName) -> ClientMovesView:
    """Which clients should move and why, and what became of those that were asked."""
    return with_names(coordinator, network, client_moves.overview(coordinator, network))


def list_neighbour_reports(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName
) -> Page[BssView]:
    """The BSSs that this AP should list in its 802.11k neighbour reports."""
    return client_moves.neighbour_reports(coordinator, network, ap)


router.add_api_route(
    "/{network}/aps/{ap}/neighbour-reports", list_neighbour_reports, route_class_override=ApRoute
)
