"""Conditional requests for allocations."""

from hashlib import blake2b
from typing import Annotated

from fastapi import Header, Response

from mlo_coordinator.adapters import adapter
from mlo_coordinator.api import examples
from mlo_coordinator.coordination.views import AllocationView

IfNoneMatch = Annotated[str | None, Header(description="The ETag of an earlier reply.")]
ALLOCATION_REPLIES = {**examples.reply(examples.ALLOCATION), 304: {"description": "Unchanged"}}


def conditional(allocation: AllocationView, if_none_match: str | None) -> Response:
    """The allocation with its ETag, or 304 if the caller already has it."""
    content = adapter(AllocationView).dump_json(allocation)
    etag = f'"{blake2b(content, digest_size=12).hexdigest()}"'
    headers = {"ETag": etag, "Cache-Control": "no-cache"}
    held = {tag.strip().removeprefix("W/") for tag in (if_none_match or "").split(",")}
    if held & {etag, "*"}:
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type="application/json")
