"""The dashboard's facts in a terminal."""

import argparse
import json
from collections.abc import Iterator

from mlo_coordinator.adapters import adapter
from mlo_coordinator.cli.options import Commands, add_command
from mlo_coordinator.cli.terminal import status as text
from mlo_coordinator.cli.terminal.assessment import concerns
from mlo_coordinator.cli.terminal.status import Detail, Overview
from mlo_coordinator.client import ApiError, Client
from mlo_coordinator.settings import load_settings

_LATEST_EVENTS = 10


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "status", status)
    parser.add_argument("network", nargs="?", metavar="NETWORK", help="default: list them all")
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="default: %(default)s")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def status(arguments: argparse.Namespace) -> None:
    """Print how every network stands, or one network in full."""
    secret = load_settings().operator_token
    with Client(arguments.url, token=secret.get_secret_value() if secret else None) as client:
        if arguments.network is None:
            overviews = list(_overviews(client))
            page = text.networks_page(overviews) if overviews else _no_networks(client)
            facts = {"networks": adapter(list[Overview]).dump_python(overviews, mode="json")}
        else:
            detail = _detail(client.for_network(arguments.network))
            page = text.network_page(detail)
            facts = adapter(Detail).dump_python(detail, mode="json")
    print(json.dumps(facts, indent=2) if arguments.json else page)


def _overviews(client: Client) -> Iterator[Overview]:
    for network in client.networks():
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
    )


def _no_networks(client: Client) -> str:
    return f"There are no networks yet. The dashboard at {client.url} shows how to connect an AP."
