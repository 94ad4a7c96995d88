"""Conditional requests for allocations."""

from typing import Annotated

from fastapi import Header, Response

from mlo_coordinator.adapters import adapter
from mlo_coordinator.api import examples
from mlo_coordinator.coordination.allocations import Versioned
from mlo_coordinator.coordination.views import AllocationView

IfNoneMatch = Annotated[str | None, Header(description="The ETag of an earlier reply.")]
ALLOCATION_REPLIES = {**examples.reply(examples.ALLOCATION), 304: {"description": "Unchanged"}}


def conditional(current: Versioned, if_none_match: str | None) -> Response:
    """The allocation with its ETag, or 304 if the caller already has it."""
    return unchanged(current.version, if_none_match) or Response(
        adapter(AllocationView).dump_json(current.allocation),
        headers=_headers(current.version),
        media_type="application/json",
    )


def unchanged(version: str, if_none_match: str | None) -> Response | None:
    held = {tag.strip().removeprefix("W/") for tag in (if_none_match or "").split(",")}
    is_held = not held.isdisjoint((f'"{version}"', "*"))
    return Response(status_code=304, headers=_headers(version)) if is_held else None


def _headers(version: str) -> dict[str, str]:
    return {"ETag": f'"{version}"', "Cache-Control": "no-cache"}
