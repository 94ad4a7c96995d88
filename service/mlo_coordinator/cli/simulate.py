"""Playing a simulated network against a coordinator."""

import argparse
import math
import secrets
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

import numpy as np
from tqdm import tqdm

from mlo_coordinator.api.app import create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.cli import floor as floor_cli
from mlo_coordinator.cli.connection import own_token
from mlo_coordinator.cli.demo_past import add_past
from mlo_coordinator.cli.factory import plan_channels
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.cli.patient_client import PatientClient
from mlo_coordinator.cli.terminal.outcome import closing_lines
from mlo_coordinator.cli.terminal.tables import table
from mlo_coordinator.client import ApiError, Client
from mlo_coordinator.domain.network import ClientSteering, Phase
from mlo_coordinator.errors import SetupError
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.fields import MAX_INT64
from mlo_coordinator.schemas.replies import SessionView
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.settings import Settings
from mlo_coordinator.simulation import scenarios, topology_file
from mlo_coordinator.simulation.aps import SimulatedAps, in_force
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import MIXES
from mlo_coordinator.simulation.floor.world import Detail, Floor
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.troubles import TROUBLES, Script, Situation
from mlo_coordinator.wifi.network import Network

_ROUNDS_PER_REFRESH = 5
_STATIONS, _MOST_ROUNDS, _FLOOR_ROUNDS = 6, 500, 200
_SILENT_AP_TIMEOUT_S = 3.0
# Slow enough to watch, and fast enough for two hundred rounds in under a minute.
_WATCHABLE_PACE_S = 0.25
_RESTING_PACE_S = 2.0
_MAX_PACE_S = 60
_PAST_DAYS = 4
_STATES = {Phase.CONVERGED: "Converged", Phase.PAUSED: "Paused"}


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "simulate", simulate)
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="default: %(default)s")
    parser.add_argument("--network", help="a new network's name; default: simulated-<random>")
    _add_world_options(parser, "paper")
    _add_pace_option(parser, "0")
    parser.add_argument("--stay", action="store_true", help="go on playing until Ctrl-C")
    parser.add_argument(
        "--resume", action="store_true", help="go on with a --network that was simulated before"
    )
    parser = add_command(commands, "demo", demo)
    _add_world_options(parser, "office, or paper with --reporting")
    _add_pace_option(parser, f"{_WATCHABLE_PACE_S} while the demo stays, else 0")
    parser.add_argument(
        "--stay",
        action=argparse.BooleanOptionalAction,
        help="go on serving after the result, until Ctrl-C; default: only in a terminal",
    )
    parser.add_argument(
        "--days",
        type=whole_number(0, 30),
        help=f"of simulated history before it begins; default: {_PAST_DAYS} while it stays, else 0",
    )


def simulate(arguments: argparse.Namespace) -> None:
    """Play the APs of a simulated network against a running coordinator."""
    if arguments.resume and not arguments.network:
        raise SetupError("--resume needs the --network to go on with")
    name = arguments.network or f"simulated-{secrets.token_hex(3)}"
    with PatientClient(arguments.url, name, token=own_token()) as client:
        simulation = _Simulation(client, arguments, "paper", arguments.pace or 0.0)
        simulation.search(_is_interactive())
        if arguments.stay:
            simulation.carry_on()


def demo(arguments: argparse.Namespace) -> None:
    """Start a throwaway coordinator and play a simulated network against it."""
    stays = _is_interactive() if arguments.stay is None else arguments.stay
    usual_pace_s = _WATCHABLE_PACE_S if stays else 0.0
    pace_s = usual_pace_s if arguments.pace is None else arguments.pace
    days = _PAST_DAYS * stays if arguments.days is None else arguments.days
    with TemporaryDirectory() as folder:
        app = create_app(Settings(database_url=f"sqlite:///{folder}/demo.db", operator_token=None))
        with local_service(app) as url, Client(url, "demo") as client:
            usual_scenario = "paper" if arguments.reporting else "workplace"
            simulation = _Simulation(client, arguments, usual_scenario, pace_s)
            if days:
                add_past(app.state.coordinator, "demo", simulation.network, days, arguments.seed)
            simulation.search(stays)
            if stays:
                simulation.carry_on()


def _is_interactive() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _add_world_options(parser: argparse.ArgumentParser, usual_scenario: str) -> None:
    default = "default: %(default)s"
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--scenario",
        choices=[*MIXES, *scenarios.SCENARIOS],
        help=f"{', '.join(MIXES)} are floors; factory starts every AP on the same channels, and "
        f"applies a channel plan; default: {usual_scenario}",
    )
    source.add_argument(
        "--topology", type=Path, metavar="FILE", help="the APs' topologies, as JSON"
    )
    source.add_argument(
        "--trouble", choices=TROUBLES, help="the paper scenario, with something going wrong"
    )
    parser.add_argument(
        "--stations",
        type=whole_number(1, 1000),
        help=f"default: {_STATIONS}; {MIXES['floor'].stations} on a floor, "
        f"{MIXES['factory'].stations} in factory",
    )
    parser.add_argument(
        "--reporting", choices=REPORTING, help="not on a floor; default: everything"
    )
    parser.add_argument(
        "--detail", choices=[d.value for d in Detail], help="of a floor's reports; default: full"
    )
    parser.add_argument("--strategy", choices=[s.value for s in Strategy])
    parser.add_argument(
        "--rounds",
        type=whole_number(1, 10**7),
        help=f"at most, not counting an opening channel plan; default: {_MOST_ROUNDS}, "
        f"and {_FLOOR_ROUNDS} on a floor",
    )
    parser.add_argument("--seed", type=whole_number(0, MAX_INT64), default=1, help=default)
    floor_cli.add_mix_options(parser, without=("stations",))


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


class _Scripted:
    """A world of saturated stations, perhaps with a trouble."""

    rounds = _MOST_ROUNDS
    has_factory_channels = False
    has_people = False

    def __init__(
        self, client: Client, arguments: argparse.Namespace, scenario: str, timeout_s: float
    ) -> None:
        for name in [*floor_cli.given_parameters(arguments), "detail"]:
            if name != "stations" and getattr(arguments, name) is not None:
                raise SetupError(f"{floor_cli.flag(name)} needs --scenario {' or '.join(MIXES)}")
        rng = np.random.default_rng(arguments.seed)
        script = _script(arguments, scenario, rng)
        self._situation = next(script)
        self._script = chain([self._situation], script)
        self.network = self._situation.world.network
        self.is_steady = not arguments.trouble
        reporting = REPORTING[arguments.reporting or "everything"]
        self._aps = SimulatedAps(client, reporting, rng, partial(time.sleep, timeout_s))

    def play_round(self) -> Phase:
        self._situation = next(self._script)
        return self._aps.play_round(self._situation).phase

    def progress(self, client: Client, rounds: int) -> str:
        gain = client.session().realised_gain
        return "" if gain is None else f"realised gain {gain.estimate:+.1%}"

    def summary(self, session: SessionView, rounds: int) -> str:
        return _summary(self._situation, session)


class _OnFloor:
    """A floor. Its demand keeps moving, so there is no convergence to stop at."""

    rounds = _FLOOR_ROUNDS
    is_steady = False

    def __init__(self, client: Client, arguments: argparse.Namespace, scenario: str) -> None:
        if arguments.reporting:
            raise SetupError(f"--scenario {scenario} takes --detail in place of --reporting")
        mix = MIXES[scenario].changed(floor_cli.given_parameters(arguments))
        self._floor = Floor(mix, arguments.seed, Detail(arguments.detail or Detail.FULL))
        self._aps = FloorAps(client, self._floor)
        self._unsteered_mbps: list[float] = []
        self.network = self._floor.network
        self.has_people = bool(mix.client_details)
        self.has_factory_channels = bool(mix.factory_channels)

    def play_round(self) -> Phase:
        traffic = self._floor.traffic
        phase = self._aps.play_round().phase
        self._unsteered_mbps.append(floor_cli.unsteered_mbps(self._floor, traffic))
        return phase

    def progress(self, client: Client, rounds: int) -> str:
        latest = np.s_[-min(rounds, _FLOOR_ROUNDS) :]
        return f"true gain {self._floor.tally.score(latest).total - 1:+.1%}"

    def summary(self, session: SessionView, rounds: int) -> str:
        unsteered = self._unsteered_mbps[-rounds:]
        return floor_cli.summary(
            self._floor, session, unsteered, has_switched=self._aps.switches > 0
        )


class _Simulation:
    """A new network on the coordinator, and the world in which its APs measure."""

    def __init__(
        self, client: Client, arguments: argparse.Namespace, usual_scenario: str, pace_s: float
    ) -> None:
        scenario = arguments.scenario or usual_scenario
        timeout_s = _SILENT_AP_TIMEOUT_S + pace_s if arguments.trouble == "silent-ap" else None
        self._new_world: Callable[[], _OnFloor | _Scripted] = (
            partial(_OnFloor, client, arguments, scenario)
            if scenario in MIXES and not (arguments.trouble or arguments.topology)
            else partial(_Scripted, client, arguments, scenario, timeout_s or 0)
        )
        self._world = self._new_world()
        self.network = self._world.network
        self._client, self._pace_s = client, pace_s
        self._rounds = arguments.rounds or self._world.rounds
        self._settings = SettingsChange(
            strategy=arguments.strategy,
            seed=arguments.seed,
            round_timeout_s=timeout_s,
            client_steering=ClientSteering.AUTO if self._world.has_people else None,
        )
        may_resume = vars(arguments).get("resume", False)
        if not _is_resumed(client, self.network, may_resume=may_resume):
            client.configure(self._settings)

    def search(self, is_watched: bool) -> None:
        """Play every round, or until the search converges in a steady world; print the result."""
        client = self._client
        print(
            f"Simulating {len(self.network.stations)} stations. Watch at {_dashboard(client)}",
            flush=True,
        )
        if self._world.has_factory_channels:
            plan_channels(client, self._play_round, _dashboard(client) if is_watched else None)
        # A log keeps every state of the bar.
        refresh_s = 0.2 if sys.stderr.isatty() else 10
        with tqdm(range(1, self._rounds + 1), unit="round", mininterval=refresh_s) as progress:
            for played in progress:
                if self._play_round() is Phase.CONVERGED and self._world.is_steady:
                    break
                if played % _ROUNDS_PER_REFRESH == 0:
                    progress.set_postfix_str(self._world.progress(client, played), refresh=False)
        print(self._world.summary(client.session(), played))

    def carry_on(self) -> None:
        """Play until Ctrl-C, so that the dashboard's controls have a network to act on."""
        with suppress(KeyboardInterrupt):
            print(f"\nStill running at {_dashboard(self._client)} until Ctrl-C.", flush=True)
            while True:
                if self._play_round(_WATCHABLE_PACE_S) is not Phase.SEARCHING:
                    time.sleep(max(0, _RESTING_PACE_S - self._pace_s))

    def _play_round(self, least_s: float = 0) -> Phase:
        ends_at = time.monotonic() + max(self._pace_s, least_s)
        try:
            phase = self._world.play_round()
        except ApiError as error:
            if error.status != 404:
                raise
            print(
                "\nThe coordinator has lost the network or an AP. Starting over.", file=sys.stderr
            )
            self._client.configure(self._settings)
            self._world = self._new_world()
            phase = self._world.play_round()
        if (left_s := ends_at - time.monotonic()) > 0:
            time.sleep(left_s)
        return phase


def _dashboard(client: Client) -> str:
    return f"{client.url.rstrip('/')}/#{urlencode({'network': client.network})}"


def _script(arguments: argparse.Namespace, scenario: str, rng: np.random.Generator) -> Script:
    stations = arguments.stations or _STATIONS
    if arguments.trouble:
        return TROUBLES[arguments.trouble](stations, rng)
    if arguments.topology:
        return repeat(Situation(scenarios.from_topology(topology_file.load(arguments.topology))))
    return repeat(Situation(scenarios.SCENARIOS[scenario](stations, rng)))


def _is_resumed(client: Client, network: Network, *, may_resume: bool) -> bool:
    """Simulated APs must never replace a real network's."""
    try:
        aps = client.describe().aps
    except ApiError as error:
        if error.status == 404:
            return False
        raise
    has_aps = f"the network {client.network!r} already has APs"
    if aps and not may_resume:
        raise SetupError(f"{has_aps}; choose another --network, or --resume its simulation")
    if not {ap.name for ap in network.aps}.issuperset(aps):
        raise SetupError(f"{has_aps} that are not this simulation's")
    return bool(aps)


def _summary(situation: Situation, session: SessionView) -> str:
    world = situation.world
    before = world.mean_mbps(world.network.baseline)
    after = world.mean_mbps(tuple(in_force(situation, session.best.stations).values()))
    rows = [("station", "AP", "links", "baseline", "now" if session.following_demand else "best")]
    for station, old, new in zip(session.best.stations, before, after, strict=True):
        links = " + ".join(f"{link.band} GHz" for link in station.links)
        links = links if station.restricted else "unrestricted"
        rows.append((station.id, station.ap, links, f"{old:.1f}", f"{new:.1f}"))
    rows.append(("total", "", "", f"{before.sum():.1f}", f"{after.sum():.1f}"))
    gain = after.sum() / before.sum() - 1
    unsettled = "Following demand" if session.following_demand else "Still searching"
    state = _STATES.get(session.phase, unsettled)
    return "\n".join(
        [
            f"\n{state} after {session.rounds_measured} rounds of {session.strategy}.",
            "The simulator's true mean throughput, in Mbit/s:\n",
            table(rows, "<<<>>"),
            f"\nGain over the baseline (here with no restriction or pin at all): {gain:+.1%}\n",
            closing_lines(session),
        ]
    )
