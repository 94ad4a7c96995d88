"""Opening a transaction on one network."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import Connection

from mlo_coordinator.coordination import silence
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.storage import networks, schema
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import Ending, NetworkRecord
from mlo_coordinator.storage.retention import Retention


@dataclass(frozen=True)
class Coordinator:
    """Holds no state of its own, so any number of processes can serve one database.

    No timer runs either: whichever request first finds a round overdue drops it.
    """

    database: Database
    clock: Callable[[], float] = time.time
    retention: Retention = field(default_factory=Retention)
    on_commit: Callable[[Sequence[Ending | EventKind]], None] = lambda _: None
    """Told of the rounds that a transaction closed and the events that it logged."""

    @contextmanager
    def changing(self, name: str, *, create: bool = False) -> Iterator[LiveNetwork]:
        """The network, locked. Changes are committed on leaving, or not at all."""
        with self.database.writing() as connection:
            record = networks.find(connection, name, lock=True)
            if record is None and create:
                networks.create_if_absent(connection, name, self.clock())
                record = networks.find(connection, name, lock=True)
            live = self._live(connection, name, record)
            if live.overdue:
                silence.time_out(live)
            yield live
        self.on_commit(live.happened)

    @contextmanager
    def reading(self, name: str) -> Iterator[LiveNetwork]:
        with self.database.reading() as connection:
            live = self._live(connection, name, networks.find(connection, name))
            if not live.overdue:
                yield live
                return
        self._drop_overdue_round(name)
        with self.database.reading() as connection:
            yield self._live(connection, name, networks.find(connection, name))

    def is_ready(self) -> bool:
        with self.database.reading() as connection:
            return schema.is_current(connection)

    def _drop_overdue_round(self, name: str) -> None:
        """Whoever has the lock is about to close the round, and a reader need not wait for it."""
        with self.database.writing() as connection:
            if (record := networks.try_lock(connection, name)) is None:
                return
            live = self._live(connection, name, record)
            if live.overdue:
                silence.time_out(live)
        self.on_commit(live.happened)

    def _live(self, connection: Connection, name: str, record: NetworkRecord | None) -> LiveNetwork:
        if record is None:
            raise NotFoundError(f"there is no network {name!r}; create it with PUT", "network")
        return LiveNetwork(connection, record, self.clock(), self.retention)
