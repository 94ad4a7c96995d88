"""A search's memory in SQL rows."""

from sqlalchemy import Connection, bindparam, delete, select

from mlo_coordinator.search.memory import Leaf, Memory, Node, Posterior, Progress
from mlo_coordinator.storage.rows import RowMap, from_row, to_row, upsert
from mlo_coordinator.storage.tables import posteriors, searches, seeds, tree_leaves, tree_nodes

_PROGRESS = select(searches).where(searches.c.network_id == bindparam("network_id"))


class StoredMemory(Memory):
    nodes: RowMap[Node]
    leaves: RowMap[Leaf]
    posteriors: RowMap[Posterior]

    def __init__(self, connection: Connection, network_id: int) -> None:
        self._connection = connection
        self._network_id = network_id
        row = connection.execute(_PROGRESS, {"network_id": network_id}).mappings().one_or_none()
        super().__init__(
            progress=Progress() if row is None else from_row(Progress, row),
            nodes=RowMap(connection, tree_nodes, network_id, Node),
            leaves=RowMap(connection, tree_leaves, network_id, Leaf),
            posteriors=RowMap(connection, posteriors, network_id, Posterior),
        )

    def latest_leaves(self, limit: int) -> list[Leaf]:
        """Of those that have been flushed. A long search has too many to load them all."""
        query = (
            select(tree_leaves)
            .where(tree_leaves.c.network_id == self._network_id)
            .order_by(tree_leaves.c.last_round.desc())
            .limit(limit)
        )
        return [from_row(Leaf, row) for row in self._connection.execute(query).mappings()]

    def flush(self) -> None:
        upsert(self._connection, searches, to_row(self.progress, network_id=self._network_id))
        self.nodes.flush()
        self.leaves.flush()
        self.posteriors.flush()


def erase_search(connection: Connection, network_id: int) -> None:
    for table in (searches, tree_nodes, tree_leaves, posteriors, seeds):
        connection.execute(delete(table).where(table.c.network_id == network_id))
