"""With no token, serving only this machine's own programs and the service's own pages."""

import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from mlo_coordinator.api import errors
from mlo_coordinator.errors import ForbiddenError
from mlo_coordinator.loopback import is_loopback

_HOST = re.compile(r"(?:\[([^]]*)]|([^:]*))(?::\d*)?")
_SAFE_METHODS = ("GET", "HEAD")


class LocalOnlyMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = _refusal(scope) if scope["type"] == "http" else None
        await (errors.refusal(refusal) if refusal else self._app)(scope, receive, send)


def _refusal(scope: Scope) -> ForbiddenError | None:
    headers = Headers(scope=scope)
    host, origin = headers.get("host", ""), headers.get("origin")
    # A site can point its own name at 127.0.0.1, and its pages are then of the same origin.
    if not _is_local(host):
        return ForbiddenError("use localhost or 127.0.0.1, or set MLO_OPERATOR_TOKEN", "Host")
    # Another ASGI server may have been told to listen anywhere. A Unix socket has no port.
    address, port = scope.get("server") or ("", None)
    if port is not None and not is_loopback(address):
        return ForbiddenError("serving beyond loopback needs MLO_OPERATOR_TOKEN")
    site, is_read = headers.get("sec-fetch-site"), scope["method"] in _SAFE_METHODS
    if origin is not None and (page_host := origin.partition("://")[2]) != host:
        # A proxy may have replaced Host. The browser then still knows the service's own pages.
        if site != "same-origin":
            return ForbiddenError("requests from another site need MLO_OPERATOR_TOKEN", "Origin")
        if not (is_read or _is_local(page_host)):
            return ForbiddenError("writes through a proxy need MLO_OPERATOR_TOKEN", "Origin")
    if site in ("cross-site", "same-site") and not is_read:
        return ForbiddenError("writes from another site need MLO_OPERATOR_TOKEN", "Sec-Fetch-Site")
    return None


def _is_local(host: str) -> bool:
    named = _HOST.fullmatch(host)
    return named is not None and is_loopback(named[1] or named[2] or "")
