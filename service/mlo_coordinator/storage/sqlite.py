"""SQLite connections, and the lock for each network that SQLite lacks."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from hashlib import sha256
from pathlib import Path

from mlo_coordinator.errors import RetryLaterError

_LOG_BYTES = 64 * 2**20


def set_up(connection: sqlite3.Connection, timeout_s: float) -> None:
    _enter_wal_mode(connection, time.monotonic() + timeout_s)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES}")


class NetworkLocks:
    """Each is the write lock of an empty database, in a folder beside the real one.

    That works between threads and between processes, and the system frees a killed process's.
    """

    def __init__(self, database_file: str) -> None:
        self._folder = f"{Path(database_file).resolve()}-locks"

    def exists(self, network: str) -> bool:
        return os.access(self._file(network), os.F_OK)

    @contextmanager
    def holding(self, network: str, timeout_s: float) -> Iterator[bool]:
        """Whether it was had in time."""
        with ExitStack() as stack:
            try:
                if not self.exists(network):
                    Path(self._folder).mkdir(exist_ok=True)
                lock = sqlite3.connect(self._file(network), timeout_s, cached_statements=0)
                stack.callback(lock.close)
                lock.executescript("PRAGMA journal_mode = OFF; BEGIN IMMEDIATE")
                is_locked = True
            except (OSError, sqlite3.OperationalError) as error:
                if getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
                    message = "the folder of locks beside the database cannot be written"
                    raise RetryLaterError(message) from error
                is_locked = False
            yield is_locked

    def _file(self, network: str) -> str:
        return f"{self._folder}/{sha256(network.encode()).hexdigest()[:32]}"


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
