"""Route classes, which admit, queue and shortcut requests under /v1, and conditional replies."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any, ClassVar

from fastapi import Header, Request, Response
from fastapi.routing import APIRoute
from pydantic_core import to_json

from mlo_coordinator.adapters import adapter
from mlo_coordinator.api.auth import Access
from mlo_coordinator.api.middleware.json_body import as_json
from mlo_coordinator.api.middleware.write_queue import WriteQueue
from mlo_coordinator.coordination.use_cases import allocations
from mlo_coordinator.coordination.use_cases.allocations import VersionedAllocation
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.fields import device_id
from mlo_coordinator.schemas.replies import AllocationView

IfNoneMatch = Annotated[str | None, Header(description="The ETag of an earlier reply.")]
ALLOCATION_REPLIES = {**examples.reply(examples.ALLOCATION), 304: {"description": "Unchanged"}}


def conditional(current: VersionedAllocation, if_none_match: str | None) -> Response:
    """The allocation with its ETag, or 304 if the caller already has it."""
    return unchanged(current.version, if_none_match) or Response(
        adapter(AllocationView).dump_json(current.allocation),
        headers=_headers(current.version),
        media_type="application/json",
    )


def unvalidated(reply: object) -> Response:
    """For a large reply that was built in the form of its route's `response_model`."""
    return Response(to_json(reply), media_type="application/json")


def unchanged(version: str, if_none_match: str | None) -> Response | None:
    held = {tag.strip().removeprefix("W/") for tag in (if_none_match or "").split(",")}
    is_held = not held.isdisjoint((f'"{version}"', "*"))
    return Response(status_code=304, headers=_headers(version)) if is_held else None


def _headers(version: str) -> dict[str, str]:
    return {"ETag": f'"{version}"', "Cache-Control": "no-cache"}


class OperatorRoute(APIRoute):
    """A caller is admitted before its body is read, and a change then waits for its turn."""

    open_to_its_ap: ClassVar[bool] = False
    open_to_users: ClassVar[bool] = True
    takes_turns: ClassVar[bool] = True

    def __init__(self, *args: Any, openapi_extra: Any = None, **options: Any) -> None:
        opens = {"operator": True, "user": self.open_to_users, "ap": self.open_to_its_ap}
        schemes = [name for name, is_opened in opens.items() if is_opened]
        security: dict[str, Any] = {"security": [{name: []} for name in schemes]}
        super().__init__(*args, openapi_extra=security | (openapi_extra or {}), **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            access: Access = request.app.state.access
            write_queue: WriteQueue = request.app.state.write_queue
            await access.admit(
                request, open_to_its_ap=self.open_to_its_ap, open_to_users=self.open_to_users
            )
            if reply := await self.answer_early(request):
                return reply
            if self.body_field:
                request = await as_json(request)
            if request.method == "GET" or not self.takes_turns:
                return await handle(request)
            async with write_queue.turn(request.path_params["network"]):
                return await handle(request)

        return guarded

    async def answer_early(self, request: Request) -> Response | None:
        """A reply that needs none of the route's parameters parsed."""
        return None


class ApRoute(OperatorRoute):
    open_to_its_ap = True


class OwnerRoute(OperatorRoute):
    """It belongs to no network, and only MLO_OPERATOR_TOKEN opens it."""

    open_to_users = False
    takes_turns = False


class SlowRoute(OperatorRoute):
    """It may wait for an LLM or for the planner, and the network's rounds go on meanwhile."""

    takes_turns = False


class PollRoute(ApRoute):
    """The short path of an AP's poll, which is most of all requests."""

    async def answer_early(self, request: Request) -> Response | None:
        """Names that are stored are valid, and FastAPI takes long to check them."""
        poll_state = await request.app.state.access.poll_state(request)
        version = poll_state and allocations.version_when_polled(
            request.app.state.coordinator, poll_state
        )
        if not version:
            return None
        if reply := unchanged(version, request.headers.get("if-none-match")):
            return reply
        if allocation := allocations.when_polled(poll_state, device_id(request.path_params["ap"])):
            return conditional(allocations.VersionedAllocation(allocation, version), None)
        return None
