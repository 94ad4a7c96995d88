"""Running the service, and describing it."""

import argparse
import gc
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from tempfile import TemporaryDirectory

import uvicorn
from fastapi import FastAPI
from threadpoolctl import threadpool_limits

from mlo_coordinator import logs
from mlo_coordinator.api.app import create_app
from mlo_coordinator.api.metrics import SHARED_FOLDER
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.errors import SetupError
from mlo_coordinator.loopback import is_loopback
from mlo_coordinator.settings import Settings, load_settings
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import migrate

# Longer than the minute for which proxies keep an idle connection, or they would reuse closed ones.
_KEEP_ALIVE_S = 75
_DRAIN_S = 25
# A worker that is importing on a busy machine must not be taken for a hung one.
_WORKER_PATIENCE_S = 60


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "serve", serve)
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=whole_number(0, 65535), default=8000, help="default: 8000")
    parser.add_argument("--workers", type=whole_number(1, 256), default=1, help="default: 1")
    add_command(commands, "openapi", openapi)


def serve(arguments: argparse.Namespace) -> None:
    """Migrate the database, then serve the API."""
    settings = load_settings()
    if settings.operator_token is None and not is_loopback(arguments.host):
        raise SetupError(
            f"anyone who reaches {arguments.host} could steer your stations: "
            "set MLO_OPERATOR_TOKEN, or serve on 127.0.0.1"
        )
    # Workers would migrate too, but a failure there ends in a traceback and not in a message.
    migrate(Database(settings.database_url, timeout_s=settings.database_timeout_s))
    with _shared_metrics() if arguments.workers > 1 else nullcontext():
        uvicorn.run(
            f"{__name__}:{worker_app.__name__}",
            factory=True,
            host=arguments.host,
            port=arguments.port,
            workers=arguments.workers,
            log_config=logs.configuration(settings.log_level),
            access_log=False,
            ws="none",
            timeout_keep_alive=_KEEP_ALIVE_S,
            timeout_graceful_shutdown=_DRAIN_S,
            timeout_worker_healthcheck=_WORKER_PATIENCE_S,
        )


def worker_app() -> FastAPI:
    # The search's matrices are small, so BLAS threads would only compete with other requests.
    threadpool_limits(1)
    app = create_app()
    # What exists by now lives as long as the process, and the collector need not keep visiting it.
    gc.freeze()
    return app


@contextmanager
def _shared_metrics() -> Iterator[None]:
    """Workers count in mapped files. On a full disk those would kill them, so memory is best."""
    if SHARED_FOLDER in os.environ:
        yield
        return
    place = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    with TemporaryDirectory(prefix="mlo-metrics-", dir=place) as folder:
        os.environ[SHARED_FOLDER] = folder
        try:
            yield
        finally:
            del os.environ[SHARED_FOLDER]


def openapi(_: argparse.Namespace) -> None:
    """Print the OpenAPI spec."""
    print(json.dumps(create_app(Settings.model_construct()).openapi(), indent=2))
