"""Reading a request body as JSON, however an agent labelled or encoded it."""

import asyncio
import json
from typing import Any

from fastapi import Request
from pydantic_core import from_json
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from mlo_coordinator.limits import MAX_BODY_BYTES

BODY_TIMEOUT_S = 30


class UnreadableBodyError(HTTPException):
    """FastAPI replaces any other kind of error from reading a body with a 400 of its own."""


def decode(raw: bytes) -> Any:
    """UTF-8, -16 or -32, with or without a byte-order mark. Raises ValueError.

    This parser bounds nesting and refuses lone surrogates. It lets NaN through, so that the
    field's own check can name the field.
    """
    return from_json(raw.decode(json.detect_encoding(raw)), allow_inf_nan=True)


async def as_json(request: Request) -> Request:
    """The request with its body read, as JSON whatever its Content-Type, as `curl -d` needs."""
    headers = [pair for pair in request.scope["headers"] if pair[0] != b"content-type"]
    request.scope["headers"] = [*headers, (b"content-type", b"application/json")]
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            return _JsonRequest(request, await _content(request))
    except TimeoutError:
        raise UnreadableBodyError(408, f"not received within {BODY_TIMEOUT_S} s") from None
    except ClientDisconnect:
        raise UnreadableBodyError(400, "the connection closed before its end") from None


async def _content(request: Request) -> bytes:
    # Starlette's own limit answers in plain text, where every error here is a problem document.
    _check_size(int(request.headers.get("content-length", 0)))
    received = bytearray()
    async for chunk in request.stream():
        received += chunk
        _check_size(len(received))
    return bytes(received)


def _check_size(size: int) -> None:
    if size > MAX_BODY_BYTES:
        raise UnreadableBodyError(413, f"larger than {MAX_BODY_BYTES} bytes")


class _JsonRequest(Request):
    def __init__(self, request: Request, content: bytes) -> None:
        super().__init__(request.scope, request.receive)
        self._content = content

    async def body(self) -> bytes:
        return self._content

    async def json(self) -> Any:
        try:
            return decode(self._content)
        except ValueError as error:
            raise UnreadableBodyError(400, f"not valid JSON: {error}") from None
