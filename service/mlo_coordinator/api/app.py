"""The ASGI application."""

import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from starlette.types import ASGIApp

from mlo_coordinator.api import errors, spec
from mlo_coordinator.api.auth import Access
from mlo_coordinator.api.metrics import Metrics
from mlo_coordinator.api.middleware.local_only import LocalOnlyMiddleware
from mlo_coordinator.api.middleware.relative_redirects import RelativeRedirectsMiddleware
from mlo_coordinator.api.middleware.request_log import RequestLogMiddleware
from mlo_coordinator.api.middleware.write_queue import WriteQueue
from mlo_coordinator.api.routes import (
    access_points,
    channels,
    clients,
    export,
    grants,
    health,
    inventory,
    monitoring,
    networks,
    seeds,
    series,
    tokens,
)
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.dashboard import routes as dashboard
from mlo_coordinator.llm.advisor import Advisor
from mlo_coordinator.settings import Settings, load_settings
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import migrate
from mlo_coordinator.storage.polls import PollReader

# Matched in this order, so the busiest come first.
_ROUTES = (
    access_points,
    networks,
    monitoring,
    inventory,
    channels,
    clients,
    seeds,
    series,
    tokens,
    grants,
    export,
    health,
)


def create_app(
    settings: Settings | None = None, *, clock: Callable[[], float] = time.time
) -> FastAPI:
    """The coordinator, which migrates its database on start-up. Settings default to `MLO_*`."""
    settings = settings or load_settings()
    database = Database(
        settings.database_url, settings.database_connections, settings.database_timeout_s
    )
    reader = PollReader(database)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        migrate(database)
        yield
        await reader.close()
        database.close()

    app = _App(
        title="mlo-coordinator",
        summary="Learns which WiFi 7 links each station should use from what APs measure.",
        version=version("mlo-coordinator"),
        # Relative to the spec's own URL, so that calls keep a proxy's path prefix.
        servers=[{"url": ".", "description": "The coordinator that serves this spec"}],
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
    )
    app.state.settings = settings
    app.state.write_queue = WriteQueue(database)
    app.state.access = Access(settings, reader)
    app.state.metrics = Metrics(by_network=settings.metrics_by_network)
    app.state.coordinator = Coordinator(
        database, clock, settings.retention, app.state.metrics.count
    )
    app.state.advisor = Advisor(settings.llm)
    for routes in _ROUTES:
        # Including the router would build each route again, for every application.
        app.router.routes.extend(routes.router.routes)
    dashboard.install(app)
    app.add_middleware(RelativeRedirectsMiddleware)
    if settings.operator_token is None:
        app.add_middleware(LocalOnlyMiddleware)
    errors.install(app)
    return app


class _App(FastAPI):
    _amended_spec: dict[str, Any] | None = None

    def build_middleware_stack(self) -> ASGIApp:
        """Outermost, so that the reply to an unexpected error has a request id too."""
        return RequestLogMiddleware(super().build_middleware_stack(), self.state.metrics)

    def openapi(self) -> dict[str, Any]:
        generated = super().openapi()
        if generated is not self._amended_spec:
            spec.amend(generated)
            self._amended_spec = generated
        return generated
