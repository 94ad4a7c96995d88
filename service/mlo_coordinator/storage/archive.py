"""What a network keeps for weeks: its history, its ended findings and the marks of our changes."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from sqlalchemy import Executable, Integer, LargeBinary, bindparam, cast, delete, insert, select

from mlo_coordinator.domain.events import Event
from mlo_coordinator.domain.findings import Finding
from mlo_coordinator.monitoring.rollups import BLOCK_S, Block, Scope, Series
from mlo_coordinator.storage.rows import dialect_insert, from_row, to_row
from mlo_coordinator.storage.tables.monitoring import findings, history_blocks, marks, past_clients
from mlo_coordinator.storage.transaction import Transaction

_MOST_MARKS = 500
_NETWORK = bindparam("network_id", type_=Integer)
_BLOCKS = select(history_blocks.c.part, history_blocks.c.start, history_blocks.c.samples).where(
    history_blocks.c.network_id == _NETWORK,
    history_blocks.c.scope == bindparam("scope"),
    history_blocks.c.subject == bindparam("subject"),
    history_blocks.c.start.between(bindparam("first"), bindparam("last")),
)
_MARKS = (
    select(marks.c.at, marks.c.subject, marks.c.kind, marks.c.code, marks.c.message)
    .where(
        marks.c.network_id == _NETWORK,
        marks.c.subject.in_(["", bindparam("subject")]),
        marks.c.at.between(bindparam("since"), bindparam("until")),
    )
    .order_by(marks.c.id.desc())
    .limit(_MOST_MARKS)
)
_FINDINGS = select(findings).where(
    findings.c.network_id == _NETWORK,
    findings.c.since <= bindparam("until"),
    findings.c.until >= bindparam("since"),
)
_ADD_FINDING, _ADD_MARK = insert(findings), insert(marks)


class Mark(NamedTuple):
    at: float
    subject: str
    """Empty for a change to the whole network."""
    kind: str
    code: str | None
    message: str


class ArchiveRows:
    """One network's, inside one transaction."""

    def __init__(self, transaction: Transaction, network_id: int) -> None:
        self._transaction, self._owner = transaction, {"network_id": network_id}

    def extend(self, blocks: Sequence[Block]) -> None:
        rows = [
            {**self._owner, **series._asdict(), "start": start, "samples": samples}
            | {"scope": series.scope.value}
            for series, start, samples in blocks
        ]
        if rows:
            self._transaction.write(_extension(self._transaction.dialect), *rows)

    def blocks(self, scope: Scope, subject: str, since: float, until: float) -> list[Block]:
        found = self._transaction.read(
            _BLOCKS,
            **self._owner,
            scope=scope.value,
            subject=subject,
            first=int(since) - BLOCK_S,
            last=int(until),
        ).all()
        series = {part: Series(scope, subject, part) for part in {row[0] for row in found}}
        return [Block(series[part], start, samples) for part, start, samples in found]

    def add_findings(self, ended: Sequence[Finding]) -> None:
        if ended:
            self._transaction.write(_ADD_FINDING, *(to_row(x, **self._owner) for x in ended))

    def findings(self, since: float, until: float) -> list[Finding]:
        found = self._transaction.read(_FINDINGS, **self._owner, since=since, until=until)
        return [from_row(Finding, row) for row in found.mappings()]

    def add_mark(self, event: Event) -> None:
        mark = Mark(event.at, event.subject or "", event.kind.value, event.code, event.message)
        self._transaction.write(_ADD_MARK, {**self._owner, "id": event.id, **mark._asdict()})

    def marks(self, subject: str, since: float, until: float) -> list[Mark]:
        """The latest of this subject and of the whole network, oldest first."""
        found = self._transaction.read(
            _MARKS, **self._owner, subject=subject, since=since, until=until
        )
        return [Mark(*row) for row in reversed(found.all())]

    def prune(self, oldest: float) -> None:
        for column, limit in (
            (history_blocks.c.start, int(oldest) - BLOCK_S),
            (findings.c.until, oldest),
            (marks.c.at, oldest),
            (past_clients.c.last_seen, oldest),
        ):
            expired = delete(column.table).filter_by(**self._owner).where(column < limit)
            self._transaction.write(expired)

    def forget(self, station: str) -> None:
        own = {**self._owner, "subject": station}
        self._transaction.write(delete(history_blocks).filter_by(**own, scope=Scope.STATION.value))
        self._transaction.write(delete(findings).filter_by(**own))
        self._transaction.write(delete(marks).filter_by(**own))


@cache
def _extension(dialect: str) -> Executable:
    """SQLite's `||` joins the bytes too, but calls the result text."""
    new = dialect_insert(dialect, history_blocks)
    joined = cast(history_blocks.c.samples.op("||")(new.excluded.samples), LargeBinary)
    key = list(history_blocks.primary_key)
    return new.on_conflict_do_update(index_elements=key, set_={"samples": joined})
