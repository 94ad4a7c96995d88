"""A network's searches and its seed in SQL rows."""

from collections.abc import Callable, Collection
from functools import cached_property

from sqlalchemy import bindparam, select

from mlo_coordinator.domain.seeds import Seed
from mlo_coordinator.search.memory import Leaf, Memory, Node, Posterior, Progress
from mlo_coordinator.storage.retention import Pruner
from mlo_coordinator.storage.rows import (
    Document,
    Owner,
    RowMap,
    delete_owned,
    from_row,
    to_row,
    upsert,
)
from mlo_coordinator.storage.tables.search import (
    posteriors,
    searches,
    seeds,
    tree_leaves,
    tree_nodes,
)
from mlo_coordinator.storage.transaction import Transaction

_SEED = select(seeds).where(seeds.c.network_id == bindparam("network_id"))


class StoredMemory(Memory):
    nodes: RowMap[Node]
    leaves: RowMap[Leaf]
    posteriors: RowMap[Posterior]

    def __init__(self, transaction: Transaction, owner: Owner, *, is_erased: bool) -> None:
        self._progress = Document(transaction, searches, Progress, owner, is_empty=is_erased)
        super().__init__(
            progress=self._progress.value,
            nodes=RowMap(transaction, tree_nodes, Node, owner, is_empty=is_erased),
            leaves=RowMap(transaction, tree_leaves, Leaf, owner, is_empty=is_erased),
            posteriors=RowMap(transaction, posteriors, Posterior, owner, is_empty=is_erased),
        )

    def flush(self) -> None:
        for rows in (self._progress, self.nodes, self.leaves, self.posteriors):
            rows.flush()


class StoredSearches:
    def __init__(self, transaction: Transaction, network_id: int, pruner: Pruner) -> None:
        self._transaction, self._id, self._pruner = transaction, network_id, pruner
        self._open: dict[int, StoredMemory] = {}
        self._erased: set[int | None] = set()

    def memory(self, neighbourhood: int) -> Memory:
        if neighbourhood not in self._open:
            is_erased, owner = (
                bool(self._erased & {neighbourhood, None}),
                self._owner(neighbourhood),
            )
            self._open[neighbourhood] = StoredMemory(self._transaction, owner, is_erased=is_erased)
        return self._open[neighbourhood]

    def erase(self, neighbourhood: int | None) -> None:
        tables = searches, tree_nodes, tree_leaves, posteriors
        delete_owned(self._transaction, self._owner(neighbourhood), *tables)
        self._open = {n: x for n, x in self._open.items() if neighbourhood not in (n, None)}
        self._erased.add(neighbourhood)

    def prune(self, neighbourhood: int, needed_keys: Callable[[], Collection[str]]) -> None:
        rounds = self._open[neighbourhood].progress.rounds
        self._pruner.leaves(self._owner(neighbourhood), rounds, needed_keys)

    def latest_leaves(self, neighbourhood: int, limit: int) -> list[Leaf]:
        newest_first = select(tree_leaves).order_by(tree_leaves.c.last_round.desc())
        query = newest_first.filter_by(**self._owner(neighbourhood)).limit(limit)
        return [from_row(Leaf, row) for row in self._transaction.read(query).mappings()]

    @cached_property
    def seed(self) -> Seed | None:
        row = self._transaction.read(_SEED, network_id=self._id).mappings().one_or_none()
        return None if row is None else from_row(Seed, row)

    def save_seed(self, seed: Seed | None) -> None:
        self.seed = seed
        if seed is None:
            delete_owned(self._transaction, self._owner(None), seeds)
        else:
            upsert(self._transaction, seeds, to_row(seed, network_id=self._id))

    def flush(self) -> None:
        for memory in self._open.values():
            memory.flush()

    def _owner(self, neighbourhood: int | None) -> dict[str, int]:
        owner = {"network_id": self._id}
        return owner if neighbourhood is None else owner | {"neighbourhood": neighbourhood}
