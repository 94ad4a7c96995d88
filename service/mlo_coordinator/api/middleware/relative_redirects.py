"""Redirects that stay under whatever path prefix a proxy serves, without knowing it."""

from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mlo_coordinator.api import errors
from mlo_coordinator.errors import NotFoundError

_URL_PUNCTUATION = "/?%:@!$&'()*+,;=[]"


class RelativeRedirectsMiddleware:
    """The service's only redirects are the router's, which add or drop a trailing slash."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_relative(message: Message) -> None:
            if message.get("status") == 307:
                MutableHeaders(scope=message)["location"] = _location(scope)
            await send(message)

        if scope["type"] == "http" and _ends_ambiguously(scope):
            refusal = NotFoundError("it ends in an escaped slash, or in several", "path")
            await errors.refusal(refusal)(scope, receive, send)
        else:
            await self._app(scope, receive, send_relative)


def _ends_ambiguously(scope: Scope) -> bool:
    """Clients disagree on where "../" leads from such a path, and some would leave the prefix."""
    path: str = scope["path"]
    return path.endswith("//") or (scope.get("raw_path") or b"")[-3:].upper() == b"%2F"


def _location(scope: Scope) -> str:
    path: str = scope["path"]
    last_step = quote(path.removesuffix("/").rpartition("/")[2], safe=":")
    target = f"../{last_step}" if path.endswith("/") else f"./{last_step}/"
    query = quote(scope["query_string"], _URL_PUNCTUATION)
    return f"{target}?{query}" if query else target
