"""What an access point calls."""

from fastapi import Response

from mlo_coordinator.api import examples
from mlo_coordinator.api.etags import ALLOCATION_REPLIES, IfNoneMatch, conditional
from mlo_coordinator.api.parameters import ApName, NetworkName, TheCoordinator, api_router
from mlo_coordinator.api.report_body import Ready, Report
from mlo_coordinator.api.topology_body import Topology
from mlo_coordinator.coordination import allocations, reports, topology
from mlo_coordinator.coordination.views import AllocationView, Readiness, Receipt

router = api_router("access points")


@router.post("/{network}/aps/{ap}/topology", responses=examples.reply(examples.ALLOCATION))
def announce_topology(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, body: Topology
) -> AllocationView:
    """Replace this AP's links and stations. The reply is its allocation."""
    return topology.announce(coordinator, network, body.access_point(ap))


@router.get(
    "/{network}/aps/{ap}/allocation", response_model=AllocationView, responses=ALLOCATION_REPLIES
)
def get_ap_allocation(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, if_none_match: IfNoneMatch = None
) -> Response:
    """What this AP should apply now."""
    return conditional(allocations.of_ap(coordinator, network, ap), if_none_match)


@router.post("/{network}/aps/{ap}/ready")
def declare_ready(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, body: Ready
) -> Readiness:
    """This AP has applied the allocation. Repeat until nobody is waited for, then measure."""
    return reports.declare_ready(coordinator, network, ap, body.round)


@router.post("/{network}/aps/{ap}/reports", responses=examples.reply(examples.RECEIPT))
def submit_report(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, body: Report
) -> Receipt:
    """Throughput under one round's allocation. Stored before it is answered; safe to repeat."""
    return reports.submit(coordinator, network, body.record(ap))
