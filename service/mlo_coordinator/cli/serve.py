"""Running the service, and describing it."""

import argparse
import json

import uvicorn

from mlo_coordinator.api.app import create_app
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.errors import SetupError
from mlo_coordinator.loopback import is_loopback
from mlo_coordinator.settings import Settings, load_settings
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.schema import migrate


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
    migrate(Database(settings.database_url))
    uvicorn.run(
        "mlo_coordinator:create_app",
        factory=True,
        host=arguments.host,
        port=arguments.port,
        workers=arguments.workers,
    )


def openapi(_: argparse.Namespace) -> None:
    """Print the OpenAPI spec."""
    print(json.dumps(create_app(Settings.model_construct()).openapi(), indent=2))
