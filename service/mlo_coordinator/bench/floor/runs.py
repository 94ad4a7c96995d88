"""One floor, played by one controller."""

import asyncio
import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from tempfile import TemporaryDirectory

import numpy as np
from starlette.types import ASGIApp, Receive, Scope, Send

from mlo_coordinator.api.app import create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.bench.floor.pins import Pins, pin
from mlo_coordinator.bench.floor.rivals import Rival
from mlo_coordinator.client import Client
from mlo_coordinator.settings import Settings, load_settings
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.tally import Score
from mlo_coordinator.simulation.floor.world import Detail, Floor

# About as far back as the session's `realised_gain` looks.
RECENT_ROUNDS = 200
_PATIENCE_S = 600.0
_MEMORY_FOLDER = "/dev/shm"


@dataclass(frozen=True)
class Case:
    mix: Mix = field(default_factory=Mix)
    detail: Detail = Detail.FULL
    pins: Pins | None = None


@dataclass(frozen=True)
class Outcome:
    whole: Score
    settled: Score
    """Without the first third of the rounds."""
    recent_gain: float
    """The truth that `realised_gain` estimates."""
    claimed: tuple[float, float, float] | None = None
    """The session's `realised_gain` at the end: low, estimate and high."""


def by_rival(rival: Rival, case: Case, rounds: int, seed: int) -> Outcome:
    floor = Floor(case.mix, seed, case.detail)
    for _, mapped in zip(range(rounds), rival(floor), strict=False):
        floor.play(floor.links(mapped))
    return _outcome(floor)


def by_coordinator(case: Case, rounds: int, seed: int) -> Outcome:
    """Through the API of a service of its own, with default settings."""
    floor = Floor(case.mix, seed, case.detail)
    with own_coordinator() as client:
        aps = FloorAps(client, floor)
        for played in range(rounds):
            if case.pins and played == case.pins.after_rounds:
                aps.announce()
                coming = floor.coming_traffic(rounds - played)
                pin(client, case.pins.chosen(floor, coming[-RECENT_ROUNDS:]))
            aps.play_round()
        gain = client.session().realised_gain
    return _outcome(floor, None if gain is None else (gain.low, gain.estimate, gain.high))


def by_other(url: str, case: Case, rounds: int, seed: int) -> Outcome:
    floor = Floor(case.mix, seed, case.detail)
    with other_coordinator(url) as client:
        aps = FloorAps(client, floor)
        for _ in range(rounds):
            aps.play_round()
    return _outcome(floor)


@contextmanager
def own_coordinator(clock: Callable[[], float] = time.time) -> Iterator[Client]:
    """A new network on a throwaway service, whose database is in memory where that can be had."""
    in_memory = os.access(_MEMORY_FOLDER, os.W_OK)
    with TemporaryDirectory(dir=_MEMORY_FOLDER if in_memory else None) as folder:
        settings = Settings(database_url=f"sqlite:///{folder}/bench.db", operator_token=None)
        app = _after_each_post(create_app(settings, clock=clock))
        with local_service(app) as url, Client(url, "bench", timeout_s=_PATIENCE_S) as client:
            client.configure()
            yield client


@contextmanager
def other_coordinator(url: str) -> Iterator[Client]:
    """A new network on a running service. It stays there, to be looked at."""
    token, name = load_settings().operator_token, f"bench-{secrets.token_hex(6)}"
    with Client(url, name, token=token.get_secret_value() if token else None) as client:
        client.configure()
        yield client


def _after_each_post(app: ASGIApp) -> ASGIApp:
    """Simulated rounds take no time, and would race what a report leaves for after its reply."""
    posting = asyncio.Lock()

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async with posting:
            if scope.get("method") == "POST":
                await app(scope, receive, send)
                return
        await app(scope, receive, send)

    return serve


def _outcome(floor: Floor, claimed: tuple[float, float, float] | None = None) -> Outcome:
    tally = floor.tally
    settled = tally.score(np.s_[len(tally.changes) // 3 :])
    return Outcome(tally.score(), settled, tally.score(np.s_[-RECENT_ROUNDS:]).total - 1, claimed)
