"""A network's client steering in SQL rows."""

from mlo_coordinator.domain.sightings import Sightings
from mlo_coordinator.rollout.client_memory import ClientMemory, MoveLog
from mlo_coordinator.storage.rows import Document, RowMap
from mlo_coordinator.storage.tables.clients import client_moves, client_steering, sightings
from mlo_coordinator.storage.transaction import Transaction


class StoredClients:
    def __init__(self, transaction: Transaction, network_id: int) -> None:
        owner = {"network_id": network_id}
        self.memory = Document(transaction, client_steering, ClientMemory, owner)
        self.move_log = Document(transaction, client_moves, MoveLog, owner)
        self._sightings = RowMap(transaction, sightings, Sightings, owner)

    def add_sightings(self, ap: str, new: Sightings) -> None:
        self._sightings[ap] = self._sightings.get(ap, Sightings()).updated(new)

    def take_sightings(self) -> dict[str, Sightings]:
        """Return each AP's, and delete them."""
        found = dict(sorted(self._sightings.items()))
        for ap in found:
            del self._sightings[ap]
        return found

    def forget(self, client: str) -> None:
        self.memory.value.forget(client)
        self.move_log.value.forget(client)

    def flush(self) -> None:
        for rows in (self.memory, self.move_log, self._sightings):
            rows.flush()
