"""What a chart calls."""

from typing import Annotated

from fastapi import Query

from mlo_coordinator.api.fields import MAX_INT64
from mlo_coordinator.api.parameters import NetworkName, TheCoordinator, api_router
from mlo_coordinator.coordination import series
from mlo_coordinator.coordination.series import SeriesView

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
    return series.throughput(coordinator, network, points, last)
