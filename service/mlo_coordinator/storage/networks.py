"""Queries on networks, their APs, rounds and reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import (
    Column,
    Connection,
    RowMapping,
    bindparam,
    delete,
    func,
    insert,
    select,
    update,
)

from mlo_coordinator.adapters import adapter
from mlo_coordinator.storage import announcements, assignments
from mlo_coordinator.storage.events import Event
from mlo_coordinator.storage.records import (
    Announcement,
    ClosedRound,
    NetworkRecord,
    NetworkSettings,
    Phase,
    Report,
    Seed,
)
from mlo_coordinator.storage.rows import R, dialect_insert, from_row, to_row, upsert
from mlo_coordinator.storage.tables import access_points, events, networks, reports, rounds, seeds
from mlo_coordinator.storage.tokens import TokenRows

# Built once: on the path of every report, building a statement costs more than running it.
_NETWORKS = select(*(column for column in networks.c if column.name != "assignments"))
_NETWORK = _NETWORKS.where(networks.c.name == bindparam("name"))
_LOCKED_NETWORK = _NETWORK.with_for_update()
_NETWORK_IF_FREE = _NETWORK.with_for_update(skip_locked=True)
_UPDATE_NETWORK = update(networks).where(networks.c.id == bindparam("network_id"))
_AP_NAMES = select(access_points.c.name).where(
    access_points.c.network_id == bindparam("network_id")
)
_ADD_REPORT, _ADD_ROUND = insert(reports), insert(rounds)
_REPORTS = select(reports).where(
    reports.c.network_id == bindparam("network_id"), reports.c.round == bindparam("round")
)
_REPORTERS = _REPORTS.with_only_columns(reports.c.ap)
_REPORT = _REPORTS.where(reports.c.ap == bindparam("ap"))


@dataclass(frozen=True)
class Window:
    """A page of a numbered history. `after` is the last number of the page before."""

    limit: int
    after: int | None = None
    newest_first: bool = False


def create_if_absent(connection: Connection, name: str, now: float) -> None:
    row = _changes(NetworkRecord(0, name, NetworkSettings(), 0, now, Phase.WAITING, ()))
    new = dialect_insert(connection.dialect.name, networks).values(name=name, **row)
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
    record = from_row(NetworkRecord, {**row, "assignments": ()})
    record.assignments = assignments.load(connection, record.id, record.assignments_digest)
    return record


def _changes(record: NetworkRecord) -> dict[str, Any]:
    """The columns to write. Assignments that are still the stored ones are left out."""
    apart = {"id", "name", "assignments"}
    row = adapter(NetworkRecord).dump_python(record, mode="json", exclude=apart)
    if assignments.known(record.assignments_digest) is not record.assignments:
        row["assignments"], record.assignments_digest = assignments.encode(record.assignments)
    return {**row, "assignments_digest": record.assignments_digest, "due_at": record.due_at}


class NetworkRows:
    """One network's rows, inside one transaction."""

    def __init__(self, connection: Connection, network_id: int) -> None:
        self._connection = connection
        self._id = network_id
        self.tokens = TokenRows(connection, network_id)

    def save(self, record: NetworkRecord) -> None:
        self._connection.execute(_UPDATE_NETWORK, {**_changes(record), "network_id": self._id})

    def delete(self) -> None:
        self._connection.execute(delete(networks).where(networks.c.id == self._id))

    def ap_names(self) -> set[str]:
        return set(self._connection.scalars(_AP_NAMES, {"network_id": self._id}))

    def announcements(self) -> dict[str, Announcement]:
        return announcements.load_all(self._connection, self._id)

    def announcement(self, ap: str) -> Announcement:
        return announcements.load(self._connection, self._id, ap)

    def save_announcement(self, announcement: Announcement) -> None:
        row = to_row(announcement, network_id=self._id, name=announcement.topology.name)
        upsert(self._connection, access_points, row)

    def delete_announcement(self, ap: str) -> None:
        own = access_points.c.network_id == self._id
        self._connection.execute(delete(access_points).where(own, access_points.c.name == ap))
        self.tokens.delete(ap)

    def reports(self, round_number: int) -> dict[str, Report]:
        found = self._connection.execute(_REPORTS, {"network_id": self._id, "round": round_number})
        return {row["ap"]: from_row(Report, row) for row in found.mappings()}

    def reporters(self, round_number: int) -> set[str]:
        keys = {"network_id": self._id, "round": round_number}
        return set(self._connection.scalars(_REPORTERS, keys))

    def report(self, round_number: int, ap: str) -> Report | None:
        keys = {"network_id": self._id, "round": round_number, "ap": ap}
        row = self._connection.execute(_REPORT, keys).mappings().one_or_none()
        return None if row is None else from_row(Report, row)

    def add_report(self, report: Report, now: float) -> None:
        row = to_row(report, network_id=self._id, received_at=now)
        self._connection.execute(_ADD_REPORT, row)

    def add_round(self, closed: ClosedRound) -> None:
        self._connection.execute(_ADD_ROUND, to_row(closed, network_id=self._id))

    def rounds(self, window: Window) -> list[ClosedRound]:
        return self._history(ClosedRound, rounds.c.round, window)

    def add_events(self, happened: Sequence[Event]) -> None:
        if happened:
            self._connection.execute(
                insert(events), [to_row(event, network_id=self._id) for event in happened]
            )

    def events(self, window: Window) -> list[Event]:
        return self._history(Event, events.c.id, window)

    def seed(self) -> Seed | None:
        query = select(seeds).where(seeds.c.network_id == self._id)
        row = self._connection.execute(query).mappings().one_or_none()
        return None if row is None else from_row(Seed, row)

    def save_seed(self, seed: Seed) -> None:
        upsert(self._connection, seeds, to_row(seed, network_id=self._id))

    def _history(self, record_type: type[R], number: Column[int], window: Window) -> list[R]:
        """One more than the window's limit, which shows whether a page follows."""
        query = select(number.table).where(number.table.c.network_id == self._id)
        if (after := window.after) is not None:
            query = query.where(number < after if window.newest_first else number > after)
        query = query.order_by(number.desc() if window.newest_first else number)
        found = self._connection.execute(query.limit(window.limit + 1))
        return [from_row(record_type, row) for row in found.mappings()]
