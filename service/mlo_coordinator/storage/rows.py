"""Dataclasses in table rows: one column per field, validated as it is read."""

from collections.abc import Iterator, Mapping, MutableMapping, ValuesView
from contextlib import contextmanager
from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import ValidationError
from sqlalchemy import Connection, Executable, Table, bindparam, delete, select
from sqlalchemy.dialects import postgresql, sqlite

from mlo_coordinator.adapters import adapter
from mlo_coordinator.errors import StoredDataError

R = TypeVar("R")


def from_row(record_type: type[R], row: Mapping[Any, Any]) -> R:
    """Columns that are no field are passed over. A key in their JSON that is none is an error."""
    values = {
        name: row[name] for name in getattr(record_type, "__dataclass_fields__", ()) if name in row
    }
    with _validating(record_type):
        return adapter(record_type).validate_python(values, extra="forbid")


def from_json(record_type: type[R], text: str | bytes) -> R:
    with _validating(record_type):
        return adapter(record_type).validate_json(text, extra="forbid")


def to_row(record: object, **keys: object) -> dict[str, Any]:
    return {**adapter(type(record)).dump_python(record, mode="json"), **keys}


def dialect_insert(dialect: str, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can take an ON CONFLICT clause."""
    return sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)


def upsert(connection: Connection, table: Table, *rows: dict[str, Any]) -> None:
    if rows:
        connection.execute(_upsert(connection.dialect.name, table), rows)


class RowMap(MutableMapping[str, R], Generic[R]):
    """One network's rows of a table with a `key` column.

    A row is read when it is first asked for, and written by `flush` only if it was assigned.
    """

    def __init__(
        self, connection: Connection, table: Table, network_id: int, record_type: type[R]
    ) -> None:
        self._connection = connection
        self._table = table
        self._network_id = network_id
        self._record_type = record_type
        self._known: dict[str, R | None] = {}
        self._changed: set[str] = set()

    def __getitem__(self, key: str) -> R:
        if key not in self._known:
            found = self._connection.execute(_by_key(self._table), self._address(key))
            row = found.mappings().one_or_none()
            self._known[key] = None if row is None else from_row(self._record_type, row)
        if (record := self._known[key]) is None:
            raise KeyError(key)
        return record

    def __setitem__(self, key: str, record: R) -> None:
        self._known[key] = record
        self._changed.add(key)

    def __delitem__(self, key: str) -> None:
        self._known[key] = None
        self._changed.add(key)

    def __iter__(self) -> Iterator[str]:
        query = select(self._table.c.key).where(self._table.c.network_id == self._network_id)
        keys = {*self._connection.scalars(query), *self._known}
        return iter(sorted(keys - {key for key, known in self._known.items() if known is None}))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def values(self) -> ValuesView[R]:
        """Every record, in one query."""
        query = select(self._table).where(self._table.c.network_id == self._network_id)
        for row in self._connection.execute(query).mappings():
            if row["key"] not in self._known:
                self._known[row["key"]] = from_row(self._record_type, row)
        return {
            key: allocation for key, allocation in self._known.items() if allocation is not None
        }.values()

    def flush(self) -> None:
        changed = {key: self._known[key] for key in sorted(self._changed)}
        kept = [to_row(r, **self._address(key)) for key, r in changed.items() if r is not None]
        upsert(self._connection, self._table, *kept)
        if gone := [self._address(key) for key, record in changed.items() if record is None]:
            self._connection.execute(delete(self._table).where(*_addressed(self._table)), gone)
        self._changed.clear()

    def _address(self, key: str) -> dict[str, object]:
        return {"network_id": self._network_id, "key": key}


@contextmanager
def _validating(record_type: type) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, (record_type.__name__, *fault["loc"])))
        raise StoredDataError(f"the stored {where} cannot be read: {fault['msg']}") from error


@cache
def _upsert(dialect: str, table: Table) -> Executable:
    insert = dialect_insert(dialect, table)
    values = {c.name: insert.excluded[c.name] for c in table.columns if not c.primary_key}
    return insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=values)


@cache
def _by_key(table: Table) -> Executable:
    return select(table).where(*_addressed(table))


def _addressed(table: Table) -> list[Any]:
    return [column == bindparam(column.name) for column in table.primary_key]
