"""The `mlo-coordinator` command. Each module adds its own subcommands."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from mlo_coordinator.cli import (
    agent,
    bench,
    channels,
    compare,
    manage,
    serve,
    simulate,
    status,
    watch,
)
from mlo_coordinator.cli.terminal.tables import visible
from mlo_coordinator.client import ApiError
from mlo_coordinator.errors import SetupError


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="mlo-coordinator", description="A central WiFi 7 Multi-Link Operation coordinator."
    )
    parser.add_argument("--version", action="version", version=version("mlo-coordinator"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (serve, status, watch, channels, manage, agent, simulate, compare, bench):
        module.add_commands(commands)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except (SetupError, ApiError) as error:
        # The service's messages can quote an AP.
        text = visible(str(error)) if isinstance(error, ApiError) else error
        print(f"mlo-coordinator: {text}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has all it wants. Python would try the pipe again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
