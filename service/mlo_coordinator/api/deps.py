"""The parameters, dependencies and router set-up that routes share."""

from dataclasses import replace
from operator import attrgetter
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Path, Query, Request

from mlo_coordinator.api.auth import grant_of
from mlo_coordinator.api.errors import Problem
from mlo_coordinator.api.filters import Times
from mlo_coordinator.api.routing import OperatorRoute
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.limits import MAX_PAGE_SIZE
from mlo_coordinator.schemas.fields import MAX_INT64, DeviceId, Name
from mlo_coordinator.storage.history import Window

DEFAULT_PAGE_SIZE = 100


def coordinator_of(request: Request) -> Coordinator:
    coordinator: Coordinator = request.app.state.coordinator
    grant = grant_of(request)
    return replace(coordinator, actor=grant.name) if grant else coordinator


async def _coordinator(request: Request) -> Coordinator:
    """FastAPI would give a plain function a thread."""
    return coordinator_of(request)


TheCoordinator = Annotated[Coordinator, Depends(_coordinator)]
NetworkName = Annotated[Name, Path(examples=["head-office"])]
ApName = Annotated[DeviceId, Path(examples=["lobby"])]
StationId = Annotated[DeviceId, Path(examples=["02:00:00:00:00:0a"])]
PageSize = Annotated[int, Query(ge=1, le=MAX_PAGE_SIZE)]
AfterNumber = Annotated[int | None, Query(ge=0, le=MAX_INT64)]


async def _window(
    times: Times,
    after: AfterNumber = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
    order: Literal["oldest", "newest"] = "oldest",
) -> Window:
    return Window(limit, after, newest_first=order == "newest", span=times)


HistoryWindow = Annotated[Window, Depends(_window)]


def api_router(
    tag: str, route_class: type[OperatorRoute] = OperatorRoute, prefix: str = "/v1/networks"
) -> APIRouter:
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=route_class,
        generate_unique_id_function=attrgetter("name"),
        responses={
            "4XX": {"model": Problem, "description": "Refused; nothing changed"},
            503: {"model": Problem, "description": "Unavailable; safe to repeat"},
        },
    )
