"""The ASGI application."""

import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from starlette.types import ASGIApp

from mlo_coordinator.api import (
    ap_routes,
    control_routes,
    export_routes,
    health_routes,
    operator_routes,
    problems,
    seed_routes,
    series_routes,
    token_routes,
)
from mlo_coordinator.api.access import SECURITY_SCHEMES, Access
from mlo_coordinator.api.lanes import Lanes
from mlo_coordinator.api.local_only import LocalOnly
from mlo_coordinator.api.metrics import Metrics
from mlo_coordinator.api.observed import Observed
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.dashboard import routes as dashboard
from mlo_coordinator.llm.advisor import Advisor
from mlo_coordinator.settings import Settings, load_settings
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.lookups import Lookups
from mlo_coordinator.storage.retention import Retention
from mlo_coordinator.storage.schema import migrate

# Matched in this order, so the busiest come first.
_ROUTES = (
    ap_routes,
    operator_routes,
    control_routes,
    seed_routes,
    series_routes,
    token_routes,
    export_routes,
    health_routes,
)


def create_app(
    settings: Settings | None = None, *, clock: Callable[[], float] = time.time
) -> FastAPI:
    """The coordinator, which migrates its database on start-up. Settings default to `MLO_*`."""
    settings = settings or load_settings()
    database = Database(
        settings.database_url, settings.database_connections, settings.database_timeout_s
    )
    lookups = Lookups(database)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        migrate(database)
        yield
        await lookups.close()
        database.close()

    app = _App(
        title="mlo-coordinator",
        summary="Learns which WiFi 7 links each station should use from what APs measure.",
        version=version("mlo-coordinator"),
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings = settings
    app.state.lanes = Lanes(database)
    app.state.access = Access(settings, lookups)
    app.state.metrics = Metrics()
    retention = Retention(rounds=settings.keep_rounds, events=settings.keep_events)
    app.state.coordinator = Coordinator(database, clock, retention, app.state.metrics.count)
    app.state.advisor = Advisor(settings.llm)
    for routes in _ROUTES:
        app.include_router(routes.router)
    dashboard.install(app)
    if settings.operator_token is None:
        app.add_middleware(LocalOnly)
    problems.install(app)
    return app


class _App(FastAPI):
    def build_middleware_stack(self) -> ASGIApp:
        """Outermost, so that the reply to an unexpected error has a request id too."""
        return Observed(super().build_middleware_stack(), self.state.metrics)

    def openapi(self) -> dict[str, Any]:
        """FastAPI files every reply under its route's media type; errors have their own."""
        spec = super().openapi()
        spec["components"]["securitySchemes"] = SECURITY_SCHEMES
        for operation in (one for path in spec["paths"].values() for one in path.values()):
            for status, reply in operation["responses"].items():
                if status[0] in "45" and "application/json" in reply["content"]:
                    reply["content"] = {problems.MEDIA_TYPE: reply["content"]["application/json"]}
        return spec
