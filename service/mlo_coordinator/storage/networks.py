"""A network's own row, its APs, their tokens and its seed."""

from typing import Any

from sqlalchemy import (
    Connection,
    RowMapping,
    bindparam,
    delete,
    func,
    select,
    update,
)

from mlo_coordinator.adapters import adapter
from mlo_coordinator.domain.network import Announcement, NetworkRecord, NetworkSettings, Phase
from mlo_coordinator.domain.seeds import Seed
from mlo_coordinator.errors import StoredDataError
from mlo_coordinator.storage import parse_cache
from mlo_coordinator.storage.history import HistoryRows
from mlo_coordinator.storage.rows import dialect_insert, from_row, to_row, upsert
from mlo_coordinator.storage.tables import (
    JSON_VERSION,
    access_points,
    ap_tokens,
    networks,
    seeds,
)

# Built once: on the path of every report, building a statement costs more than running it.
_NETWORKS = select(*(column for column in networks.c if column.name != "assignments"))
_NETWORK = _NETWORKS.where(networks.c.name == bindparam("name"))
_LOCKED_NETWORK = _NETWORK.with_for_update()
_NETWORK_IF_FREE = _NETWORK.with_for_update(skip_locked=True)
_UPDATE_NETWORK = update(networks).where(networks.c.id == bindparam("network_id"))
_AP_NAMES = select(access_points.c.name).where(
    access_points.c.network_id == bindparam("network_id")
)


def create_if_absent(connection: Connection, name: str, now: float) -> None:
    row = _changes(
        NetworkRecord(
            0,
            name,
            NetworkSettings().with_default_loss_limit(),
            0,
            now,
            Phase.WAITING,
            (),
            has_default_loss_limit=True,
        )
    )
    new = dialect_insert(connection.dialect.name, networks).values(
        name=name, **row, json_version=JSON_VERSION
    )
    connection.execute(new.on_conflict_do_nothing(index_elements=["name"]))


def find(connection: Connection, name: str, *, lock: bool = False) -> NetworkRecord | None:
    found = connection.execute(_LOCKED_NETWORK if lock else _NETWORK, {"name": name})
    row = found.mappings().one_or_none()
    return None if row is None else _record(connection, row)


def try_lock(connection: Connection, name: str) -> NetworkRecord | None:
    """None also if another transaction has the lock."""
    row = connection.execute(_NETWORK_IF_FREE, {"name": name}).mappings().one_or_none()
    return None if row is None else _record(connection, row)


def page(connection: Connection, after: str | None, limit: int) -> list[NetworkRecord]:
    query = _NETWORKS.order_by(networks.c.name).limit(limit)
    if after is not None:
        query = query.where(networks.c.name > after)
    return [_record(connection, row) for row in connection.execute(query).mappings().all()]


def count_by_phase(connection: Connection) -> dict[Phase, int]:
    found = connection.execute(select(networks.c.phase, func.count()).group_by(networks.c.phase))
    return dict.fromkeys(Phase, 0) | {Phase(phase): count for phase, count in found}


def _record(connection: Connection, row: RowMapping) -> NetworkRecord:
    if (version := row["json_version"]) != JSON_VERSION:
        message = f"the network is stored in JSON version {version}; this one reads {JSON_VERSION}"
        raise StoredDataError(message)
    record = from_row(NetworkRecord, {**row, "assignments": ()})
    record.assignments = parse_cache.load_assignments(
        connection, record.id, record.assignments_digest
    )
    return record


def _changes(record: NetworkRecord) -> dict[str, Any]:
    """The columns to write. Assignments that are still the stored ones are left out."""
    apart = {"id", "name", "assignments"}
    row = adapter(NetworkRecord).dump_python(record, mode="json", exclude=apart)
    if parse_cache.known_assignments(record.assignments_digest) is not record.assignments:
        row["assignments"], record.assignments_digest = parse_cache.encode_assignments(
            record.assignments
        )
    return {**row, "assignments_digest": record.assignments_digest, "due_at": record.due_at}


class NetworkRows:
    """One network's rows, inside one transaction."""

    def __init__(self, connection: Connection, network_id: int) -> None:
        self._connection = connection
        self._id = network_id
        self.history = HistoryRows(connection, network_id)
        self.tokens = TokenRows(connection, network_id)

    def save(self, record: NetworkRecord) -> None:
        self._connection.execute(_UPDATE_NETWORK, {**_changes(record), "network_id": self._id})

    def delete(self) -> None:
        self._connection.execute(delete(networks).where(networks.c.id == self._id))

    def ap_names(self) -> set[str]:
        return set(self._connection.scalars(_AP_NAMES, {"network_id": self._id}))

    def announcements(self) -> dict[str, Announcement]:
        return parse_cache.load_announcements(self._connection, self._id)

    def announcement(self, ap: str) -> Announcement:
        return parse_cache.load_announcement(self._connection, self._id, ap)

    def save_announcement(self, announcement: Announcement) -> None:
        row = to_row(announcement, network_id=self._id, name=announcement.topology.name)
        upsert(self._connection, access_points, row)

    def delete_announcement(self, ap: str) -> None:
        own = access_points.c.network_id == self._id
        self._connection.execute(delete(access_points).where(own, access_points.c.name == ap))
        self.tokens.delete(ap)

    def seed(self) -> Seed | None:
        query = select(seeds).where(seeds.c.network_id == self._id)
        row = self._connection.execute(query).mappings().one_or_none()
        return None if row is None else from_row(Seed, row)

    def save_seed(self, seed: Seed) -> None:
        upsert(self._connection, seeds, to_row(seed, network_id=self._id))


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
