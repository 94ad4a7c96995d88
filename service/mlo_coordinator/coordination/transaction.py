"""Opening a transaction on one network."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import Connection

from mlo_coordinator.coordination.config import Config
from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.domain.rounds import Ending
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.storage import networks
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import is_current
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
    config: Config = field(default_factory=Config)

    @contextmanager
    def changing(self, name: str, *, create: bool = False) -> Iterator[NetworkState]:
        """The network, locked. Changes are committed on leaving, or not at all."""
        with self.database.writing() as connection:
            record = networks.find(connection, name, lock=True)
            if record is None and create:
                networks.create_if_absent(connection, name, self.clock())
                record = networks.find(connection, name, lock=True)
            state = self.state_of(connection, name, record)
            if state.overdue:
                protocol.time_out(state)
            yield state
        self._committed(state)

    @contextmanager
    def reading(self, name: str) -> Iterator[NetworkState]:
        with self.database.reading() as connection:
            state = self.state_of(connection, name, networks.find(connection, name))
            if not state.overdue:
                yield state
                return
        self._drop_overdue_round(name)
        with self.database.reading() as connection:
            yield self.state_of(connection, name, networks.find(connection, name))

    def is_ready(self) -> bool:
        with self.database.reading() as connection:
            return is_current(connection)

    def state_of(
        self, connection: Connection, name: str, record: NetworkRecord | None
    ) -> NetworkState:
        if record is None:
            raise NotFoundError(f"there is no network {name!r}; create it with PUT", "network")
        return NetworkState(connection, record, self.clock(), self.retention, self.config)

    def _drop_overdue_round(self, name: str) -> None:
        """Whoever has the lock is about to close the round, and a reader need not wait for it."""
        with self.database.writing() as connection:
            if (record := networks.try_lock(connection, name)) is None:
                return
            state = self.state_of(connection, name, record)
            if state.overdue:
                protocol.time_out(state)
        self._committed(state)

    def _committed(self, state: NetworkState) -> None:
        self.on_commit([*state.endings, *(event.kind for event in state.log.events)])
