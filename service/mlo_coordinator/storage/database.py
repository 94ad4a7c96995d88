"""Connections, and the kinds of transaction."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic_core import from_json, to_json
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from mlo_coordinator.errors import SetupError

DEFAULT_CONNECTIONS = 8
DEFAULT_TIMEOUT_S = 30.0

# Without these, a peer that vanishes is noticed only after hours. A URL may override them.
_POSTGRES_SOCKET = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
_SQLITE_LOG_BYTES = 64 * 2**20


class Database:
    """`timeout_s` bounds the wait for a lock, and for one of PostgreSQL's `connections`."""

    def __init__(
        self, url: str, connections: int = DEFAULT_CONNECTIONS, timeout_s: float = DEFAULT_TIMEOUT_S
    ) -> None:
        self.url = _parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.timeout_s = timeout_s
        self.engine = self._engine(connections)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent snapshot, which blocks no writer."""
        with self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is durable once the block ends.

        SQLite ignores FOR UPDATE, so there a writer takes the database's one write lock first.
        """
        with self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def postgres_options(self) -> dict[str, Any]:
        """psycopg's arguments for the engine's server and socket, without its session set-up."""
        _, options = self.engine.dialect.create_connect_args(self.url)
        return {**options, **self._socket_defaults()}

    def close(self) -> None:
        self.engine.dispose()

    def _engine(self, connections: int) -> Engine:
        arguments: dict[str, Any]
        if self.is_sqlite:
            # With no isolation level the driver leaves BEGIN to us.
            arguments = {"isolation_level": None, "timeout": self.timeout_s}
        else:
            arguments = self._socket_defaults()
        try:
            engine = create_engine(
                self.url,
                connect_args=arguments,
                pool_size=connections,
                pool_pre_ping=not self.is_sqlite,
                max_overflow=-1 if self.is_sqlite else 0,
                pool_timeout=self.timeout_s,
                json_serializer=_json_text,
                json_deserializer=from_json,
                hide_parameters=True,
            )
        except ModuleNotFoundError as error:
            message = f"the driver {error.name} is missing: install the [postgres] extra"
            raise SetupError(message) from error
        event.listen(engine, "connect", self._set_up_sqlite if self.is_sqlite else self._set_up)
        return engine

    def _socket_defaults(self) -> dict[str, int]:
        return {k: v for k, v in _POSTGRES_SOCKET.items() if k not in self.url.query}

    def _set_up(self, connection: Any, _: object) -> None:
        """The server's keepalives free the lock of a replica whose machine has died."""
        connection.execute(
            f"SET lock_timeout = {round(1000 * self.timeout_s)}; SET tcp_keepalives_idle = 10; "
            "SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3"
        )
        connection.commit()

    def _set_up_sqlite(self, connection: sqlite3.Connection, _: object) -> None:
        _enter_wal_mode(connection, time.monotonic() + self.timeout_s)
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute(f"PRAGMA journal_size_limit = {_SQLITE_LOG_BYTES}")


def _json_text(value: object) -> str:
    """Bytes are JSON already."""
    return (value if isinstance(value, bytes) else to_json(value)).decode()


def _enter_wal_mode(connection: sqlite3.Connection, deadline: float) -> None:
    """Where two processes open a new file together, SQLite refuses one without waiting."""
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise SetupError(
            "MLO_DATABASE_URL is not a URL like sqlite:///mlo.db or postgresql://user@host/mlo"
        ) from None
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername not in ("sqlite", "sqlite+pysqlite"):
        raise SetupError(f"MLO_DATABASE_URL names {url.drivername}; use sqlite or postgresql")
    if url.host or url.port or url.username:
        raise SetupError("MLO_DATABASE_URL needs three slashes before a path: sqlite:///mlo.db")
    if url.database in (None, "", ":memory:"):
        raise SetupError("MLO_DATABASE_URL must name a file: reports in memory would be lost")
    return url
