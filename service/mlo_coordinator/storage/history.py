"""A network's reports, closed rounds and events."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sqlalchemy import Column, ColumnElement, bindparam, func, insert, or_, select

from mlo_coordinator.domain.events import Event
from mlo_coordinator.domain.rounds import ClosedRound, Report
from mlo_coordinator.domain.times import Span
from mlo_coordinator.schemas.replies import SeriesPoint
from mlo_coordinator.storage.rows import R, from_row, to_row
from mlo_coordinator.storage.tables.history import events, reports, rounds
from mlo_coordinator.storage.transaction import Transaction

_ADD_REPORT, _ADD_ROUND, _ADD_EVENT = insert(reports), insert(rounds), insert(events)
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
    span: Span | None = None


@dataclass(frozen=True)
class EventFilter:
    kinds: Collection[str] = ()
    """Kinds or codes."""
    subjects: Collection[str] = ()
    actor: str | None = None


class HistoryRows:
    """One network's, inside one transaction."""

    def __init__(self, transaction: Transaction, network_id: int) -> None:
        self._transaction = transaction
        self._id = network_id

    def reports(self, round_number: int) -> dict[str, Report]:
        found = self._transaction.read(_REPORTS, network_id=self._id, round=round_number)
        return {row["ap"]: from_row(Report, row) for row in found.mappings()}

    def reporters(self, round_number: int) -> set[str]:
        found = self._transaction.read(_REPORTERS, network_id=self._id, round=round_number)
        return set(found.scalars().all())

    def report(self, round_number: int, ap: str) -> Report | None:
        found = self._transaction.read(_REPORT, network_id=self._id, round=round_number, ap=ap)
        row = found.mappings().one_or_none()
        return None if row is None else from_row(Report, row)

    def add_report(self, report: Report, now: float) -> None:
        self._transaction.write(_ADD_REPORT, to_row(report, network_id=self._id, received_at=now))

    def add_round(self, closed: ClosedRound) -> None:
        self._transaction.write(_ADD_ROUND, to_row(closed, network_id=self._id))

    def rounds(self, window: Window) -> list[ClosedRound]:
        within = [rounds.c.closed_at.between(*window.span)] if window.span else []
        return self._history(ClosedRound, rounds.c.round, window, within)

    def opened_at(self, round_number: int) -> float | None:
        """Of a closed round, if it is still stored."""
        query = select(rounds.c.opened_at).filter_by(network_id=self._id, round=round_number)
        return self._transaction.read(query).scalar()

    def add_events(self, happened: Sequence[Event]) -> None:
        if rows := [to_row(event, network_id=self._id) for event in happened]:
            self._transaction.write(_ADD_EVENT, *rows)

    def events(self, window: Window, wanted: EventFilter) -> list[Event]:
        conditions: list[ColumnElement[bool]] = []
        if window.span:
            conditions.append(events.c.at.between(*window.span))
        if kinds := list(wanted.kinds):
            conditions.append(or_(events.c.kind.in_(kinds), events.c.code.in_(kinds)))
        if wanted.actor:
            conditions.append(events.c.actor == wanted.actor)
        conditions += [events.c.subject == subject for subject in wanted.subjects]
        return self._history(Event, events.c.id, window, conditions)

    def stored_rounds(self) -> range:
        """From the oldest closed round that is still stored to the newest."""
        # SQLite reads an extreme from the index only when it is the query's one aggregate.
        first, last = (
            self._transaction.read(select(extreme).where(rounds.c.network_id == self._id)).scalar()
            for extreme in (func.min(rounds.c.round), func.max(rounds.c.round))
        )
        return range(0) if first is None or last is None else range(first, last + 1)

    def series(self, since: int, width: int) -> list[SeriesPoint]:
        """One point for each run of `width` rounds that begins at a multiple of `width`."""
        number, mbps = rounds.c.round, rounds.c.throughput_mbps
        extent = func.min(number), func.max(number)
        query = (
            select(*extent, func.count(mbps), func.avg(mbps), func.min(mbps), func.max(mbps))
            .where(rounds.c.network_id == self._id, number >= since)
            .group_by(number // width)
            .order_by(func.min(number))
        )
        return [SeriesPoint(*row) for row in self._transaction.read(query)]

    def _history(
        self,
        record_type: type[R],
        number: Column[int],
        window: Window,
        conditions: Sequence[ColumnElement[bool]],
    ) -> list[R]:
        """One more than the window's limit, which shows whether a page follows."""
        query = select(number.table).where(number.table.c.network_id == self._id, *conditions)
        if (after := window.after) is not None:
            query = query.where(number < after if window.newest_first else number > after)
        query = query.order_by(number.desc() if window.newest_first else number)
        found = self._transaction.read(query.limit(window.limit + 1))
        return [from_row(record_type, row) for row in found.mappings()]
