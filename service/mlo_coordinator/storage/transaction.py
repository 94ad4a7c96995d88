"""A unit of work: rows are read at once, and written only at the commit."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, CursorResult, Executable

Values = Mapping[str, Any]


class Transaction:
    """A read does not see the transaction's own writes, so whoever writes keeps what it wrote.

    That way no computing happens under SQLite's write lock, which all networks share.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.dialect = connection.dialect.name
        self.writes: list[tuple[Executable, tuple[Values, ...]]] = []

    def read(self, query: Executable, **values: object) -> CursorResult[*tuple[Any, ...]]:
        return self._connection.execute(query, values)

    def write(self, statement: Executable, *rows: Values) -> None:
        self.writes.append((statement, rows))

    def flush(self) -> None:
        for statement, rows in self.writes:
            self._connection.execute(statement, rows or None)
        self.writes.clear()
