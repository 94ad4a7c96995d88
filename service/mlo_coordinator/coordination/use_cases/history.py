"""A network's closed rounds and events, in pages."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import takewhile

from mlo_coordinator.coordination.naming import names_in
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.events import Event, split_detail
from mlo_coordinator.domain.names import Names
from mlo_coordinator.domain.rounds import ClosedRound
from mlo_coordinator.limits import MAX_READINGS_PER_PAGE
from mlo_coordinator.schemas.replies import (
    EventView,
    Page,
    RoundStation,
    RoundView,
    SeriesView,
    paged,
)
from mlo_coordinator.storage.history import EventFilter, Window

_EXPORTED_ROUNDS = 200


def rounds(coordinator: Coordinator, name: str, window: Window) -> Page[RoundView]:
    with coordinator.reading(name) as state:
        fitting = MAX_READINGS_PER_PAGE // max(1, len(state.record.assignments))
        window = replace(window, limit=min(window.limit, fitting))
        closed = state.rows.history.rounds(window)
    return paged(list(map(_round_view, closed)), window.limit, lambda view: view.round)


def all_rounds(coordinator: Coordinator, name: str, after: int | None) -> Iterator[RoundView]:
    """Those closed by now, a page to a transaction. An unknown network is refused at once."""
    with coordinator.reading(name) as state:
        open_round = state.record.round
    return takewhile(lambda view: view.round < open_round, _following(coordinator, name, after))


def _following(coordinator: Coordinator, name: str, after: int | None) -> Iterator[RoundView]:
    while True:
        page = rounds(coordinator, name, Window(_EXPORTED_ROUNDS, after))
        yield from page.items
        if page.next is None:
            return
        after = page.items[-1].round


def events(
    coordinator: Coordinator, name: str, window: Window, wanted: EventFilter
) -> Page[EventView]:
    with coordinator.reading(name) as state:
        happened = state.rows.history.events(window, wanted)
        names = names_in(state, (text for x in happened for text in (x.subject, x.message)))
    return paged([_event_view(x, names) for x in happened], window.limit, lambda event: event.id)


def series(coordinator: Coordinator, name: str, max_points: int, last: int | None) -> SeriesView:
    """Total throughput by round, cut down to as many points as a chart can show."""
    with coordinator.reading(name) as state:
        history = state.rows.history
        stored = history.stored_rounds()
        shown = stored if last is None else stored[-last:]
        width = _width(shown, max_points)
        return SeriesView(width, history.series(shown.start, width))


def _width(shown: range, max_points: int) -> int:
    """A power of two, so that a live chart's points stay put as rounds are added and pruned."""
    width = 1
    while shown and shown[-1] // width - shown[0] // width >= max_points:
        width *= 2
    return width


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


def _event_view(event: Event, names: Names) -> EventView:
    message, detail = split_detail(names.within(event.message, event.subject))
    if event.actor:
        message = message.replace("The operator ", f"The operator ({event.actor}) ", 1)
    return EventView(
        id=event.id,
        at=datetime.fromtimestamp(event.at, UTC),
        round=event.round,
        kind=event.kind,
        subject=event.subject,
        message=message,
        code=event.code,
        subject_name=names.get(event.subject),
        actor=event.actor,
        detail=detail,
    )
