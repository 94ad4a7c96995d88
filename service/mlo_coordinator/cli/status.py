"""The dashboard's facts in a terminal."""

import argparse
import json
from collections.abc import Iterator

from mlo_coordinator.adapters import adapter
from mlo_coordinator.cli.connection import add_json_option, add_url_option, connect
from mlo_coordinator.cli.options import Commands, add_command
from mlo_coordinator.cli.terminal import status as text
from mlo_coordinator.cli.terminal.assessment import concerns
from mlo_coordinator.cli.terminal.status import Detail, Overview
from mlo_coordinator.client import ApiError, Client

_LATEST_EVENTS = 10


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "status", status)
    parser.add_argument("network", nargs="?", metavar="NETWORK", help="default: list them all")
    parser.add_argument("--search", metavar="TEXT", help="list only the networks that match")
    add_url_option(parser)
    add_json_option(parser)


def status(arguments: argparse.Namespace) -> None:
    """Print how every network stands, or one network in full."""
    with connect(arguments.url) as client:
        if arguments.network is None:
            overviews = list(_overviews(client, arguments.search))
            nothing = "No network matches." if arguments.search else _no_networks(client)
            page = text.networks_page(overviews) if overviews else nothing
            facts = {"networks": adapter(list[Overview]).dump_python(overviews, mode="json")}
        else:
            detail = _detail(client.for_network(arguments.network))
            page = text.network_page(detail)
            facts = adapter(Detail).dump_python(detail, mode="json")
    print(json.dumps(facts, indent=2) if arguments.json else page)


def _overviews(client: Client, search: str | None) -> Iterator[Overview]:
    for network in client.networks(search=search):
        try:
            session = client.for_network(network.name).session()
        except ApiError as error:
            if error.status == 404:  # It was deleted after it was listed.
                continue
            raise
        yield Overview(network, session, concerns(session))


def _detail(client: Client) -> Detail:
    session = client.session()
    return Detail(
        network=client.describe(),
        session=session,
        attention=concerns(session),
        aps=client.aps(),
        stations=client.stations(),
        events=client.latest_events(_LATEST_EVENTS),
        findings=client.findings(open=True),
        client_moves=client.client_moves(),
    )


def _no_networks(client: Client) -> str:
    return f"There are no networks yet. The dashboard at {client.url} shows how to connect an AP."
