"""The memory of one neighbourhood's search in SQL rows."""

from sqlalchemy import select

from mlo_coordinator.search.memory import Leaf, Memory, Node, Posterior, Progress
from mlo_coordinator.storage.rows import (
    Owner,
    RowMap,
    delete_owned,
    from_row,
    read_one,
    to_row,
    upsert,
)
from mlo_coordinator.storage.tables import posteriors, searches, tree_leaves, tree_nodes
from mlo_coordinator.storage.transaction import Transaction


class StoredMemory(Memory):
    nodes: RowMap[Node]
    leaves: RowMap[Leaf]
    posteriors: RowMap[Posterior]

    def __init__(self, transaction: Transaction, owner: Owner, *, is_erased: bool) -> None:
        self._transaction, self.owner = transaction, owner
        super().__init__(
            progress=Progress() if is_erased else read_one(transaction, searches, Progress, owner),
            nodes=RowMap(transaction, tree_nodes, Node, owner, is_empty=is_erased),
            leaves=RowMap(transaction, tree_leaves, Leaf, owner, is_empty=is_erased),
            posteriors=RowMap(transaction, posteriors, Posterior, owner, is_empty=is_erased),
        )

    def latest_leaves(self, limit: int) -> list[Leaf]:
        """Of those that are committed. A long search has too many to load them all."""
        newest_first = select(tree_leaves).order_by(tree_leaves.c.last_round.desc())
        found = self._transaction.read(newest_first.filter_by(**self.owner).limit(limit))
        return [from_row(Leaf, row) for row in found.mappings()]

    def flush(self) -> None:
        upsert(self._transaction, searches, to_row(self.progress, **self.owner))
        self.nodes.flush()
        self.leaves.flush()
        self.posteriors.flush()


def erase_searches(transaction: Transaction, owner: Owner) -> None:
    delete_owned(transaction, owner, searches, tree_nodes, tree_leaves, posteriors)
