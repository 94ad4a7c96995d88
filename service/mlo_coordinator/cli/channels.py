"""Showing, applying and cancelling a channel plan."""

import argparse

from mlo_coordinator.cli.connection import add_json_option, add_url_option, connect, print_json
from mlo_coordinator.cli.options import Commands, add_command
from mlo_coordinator.cli.terminal.channels import moving, plan_page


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
    action.add_argument(
        "--clear-holds",
        action="store_true",
        help="let plans count again on the radios and channels that failures have ruled out",
    )
    add_url_option(parser)
    add_json_option(parser)


def channels(arguments: argparse.Namespace) -> None:
    """Print the advice on a network's channels and widths, or apply it."""
    with connect(arguments.url, arguments.network) as client:
        if arguments.apply:
            plan = client.apply_channel_plan()
        elif arguments.cancel:
            plan = client.cancel_channel_plan()
        elif arguments.clear_holds:
            plan = client.clear_channel_holds()
        else:
            plan = client.channel_plan()
    if arguments.json:
        print_json(plan)
        return
    print(plan_page(arguments.network, plan))
    if plan.under_way:
        print("\nRun this without --apply to follow the plan, or with --cancel to stop it.")
    elif moving(plan) and not plan.is_by_hand:
        print("\nAdd --apply to make these switches. Some clients may drop at a switch.")
