"""SQLite connections, and the lock for each network that SQLite lacks."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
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
        self._folder = Path(f"{Path(database_file).resolve()}-locks")

    @contextmanager
    def holding(self, network_id: int, timeout_s: float) -> Iterator[bool]:
        """Whether it was had in time."""
        with ExitStack() as stack:
            try:
                self._folder.mkdir(exist_ok=True)
                lock = sqlite3.connect(f"{self._folder}/{network_id}", timeout_s)
                stack.callback(lock.close)
                lock.executescript("PRAGMA journal_mode = OFF; BEGIN IMMEDIATE")
                is_locked = True
            except (OSError, sqlite3.OperationalError) as error:
                if getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
                    message = "the folder of locks beside the database cannot be written"
                    raise RetryLaterError(message) from error
                is_locked = False
            yield is_locked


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
