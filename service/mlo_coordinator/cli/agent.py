"""Running the access point's agent from the full package."""

import argparse

from mlo_coordinator.agent import command
from mlo_coordinator.agent.errors import SettingError
from mlo_coordinator.cli.options import Commands, add_command
from mlo_coordinator.errors import SetupError


def add_commands(commands: Commands) -> None:
    command.add_arguments(add_command(commands, "agent", agent))


def agent(arguments: argparse.Namespace) -> None:
    """Steer and measure this access point's stations through hostapd."""
    try:
        command.run(arguments)
    except SettingError as error:
        raise SetupError(str(error)) from None
