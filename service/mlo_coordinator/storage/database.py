"""Connections, and the two kinds of transaction."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic_core import from_json, to_json
from sqlalchemy import URL, Connection, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from mlo_coordinator.errors import SetupError

_SQLITE_BUSY_TIMEOUT_S = 30
_POSTGRES_CONNECT_TIMEOUT_S = 5


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        try:
            self.engine = create_engine(
                self.url,
                json_serializer=lambda value: to_json(value).decode(),
                json_deserializer=from_json,
                hide_parameters=True,
                **self._backend_options(),
            )
        except ModuleNotFoundError as error:
            message = f"the driver {error.name} is missing: install the [postgres] extra"
            raise SetupError(message) from error
        if self.is_sqlite:
            event.listen(self.engine, "connect", _configure_sqlite)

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

    def close(self) -> None:
        self.engine.dispose()

    def _backend_options(self) -> dict[str, Any]:
        if self.is_sqlite:
            # With no isolation level the driver leaves BEGIN to us.
            arguments = {"isolation_level": None, "timeout": _SQLITE_BUSY_TIMEOUT_S}
            return {"connect_args": arguments, "max_overflow": -1}
        timeout = self.url.query.get("connect_timeout", _POSTGRES_CONNECT_TIMEOUT_S)
        return {"connect_args": {"connect_timeout": timeout}, "pool_pre_ping": True}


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


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")
