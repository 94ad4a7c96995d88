"""Looking back from the command line: findings, history, events and clients."""

import argparse

from mlo_coordinator.cli.connection import add_json_option, add_url_option, connect, print_json
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.cli.terminal import monitoring as text
from mlo_coordinator.cli.terminal.times import parse_time
from mlo_coordinator.errors import SetupError
from mlo_coordinator.limits import MAX_PAGE_SIZE
from mlo_coordinator.schemas.monitoring import ApHistory, NetworkHistory, StationHistory


def add_commands(commands: Commands) -> None:
    parsers = {
        run: add_command(commands, run.__name__, run)
        for run in (findings, history, events, clients)
    }
    for run, parser in parsers.items():
        parser.add_argument("network", metavar="NETWORK")
        parser.add_argument("--ap", help="only this AP")
        if run is not clients:
            parser.add_argument("--client", help="only this client")
            when = "a time such as '2026-03-10 10:00', or an age such as 2h or 7d"
            parser.add_argument("--since", type=parse_time, metavar="TIME", help=when)
            parser.add_argument("--until", type=parse_time, metavar="TIME", help="the same")
        add_url_option(parser)
        add_json_option(parser)
    for run in (findings, events):
        parsers[run].add_argument("--kind", help="only this kind; commas separate several")
    parsers[findings].add_argument("--open", action="store_true", help="only what is still wrong")
    parsers[events].add_argument(
        "--count", type=whole_number(1, MAX_PAGE_SIZE), default=50, help="default: %(default)s"
    )
    parsers[clients].add_argument(
        "search", nargs="?", metavar="SEARCH", help="a part of a name or address, in any spelling"
    )


def findings(arguments: argparse.Namespace) -> None:
    """Print what is and was wrong in a network, with the cause and what to do."""
    with connect(arguments.url, arguments.network) as client:
        found = client.findings(
            since=arguments.since,
            until=arguments.until,
            kind=arguments.kind,
            ap=arguments.ap,
            station=arguments.client,
            open=arguments.open or None,
        )
    if arguments.json:
        print_json(found)
    else:
        print(text.findings_page(found) or "There are no findings.")


def history(arguments: argparse.Namespace) -> None:
    """Print the history of a network, an AP or a client; by default that of the last two hours."""
    if arguments.ap and arguments.client:
        raise SetupError("give --ap or --client, and not both")
    since = arguments.since or (None if arguments.until else parse_time("2h"))
    found: NetworkHistory | ApHistory | StationHistory
    with connect(arguments.url, arguments.network) as client:
        if arguments.ap:
            found = client.ap_history(arguments.ap, since=since, until=arguments.until)
        elif arguments.client:
            found = client.station_history(arguments.client, since=since, until=arguments.until)
        else:
            found = client.history(since=since, until=arguments.until)
    if arguments.json:
        print_json(found)
    else:
        print(text.history_page(found))


def events(arguments: argparse.Namespace) -> None:
    """Print a network's latest events, newest first."""
    with connect(arguments.url, arguments.network) as client:
        found = client.latest_events(
            arguments.count,
            since=arguments.since,
            until=arguments.until,
            kind=arguments.kind,
            ap=arguments.ap,
            station=arguments.client,
        )
    if arguments.json:
        print_json(found)
    else:
        print(text.events_page(found) if found else "There are no such events.")


def clients(arguments: argparse.Namespace) -> None:
    """List a network's connected clients, or search those and the ones that have left."""
    with connect(arguments.url, arguments.network) as client:
        found = client.stations(search=arguments.search, ap=arguments.ap)
    if arguments.json:
        print_json(found)
    else:
        print(text.clients_page(found) if found else "No client matches.")
