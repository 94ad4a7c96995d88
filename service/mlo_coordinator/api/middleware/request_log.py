"""Giving each request an id, a line in the log and a place in the metrics."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mlo_coordinator import logs
from mlo_coordinator.api.metrics import Metrics

_USABLE_ID = re.compile(r"[\w.:=-]{1,128}", re.ASCII)
_PROBES = ("liveness", "readiness", "get_metrics")
_MAX_LOGGED_PATH = 500

logger = logging.getLogger("mlo_coordinator.requests")


class RequestLogMiddleware:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status, duration_s = time.perf_counter(), 500, None
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _USABLE_ID.fullmatch(given) else secrets.token_hex(8)
        # Never reset: the server logs an unexpected error after this returns, in the same task.
        logs.request_id.set(request_id)

        async def send_with_id(message: Message) -> None:
            nonlocal status, duration_s
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id.encode())]
            await send(message)
            if message["type"] == "http.response.body":
                # Work that follows the reply is no part of the request's time.
                duration_s = time.perf_counter() - began

        try:
            await self._app(scope, receive, send_with_id)
        finally:
            self._record(scope, status, duration_s or time.perf_counter() - began)

    def _record(self, scope: Scope, status: int, duration_s: float) -> None:
        """Headers, queries and bodies are left out, since a secret could be in any of them."""
        route = getattr(scope.get("route"), "name", None) or "other"
        self._metrics.requests.labels(route, status).inc()
        self._metrics.durations.labels(route).observe(duration_s)
        is_routine = status == 304 or (status == 200 and route in _PROBES)
        level = logging.DEBUG if is_routine else logging.ERROR if status >= 500 else logging.INFO
        if logger.isEnabledFor(level):
            fields = {
                "method": scope["method"],
                "path": scope["path"][:_MAX_LOGGED_PATH],
                "route": route,
                "status": status,
                "duration_ms": round(1000 * duration_s, 2),
                "client": (scope.get("client") or [None])[0],
                "caller": scope.get("state", {}).get("caller"),
            }
            logger.log(level, "request", extra={"fields": fields})
