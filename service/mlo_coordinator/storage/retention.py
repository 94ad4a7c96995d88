"""Deleting what a network no longer needs, so that its storage has a bound."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from sqlalchemy import Column, delete, select

from mlo_coordinator.storage.rows import Owner
from mlo_coordinator.storage.tables.history import events, reports, rounds
from mlo_coordinator.storage.tables.search import tree_leaves
from mlo_coordinator.storage.transaction import Transaction


@dataclass(frozen=True)
class Retention:
    """How many of each a network keeps. Up to `batch` more wait to be deleted together."""

    rounds: int = 20_000
    readings: int | None = 1_000_000
    """A round has one for each station, so a network of over 50 keeps fewer rounds."""
    events: int = 10_000
    reported_rounds: int = 100
    """A report is kept only to recognise a repeat of it. Its numbers live on in its round."""
    leaves: int = 2000
    batch: int = 50
    history_days: float = 30.0
    """For roll-ups, findings, the marks of changes, and clients that have left."""


class Pruner:
    """Each method is told how far its counter has come, and acts when that fills a batch."""

    def __init__(self, transaction: Transaction, network_id: int, keep: Retention) -> None:
        self._transaction = transaction
        self._id = network_id
        self._keep = keep

    def rounds(self, open_round: int, stations: int) -> None:
        if open_round % self._keep.batch == 0:
            kept = self._keep.rounds
            if self._keep.readings and stations:
                kept = min(kept, self._keep.readings // stations)
            self._delete_below(rounds.c.round, open_round - kept)
            self._delete_below(reports.c.round, open_round - self._keep.reported_rounds)

    def events(self, count: int, added: int) -> None:
        if count % self._keep.batch < added:
            self._delete_below(events.c.id, count + 1 - self._keep.events)

    def leaves(
        self, owner: Owner, rounds_measured: int, needed_keys: Callable[[], Collection[str]]
    ) -> None:
        """Of one search. Those that were measured longest ago go first."""
        if rounds_measured % self._keep.batch:
            return
        age = tree_leaves.c.last_round
        newest_first = select(age).filter_by(**owner).order_by(age.desc())
        last = self._transaction.read(newest_first.offset(self._keep.leaves).limit(1)).scalar()
        if last is not None:
            spare = tree_leaves.c.key.not_in(needed_keys())
            self._transaction.write(
                delete(tree_leaves).filter_by(**owner).where(age <= last, spare)
            )

    def _delete_below(self, number: Column[int], first_kept: int) -> None:
        if first_kept > 0:
            own = number.table.c.network_id == self._id
            self._transaction.write(delete(number.table).where(own, number < first_kept))
