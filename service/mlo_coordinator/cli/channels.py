"""Showing, applying and cancelling a channel plan."""

import argparse
import json

from mlo_coordinator.adapters import adapter
from mlo_coordinator.cli.options import Commands, add_command
from mlo_coordinator.cli.terminal.channels import moving, plan_page
from mlo_coordinator.client import Client
from mlo_coordinator.schemas.channel_plans import ChannelPlanView
from mlo_coordinator.settings import load_settings


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "channels", channels)
    parser.add_argument("network", metavar="NETWORK")
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--apply",
        action="store_true",
        help="start on the present advice; some clients may drop when their radio switches",
    )
    action.add_argument(
        "--cancel", action="store_true", help="stop the plan under way; switches made so far stay"
    )
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="default: %(default)s")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def channels(arguments: argparse.Namespace) -> None:
    """Print the advice on a network's channels and widths, or apply it."""
    secret = load_settings().operator_token
    token = secret.get_secret_value() if secret else None
    with Client(arguments.url, arguments.network, token=token) as client:
        if arguments.apply:
            plan = client.apply_channel_plan()
        elif arguments.cancel:
            plan = client.cancel_channel_plan()
        else:
            plan = client.channel_plan()
    if arguments.json:
        print(json.dumps(adapter(ChannelPlanView).dump_python(plan, mode="json"), indent=2))
        return
    print(plan_page(arguments.network, plan))
    if plan.under_way:
        print("\nRun this without --apply to follow the plan, or with --cancel to stop it.")
    elif moving(plan):
        print("\nAdd --apply to make these switches. Some clients may drop at a switch.")
