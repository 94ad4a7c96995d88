"""A network's closed rounds and events, in pages."""

from datetime import UTC, datetime

from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.views import EventView, Page, RoundStation, RoundView, paged
from mlo_coordinator.storage.events import Event
from mlo_coordinator.storage.networks import Window
from mlo_coordinator.storage.records import ClosedRound


def rounds(coordinator: Coordinator, name: str, window: Window) -> Page[RoundView]:
    with coordinator.reading(name) as live:
        closed = live.rows.rounds(window)
    return paged(list(map(_round_view, closed)), window.limit, lambda one: one.round)


def events(coordinator: Coordinator, name: str, window: Window) -> Page[EventView]:
    with coordinator.reading(name) as live:
        happened = live.rows.events(window)
    return paged(list(map(_event_view, happened)), window.limit, lambda one: one.id)


def _round_view(closed: ClosedRound) -> RoundView:
    return RoundView(
        round=closed.round,
        opened_at=datetime.fromtimestamp(closed.opened_at, UTC),
        closed_at=datetime.fromtimestamp(closed.closed_at, UTC),
        ending=closed.ending,
        throughput_mbps=closed.throughput_mbps,
        stations=[
            RoundStation(station, link_ids, closed.station_mbps.get(station))
            for station, link_ids in closed.link_ids.items()
        ],
    )


def _event_view(event: Event) -> EventView:
    at = datetime.fromtimestamp(event.at, UTC)
    return EventView(event.id, at, event.round, event.kind, event.subject, event.message)
