"""Changing things from the command line: networks, APs, clients, radios and tokens."""

import argparse
import sys
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError

from mlo_coordinator.cli.connection import add_json_option, add_url_option, connect, print_json
from mlo_coordinator.cli.options import Commands
from mlo_coordinator.cli.terminal.tables import table, visible
from mlo_coordinator.cli.terminal.times import clock_time
from mlo_coordinator.client import Client
from mlo_coordinator.domain.access import Role
from mlo_coordinator.errors import SetupError
from mlo_coordinator.schemas.channel_plans import ChannelRule
from mlo_coordinator.schemas.commands import SettingsChange, StationRule
from mlo_coordinator.schemas.fields import field_path

Action: TypeAlias = Callable[[Client, argparse.Namespace], None]
Model = TypeVar("Model", bound=BaseModel)


def add_commands(commands: Commands) -> None:
    _add_network_actions(_group(commands, "network", "Create, change or delete a network."))
    _add_ap_actions(_group(commands, "ap", "Add, name or retire an AP."))
    _add_client_actions(_group(commands, "client", "Name a client, give it a rule, or forget it."))
    _add_radio_actions(_group(commands, "radio", "Pin or limit the channels of a radio or a band."))
    _add_token_actions(_group(commands, "token", "Issue, list or revoke tokens with roles."))


def _group(commands: Commands, name: str, summary: str) -> Commands:
    parser = commands.add_parser(name, help=summary, description=summary)
    return parser.add_subparsers(title="actions", metavar="ACTION", required=True)


def _action(group: Commands, name: str, act: Action, *operands: str) -> argparse.ArgumentParser:
    def run(arguments: argparse.Namespace) -> None:
        with connect(arguments.url, vars(arguments).get("network", "")) as client:
            act(client, arguments)

    parser = group.add_parser(name, help=act.__doc__, description=act.__doc__)
    parser.set_defaults(run=run)
    for operand in operands:
        parser.add_argument(operand, metavar=operand.upper())
    add_url_option(parser)
    return parser


def _add_network_actions(group: Commands) -> None:
    for name, act in (("create", _create_network), ("set", _change_settings)):
        parser = _action(group, name, act, "network")
        parser.add_argument("settings", nargs="*", metavar="SETTING=VALUE")
        add_json_option(parser)
    _action(group, "pause", _pause, "network")
    _action(group, "resume", _resume, "network")
    _add_yes_option(_action(group, "reset", _reset, "network"))
    _add_yes_option(_action(group, "delete", _delete_network, "network"))


def _add_ap_actions(group: Commands) -> None:
    _action(group, "add", _add_ap, "network", "ap").add_argument("--name", help="for people")
    _add_name_operand(_action(group, "name", _name_ap, "network", "ap"))
    _action(group, "revoke", _revoke_ap, "network", "ap")
    _add_yes_option(_action(group, "retire", _retire_ap, "network", "ap"))


def _add_client_actions(group: Commands) -> None:
    _add_name_operand(_action(group, "name", _name_client, "network", "client"))
    add = _action(group, "rule", _rule_client, "network", "client").add_argument
    add("--pin", type=int, nargs="+", metavar="LINK_ID", help="always give it these links")
    add("--exclude", action="store_true", help="never restrict or move it")
    add("--forbid", nargs=2, action="append", metavar="BAND", help="never these two together")
    add("--relay", action=argparse.BooleanOptionalAction, help="it carries others' traffic")
    _action(group, "free", _free_client, "network", "client")
    _add_yes_option(_action(group, "forget", _forget_client, "network", "client"))


def _add_radio_actions(group: Commands) -> None:
    rule = _action(group, "rule", _rule_radio, "network")
    rule.add_argument("--pin", action="store_true", help="keep it on its channel")
    rule.add_argument("--channels", type=int, nargs="+", metavar="CHANNEL", help="only these")
    rule.add_argument("--max-width", type=int, metavar="MHZ")
    for parser in (rule, _action(group, "free", _free_radio, "network")):
        which = parser.add_mutually_exclusive_group(required=True)
        which.add_argument("--radio", type=_radio, metavar="AP/LINK_ID", help="such as lobby/1")
        which.add_argument("--band", help="2.4, 5 or 6, for every radio on it")


def _add_token_actions(group: Commands) -> None:
    add = _action(group, "issue", _issue_token, "name").add_argument
    add("--role", choices=[x.value for x in Role], default="viewer", help="default: %(default)s")
    add("--network", dest="networks", action="append", help="may be repeated; default: all")
    add_json_option(_action(group, "list", _list_tokens))
    _action(group, "revoke", _revoke_token, "token")


def _add_name_operand(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave it out to remove the name")


def _add_yes_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--yes", action="store_true", help="do not ask first")


def _radio(text: str) -> tuple[str, int]:
    ap, _, link_id = text.rpartition("/")
    if not (ap and link_id.isdecimal()):
        raise argparse.ArgumentTypeError(f"{text!r} is not an AP and a link id, such as lobby/1")
    return ap, int(link_id)


def _create_network(client: Client, arguments: argparse.Namespace) -> None:
    """Create a network, with any settings."""
    if malformed := [text for text in arguments.settings if "=" not in text]:
        raise SetupError(f"{malformed[0]!r} is not SETTING=VALUE, such as client_steering=auto")
    pairs = (text.partition("=") for text in arguments.settings)
    given = {name.replace("-", "_"): value for name, _, value in pairs}
    settings = client.configure(_body(SettingsChange, given)).settings
    if arguments.json:
        print_json(settings)
    else:
        print(table([(name, _as_typed(value)) for name, value in vars(settings).items()], "<<"))


def _change_settings(client: Client, arguments: argparse.Namespace) -> None:
    """Change a network's settings, and print them all."""
    client.describe()  # A misspelt name must not create a network.
    _create_network(client, arguments)


def _pause(client: Client, _: argparse.Namespace) -> None:
    """Stop every lever from making changes."""
    client.pause()


def _resume(client: Client, _: argparse.Namespace) -> None:
    """End a pause."""
    client.resume()


def _reset(client: Client, arguments: argparse.Namespace) -> None:
    """Discard what has been learned. The history, settings and rules stay."""
    _confirm(arguments, f"Discard what has been learned about {arguments.network}?")
    client.reset()


def _delete_network(client: Client, arguments: argparse.Namespace) -> None:
    """Delete a network with its history."""
    _confirm(arguments, f"Delete {arguments.network} with all its history?")
    client.delete()


def _add_ap(client: Client, arguments: argparse.Namespace) -> None:
    """Print a new token for an AP's agent, which replaces any earlier one."""
    print(client.issue_ap_token(arguments.ap))
    if arguments.name:
        client.name_ap(arguments.ap, arguments.name)


def _name_ap(client: Client, arguments: argparse.Namespace) -> None:
    """Give an AP a name for people."""
    client.name_ap(arguments.ap, arguments.name)


def _revoke_ap(client: Client, arguments: argparse.Namespace) -> None:
    """Revoke an AP's token."""
    client.revoke_ap_token(arguments.ap)


def _retire_ap(client: Client, arguments: argparse.Namespace) -> None:
    """Remove an AP and its token. Its history stays."""
    _confirm(arguments, f"Retire {arguments.ap}?")
    client.remove_ap(arguments.ap)


def _name_client(client: Client, arguments: argparse.Namespace) -> None:
    """Give a client a name, which wins over its host name."""
    client.name_station(arguments.client, arguments.name)


def _rule_client(client: Client, arguments: argparse.Namespace) -> None:
    """Give a client a rule, in place of any earlier one."""
    rule = {
        "pinned_link_ids": arguments.pin,
        "excluded": arguments.exclude,
        "forbidden_band_pairs": arguments.forbid,
        "relay": arguments.relay,
    }
    if not any(rule.values()) and arguments.relay is None:
        raise SetupError("give --pin, --exclude, --forbid or --relay; `client free` removes a rule")
    client.set_rule(arguments.client, _body(StationRule, rule))


def _free_client(client: Client, arguments: argparse.Namespace) -> None:
    """Remove a client's rule."""
    client.remove_rule(arguments.client)


def _forget_client(client: Client, arguments: argparse.Namespace) -> None:
    """Erase a client's history, findings, events, name and rule."""
    _confirm(arguments, f"Erase all that is known of {arguments.client}?")
    client.forget_station(arguments.client)


def _rule_radio(client: Client, arguments: argparse.Namespace) -> None:
    """Give a radio or a band a rule, in place of any earlier one."""
    limits = {"channels": arguments.channels, "max_width_mhz": arguments.max_width}
    _set_channel_rule(client, arguments, _body(ChannelRule, {"pinned": arguments.pin, **limits}))


def _free_radio(client: Client, arguments: argparse.Namespace) -> None:
    """Remove the rule of a radio or a band."""
    _set_channel_rule(client, arguments, None)


def _set_channel_rule(
    client: Client, arguments: argparse.Namespace, rule: ChannelRule | None
) -> None:
    if arguments.radio:
        ap, link_id = arguments.radio
        client.set_radio_rule(ap, link_id, rule)
    else:
        client.set_band_rule(arguments.band, rule)


def _issue_token(client: Client, arguments: argparse.Namespace) -> None:
    """Print a new token, which is shown this once. Its holder sets it as MLO_TOKEN."""
    print(client.issue_token(arguments.name, arguments.role, arguments.networks).token)


def _list_tokens(client: Client, arguments: argparse.Namespace) -> None:
    """List the tokens with roles."""
    tokens = sorted(client.tokens(), key=lambda token: (token.name, token.issued_at))
    if arguments.json:
        print_json(tokens)
        return
    rows = [
        (x.name, x.role, ", ".join(x.networks or ["all"]), clock_time(x.issued_at), x.id)
        for x in tokens
    ]
    print(table([("name", "role", "networks", "issued", "id"), *rows], "<<<<<"))


def _revoke_token(client: Client, arguments: argparse.Namespace) -> None:
    """Revoke one token by its id, or every token of a name."""
    client.revoke_token(arguments.token)


def _body(model: type[Model], given: dict[str, Any]) -> Model:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        known = f"there is no such setting; choose from {', '.join(model.model_fields)}"
        why = known if fault["type"] == "extra_forbidden" else fault["msg"]
        raise SetupError(f"{field_path(fault['loc'])}: {why}" if fault["loc"] else why) from None


def _as_typed(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _confirm(arguments: argparse.Namespace, question: str) -> None:
    if arguments.yes:
        return
    if not (sys.stdin and sys.stdin.isatty()):
        raise SetupError("this cannot be undone: add --yes")
    if input(f"{visible(question)} [y/N] ").strip().lower() not in ("y", "yes"):
        raise SetupError("nothing was changed")
