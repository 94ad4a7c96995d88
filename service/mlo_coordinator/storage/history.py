"""A network's reports, closed rounds and events."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Column, Connection, bindparam, func, insert, select

from mlo_coordinator.domain.events import Event
from mlo_coordinator.domain.rounds import ClosedRound, Report
from mlo_coordinator.schemas.replies import SeriesPoint
from mlo_coordinator.storage.rows import R, from_row, to_row
from mlo_coordinator.storage.tables import events, reports, rounds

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


class HistoryRows:
    """One network's, inside one transaction."""

    def __init__(self, connection: Connection, network_id: int) -> None:
        self._connection = connection
        self._id = network_id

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

    def stored_rounds(self) -> range:
        """From the oldest closed round that is still stored to the newest."""
        # SQLite reads an extreme from the index only when it is the query's one aggregate.
        first, last = (
            self._connection.scalar(select(extreme).where(rounds.c.network_id == self._id))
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
        return [SeriesPoint(*row) for row in self._connection.execute(query)]

    def _history(self, record_type: type[R], number: Column[int], window: Window) -> list[R]:
        """One more than the window's limit, which shows whether a page follows."""
        query = select(number.table).where(number.table.c.network_id == self._id)
        if (after := window.after) is not None:
            query = query.where(number < after if window.newest_first else number > after)
        query = query.order_by(number.desc() if window.newest_first else number)
        found = self._connection.execute(query.limit(window.limit + 1))
        return [from_row(record_type, row) for row in found.mappings()]
