"""What history costs: its size on disk, the time to read it, and the time to keep it."""

import time
from collections import defaultdict
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit

from mlo_coordinator.api.app import create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.bench.monitoring import schools
from mlo_coordinator.bench.monitoring.schools import START, Bodies, Clock
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.coordination import watch
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import networks
from mlo_coordinator.coordination.use_cases.replay import replay
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.monitoring.observations import ReportSeen, TopologySeen
from mlo_coordinator.settings import Settings
from mlo_coordinator.simulation.days import DAY_S, HOUR_S, Days
from mlo_coordinator.storage.devices import PastClient
from mlo_coordinator.storage.history import Window

_NETWORK = "school"
_APS, _CLIENTS, _VISITORS_A_DAY = 12, 150, 1000
_STEP_S, _STEPS_PER_COMMIT, _DAYS, _SIZED_DAYS = 300, 12, 40, (15, 30, 35, 40)
_LISTED_NETWORKS, _LISTED_APS, _READS = 200, 12, 25
_ROUND_S, _ROUNDS_PER_TOPOLOGY, _TIMED_ROUNDS = 5, 12, 96
_HOOKS = "hear", "note_topology", "note_report", "note_events"


def history(bench: Bench) -> list[Table]:
    """Keep 40 days of a school's history; measure its size, and the time to read and to keep it."""
    clock, site = Clock(), schools.school(bench.first_seed, _APS, _CLIENTS, _VISITORS_A_DAY)
    with schools.coordinator_on(clock) as coordinator:
        sizes = _sizes(coordinator, clock, site, bench.rounds(_DAYS * DAY_S // _STEP_S))
        _add_networks(coordinator, bench.first_seed, bench.preparation(_LISTED_NETWORKS) - 1)
        reads = _reads(coordinator, site, bench.preparation(_READS))
    rounds = bench.preparation(_TIMED_ROUNDS)
    costs = [_cost(bench.first_seed, *size, rounds) for size in ((4, 24), (_APS, _CLIENTS))]
    return [sizes, reads, Table("Processor time of a round, without HTTP", costs)]


def _sizes(coordinator: Coordinator, clock: Clock, site: Days, steps: int) -> Table:
    """Every resident is connected day and night, and rounds and events are at their limits."""
    site.is_always_full = True
    networks.configure(coordinator, _NETWORK, {"round_timeout_s": 1e9})
    _fill_rounds_and_events(coordinator, site, steps)
    rows, visitors = [], 0
    for first in range(0, steps, _STEPS_PER_COMMIT):
        calls, gone = list[TopologySeen | ReportSeen](), list[PastClient]()
        for step in range(first + 1, min(first + _STEPS_PER_COMMIT, steps) + 1):
            clock.now = START + step * _STEP_S
            calls += site.step(clock.now, _STEP_S)
            gone += [PastClient(x.id, x.home, clock.now, f"phone-{x.id}", True) for x in site.left]
        replay(coordinator, _NETWORK, calls, site)
        with coordinator.changing(_NETWORK) as state:
            state.rows.devices.add_departures(gone)
        visitors += len(gone)
        if (day := (clock.now - START) / DAY_S) in _SIZED_DAYS or step == steps:
            rows.append({"Day": day, "Visitors so far": visitors, "MB": _megabytes(coordinator)})
    return Table("The size of the SQLite file", rows)


def _fill_rounds_and_events(coordinator: Coordinator, site: Days, steps: int) -> None:
    """Play real rounds until reports are pruned, then copy the last and an event to the limits."""
    keep = coordinator.retention
    bodies = Bodies(site, list(site.step(START, _STEP_S)))
    bodies.announce(coordinator, _NETWORK)
    for _ in range(min(steps, keep.reported_rounds + keep.batch)):
        bodies.report(coordinator, _NETWORK)
    with coordinator.changing(_NETWORK) as state:
        last = state.rows.history.rounds(Window(1, newest_first=True))[0]
        kept = min(keep.rounds, (keep.readings or 0) // len(state.record.assignments))
        for number in range(min(steps, kept + keep.batch)):
            state.rows.history.add_round(replace(last, round=-1 - number))
        for device in site.devices * min(steps, keep.events // len(site.devices)):
            state.log.add(EventKind.STATION_ROAMED, "It roamed from room-1 to room-2.", device.id)


def _megabytes(coordinator: Coordinator) -> float:
    with coordinator.database.engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
    return Path(coordinator.database.url.database or "").stat().st_size / 1e6


def _add_networks(coordinator: Coordinator, seed: int, count: int) -> None:
    """A list reads only what roll-ups have stored, so these need no rounds."""
    for number in range(count):
        name, site = f"site-{number:03}", schools.school(seed + number, _LISTED_APS, _LISTED_APS)
        networks.configure(coordinator, name, {})
        replay(coordinator, name, site.step(coordinator.clock(), _STEP_S), site)


def _reads(coordinator: Coordinator, site: Days, repeats: int) -> Table:
    """In turn, over one loopback connection, with half a minute of reports still to roll up."""
    base = f"/v1/networks/{_NETWORK}"
    paths = {
        "A poll": f"{base}/aps/room-1/allocation",
        "A month of one client": f"{base}/stations/{site.devices[0].id}/history",
        "A month of one AP, with its radios": f"{base}/aps/room-1/history",
        "The list of networks": "/v1/networks?limit=1000",
    }
    bodies = Bodies(site, list(site.step(coordinator.clock(), _ROUND_S)))
    bodies.announce(coordinator, _NETWORK)
    for _ in range(_ROUNDS_PER_TOPOLOGY // 2):
        bodies.report(coordinator, _NETWORK)
    url = coordinator.database.url.render_as_string()
    app = create_app(Settings(database_url=url, operator_token=None), clock=coordinator.clock)
    times_s, sizes = defaultdict(list), {}
    with local_service(app) as address, closing(HTTPConnection(urlsplit(address).netloc)) as http:
        for _ in range(repeats):
            for label, path in paths.items():
                began = time.process_time()
                http.request("GET", path)
                reply = http.getresponse()
                sizes[label] = len(reply.read())
                times_s[label].append(time.process_time() - began)
                if reply.status != 200:
                    raise RuntimeError(f"{path} answered {reply.status}")
    poll_s = median(times_s["A poll"])
    rows = [
        {
            "Request": x,
            "kB": sizes[x] / 1000,
            "ms": 1000 * median(own),
            "Polls": median(own) / poll_s,
        }
        for x, own in times_s.items()
    ]
    return Table("Processor time of a read, the caller's included", rows)


def _cost(seed: int, aps: int, clients: int, rounds: int) -> dict[str, float]:
    """Twin networks play the same rounds in turn, and one of them has its monitor cut off."""
    clock, site = Clock(START + 12 * HOUR_S), schools.school(seed, aps, clients)
    site.is_always_full = True
    spent_s = {"with": 0.0, "without": 0.0}
    with schools.coordinator_on(clock) as coordinator:
        for name in spent_s:
            networks.configure(coordinator, name, {})
        for number in range(rounds):
            clock.now += _ROUND_S
            bodies = Bodies(site, list(site.step(clock.now, _ROUND_S)))
            for name in sorted(spent_s, reverse=number // _ROUNDS_PER_TOPOLOGY % 2 == 0):
                with _cut_off() if name == "without" else nullcontext():
                    began = time.process_time()
                    if number % _ROUNDS_PER_TOPOLOGY == 0:
                        bodies.announce(coordinator, name)
                    bodies.report(coordinator, name)
                    spent_s[name] += time.process_time() - began
    return {
        "APs": aps,
        "Clients": clients,
        "ms without history": 1000 * spent_s["without"] / rounds,
        "ms with it": 1000 * spent_s["with"] / rounds,
        "Added": spent_s["with"] / spent_s["without"] - 1,
    }


def _cut_off() -> AbstractContextManager[object]:
    nothing: dict[str, Any] = dict.fromkeys(_HOOKS, lambda *_: None)
    patched: AbstractContextManager[object] = patch.multiple(watch, **nothing)
    return patched
