"""Opening a transaction on one network."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import Connection

from mlo_coordinator.coordination import silence
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.storage import networks, schema
from mlo_coordinator.storage.database import Database


@dataclass(frozen=True)
class Coordinator:
    """Holds no state of its own, so any number of processes can serve one database.

    No timer runs either: whichever request first finds a round overdue drops it.
    """

    database: Database
    clock: Callable[[], float] = time.time

    @contextmanager
    def changing(self, name: str, *, create: bool = False) -> Iterator[LiveNetwork]:
        """The network, locked. Changes are committed on leaving, or not at all."""
        with self.database.writing() as connection:
            if create:
                networks.create_if_absent(connection, name, self.clock())
            live = self._load(connection, name, lock=True)
            if live.overdue:
                silence.time_out(live)
            yield live

    @contextmanager
    def reading(self, name: str) -> Iterator[LiveNetwork]:
        with self.database.reading() as connection:
            live = self._load(connection, name, lock=False)
            if not live.overdue:
                yield live
                return
        with self.changing(name) as live:
            yield live

    def is_ready(self) -> bool:
        with self.database.reading() as connection:
            return schema.is_current(connection)

    def _load(self, connection: Connection, name: str, *, lock: bool) -> LiveNetwork:
        record = networks.find(connection, name, lock=lock)
        if record is None:
            raise NotFoundError(f"there is no network {name!r}; create it with PUT", "network")
        return LiveNetwork(connection, record, self.clock())
