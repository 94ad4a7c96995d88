"""What happens to a request under /v1 before its route sees it."""

from collections.abc import Callable, Coroutine
from typing import Any, ClassVar

from fastapi import Request, Response
from fastapi.routing import APIRoute

from mlo_coordinator.api.access import Access
from mlo_coordinator.api.json_body import as_json
from mlo_coordinator.api.lanes import Lanes


class OperatorRoute(APIRoute):
    """A caller is admitted before its body is read, and a change then waits for its turn."""

    open_to_its_ap: ClassVar[bool] = False
    takes_turns: ClassVar[bool] = True

    def __init__(self, *args: Any, openapi_extra: Any = None, **options: Any) -> None:
        schemes = ("operator", "ap") if self.open_to_its_ap else ("operator",)
        security: dict[str, Any] = {"security": [{name: []} for name in schemes]}
        super().__init__(*args, openapi_extra=security | (openapi_extra or {}), **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            access: Access = request.app.state.access
            lanes: Lanes = request.app.state.lanes
            await access.admit(request, open_to_its_ap=self.open_to_its_ap)
            if reply := await self.answer_early(request):
                return reply
            if self.body_field:
                request = await as_json(request)
            if request.method == "GET" or not self.takes_turns:
                return await handle(request)
            async with lanes.turn(request.path_params["network"]):
                return await handle(request)

        return guarded

    async def answer_early(self, request: Request) -> Response | None:
        """A reply that needs none of the route's parameters parsed."""
        return None


class ApRoute(OperatorRoute):
    open_to_its_ap = True


class SeedRoute(OperatorRoute):
    """It may wait minutes for an LLM, and the network's rounds go on meanwhile."""

    takes_turns = False
