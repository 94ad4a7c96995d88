"""When a network's APs were last heard, and its monitor with what that has yet to be told."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from operator import attrgetter
from typing import NamedTuple, get_args

from pydantic_core import from_json as parse_json
from pydantic_core import to_json
from sqlalchemy import Integer, Text, bindparam, cast, delete, insert, select

from mlo_coordinator.adapters import adapter
from mlo_coordinator.monitoring.liveness import Contact
from mlo_coordinator.monitoring.monitor import MonitorMemory
from mlo_coordinator.monitoring.observations import Observation, Reading, ReportSeen
from mlo_coordinator.monitoring.summary import Summary
from mlo_coordinator.storage.rows import delete_owned, from_json, from_row, upsert
from mlo_coordinator.storage.tables.history import reports
from mlo_coordinator.storage.tables.monitoring import contacts, monitors, observations
from mlo_coordinator.storage.transaction import Transaction

_KINDS = {kind.__name__: kind for kind in get_args(Observation)}
_NETWORK = bindparam("network_id", type_=Integer)
_CONTACT = contacts.c.heard_at, contacts.c.offline_at, contacts.c.gaps_s
_CONTACTS = select(contacts.c.ap, *_CONTACT).where(contacts.c.network_id == _NETWORK)
_STANDING = (
    select(*_CONTACT, monitors.c.rolled_at, monitors.c.round)
    .outerjoin_from(contacts, monitors, monitors.c.network_id == contacts.c.network_id)
    .where(contacts.c.network_id == _NETWORK, contacts.c.ap == bindparam("ap"))
)
_MONITOR = select(
    monitors.c.rolled_at, monitors.c.round, monitors.c.reporters, monitors.c.memory
).where(monitors.c.network_id == _NETWORK)
_ADD_OBSERVATION = insert(observations)
_OBSERVATIONS = (
    select(observations.c.kind, observations.c.content)
    .where(observations.c.network_id == _NETWORK)
    .order_by(observations.c.id)
)
_REPORTS = select(
    reports.c.round,
    reports.c.ap,
    reports.c.received_at,
    reports.c.duration_s,
    cast(reports.c.stations, Text).label("readings"),
).where(reports.c.network_id == _NETWORK, reports.c.round >= bindparam("round"))
_REPORTS_OF = _REPORTS.where(reports.c.ap.in_(bindparam("aps", expanding=True)))


class Cursor(NamedTuple):
    """How far the last roll-up came: to these APs' reports of this round."""

    rolled_at: float
    round: int
    reporters: Collection[str] = ()


class Standing(NamedTuple):
    """What each call of an AP needs to know."""

    contact: Contact | None
    cursor: Cursor | None


@dataclass(frozen=True)
class StoredMonitor:
    cursor: Cursor
    memory: MonitorMemory


class MonitorRows:
    """One network's, inside one transaction."""

    def __init__(self, transaction: Transaction, network_id: int) -> None:
        self._transaction, self._owner = transaction, {"network_id": network_id}

    def standing(self, ap: str) -> Standing:
        if (row := self._transaction.read(_STANDING, **self._owner, ap=ap).first()) is None:
            return Standing(None, None)
        heard_at, offline_at, gaps_s, rolled_at, round_number = row
        cursor = None if rolled_at is None else Cursor(rolled_at, round_number)
        return Standing(Contact(heard_at, offline_at, tuple(gaps_s)), cursor)

    def contacts(self) -> dict[str, Contact]:
        rows = self._transaction.read(_CONTACTS, **self._owner)
        return {ap: Contact(heard, offline, tuple(gaps)) for ap, heard, offline, gaps in rows}

    def save_contact(self, ap: str, contact: Contact) -> None:
        upsert(self._transaction, contacts, {**self._owner, "ap": ap, **asdict(contact)})

    def delete_contact(self, ap: str) -> None:
        self._transaction.write(delete(contacts).filter_by(**self._owner, ap=ap))

    def add(self, seen: Observation) -> None:
        content = adapter(type(seen)).dump_json(seen, exclude_defaults=True).decode()
        row = {**self._owner, "kind": type(seen).__name__, "content": content}
        self._transaction.write(_ADD_OBSERVATION, row)

    def load(self) -> StoredMonitor | None:
        if (row := self._transaction.read(_MONITOR, **self._owner).first()) is None:
            return None
        *cursor, memory = row
        return StoredMonitor(Cursor(*cursor), from_json(MonitorMemory, memory))

    def load_part(self, device: str, also: Collection[str]) -> StoredMonitor | None:
        """Only what one AP's or client's history needs: the APs concerned, and `also` these."""
        if (row := self._transaction.read(_MONITOR, **self._owner).first()) is None:
            return None
        *cursor, text = row
        whole = parse_json(text)
        aps = {
            name: ap
            for name, ap in whole["aps"].items()
            if name == device or name in also or device in ap["clients"]
        }
        ids = aps[device]["clients"].keys() if device in aps else {device}
        sums = {key: x for key, x in whole["samples"]["sums"].items() if f"\n{device}\n" in key}
        part = {
            "aps": aps,
            "clients": {x: whole["clients"][x] for x in whole["clients"].keys() & ids},
            "samples": {**whole["samples"], "sums": sums},
        }
        return StoredMonitor(Cursor(*cursor), from_row(MonitorMemory, part))

    def observations(self) -> list[Observation]:
        rows = self._transaction.read(_OBSERVATIONS, **self._owner)
        return [from_json(_KINDS[kind], content) for kind, content in rows]

    def reports_after(self, cursor: Cursor, aps: Collection[str] | None) -> list[ReportSeen]:
        """Those of some APs, or of all."""
        query, values = (_REPORTS, {}) if aps is None else (_REPORTS_OF, {"aps": list(aps)})
        rows = self._transaction.read(query, **self._owner, **values, round=cursor.round)
        readings, taken = adapter(tuple[Reading, ...]), set(cursor.reporters)
        found = [
            ReportSeen(ap, at, duration_s, readings.validate_json(stations))
            for number, ap, at, duration_s, stations in sorted(rows.all(), key=attrgetter("round"))
            if number > cursor.round or ap not in taken
        ]
        return sorted(found, key=attrgetter("at"))

    def save(self, cursor: Cursor, memory: MonitorMemory, summary: Summary) -> None:
        """The observations so far are now part of the memory."""
        row = {
            **self._owner,
            **cursor._asdict(),
            "summary": to_json(summary).decode(),
            "memory": adapter(MonitorMemory).dump_json(memory).decode(),
        }
        upsert(self._transaction, monitors, row)
        delete_owned(self._transaction, self._owner, observations)
