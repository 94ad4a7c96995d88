"""What the platform calls."""

from operator import attrgetter

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from mlo_coordinator.api.deps import TheCoordinator
from mlo_coordinator.api.errors import Problem
from mlo_coordinator.errors import RetryLaterError

router = APIRouter(tags=["health"], generate_unique_id_function=attrgetter("name"))


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def liveness() -> dict[str, str]:
    """The process answers."""
    return {"status": "ok"}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses={503: {"model": Problem, "description": "Not ready"}})
def readiness(coordinator: TheCoordinator) -> dict[str, str]:
    """The database answers and has the schema that this version needs."""
    if not coordinator.is_ready():
        raise RetryLaterError("the database's schema is not this version's")
    return {"status": "ok"}


@router.head("/metrics", include_in_schema=False)
@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(request: Request, coordinator: TheCoordinator) -> PlainTextResponse:
    """For Prometheus: the sum over this server's workers. It names no AP or station."""
    text = request.app.state.metrics.exposition(coordinator)
    return PlainTextResponse(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)
