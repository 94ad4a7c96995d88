"""Playing a simulated network against a coordinator."""

import argparse
import secrets
import time
from functools import partial
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from tqdm import tqdm

from mlo_coordinator.api.app import create_app
from mlo_coordinator.api.fields import MAX_INT64
from mlo_coordinator.api.settings_body import SettingsChange
from mlo_coordinator.cli.local_service import local_service
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.client import ApiError, Client
from mlo_coordinator.coordination.views import SessionView
from mlo_coordinator.errors import SetupError
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.settings import Settings, load_settings
from mlo_coordinator.simulation import scenarios, topology_file
from mlo_coordinator.simulation.aps import SimulatedAps, in_force
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.troubles import TROUBLES, Script, Situation
from mlo_coordinator.storage.records import Phase

_ROUNDS_PER_REFRESH = 5
_SILENT_AP_TIMEOUT_S = 3.0


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "simulate", simulate)
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="default: %(default)s")
    parser.add_argument("--network", help="a new network's name; default: simulated-<random>")
    _add_world_options(parser)
    _add_world_options(add_command(commands, "demo", demo))


def simulate(arguments: argparse.Namespace) -> None:
    """Play the APs of a simulated network against a running coordinator."""
    token = load_settings().operator_token
    name = arguments.network or f"simulated-{secrets.token_hex(3)}"
    with Client(arguments.url, name, token=token.get_secret_value() if token else None) as client:
        _play(client, arguments)


def demo(arguments: argparse.Namespace) -> None:
    """Start a throwaway coordinator and play a simulated network against it."""
    with TemporaryDirectory() as folder:
        settings = Settings(database_url=f"sqlite:///{folder}/demo.db", operator_token=None)
        with local_service(create_app(settings)) as url, Client(url, "demo") as client:
            _play(client, arguments)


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


def _play(client: Client, arguments: argparse.Namespace) -> None:
    rng = np.random.default_rng(arguments.seed)
    script = _script(arguments, rng)
    situation = next(script)
    _require_unused(client)
    timeout_s = _SILENT_AP_TIMEOUT_S if arguments.trouble == "silent-ap" else None
    client.configure(
        SettingsChange(strategy=arguments.strategy, seed=arguments.seed, round_timeout_s=timeout_s)
    )
    wait = partial(time.sleep, _SILENT_AP_TIMEOUT_S)
    aps = SimulatedAps(client, REPORTING[arguments.reporting], rng, wait)
    count = len(situation.world.network.stations)
    print(f"Simulating {count} stations as {client.network} at {client.url}")
    with tqdm(range(1, arguments.rounds + 1), unit="round", mininterval=0.2) as progress:
        for played in progress:
            situation = situation if played == 1 else next(script)
            if aps.play_round(situation).phase is Phase.CONVERGED and not arguments.trouble:
                break
            if played % _ROUNDS_PER_REFRESH == 0 and (gain := client.session().gain) is not None:
                progress.set_postfix_str(f"measured gain {gain:+.1%}", refresh=False)
    print(_summary(situation, client.session()))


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
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = (
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<<>>", widths, strict=True)
        )
        for row in rows
    )
    gain = after.sum() / before.sum() - 1
    state = "Converged" if session.phase is Phase.CONVERGED else "Still searching"
    return "\n".join(
        [
            f"\n{state} after {session.rounds_measured} rounds of {session.strategy}.",
            "The simulator's true mean throughput, in Mbit/s:\n",
            *table,
            f"\nGain over the baseline (every station unrestricted): {gain:+.1%}",
        ]
    )
