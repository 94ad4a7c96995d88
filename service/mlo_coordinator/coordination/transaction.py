"""Opening a transaction on one network."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from mlo_coordinator.coordination import watch
from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.domain.rounds import Ending
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.storage import networks
from mlo_coordinator.storage.database import Database, Locked
from mlo_coordinator.storage.migrate import is_current
from mlo_coordinator.storage.retention import Retention
from mlo_coordinator.storage.transaction import Transaction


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
    actor: str | None = None
    """The name of the token that makes these changes."""

    @contextmanager
    def changing(self, name: str) -> Iterator[NetworkState]:
        """The network, locked. Changes are committed on leaving, or not at all."""
        has_timed_out = False
        while True:
            with self.database.changing(name) as locked:
                if locked is None:
                    raise _no_network(name)
                with self._saving(locked) as state:
                    # A time-out is committed by itself, whatever becomes of the request.
                    has_timed_out = (state.overdue or state.has_overdue_plan) and not has_timed_out
                    if has_timed_out:
                        state.log.actor = None
                        _drop_what_is_overdue(state)
                    else:
                        yield state
            self._committed(state)
            if not has_timed_out:
                return

    @contextmanager
    def reading(self, name: str, *, to_apply: bool = False) -> Iterator[NetworkState]:
        """A look drops an overdue round once. Only a reader that is to apply the allocation goes
        on dropping rounds that no AP takes part in, so looking again changes nothing.
        """
        with self.snapshot() as transaction:
            state = self.state_of(transaction, name)
            is_overdue = state.overdue and (to_apply or not state.is_deserted)
            if not (is_overdue or state.has_overdue_plan):
                yield state
                return
        self.unless_locked(name, _drop_what_is_overdue)
        with self.snapshot() as transaction:
            yield self.state_of(transaction, name)

    @contextmanager
    def snapshot(self) -> Iterator[Transaction]:
        """Of all networks. Whatever is written to it is dropped."""
        with self.database.reading() as connection:
            yield Transaction(connection)

    def is_ready(self) -> bool:
        with self.database.reading() as connection:
            return is_current(connection)

    def state_of(self, transaction: Transaction, name: str) -> NetworkState:
        if (record := networks.find(transaction, name)) is None:
            raise _no_network(name)
        return self.state_with(transaction, record)

    def state_with(self, transaction: Transaction, record: NetworkRecord) -> NetworkState:
        return NetworkState(transaction, record, self.clock(), self.retention, self.actor)

    def unless_locked(self, name: str, change: Callable[[NetworkState], None]) -> None:
        """A reader's change, which is the network's own doing and not worth waiting for."""
        with self.database.changing(name, wait=False) as locked:
            if locked is None:
                return
            with self._saving(locked) as state:
                state.log.actor = None
                change(state)
        self._committed(state)

    @contextmanager
    def _saving(self, locked: Locked) -> Iterator[NetworkState]:
        """This is the one place where a network is saved."""
        state = self.state_with(locked.transaction, networks.record_of(*locked))
        with state.rows.saving(state.log):
            yield state
            watch.note_events(state)

    def _committed(self, state: NetworkState) -> None:
        self.on_commit([*state.endings, *(event.kind for event in state.log.events)])


def _drop_what_is_overdue(state: NetworkState) -> None:
    if state.has_overdue_plan:
        state.channel_rollout().expire()
    if state.overdue:
        protocol.time_out(state)


def _no_network(name: str) -> NotFoundError:
    return NotFoundError(f"there is no network {name!r}; create it with PUT", "network")
