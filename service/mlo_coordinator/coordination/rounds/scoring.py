"""What a round's reports amount to."""

from collections.abc import Mapping

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.rounds import (
    ClosedRound,
    Ending,
    Readings,
    Report,
    StationReading,
)

Verdicts = Mapping[int, Ending]
"""By neighbourhood."""

_GAP_FILLING_ROUNDS = 2


def earlier_readings(state: NetworkState) -> dict[str, StationReading]:
    """Return what incomplete rounds of the same allocation have, to fill a search's gaps."""
    now, earlier = state.record.round, dict[str, StationReading]()
    began = {n: x.incomplete_since or now for n, x in state.roster.neighbourhoods.items()}
    first = max(min(began.values(), default=now), now - _GAP_FILLING_ROUNDS)
    for number in range(first, now):
        reports = state.rows.history.reports(number)
        usable = {n for n, since in began.items() if since <= number}
        usable -= _forfeited(state, reports) | _forfeited(state, state.reports)
        own = {ap: x for ap, x in reports.items() if state.record.neighbourhood(ap) in usable}
        earlier |= state.readings(own)
    return earlier


def verdicts(state: NetworkState, readings: Readings) -> dict[int, Ending]:
    """Whether each neighbourhood with searched stations measured its allocation, or why not."""
    record, scope, found = state.record, state.scope, {}
    refused = record.applied_links({}).keys() - record.applied_links(readings).keys()
    for number in scope.neighbourhoods:
        ids = [station.id for station in scope.stations_in(number)]
        searched = [station for station in ids if station not in scope.left_out]
        if not refused.isdisjoint(ids):
            found[number] = Ending.NOT_APPLIED
        elif any(station not in readings for station in searched):
            found[number] = Ending.INCOMPLETE
        elif searched:
            is_disturbed = state.roster.neighbourhood(number).is_disturbed
            found[number] = Ending.SUPERSEDED if is_disturbed else Ending.MEASURED
    return found


def ending(state: NetworkState, verdicts: Verdicts) -> Ending:
    """The round is measured if it is so in any neighbourhood."""
    if verdicts and Ending.MEASURED not in verdicts.values():
        return next(iter(verdicts.values()))
    return Ending.MEASURED if state.roster.paused_on is None else Ending.PAUSED


def summary(state: NetworkState, ending: Ending) -> ClosedRound:
    """The open round as history will keep it."""
    mbps = {id_: reading.throughput_mbps for id_, reading in state.readings(state.reports).items()}
    stations = state.scope.constrained.stations
    is_whole = ending in (Ending.MEASURED, Ending.PAUSED) and all(
        station.id in mbps or station.id in state.scope.left_out for station in stations
    )
    relays = {station.id for station in stations if station.relay}
    total_mbps = sum(reading for station, reading in mbps.items() if station not in relays)
    return ClosedRound(
        round=state.record.round,
        opened_at=state.record.opened_at,
        closed_at=state.now,
        ending=ending,
        link_ids={station.id: station.link_ids for station in state.record.assignments},
        station_mbps=mbps,
        throughput_mbps=total_mbps if is_whole else None,
    )


def note_gaps(state: NetworkState, verdicts: Verdicts) -> None:
    for number, neighbourhood in state.roster.neighbourhoods.items():
        since = neighbourhood.incomplete_since or state.record.round
        is_incomplete = verdicts.get(number) is Ending.INCOMPLETE
        neighbourhood.incomplete_since = since if is_incomplete else None


def _forfeited(state: NetworkState, reports: Mapping[str, Report]) -> set[int]:
    """An AP that has lost its mappings reports no stations. Its neighbours' numbers are off too."""
    empty, scope = {ap for ap, report in reports.items() if not report.stations}, state.scope
    searched = (s for s in scope.constrained.stations if s.id not in scope.left_out)
    return {state.record.neighbourhood(s.ap) for s in searched if s.ap in empty} if empty else set()
