"""What a chart calls."""

from typing import Annotated

from fastapi import Query

from mlo_coordinator.api.deps import NetworkName, TheCoordinator, api_router
from mlo_coordinator.coordination.use_cases import history
from mlo_coordinator.schemas.fields import MAX_INT64
from mlo_coordinator.schemas.replies import SeriesView

router = api_router("operator")


@router.get("/{network}/session/series")
def get_series(
    coordinator: TheCoordinator,
    network: NetworkName,
    points: Annotated[int, Query(ge=2, le=2000, description="The most points to return.")] = 500,
    last: Annotated[
        int | None, Query(ge=1, le=MAX_INT64, description="Only this many of the newest rounds.")
    ] = None,
) -> SeriesView:
    """Total throughput by round. A long history is averaged, and keeps its extremes."""
    return history.series(coordinator, network, points, last)
