"""Servers in processes of their own, and a caller light enough not to be what is measured."""

import asyncio
import os
import re
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, NamedTuple, Self

from fastapi import FastAPI, Response
from pydantic_core import from_json, to_json

from mlo_coordinator.errors import SetupError
from mlo_coordinator.storage.database import Database

OPERATOR_TOKEN = secrets.token_hex(24)
_START_S = 120
_LENGTH = re.compile(rb"content-length: (\d+)")
_ETAG = re.compile(rb"etag: (\S+)")


@contextmanager
def scratch_database(configured_url: str) -> Iterator[Database]:
    """A new schema of the configured PostgreSQL database, or else a new SQLite file."""
    server, schema = Database(configured_url), f"mlo_bench_{secrets.token_hex(4)}"
    if server.is_sqlite:
        # Beside the real file, since the temporary folder may be memory, where fsync is free.
        beside = Path(server.url.database or "").parent
        with TemporaryDirectory(prefix=schema, dir=beside.resolve()) as folder:
            yield Database(f"sqlite:///{folder}/load.db")
        return
    with server.writing() as connection:
        connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
    try:
        url = server.url.update_query_dict({"options": f"-csearch_path={schema}"})
        yield Database(url.render_as_string(hide_password=False))
    finally:
        with server.writing() as connection:
            connection.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")


@dataclass(frozen=True)
class Server:
    pid: int
    port: int

    def processor_s(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def peak_mb(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024


@contextmanager
def coordinator_server(database: Database) -> Iterator[Server]:
    """One worker as it is deployed, with tokens, logs and metrics. Only its rates are lifted."""
    settings = {
        "MLO_DATABASE_URL": database.url.render_as_string(hide_password=False),
        "MLO_OPERATOR_TOKEN": OPERATOR_TOKEN,
        "MLO_AP_REQUESTS_PER_S": "1e6",
        "MLO_OPERATOR_REQUESTS_PER_S": "1e6",
    }
    with _server(["mlo_coordinator", "serve"], settings) as server:
        yield server


@contextmanager
def empty_server() -> Iterator[Server]:
    options = ["--factory", "--no-access-log", "--timeout-keep-alive", "75"]
    with _server(["uvicorn", f"{__name__}:{empty_app.__name__}", *options], {}) as server:
        yield server


def empty_app() -> FastAPI:
    app = FastAPI()

    @app.get("/")
    async def nothing() -> Response:
        return Response(status_code=204)

    return app


@contextmanager
def _server(module: list[str], settings: Mapping[str, str]) -> Iterator[Server]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", *module, "--port", str(port)]
    with (
        TemporaryFile("w+") as log,
        subprocess.Popen(command, env={**os.environ, **settings}, stderr=log) as process,
    ):
        try:
            deadline = time.monotonic() + _START_S
            while not listens(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise SetupError(f"the server did not start: {log.read()}")
                time.sleep(0.1)
            yield Server(process.pid, port)
        finally:
            process.terminate()


def listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Reply(NamedTuple):
    status: int
    head: bytes
    content: bytes
    duration_s: float

    def json(self) -> Any:
        return from_json(self.content)

    @property
    def etag(self) -> str:
        return found[1].decode() if (found := _ETAG.search(self.head)) else ""


def request(method: str, path: str, token: str, body: object = None, etag: str = "") -> bytes:
    """Encoded ahead of time. A client library would cost as much as an empty route does."""
    content = b"" if body is None else to_json(body, exclude_none=True)
    lines = [f"{method} {path} HTTP/1.1", "host: 127.0.0.1", f"authorization: Bearer {token}"]
    lines += [f"content-length: {len(content)}"] if content else []
    lines += [f"if-none-match: {etag}"] if etag else []
    return "\r\n".join([*lines, "", ""]).encode() + content


class Caller:
    """One connection."""

    def __init__(self, server: Server) -> None:
        self._port = server.port

    async def __aenter__(self) -> Self:
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", self._port)
        return self

    async def __aexit__(self, *_: object) -> None:
        self._writer.close()

    async def send(self, encoded: bytes, expected: int = 200) -> Reply:
        began = time.perf_counter()
        self._writer.write(encoded)
        head = await self._reader.readuntil(b"\r\n\r\n")
        length = _LENGTH.search(head)
        content = await self._reader.readexactly(int(length[1])) if length else b""
        reply = Reply(int(head[9:12]), head, content, time.perf_counter() - began)
        if reply.status != expected:
            raise SetupError(f"{encoded.splitlines()[0]!r} got {reply.status}: {content!r}")
        return reply
