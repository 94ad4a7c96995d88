"""Reading a request body as JSON, however an agent labelled or encoded it."""

import json
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute
from pydantic_core import from_json
from starlette.exceptions import HTTPException

MAX_BODY_BYTES = 32 * 2**20


class UnreadableBodyError(HTTPException):
    """FastAPI replaces any other kind of error from reading a body with a 400 of its own."""


def decode(raw: bytes) -> Any:
    """UTF-8, -16 or -32, with or without a byte-order mark. Raises ValueError.

    This parser bounds nesting and refuses lone surrogates. It lets NaN through, so that the
    field's own check can name the field.
    """
    return from_json(raw.decode(json.detect_encoding(raw)), allow_inf_nan=True)


class JsonRoute(APIRoute):
    """A route whose body is JSON whatever its Content-Type says, as `curl -d` needs."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_json(request: Request) -> Response:
            headers = [pair for pair in request.scope["headers"] if pair[0] != b"content-type"]
            request.scope["headers"] = [*headers, (b"content-type", b"application/json")]
            return await handle(_JsonRequest(request.scope, request.receive))

        return handle_as_json if self.body_field else handle


class _JsonRequest(Request):
    async def body(self) -> bytes:
        # Starlette's own limit answers in plain text, where every error here is a problem document.
        if not hasattr(self, "_body"):
            received = bytearray()
            async for chunk in self.stream():
                received += chunk
                if len(received) > MAX_BODY_BYTES:
                    raise UnreadableBodyError(413, f"larger than {MAX_BODY_BYTES} bytes")
            self._body = bytes(received)
        return self._body

    async def json(self) -> Any:
        try:
            return decode(await self.body())
        except ValueError as error:
            raise UnreadableBodyError(400, f"not valid JSON: {error}") from None
