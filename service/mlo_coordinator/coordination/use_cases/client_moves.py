"""An operator reads the advice on clients, and an AP which BSSs to tell its clients of."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.changes import Placement, Transition
from mlo_coordinator.domain.network import ClientSteering
from mlo_coordinator.domain.requests import BssView
from mlo_coordinator.rollout.client_memory import LoggedMove
from mlo_coordinator.schemas.client_moves import ClientMovesView, MoveAdvice, MoveView, PlaceView
from mlo_coordinator.schemas.replies import Page
from mlo_coordinator.wifi.channels import Band

_NEIGHBOUR_APS = 8  # Clients scan the channels of a neighbour report, so it must be short.
_NAMED_APS = 5


def overview(coordinator: Coordinator, name: str) -> ClientMovesView:
    with coordinator.reading(name) as state:
        stations, moves = state.scope.stations, state.clients.transitions.values()
        advised = (
            x
            for x in moves
            if x.is_advice and x.station in stations
            if x.origin.association.holds(stations[x.station])
        )
        return ClientMovesView(
            mode=state.record.settings.client_steering,
            advice=[_advice(x) for x in sorted(advised, key=lambda x: -x.predicted_gain)],
            moves=[_move(x) for x in reversed(state.rows.clients.move_log.value.moves)],
            obstacles=list(_obstacles(state)),
        )


def neighbour_reports(coordinator: Coordinator, name: str, ap: str) -> Page[BssView]:
    """Return the BSSs of this AP and of the nearest others that have one of its SSIDs."""
    with coordinator.reading(name) as state:
        state.require_ap(ap)
        if not state.steers_clients:
            return Page([], None)
        directory, graph = state.directory, state.rows.graph.value
        ssids = {x.ssid for own in state.announcements[ap].details.bsss.values() for x in own}
        near = [ap, *state.roster.roams.get(ap, ())]
        near += [other for band in Band for other in graph.around(band, ap)]
        if len(state.announcements) <= 2 * _NEIGHBOUR_APS:
            near += sorted(state.announcements)
        found = (
            directory.bss(other, link, ssid)
            for other in [*dict.fromkeys(near)][: 1 + _NEIGHBOUR_APS]
            for ssid in sorted(filter(None, ssids))
            for link in directory.links_with(other, ssid)
        )
        return Page([bss for bss in found if bss], None)


def _obstacles(state: NetworkState) -> Iterator[str]:
    settings, announced = state.record.settings, state.announcements
    if settings.client_steering is ClientSteering.OFF:
        return
    if settings.client_steering is ClientSteering.AUTO and settings.observe_only:
        yield "No client is asked to move while observe_only is on."
    if settings.client_steering is ClientSteering.AUTO and state.roster.paused_on is not None:
        yield "No client is asked to move until you resume."
    if unnamed := [ap for ap, x in announced.items() if not x.details.bsss]:
        yield f"No client can be moved to {_listed(unnamed)}, whose agent reports no BSSs."
    if mute := [ap for ap, x in announced.items() if not x.details.sends_transitions]:
        yield (
            f"The agent at {_listed(mute)} sends no requests to clients. "
            "Run it with --check to see why."
        )


def _listed(aps: list[str]) -> str:
    more = f" and {len(aps) - _NAMED_APS} more" if len(aps) > _NAMED_APS else ""
    return ", ".join(sorted(aps)[:_NAMED_APS]) + more


def _advice(move: Transition) -> MoveAdvice:
    origin, target = map(_place, (move.origin, move.target), move.own_mbps)
    gain = round(move.predicted_gain / math.log(2), 2)
    return MoveAdvice(move.station, origin, target, gain, move.reason)


def _move(logged: LoggedMove) -> MoveView:
    return MoveView(
        **vars(_advice(logged.transition)),
        asked_at=datetime.fromtimestamp(logged.asked_at, UTC),
        outcome=logged.outcome.value,
        message=logged.message,
    )


def _place(place: Placement, mbps: float) -> PlaceView:
    return PlaceView(
        ap=place.association.ap,
        bands=list(place.bands),
        bssid=place.bss.bssid if place.bss else None,
        rssi_dbm=max(filter(None, place.association.rssi_dbm.values()), default=None),
        mbps=round(mbps, 1),
    )
