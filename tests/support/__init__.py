"""Databases, services and requests that the tests share."""

import os
import re
import secrets
import signal
import socket
import subprocess
import sys
import time
import zlib
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import select

from mlo_coordinator import Settings, create_app
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.tables import metadata

ROOT = Path(__file__).parents[2]
POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL")
BACKENDS = ["sqlite", "postgresql"] if POSTGRES_URL else ["sqlite"]
# Without a token, the service answers to no other kind of name.
LOCAL_URL = "http://127.0.0.1"

LINKS = [
    {"link_id": 0, "band": "2.4", "channel": 1},
    {"link_id": 1, "band": "5", "channel": 36, "width_mhz": 80},
    {"link_id": 2, "band": "6", "channel": 37, "width_mhz": 160},
]


class Clock:
    def __init__(self):
        self.now = 1_800_000_000.0

    def __call__(self):
        return self.now


@contextmanager
def empty_database(backend):
    """The URL of a new SQLite file or PostgreSQL schema, which is removed afterwards."""
    if backend == "sqlite":
        with TemporaryDirectory() as folder:
            yield f"sqlite:///{folder}/test.db"
        return
    server, schema = Database(POSTGRES_URL), f"test_{secrets.token_hex(8)}"
    with server.writing() as connection:
        connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
    try:
        url = server.url.update_query_dict({"options": f"-csearch_path={schema}"})
        yield url.render_as_string(hide_password=False)
    finally:
        with server.writing() as connection:
            connection.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")
        server.close()


def settings_for(database_url, token=None, **settings):
    return Settings(database_url=database_url, operator_token=token, **settings)


def serving(database_url, clock=time.time, token=None, **settings):
    app = create_app(settings_for(database_url, token, **settings), clock=clock)
    return TestClient(app, LOCAL_URL)


def database_of(http):
    return http.app.state.coordinator.database


def all_rows(http, even_observations=False):
    """Every row as text, in a form that subtracts. Even a repeated call leaves an observation."""
    with database_of(http).reading() as connection:
        return Counter(
            (table.name, repr(row))
            for table in metadata.sorted_tables
            if even_observations or table.name != "observations"
            for row in map(tuple, connection.execute(select(table)))
        )


def ok(response):
    assert response.status_code == 200, response.text
    return response.json()


def assert_problem(response, status, field=None):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert problem["title"]
    assert problem["detail"]
    if field:
        assert f"{field}: " in problem["detail"]
        assert field in [error["field"] for error in problem["errors"]]


def topology(*stations, links=LINKS):
    """A station is its body, or only its id."""
    return {"links": links, "stations": [{"id": s} if isinstance(s, str) else s for s in stations]}


def measured(allocation, ap):
    """That AP's report in a world where throughput depends on the links and a little on luck."""
    readings = []
    for station in allocation["stations"]:
        if station["ap"] == ap:
            merit = zlib.crc32(f"{station['id']}{station['link_ids']}".encode()) % 100
            luck = zlib.crc32(f"{station['id']}{allocation['round']}".encode()) % 100 / 70
            readings.append({"id": station["id"], "throughput_mbps": 10 + merit + luck})
    return {"round": allocation["round"], "stations": readings}


class Site:
    """One network, through the HTTP API."""

    def __init__(self, http, name=None):
        self.http = http
        self.name = name or f"site-{secrets.token_hex(4)}"
        self.path = f"/v1/networks/{self.name}"

    def populate(self, **settings):
        self.configure(**settings)
        self.announce("ap1", topology("a", "b"))
        self.announce("ap2", topology("c"))
        return self

    def get(self, route="", **query):
        return ok(self.http.get(self.path + route, params=query))

    def post(self, route, body=None):
        return self.http.post(self.path + route, json=body)

    def configure(self, **settings):
        return ok(self.http.put(self.path, json=settings))

    def announce(self, ap, body):
        return ok(self.post(f"/aps/{ap}/topology", body))

    def report(self, ap, body=None):
        return ok(self.post(f"/aps/{ap}/reports", body or measured(self.allocation(), ap)))

    def allocation(self):
        return self.get("/allocation")

    def session(self):
        return self.get("/session")

    def rounds(self):
        return self.get("/session/rounds", limit=1000)["items"]

    def play(self, rounds=1, measure=measured):
        """Report for every AP. Returns the allocations that were measured."""
        played = []
        for _ in range(rounds):
            played.append(allocation := self.allocation())
            for ap in sorted({station["ap"] for station in allocation["stations"]}):
                self.report(ap, measure(allocation, ap))
        return played


@contextmanager
def refusing_port():
    """A loopback port of our own on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@contextmanager
def serve_process(database_url, *options, log=None, **variables):
    """A real `mlo-coordinator serve` on a free port. Yields the process and its URL."""
    command = [sys.executable, "-m", "mlo_coordinator", "serve", "--port", "0", *options]
    environment = {**os.environ, "MLO_DATABASE_URL": database_url, **variables}
    with TemporaryDirectory() as folder, (log or Path(folder) / "log").open("w") as output:
        process = subprocess.Popen(
            command, env=environment, stdout=output, stderr=output, process_group=0
        )
        try:
            yield process, _announced_url(process, Path(output.name))
        finally:
            # With its workers, if it has any.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def wait_until(has_happened):
    deadline = time.monotonic() + 120
    while not has_happened():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def _announced_url(process, log):
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        if found := re.search(r"running on (http://\S+) ", log.read_text()):
            return found[1]
        time.sleep(0.02)
    pytest.fail(f"the service did not start:\n{log.read_text()}")
