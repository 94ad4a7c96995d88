"""The digests of APs' tokens."""

from sqlalchemy import Connection, bindparam, delete, select

from mlo_coordinator.storage.lookups import Lookups
from mlo_coordinator.storage.rows import upsert
from mlo_coordinator.storage.tables import ap_tokens

_HOLDER = select(ap_tokens.c.ap).where(ap_tokens.c.digest == bindparam("digest"))


async def is_issued(lookups: Lookups, digest: str) -> bool:
    return await lookups.first_row(_HOLDER, {"digest": digest}) is not None


class TokenRows:
    """One network's, inside one transaction."""

    def __init__(self, connection: Connection, network_id: int) -> None:
        self._connection = connection
        self._id = network_id

    def issue_times(self) -> dict[str, float]:
        query = select(ap_tokens.c.ap, ap_tokens.c.issued_at)
        found = self._connection.execute(query.where(ap_tokens.c.network_id == self._id))
        return {row.ap: row.issued_at for row in found}

    def save(self, ap: str, digest: str, now: float) -> None:
        row = {"network_id": self._id, "ap": ap, "digest": digest, "issued_at": now}
        upsert(self._connection, ap_tokens, row)

    def delete(self, ap: str) -> bool:
        """Whether there was one."""
        own = delete(ap_tokens).where(ap_tokens.c.network_id == self._id, ap_tokens.c.ap == ap)
        return bool(self._connection.execute(own).rowcount)
