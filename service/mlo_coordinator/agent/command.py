"""The command line, shared by `mlo-coordinator agent` and the zipapp."""

import argparse
import logging
import random
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from .check import check
from .clock import SystemClock
from .coordinator.calls import Coordinator
from .coordinator.transport import TOKEN_VARIABLE, Transport, read_token
from .errors import SettingError
from .notices import Notices
from .rounds import Options, Rounds
from .supervisor import Supervisor
from .system.host import Host
from .topology.access_point import AccessPoint

_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
_MAX_NAME_LENGTH = 128
_RELEASE_HELP = "how long mappings outlast the coordinator"
_BUSY_HELP = "less traffic than this is idle, unless a queue stands"
_CTRL_HELP = "a control socket, or a folder of them; may be repeated; default: /var/run/hostapd"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    # argparse does not require these three, so that --check can look at an AP without them.
    add("--coordinator", metavar="URL", help="required; such as https://mlo.example.net")
    add("--network", type=_name, metavar="NAME", help="required; an existing network")
    add("--ap", type=_name, metavar="NAME", help="required; this AP's name in the network")
    add("--ctrl", action="append", type=_path, default=[], metavar="SOCKET", help=_CTRL_HELP)
    add("--token-file", type=Path, metavar="FILE", help=f"default: the token in {TOKEN_VARIABLE}")
    for flag, low, high, default, unit, meaning in (
        ("--interval", 0.1, 3600, Options.interval_s, "SECONDS", "how long a round measures"),
        ("--settle", 0, 3600, Options.settle_s, "SECONDS", "the wait before it measures"),
        ("--release-after", 1, 86400, Options.release_after_s, "SECONDS", _RELEASE_HELP),
        ("--busy-mbps", 0, 1000, Options.busy_mbps, "MBPS", _BUSY_HELP),
    ):
        explanation = f"{meaning}; default: {default:g}"
        add(flag, type=_number(low, high), default=default, metavar=unit, help=explanation)
    add("--move-clients", action="store_true", help="let the coordinator ask clients to move")
    add("--switch-channels", action="store_true", help="let the coordinator's plan move the radios")
    add("--scan", action="store_true", help="let an idle radio leave its channel to scan")
    add("--check", action="store_true", help="test hostapd and the coordinator; change nothing")
    add(
        "--dry-run",
        action="store_true",
        help="log the commands that would change the AP; send none",
    )
    add("--verbose", action="store_true", help="log every round and every mapping")


def run(arguments: argparse.Namespace) -> NoReturn:
    """Steer and measure this access point's stations through hostapd."""
    clock, host, notices = SystemClock(), Host(), Notices()
    options = Options(
        interval_s=arguments.interval,
        settle_s=arguments.settle,
        release_after_s=arguments.release_after,
        busy_mbps=arguments.busy_mbps,
        dry_run=arguments.dry_run,
        switch_channels=arguments.switch_channels,
        scan=arguments.scan,
        move_clients=arguments.move_clients,
    )
    if arguments.check:
        is_sound = check(arguments.ctrl, host, options, lambda: _coordinator(arguments, notices))
        sys.exit(0 if is_sound else 1)
    coordinator = _coordinator(arguments, notices)
    level = logging.DEBUG if arguments.verbose else logging.INFO
    logging.basicConfig(level=level, format="%(levelname)s %(message)s")
    rounds = Rounds(AccessPoint(arguments.ctrl, host, clock, notices), coordinator, clock, options)
    for number in _STOP_SIGNALS:
        # A signal that our parent has set to be ignored, as nohup does, stays ignored.
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _stop)
    Supervisor(rounds, clock, options, random.Random()).run()


def main() -> NoReturn:
    """The zipapp's entry point."""
    parser = argparse.ArgumentParser(prog="mlo-agent", description=run.__doc__)
    add_arguments(parser)
    try:
        run(parser.parse_args())
    except SettingError as error:
        sys.exit(f"{parser.prog}: {error}")


def _coordinator(arguments: argparse.Namespace, notices: Notices) -> Coordinator:
    required = ("coordinator", "network", "ap")
    if missing := [f"--{name}" for name in required if getattr(arguments, name) is None]:
        raise SettingError(f"the following arguments are required: {', '.join(missing)}")
    # A token that cannot be read is refused now, while someone is watching.
    read_token(arguments.token_file)
    transport = Transport(arguments.coordinator, lambda: read_token(arguments.token_file))
    return Coordinator(transport, arguments.network, arguments.ap, notices)


def _stop(*_: object) -> NoReturn:
    # A second signal must not interrupt the removal of the mappings.
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    sys.exit(0)


def _name(text: str) -> str:
    if not (0 < len(text) <= _MAX_NAME_LENGTH and text.isprintable()) or "/" in text:
        rule = f"1 to {_MAX_NAME_LENGTH} printable characters without a slash"
        raise argparse.ArgumentTypeError(f"{text!r} is not a name: {rule}")
    return text


def _path(text: str) -> str:
    if not (text and text.isprintable()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a path")
    return text


def _number(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= float(text) <= high:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number from {low} to {high}")
        return float(text)

    return number
