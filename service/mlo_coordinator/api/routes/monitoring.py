"""What is and was wrong in a network, and its history."""

from typing import Annotated

from fastapi import Depends, Query, Response

from mlo_coordinator.api.deps import (
    DEFAULT_PAGE_SIZE,
    AfterNumber,
    ApName,
    NetworkName,
    PageSize,
    StationId,
    TheCoordinator,
    api_router,
)
from mlo_coordinator.api.filters import Kinds, Subject, Times
from mlo_coordinator.api.routing import unvalidated
from mlo_coordinator.coordination.use_cases import findings, timelines
from mlo_coordinator.coordination.use_cases.findings import FindingFilter
from mlo_coordinator.coordination.use_cases.timelines import Range
from mlo_coordinator.limits import MAX_PAGE_SIZE
from mlo_coordinator.monitoring.rollups import SAMPLE_S, Scope
from mlo_coordinator.schemas.fields import DeviceId, Name
from mlo_coordinator.schemas.monitoring import (
    ApHistory,
    FindingView,
    NetworkHistory,
    StationHistory,
)
from mlo_coordinator.schemas.replies import Page

router = api_router("monitoring")

_STEP = Query(
    ge=SAMPLE_S,
    le=31 * 24 * 3600,
    multiple_of=SAMPLE_S,
    description="By default, the finest that gives at most 750 items, or 300 for an AP.",
)


async def _range(
    times: Times,
    step_s: Annotated[int | None, _STEP] = None,
    after: AfterNumber = None,
    limit: PageSize = MAX_PAGE_SIZE,
) -> Range:
    return Range(times, step_s, after, limit)


Steps = Annotated[Range, Depends(_range)]


@router.get("/{network}/findings")
def list_findings(
    coordinator: TheCoordinator,
    network: NetworkName,
    times: Times,
    kinds: Kinds,
    subject: Subject,
    ap: Annotated[DeviceId | None, Query(description="Its own, and its clients'.")] = None,
    is_open: Annotated[bool | None, Query(alias="open")] = None,
    after: Name | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[FindingView]:
    """What is wrong, the gravest first, and then what was, the newest first."""
    wanted = FindingFilter(times, kinds, subject, ap, is_open)
    return findings.listing(coordinator, network, wanted, after, limit)


@router.get("/{network}/history", response_model=NetworkHistory)
def get_network_history(
    coordinator: TheCoordinator, network: NetworkName, steps: Steps
) -> Response:
    """The whole network's throughput and number of clients over time."""
    return unvalidated(timelines.history(coordinator, network, Scope.NETWORK, "", steps))


@router.get("/{network}/aps/{ap}/history", response_model=ApHistory)
def get_ap_history(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, steps: Steps
) -> Response:
    """An AP and each of its radios over time, with our own changes."""
    return unvalidated(timelines.history(coordinator, network, Scope.AP, ap, steps))


@router.get("/{network}/stations/{station:path}/history", response_model=StationHistory)
def get_station_history(
    coordinator: TheCoordinator, network: NetworkName, station: StationId, steps: Steps
) -> Response:
    """A client over time, with the AP that it was on and our own changes."""
    return unvalidated(timelines.history(coordinator, network, Scope.STATION, station, steps))
