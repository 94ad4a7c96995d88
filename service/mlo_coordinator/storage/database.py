"""Connections, and the kinds of transaction."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pydantic_core import from_json, to_json
from sqlalchemy import Connection, Engine, RowMapping, create_engine, event
from sqlalchemy.exc import DBAPIError

from mlo_coordinator.errors import RetryLaterError
from mlo_coordinator.storage import postgres, sqlite, urls
from mlo_coordinator.storage.networks import BY_NAME
from mlo_coordinator.storage.transaction import Transaction

DEFAULT_CONNECTIONS = 8
DEFAULT_TIMEOUT_S = 30.0

_LOCKED_NETWORK = BY_NAME.with_for_update()
_NETWORK_IF_FREE = BY_NAME.with_for_update(skip_locked=True)
STILL_WAITING = "earlier changes are still waiting for the database"


class Locked(NamedTuple):
    transaction: Transaction
    row: RowMapping
    """The network's own."""


class Database:
    """`timeout_s` bounds the wait for a lock, and for one of PostgreSQL's `connections`."""

    def __init__(
        self, url: str, connections: int = DEFAULT_CONNECTIONS, timeout_s: float = DEFAULT_TIMEOUT_S
    ) -> None:
        self.url = urls.parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.timeout_s, self._connections = timeout_s, connections
        self.engine = self._engine()
        self._network_locks = sqlite.NetworkLocks(self.url.database or "")
        # SQLite would have this process's writers poll for its lock, in ever longer sleeps.
        self._write_lock = threading.Lock()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent snapshot, which blocks no writer."""
        with self._begun("BEGIN", "BEGIN ISOLATION LEVEL REPEATABLE READ") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is durable once the block ends."""
        with self._begun("BEGIN IMMEDIATE", "BEGIN ISOLATION LEVEL READ COMMITTED") as connection:
            yield connection
            connection.commit()

    @contextmanager
    def changing(self, network: str, *, wait: bool = True) -> Iterator[Locked | None]:
        """A transaction under that network's lock, which is durable once the block ends.

        None if there is no such network or, without `wait`, if another has its lock.
        """
        if self.is_sqlite:
            yield from self._changing_sqlite(network, wait)
            return
        with self.writing() as connection:
            transaction = Transaction(connection)
            found = transaction.read(_LOCKED_NETWORK if wait else _NETWORK_IF_FREE, name=network)
            row = found.mappings().first()
            yield Locked(transaction, row) if row else None
            transaction.flush()

    def close(self) -> None:
        self.engine.dispose()

    def _changing_sqlite(self, network: str, wait: bool) -> Iterator[Locked | None]:
        """Nobody else changes a locked network's rows, so reading them needs no snapshot."""
        with self.engine.connect() as connection:
            transaction, locks = Transaction(connection), self._network_locks
            # A name that no network has ever had gets no lock file.
            if not (locks.exists(network) or transaction.read(BY_NAME, name=network).first()):
                yield None
                return
            with locks.holding(network, self.timeout_s * wait) as is_locked:
                if wait and not is_locked:
                    raise RetryLaterError(STILL_WAITING)
                row = is_locked and transaction.read(BY_NAME, name=network).mappings().first()
                yield Locked(transaction, row) if row else None
                self._commit_sqlite(connection, transaction)

    def _commit_sqlite(self, connection: Connection, transaction: Transaction) -> None:
        if not transaction.writes:
            return
        if not self._write_lock.acquire(timeout=self.timeout_s):
            raise RetryLaterError(STILL_WAITING)
        try:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            transaction.flush()
            connection.commit()
        finally:
            self._write_lock.release()

    @contextmanager
    def _begun(self, on_sqlite: str, on_postgres: str) -> Iterator[Connection]:
        with self.engine.connect() if self.is_sqlite else self._postgres(on_postgres) as connection:
            if self.is_sqlite:
                connection.exec_driver_sql(on_sqlite)
            yield connection

    def _postgres(self, begin: str) -> Connection:
        """If the server has restarted, each pooled connection fails once."""
        from psycopg import Error

        sql, attempts = f"{begin};{postgres.set_up(self.timeout_s)}", self._connections + 1
        while True:
            connection, attempts = self.engine.connect(), attempts - 1
            driver: Any = connection.connection.driver_connection
            try:
                postgres.run_within(driver, sql, self.timeout_s)
            except (Error, TimeoutError) as error:
                connection.invalidate()
                connection.close()
                if isinstance(error, TimeoutError):
                    raise RetryLaterError("the database does not answer") from None
                if not attempts:
                    raise DBAPIError.instance(begin, None, error, Error) from error
            else:
                connection.begin()
                return connection

    def _engine(self) -> Engine:
        arguments: dict[str, Any]
        if self.is_sqlite:
            # With no isolation level the driver leaves BEGIN to us.
            url, arguments = self.url, {"isolation_level": None, "timeout": self.timeout_s}
        else:
            url, arguments = (
                self.url.create(self.url.drivername),
                postgres.connect_arguments(self.url),
            )
        engine = create_engine(
            url,
            connect_args=arguments,
            pool_size=self._connections,
            max_overflow=-1 if self.is_sqlite else 0,
            pool_timeout=self.timeout_s,
            json_serializer=_json_text,
            json_deserializer=from_json,
            hide_parameters=True,
        )
        if self.is_sqlite:
            event.listen(engine, "connect", lambda new, _: sqlite.set_up(new, self.timeout_s))
        return engine


def _json_text(value: object) -> str:
    """Bytes are JSON already."""
    return (value if isinstance(value, bytes) else to_json(value)).decode()
