"""A network's throughput by round, summarised in the database."""

from dataclasses import dataclass

from sqlalchemy import Connection, func, select

from mlo_coordinator.storage.tables import rounds


@dataclass(frozen=True)
class SeriesPoint:
    """Consecutive closed rounds. The throughputs are null if none of them has a total."""

    first_round: int
    last_round: int
    measured_rounds: int
    mean_mbps: float | None
    min_mbps: float | None
    max_mbps: float | None


def stored_rounds(connection: Connection, network_id: int) -> range:
    """From the oldest closed round that is still stored to the newest."""
    own = rounds.c.network_id == network_id
    # SQLite reads an extreme from the index only when it is the query's one aggregate.
    first = connection.scalar(select(func.min(rounds.c.round)).where(own))
    last = connection.scalar(select(func.max(rounds.c.round)).where(own))
    return range(0) if first is None or last is None else range(first, last + 1)


def points(connection: Connection, network_id: int, since: int, width: int) -> list[SeriesPoint]:
    """One point for each run of `width` rounds that begins at a multiple of `width`."""
    number, mbps = rounds.c.round, rounds.c.throughput_mbps
    extent = func.min(number), func.max(number)
    query = (
        select(*extent, func.count(mbps), func.avg(mbps), func.min(mbps), func.max(mbps))
        .where(rounds.c.network_id == network_id, number >= since)
        .group_by(number // width)
        .order_by(func.min(number))
    )
    return [SeriesPoint(*row) for row in connection.execute(query)]
