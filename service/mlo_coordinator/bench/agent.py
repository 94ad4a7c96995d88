"""What a round costs the agent in processor time and memory."""

import gc
import json
import logging
import os
import random
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mlo_coordinator.agent.coordinator.calls import Coordinator
from mlo_coordinator.agent.coordinator.transport import Reply, Transport
from mlo_coordinator.agent.notices import Notices
from mlo_coordinator.agent.rounds import Options, Rounds
from mlo_coordinator.agent.topology.access_point import AccessPoint
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.clock import VirtualClock
from mlo_coordinator.simulation.hostapd.profiles import MEDIATEK_25_12, WPAD_BASIC, Profile
from mlo_coordinator.simulation.hostapd.programs import SimulatedHost
from mlo_coordinator.simulation.hostapd.server import TRI_BAND, Hostapd
from mlo_coordinator.simulation.hostapd.status import radio

STATIONS = (10, 100)
_TIMED_ROUNDS, _LONG_RUN_ROUNDS = 40, 10_000
_REMAPPED_SHARE = 0.2
_LINK_SETS = ([0], [1], [2], [1, 2], [0, 1, 2])


def agent(bench: Bench) -> list[Table]:
    """The agent's processor time and memory for a round, and its memory over many."""
    logging.disable()
    try:
        costs = [row for profile in (MEDIATEK_25_12, WPAD_BASIC) for row in _costs(bench, profile)]
        long_run = _long_run(bench)
    finally:
        logging.disable(logging.NOTSET)
    return [
        Table("A round of the agent", costs),
        Table(f"Memory held at {STATIONS[0]} stations, one of them new in each round", long_run),
    ]


def _costs(bench: Bench, profile: Profile) -> Iterator[dict[str, object]]:
    with ExitStack() as stack:
        players = [
            stack.enter_context(_playing(bench, profile, count, Options())) for count in STATIONS
        ]
        # The sizes take turns, so that a busy machine slows both alike.
        rounds_ms = [[play() for play in players] for _ in range(bench.rounds(_TIMED_ROUNDS))]
        medians_ms = [statistics.median(column) for column in zip(*rounds_ms, strict=True)]
        for count, play, median_ms in zip(STATIONS, players, medians_ms, strict=True):
            yield {
                "Build": profile.name,
                "Stations": count,
                "Processor time, ms": median_ms,
                f"Over that at {STATIONS[0]}": median_ms / medians_ms[0],
                "Peak allocation, kB": _peak_kb(play),
            }


def _long_run(bench: Bench) -> list[dict[str, object]]:
    rounds = bench.rounds(_LONG_RUN_ROUNDS)
    marks = {max(rounds * percent // 100, 1) for percent in (1, 10, 25, 50, 75, 100)}
    rows: list[dict[str, object]] = []
    # A short measurement takes the same steps with fewer samples. tracemalloc would make this run
    # several times as long, so the interpreter's and the kernel's own counts are read instead.
    with _playing(bench, MEDIATEK_25_12, STATIONS[0], Options(interval_s=1)) as play:
        for number in range(1, rounds + 1):
            play()
            if number in marks:
                rows.append({"Round": number, **_held()})
    return rows


def _held() -> dict[str, int]:
    """By the whole process, which also holds the simulation and the service's libraries."""
    gc.collect()
    resident_pages = int(Path("/proc/self/statm").read_text().split()[1])
    return {
        "Python's memory blocks": sys.getallocatedblocks(),
        "Resident, kB": resident_pages * os.sysconf("SC_PAGE_SIZE") // 1000,
        "Open files": len(list(Path("/proc/self/fd").iterdir())),
    }


def _peak_kb(play: Callable[[], float]) -> float:
    tracemalloc.start()
    try:
        play()
        return tracemalloc.get_traced_memory()[1] / 1e3
    finally:
        tracemalloc.stop()


class _TimedHost(SimulatedHost):
    """Counts what the simulated `iw` and `ubus` cost, since they run in the agent's thread."""

    spent_s = 0.0

    def run(self, program: str, *arguments: str, slow_timeout_s: float | None = None) -> str:
        start_s = time.thread_time()
        try:
            return super().run(program, *arguments, slow_timeout_s=slow_timeout_s)
        finally:
            self.spent_s += time.thread_time() - start_s


class _ScriptedCoordinator(Transport):
    """Answers in place of the service, and gives some stations new links in each round."""

    def __init__(self, rng: random.Random) -> None:
        super().__init__("http://127.0.0.1", lambda: None)
        self.round, self.stations_reported = 1, 0
        self._rng = rng
        self._links: dict[str, list[int] | None] = {}

    def call(self, path: str, body: object = None, etag: str | None = None) -> Reply:
        sent: Any = json.loads(json.dumps(body))
        if path.endswith("/topology"):
            self._links = {
                station["id"]: self._links.get(station["id"], _LINK_SETS[-1])
                if station["steerable"]
                else None
                for station in sent["stations"]
            }
        if path.endswith("/reports"):
            self.round, self.stations_reported = self.round + 1, len(sent["stations"])
            steerable = [mac for mac, link_ids in self._links.items() if link_ids]
            for mac in self._rng.sample(steerable, round(_REMAPPED_SHARE * len(steerable))):
                self._links[mac] = self._rng.choice(_LINK_SETS)
        stations = [
            {"id": mac, "restricted": bool(link_ids), "link_ids": link_ids}
            for mac, link_ids in self._links.items()
        ]
        reply = {
            "round": self.round,
            "stations": stations,
            "waiting_for": [],
            "outcome": "advanced",
        }
        return Reply(reply, None)


@contextmanager
def _playing(
    bench: Bench, profile: Profile, count: int, options: Options
) -> Iterator[Callable[[], float]]:
    """Yields a function that plays a round, and returns the agent's processor time in ms."""
    rng, clock, notices = random.Random(bench.first_seed), VirtualClock(), Notices()
    service = _ScriptedCoordinator(rng)

    def newcomer() -> dict[str, Client]:
        # Its signal is one that no radio has, so that each also costs a warning.
        return {rng.randbytes(6).hex(":"): Client(signal=120)}

    with TemporaryDirectory() as folder:
        radios = dict(enumerate(map(radio, TRI_BAND)))
        hostapd = Hostapd(f"{folder}/ap-mld0", clock, profile, radios, {})
        for _ in range(count):
            hostapd.clients |= newcomer()
        host = _TimedHost(Path(folder), hostapds=[hostapd])
        ap = AccessPoint([hostapd.path], host, clock, notices)
        rounds = Rounds(ap, Coordinator(service, "bench", "ap", notices), clock, options)

        def play() -> float:
            del hostapd.clients[next(iter(hostapd.clients))]
            hostapd.clients |= newcomer()
            start_s, service.stations_reported = time.thread_time() - host.spent_s, 0
            rounds.step()
            if service.stations_reported != count:
                raise RuntimeError(f"{service.stations_reported} of {count} stations were measured")
            return 1000 * (time.thread_time() - host.spent_s - start_s)

        hostapd.start()
        try:
            play()
            yield play
        finally:
            rounds.close()
            hostapd.stop()
