"""Playing a simulated network against a coordinator."""

import argparse
import math
import secrets
import sys
import time
from contextlib import suppress
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NoReturn
from urllib.parse import urlencode

import numpy as np
from tqdm import tqdm

from mlo_coordinator.api.app import create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.cli.terminal.tables import table
from mlo_coordinator.client import ApiError, Client
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.errors import SetupError
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.fields import MAX_INT64
from mlo_coordinator.schemas.replies import SessionView
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.settings import Settings, load_settings
from mlo_coordinator.simulation import scenarios, topology_file
from mlo_coordinator.simulation.aps import SimulatedAps, in_force
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.troubles import TROUBLES, Script, Situation

_ROUNDS_PER_REFRESH = 5
_SILENT_AP_TIMEOUT_S = 3.0
# Slow enough to watch, and fast enough for two hundred rounds in under a minute.
_WATCHABLE_PACE_S = 0.25
_RESTING_PACE_S = 2.0
_MAX_PACE_S = 60
_STATES = {Phase.CONVERGED: "Converged", Phase.PAUSED: "Paused"}


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "simulate", simulate)
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="default: %(default)s")
    parser.add_argument("--network", help="a new network's name; default: simulated-<random>")
    _add_world_options(parser)
    _add_pace_option(parser, "0")
    parser = add_command(commands, "demo", demo)
    _add_world_options(parser)
    _add_pace_option(parser, f"{_WATCHABLE_PACE_S} while the demo stays, else 0")
    parser.add_argument(
        "--stay",
        action=argparse.BooleanOptionalAction,
        help="go on serving after the result, until Ctrl-C; default: only in a terminal",
    )


def simulate(arguments: argparse.Namespace) -> None:
    """Play the APs of a simulated network against a running coordinator."""
    token = load_settings().operator_token
    name = arguments.network or f"simulated-{secrets.token_hex(3)}"
    with Client(arguments.url, name, token=token.get_secret_value() if token else None) as client:
        _Simulation(client, arguments, arguments.pace or 0.0).search(arguments.rounds)


def demo(arguments: argparse.Namespace) -> None:
    """Start a throwaway coordinator and play a simulated network against it."""
    stays = _is_interactive() if arguments.stay is None else arguments.stay
    usual_pace_s = _WATCHABLE_PACE_S if stays else 0.0
    pace_s = usual_pace_s if arguments.pace is None else arguments.pace
    with TemporaryDirectory() as folder:
        settings = Settings(database_url=f"sqlite:///{folder}/demo.db", operator_token=None)
        with local_service(create_app(settings)) as url, Client(url, "demo") as client:
            simulation = _Simulation(client, arguments, pace_s)
            simulation.search(arguments.rounds)
            if stays:
                with suppress(KeyboardInterrupt):
                    print(f"\nStill running at {_dashboard(client)} until Ctrl-C.", flush=True)
                    simulation.carry_on()


def _is_interactive() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _add_world_options(parser: argparse.ArgumentParser) -> None:
    default = "default: %(default)s"
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--scenario", choices=scenarios.SCENARIOS, default="paper", help=default)
    source.add_argument(
        "--topology", type=Path, metavar="FILE", help="the APs' topologies, as JSON"
    )
    source.add_argument(
        "--trouble", choices=TROUBLES, help="the paper scenario, with something going wrong"
    )
    parser.add_argument("--stations", type=whole_number(1, 1000), default=6, help=default)
    parser.add_argument("--reporting", choices=REPORTING, default="everything", help=default)
    parser.add_argument("--strategy", choices=[s.value for s in Strategy])
    parser.add_argument(
        "--rounds", type=whole_number(1, 10**7), default=500, help="at most; " + default
    )
    parser.add_argument("--seed", type=whole_number(0, MAX_INT64), default=1, help=default)


def _add_pace_option(parser: argparse.ArgumentParser, default: str) -> None:
    explanation = f"the least time that a round takes; default: {default}"
    parser.add_argument("--pace", type=_pace_s, metavar="SECONDS", help=explanation)


def _pace_s(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds <= _MAX_PACE_S:
        raise argparse.ArgumentTypeError(f"{text!r} is not from 0 to {_MAX_PACE_S} seconds")
    return seconds


class _Simulation:
    """A new network on the coordinator, and the world in which its APs measure."""

    def __init__(self, client: Client, arguments: argparse.Namespace, pace_s: float) -> None:
        rng = np.random.default_rng(arguments.seed)
        script = _script(arguments, rng)
        self._situation = next(script)
        self._script = chain([self._situation], script)
        self._client, self._pace_s, self._has_trouble = client, pace_s, bool(arguments.trouble)
        _require_unused(client)
        timeout_s = _SILENT_AP_TIMEOUT_S + pace_s if arguments.trouble == "silent-ap" else None
        client.configure(
            SettingsChange(
                strategy=arguments.strategy, seed=arguments.seed, round_timeout_s=timeout_s
            )
        )
        wait = partial(time.sleep, timeout_s or 0)
        self._aps = SimulatedAps(client, REPORTING[arguments.reporting], rng, wait)

    def search(self, rounds: int) -> None:
        """Play until the search converges, or through all of a trouble, and print the result."""
        client, count = self._client, len(self._situation.world.network.stations)
        print(f"Simulating {count} stations. Watch at {_dashboard(client)}", flush=True)
        with tqdm(range(1, rounds + 1), unit="round", mininterval=0.2) as progress:
            for played in progress:
                if self._play_round() is Phase.CONVERGED and not self._has_trouble:
                    break
                if (
                    played % _ROUNDS_PER_REFRESH == 0
                    and (gain := client.session().gain) is not None
                ):
                    progress.set_postfix_str(f"measured gain {gain:+.1%}", refresh=False)
        print(_summary(self._situation, client.session()))

    def carry_on(self) -> NoReturn:
        """Go on playing, so that the dashboard's controls have a network to act on."""
        while True:
            if self._play_round() is not Phase.SEARCHING:
                time.sleep(max(0, _RESTING_PACE_S - self._pace_s))

    def _play_round(self) -> Phase:
        ends_at = time.monotonic() + self._pace_s
        self._situation = next(self._script)
        phase = self._aps.play_round(self._situation).phase
        if (left_s := ends_at - time.monotonic()) > 0:
            time.sleep(left_s)
        return phase


def _dashboard(client: Client) -> str:
    return f"{client.url.rstrip('/')}/#{urlencode({'network': client.network})}"


def _script(arguments: argparse.Namespace, rng: np.random.Generator) -> Script:
    if arguments.trouble:
        return TROUBLES[arguments.trouble](arguments.stations, rng)
    if arguments.topology:
        return repeat(Situation(scenarios.from_topology(topology_file.load(arguments.topology))))
    return repeat(Situation(scenarios.SCENARIOS[arguments.scenario](arguments.stations, rng)))


def _require_unused(client: Client) -> None:
    """Simulated APs must never replace a real network's."""
    try:
        aps = client.describe().aps
    except ApiError as error:
        if error.status == 404:
            return
        raise
    if aps:
        raise SetupError(
            f"the network {client.network!r} already has APs; choose another --network"
        )


def _summary(situation: Situation, session: SessionView) -> str:
    world = situation.world
    before = world.mean_mbps(world.network.baseline)
    after = world.mean_mbps(tuple(in_force(situation, session.best.stations).values()))
    rows = [("station", "AP", "links", "baseline", "best")]
    for station, old, new in zip(session.best.stations, before, after, strict=True):
        links = " + ".join(f"{link.band} GHz" for link in station.links)
        links = links if station.restricted else "unrestricted"
        rows.append((station.id, station.ap, links, f"{old:.1f}", f"{new:.1f}"))
    rows.append(("total", "", "", f"{before.sum():.1f}", f"{after.sum():.1f}"))
    gain = after.sum() / before.sum() - 1
    state = _STATES.get(session.phase, "Still searching")
    return "\n".join(
        [
            f"\n{state} after {session.rounds_measured} rounds of {session.strategy}.",
            "The simulator's true mean throughput, in Mbit/s:\n",
            table(rows, "<<<>>"),
            f"\nGain over the baseline (every station unrestricted): {gain:+.1%}",
        ]
    )
