"""A network's closed rounds and events, in pages."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import takewhile

from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.views import EventView, Page, RoundStation, RoundView, paged
from mlo_coordinator.limits import MAX_READINGS_PER_PAGE
from mlo_coordinator.storage.events import Event
from mlo_coordinator.storage.networks import Window
from mlo_coordinator.storage.records import ClosedRound

_EXPORTED_ROUNDS = 200


def rounds(coordinator: Coordinator, name: str, window: Window) -> Page[RoundView]:
    with coordinator.reading(name) as live:
        fitting = MAX_READINGS_PER_PAGE // max(1, len(live.record.assignments))
        window = replace(window, limit=min(window.limit, fitting))
        closed = live.rows.rounds(window)
    return paged(list(map(_round_view, closed)), window.limit, lambda one: one.round)


def all_rounds(coordinator: Coordinator, name: str, after: int | None) -> Iterator[RoundView]:
    """Those closed by now, a page to a transaction. An unknown network is refused at once."""
    with coordinator.reading(name) as live:
        open_round = live.record.round
    return takewhile(lambda one: one.round < open_round, _following(coordinator, name, after))


def _following(coordinator: Coordinator, name: str, after: int | None) -> Iterator[RoundView]:
    while True:
        page = rounds(coordinator, name, Window(_EXPORTED_ROUNDS, after))
        yield from page.items
        if page.next is None:
            return
        after = page.items[-1].round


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
