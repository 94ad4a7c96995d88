"""What an access point calls."""

import logging
from dataclasses import replace

from fastapi import BackgroundTasks, Request, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.exc import SQLAlchemyError

from mlo_coordinator.api.auth import grant_of
from mlo_coordinator.api.deps import ApName, NetworkName, TheCoordinator, api_router, coordinator_of
from mlo_coordinator.api.routing import (
    ALLOCATION_REPLIES,
    ApRoute,
    IfNoneMatch,
    PollRoute,
    conditional,
)
from mlo_coordinator.coordination.channels.auto import Review
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import access_points, allocations, channel_plans
from mlo_coordinator.domain.access import Role
from mlo_coordinator.errors import CoordinatorError
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.replies import AllocationView, Readiness, Receipt
from mlo_coordinator.schemas.reports import Ready, Report
from mlo_coordinator.schemas.tolerance import abridged
from mlo_coordinator.schemas.topology import Topology

router = api_router("access points", ApRoute)
logger = logging.getLogger(__name__)


@router.post("/{network}/aps/{ap}/topology", responses=examples.reply(examples.ALLOCATION))
def announce_topology(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, body: Topology
) -> AllocationView:
    """Replace this AP's links and stations. The reply is its allocation."""
    allocation = access_points.announce(
        coordinator,
        network,
        body.access_point(ap),
        body.association_ages_s(),
        body.radio_reports(),
        body.details(),
    )
    return replace(allocation, ignored=abridged(body.ignored))


def get_ap_allocation(
    request: Request, network: NetworkName, ap: ApName, if_none_match: IfNoneMatch = None
) -> Response:
    """What this AP should apply now. Unless a viewer asks, this shows that the AP is alive."""
    is_poll = not ((grant := grant_of(request)) and grant.role is Role.VIEWER)
    current = allocations.of_ap(coordinator_of(request), network, ap, is_poll=is_poll)
    return conditional(current, if_none_match)


router.add_api_route(
    "/{network}/aps/{ap}/allocation",
    get_ap_allocation,
    response_model=AllocationView,
    responses=ALLOCATION_REPLIES,
    route_class_override=PollRoute,
)


@router.post("/{network}/aps/{ap}/ready")
async def declare_ready(
    request: Request, network: NetworkName, ap: ApName, body: Ready
) -> Readiness:
    """This AP has applied the allocation. Repeat until nobody is waited for, then measure."""
    coordinator = coordinator_of(request)
    return await run_in_threadpool(
        access_points.declare_ready, coordinator, network, ap, body.round
    )


# FastAPI would send a plain function to a thread, and its reply to a second one.
@router.post("/{network}/aps/{ap}/reports", responses=examples.reply(examples.RECEIPT))
async def submit_report(
    request: Request, later: BackgroundTasks, network: NetworkName, ap: ApName, body: Report
) -> Receipt:
    """Throughput under one round's allocation. Stored before it is answered; safe to repeat."""
    coordinator = coordinator_of(request)

    def review_channels(kind: Review) -> None:
        later.add_task(_review_channels, coordinator, network, kind)

    receipt = await run_in_threadpool(
        access_points.submit_report,
        coordinator,
        network,
        body.record(ap),
        body.sightings(),
        review_channels,
    )
    request.app.state.metrics.reports.labels(receipt.outcome).inc()
    return replace(receipt, ignored=abridged(body.ignored + receipt.ignored))


def _review_channels(coordinator: Coordinator, network: str, kind: Review) -> None:
    """After the reply. A review that fails is made up for by the next."""
    try:
        channel_plans.review(coordinator, network, kind)
    except (CoordinatorError, SQLAlchemyError) as error:
        logger.warning(
            "the channels of network %r were not reviewed: %s", network, type(error).__name__
        )
