"""A network's history, cut down to as many points as a chart can show."""

from dataclasses import dataclass

from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.storage import networks, series
from mlo_coordinator.storage.series import SeriesPoint


@dataclass(frozen=True)
class SeriesView:
    """Measured total throughput, oldest first."""

    rounds_per_point: int
    points: list[SeriesPoint]


def throughput(
    coordinator: Coordinator, name: str, max_points: int, last: int | None
) -> SeriesView:
    # `coordinator.reading` may take the write lock, which a long scan must not hold.
    with coordinator.database.reading() as connection:
        record = networks.find(connection, name)
        if record is None:
            raise NotFoundError(f"there is no network {name!r}; create it with PUT", "network")
        stored = series.stored_rounds(connection, record.id)
        shown = stored if last is None else stored[-last:]
        width = _width(shown, max_points)
        return SeriesView(width, series.points(connection, record.id, shown.start, width))


def _width(shown: range, max_points: int) -> int:
    """A power of two, so that a live chart's points stay put as rounds are added and pruned."""
    width = 1
    while shown and shown[-1] // width - shown[0] // width >= max_points:
        width *= 2
    return width
