"""Dataclasses in table rows: one column per field, validated as it is read."""

from collections.abc import ItemsView, Iterator, Mapping, MutableMapping, ValuesView
from contextlib import contextmanager
from enum import Enum
from functools import cache, cached_property
from typing import Any, Generic, NamedTuple, TypeVar, get_type_hints

from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json
from sqlalchemy import (
    JSON,
    Delete,
    Executable,
    Select,
    Table,
    Text,
    bindparam,
    cast,
    delete,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite

from mlo_coordinator.adapters import adapter
from mlo_coordinator.errors import StoredDataError
from mlo_coordinator.storage.transaction import Transaction

R = TypeVar("R")
Owner = Mapping[str, int]
"""The leading columns of a primary key: the network's id, and perhaps a neighbourhood."""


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
    values = adapter(type(record)).dump_python(record)
    return {k: v.value if isinstance(v, Enum) else v for k, v in values.items()} | keys


def dialect_insert(dialect: str, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can take an ON CONFLICT clause."""
    return sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)


def upsert(transaction: Transaction, table: Table, *rows: dict[str, Any]) -> None:
    if rows:
        transaction.write(_upsert(transaction.dialect, table), *rows)


def delete_owned(transaction: Transaction, owner: Owner, *tables: Table) -> None:
    for table in tables:
        transaction.write(_deletion(table, *owner), owner)


class Document(Generic[R]):
    """An owner's one row of a table, read on first use and written only if it has changed.

    Its JSON columns go straight between text and records, which is three times as fast as by way
    of dicts.
    """

    def __init__(
        self,
        transaction: Transaction,
        table: Table,
        record_type: type[R],
        owner: Owner,
        *,
        is_empty: bool = False,
    ) -> None:
        """`is_empty` says that the transaction has deleted the row."""
        self._transaction, self._table, self._owner = transaction, table, owner
        self._record_type, self._is_empty = record_type, is_empty
        kind: type = record_type
        self._fields, self._query = _fields(table, kind), _as_text(table, kind, *owner)
        self._stored: dict[str, object] | None = None

    @cached_property
    def value(self) -> R:
        """The stored record, or one with the defaults. It is changed in place."""
        row = None if self._is_empty else self._transaction.read(self._query, **self._owner).first()
        if row is None:
            return self._record_type()
        columns = zip(self._fields, row, strict=True)
        self._stored = {x.name: value.encode() if x.is_json else value for x, value in columns}
        members = (
            b'"%s":%s' % (name.encode(), value if isinstance(value, bytes) else to_json(value))
            for name, value in self._stored.items()
        )
        return from_json(self._record_type, b"{%s}" % b",".join(members))

    def replace(self, record: R) -> None:
        vars(self.value).update(vars(record))

    def flush(self) -> None:
        if "value" not in vars(self):
            return
        row = self._row(self.value)
        if row != (self._stored or self._row(self._record_type())):
            upsert(self._transaction, self._table, row | {**self._owner})

    def _row(self, record: R) -> dict[str, object]:
        return {x.name: x.dumped(record) for x in self._fields}


class RowMap(MutableMapping[str, R], Generic[R]):
    """One owner's rows of a table with a `key` column.

    A row is read when it is first asked for, and written by `flush` only if it was assigned.
    """

    def __init__(
        self,
        transaction: Transaction,
        table: Table,
        record_type: type[R],
        owner: Owner,
        *,
        is_empty: bool = False,
    ) -> None:
        """`is_empty` says that the transaction has deleted them."""
        self._transaction, self._table, self._owner = transaction, table, owner
        self._record_type = record_type
        self._known: dict[str, R | None] = {}
        self._knows_all = is_empty
        self._changed: set[str] = set()

    def __getitem__(self, key: str) -> R:
        if not (key in self._known or self._knows_all):
            query = _selection(self._table, *self._owner, "key")
            row = self._transaction.read(query, **self._owner, key=key).mappings().one_or_none()
            self._known[key] = None if row is None else from_row(self._record_type, row)
        if (record := self._known.get(key)) is None:
            raise KeyError(key)
        return record

    def __setitem__(self, key: str, record: R) -> None:
        self._known[key] = record
        self._changed.add(key)

    def __delitem__(self, key: str) -> None:
        self._known[key] = None
        self._changed.add(key)

    def __iter__(self) -> Iterator[str]:
        keys = set(self._known)
        if not self._knows_all:
            query = _selection(self._table, *self._owner).with_only_columns(self._table.c.key)
            keys.update(self._transaction.read(query, **self._owner).scalars())
        return iter(sorted(keys - {key for key, known in self._known.items() if known is None}))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def values(self) -> ValuesView[R]:
        return self._all().values()

    def items(self) -> ItemsView[str, R]:
        return self._all().items()

    def _all(self) -> dict[str, R]:
        """Return every record, read in one query."""
        if not self._knows_all:
            query = _selection(self._table, *self._owner)
            for row in self._transaction.read(query, **self._owner).mappings():
                if row["key"] not in self._known:
                    self._known[row["key"]] = from_row(self._record_type, row)
            self._knows_all = True
        return {key: record for key, record in self._known.items() if record is not None}

    def flush(self) -> None:
        changed = {key: self._known[key] for key in sorted(self._changed)}
        kept = [to_row(r, **self._owner, key=key) for key, r in changed.items() if r is not None]
        upsert(self._transaction, self._table, *kept)
        if gone := [{**self._owner, "key": key} for key, r in changed.items() if r is None]:
            self._transaction.write(_deletion(self._table, *self._owner, "key"), *gone)
        self._changed.clear()


@contextmanager
def _validating(record_type: type) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, (record_type.__name__, *fault["loc"])))
        raise StoredDataError(f"the stored {where} cannot be read: {fault['msg']}") from error


class _Field(NamedTuple):
    name: str
    is_json: bool
    adapter: TypeAdapter[Any]

    def dumped(self, record: object) -> object:
        value = getattr(record, self.name)
        return (
            self.adapter.dump_json(value)
            if self.is_json
            else self.adapter.dump_python(value, mode="json")
        )


@cache
def _fields(table: Table, record_type: type) -> list[_Field]:
    hints = get_type_hints(record_type, include_extras=True).items()
    return [
        _Field(name, isinstance(table.c[name].type, JSON), TypeAdapter(hint))
        for name, hint in hints
    ]


@cache
def _as_text(table: Table, record_type: type, *by: str) -> Select[*tuple[Any, ...]]:
    fields = ((table.c[x.name], x.is_json) for x in _fields(table, record_type))
    columns = (cast(column, Text) if is_json else column for column, is_json in fields)
    return _selection(table, *by).with_only_columns(*columns)


@cache
def _upsert(dialect: str, table: Table) -> Executable:
    insert = dialect_insert(dialect, table)
    values = {c.name: insert.excluded[c.name] for c in table.columns if not c.primary_key}
    return insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=values)


@cache
def _selection(table: Table, *by: str) -> Select[*tuple[Any, ...]]:
    """Built once: on the path of every report, building a statement costs more than running it."""
    return select(table).where(*(table.c[name] == bindparam(name) for name in by))


@cache
def _deletion(table: Table, *by: str) -> Delete:
    return delete(table).where(*(table.c[name] == bindparam(name) for name in by))
