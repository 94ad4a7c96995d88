"""The short path of an AP's poll, which is most of all requests."""

from fastapi import Request, Response

from mlo_coordinator.api.etags import conditional, unchanged
from mlo_coordinator.api.fields import device_id
from mlo_coordinator.api.parameters import coordinator_of
from mlo_coordinator.api.routing import ApRoute
from mlo_coordinator.coordination import allocations


class PollRoute(ApRoute):
    async def answer_early(self, request: Request) -> Response | None:
        """Names that are stored are valid, and FastAPI takes long to check them."""
        glance = await request.app.state.access.glance(request)
        version = glance and allocations.version_at_a_glance(coordinator_of(request), glance)
        if not version:
            return None
        if reply := unchanged(version, request.headers.get("if-none-match")):
            return reply
        if allocation := allocations.at_a_glance(glance, device_id(request.path_params["ap"])):
            return conditional(allocations.Versioned(allocation, version), None)
        return None
