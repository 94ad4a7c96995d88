"""A network's own row, its APs and their tokens, and the way to all its other rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, RowMapping, bindparam, delete, select, update

from mlo_coordinator.adapters import adapter
from mlo_coordinator.domain.events import EventLog
from mlo_coordinator.domain.network import Announcement, NetworkRecord
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.errors import StoredDataError
from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.model.kalman import ApPosterior
from mlo_coordinator.search.memory import clear
from mlo_coordinator.storage import parse_cache
from mlo_coordinator.storage.archive import ArchiveRows
from mlo_coordinator.storage.channels import StoredChannels
from mlo_coordinator.storage.clients import StoredClients
from mlo_coordinator.storage.devices import DeviceRows
from mlo_coordinator.storage.history import HistoryRows
from mlo_coordinator.storage.monitoring import MonitorRows
from mlo_coordinator.storage.retention import Pruner, Retention
from mlo_coordinator.storage.rows import (
    Document,
    RowMap,
    dialect_insert,
    from_row,
    to_row,
    upsert,
)
from mlo_coordinator.storage.searches import StoredSearches
from mlo_coordinator.storage.steering import Steering
from mlo_coordinator.storage.tables import JSON_VERSION
from mlo_coordinator.storage.tables.model import airtime_posteriors, interference_graphs, steering
from mlo_coordinator.storage.tables.network import (
    access_points,
    ap_tokens,
    assignments,
    networks,
    rosters,
)
from mlo_coordinator.storage.transaction import Transaction

# Built once: on the path of every report, building a statement costs more than running it.
BY_NAME = select(networks).where(networks.c.name == bindparam("name"))
_UPDATE_NETWORK = update(networks).where(networks.c.id == bindparam("network_id"))
_AP_NAMES = select(access_points.c.name).where(
    access_points.c.network_id == bindparam("network_id")
)


def create_if_absent(connection: Connection, record: NetworkRecord) -> None:
    _, record.assignments_digest = parse_cache.encode_assignments(record.assignments)
    new = dialect_insert(connection.dialect.name, networks).values(
        name=record.name, **_columns(record), json_version=JSON_VERSION
    )
    connection.execute(new.on_conflict_do_nothing(index_elements=["name"]))


def find(transaction: Transaction, name: str) -> NetworkRecord | None:
    row = transaction.read(BY_NAME, name=name).mappings().one_or_none()
    return None if row is None else record_of(transaction, row)


def all_without_assignments(transaction: Transaction) -> Iterator[NetworkRecord]:
    readable = select(networks).where(networks.c.json_version == JSON_VERSION)
    return map(_record, transaction.read(readable).mappings())


def _record(row: RowMapping) -> NetworkRecord:
    if (version := row["json_version"]) != JSON_VERSION:
        message = f"the network is stored in JSON version {version}; this one reads {JSON_VERSION}"
        raise StoredDataError(message)
    return from_row(NetworkRecord, {**row, "assignments": ()})


def record_of(transaction: Transaction, row: RowMapping) -> NetworkRecord:
    record = _record(row)
    digest = record.assignments_digest
    record.assignments = parse_cache.load_assignments(transaction, record.id, digest)
    return record


def _columns(record: NetworkRecord) -> dict[str, Any]:
    row = to_row(replace(record, assignments=()), due_at=record.due_at)
    row["station_count"] = len(record.assignments)
    return {name: value for name, value in row.items() if name not in ("id", "name", "assignments")}


def _fingerprint(record: NetworkRecord) -> bytes:
    return adapter(NetworkRecord).dump_json(record, exclude={"assignments"})


class NetworkRows:
    """One network's rows, inside one transaction."""

    def __init__(self, transaction: Transaction, network_id: int, keep: Retention) -> None:
        self.transaction, self._id = transaction, network_id
        self._owner = owner = {"network_id": network_id}
        self.pruner = Pruner(transaction, network_id, keep)
        self.history = HistoryRows(transaction, network_id)
        self.tokens = TokenRows(transaction, network_id)
        self.monitor = MonitorRows(transaction, network_id)
        self.archive = ArchiveRows(transaction, network_id)
        self.devices = DeviceRows(transaction, network_id)
        self.channels = StoredChannels(transaction, network_id)
        self.clients = StoredClients(transaction, network_id)
        self.searches = StoredSearches(transaction, network_id, self.pruner)
        self.roster = Document(transaction, rosters, Roster, owner)
        self.steering = Document(transaction, steering, Steering, owner)
        self.graph = Document(transaction, interference_graphs, InterferenceGraph, owner)
        self.posteriors = RowMap(transaction, airtime_posteriors, ApPosterior, owner)

    @contextmanager
    def saving(self, log: EventLog) -> Iterator[None]:
        """Write whatever the block has changed, unless it fails."""
        record, stored, digest = log.record, _fingerprint(log.record), log.record.assignments_digest
        yield
        if parse_cache.known_assignments(record.assignments_digest) is not record.assignments:
            content, record.assignments_digest = parse_cache.encode_assignments(record.assignments)
            if record.assignments_digest != digest:
                upsert(self.transaction, assignments, {**self._owner, "stations": content})
        if _fingerprint(record) != stored:
            self.transaction.write(_UPDATE_NETWORK, {**_columns(record), **self._owner})
        for rows in (
            self.roster,
            self.steering,
            self.graph,
            self.posteriors,
            self.channels,
            self.clients,
            self.searches,
        ):
            rows.flush()
        self.history.add_events(log.events)
        self.pruner.events(record.event_count, len(log.events))

    def forget_steering(self) -> None:
        self.steering.replace(Steering())
        clear(self.posteriors)

    def delete(self) -> None:
        self.transaction.write(delete(networks).where(networks.c.id == self._id))

    def ap_names(self) -> set[str]:
        return set(self.transaction.read(_AP_NAMES, **self._owner).scalars())

    def announcements(self) -> dict[str, Announcement]:
        return parse_cache.load_announcements(self.transaction, self._id)

    def announcement(self, ap: str) -> Announcement | None:
        return parse_cache.load_announcement(self.transaction, self._id, ap)

    def save_announcement(self, announcement: Announcement) -> None:
        row = to_row(announcement, **self._owner, name=announcement.topology.name)
        upsert(self.transaction, access_points, row)

    def delete_announcement(self, ap: str) -> None:
        self.transaction.write(delete(access_points).filter_by(**self._owner, name=ap))
        self.tokens.delete(ap)


class TokenRows:
    """One network's, inside one transaction."""

    def __init__(self, transaction: Transaction, network_id: int) -> None:
        self._transaction = transaction
        self._id = network_id

    def issue_times(self) -> dict[str, float]:
        query = select(ap_tokens.c.ap, ap_tokens.c.issued_at)
        found = self._transaction.read(query.where(ap_tokens.c.network_id == self._id))
        return {row.ap: row.issued_at for row in found}

    def save(self, ap: str, digest: str, now: float) -> None:
        row = {"network_id": self._id, "ap": ap, "digest": digest, "issued_at": now}
        upsert(self._transaction, ap_tokens, row)

    def delete(self, ap: str) -> None:
        self._transaction.write(delete(ap_tokens).filter_by(network_id=self._id, ap=ap))
