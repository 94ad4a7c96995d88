"""What a round's reports amount to."""

from collections.abc import Mapping

from mlo_coordinator.coordination.health.idle_network import IdleNetwork
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.rounds import (
    ClosedRound,
    Ending,
    Mode,
    Readings,
    Report,
    StationReading,
)
from mlo_coordinator.following.traffic import Load

Verdicts = Mapping[int, Ending]
"""By neighbourhood."""

_NOT_THE_SEARCHS_CHOICE = (Mode.OBSERVING, Mode.IDLE, Mode.SILENT)


def readings(state: NetworkState) -> dict[str, StationReading]:
    """By station. A neighbourhood's incomplete rounds of one allocation fill each other's gaps."""
    now, earlier = state.record.round, dict[str, StationReading]()
    began = {n: x.incomplete_since or now for n, x in state.roster.neighbourhoods.items()}
    first = max(min(began.values(), default=now), now - state.config.health.gap_filling_rounds)
    for number in range(first, now):
        reports = state.rows.history.reports(number)
        usable = {n for n, since in began.items() if since <= number}
        usable -= _forfeited(state, reports) | _forfeited(state, state.reports)
        own = {ap: x for ap, x in reports.items() if state.record.neighbourhood(ap) in usable}
        earlier |= state.readings(own)
    return earlier | state.readings(state.reports)


def verdicts(state: NetworkState, readings: Readings) -> dict[int, Ending]:
    """Whether each neighbourhood with searched stations measured its allocation, or why not."""
    scope, refused, found = state.scope, state.refusals.among(readings), {}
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


def ending(state: NetworkState, readings: Readings, verdicts: Verdicts) -> Ending:
    """The round is measured if it is so in any neighbourhood."""
    if verdicts and Ending.MEASURED not in verdicts.values():
        return next(iter(verdicts.values()))
    if state.roster.paused_on is not None:
        return Ending.PAUSED
    idle_network = IdleNetwork(state.record, state.log, state.config.health)
    if state.is_following or state.record.is_switching:
        traffic = state.follower.tracker.current().values()
        idle_network.mark(is_idle=all(flow.load is Load.IDLE for flow in traffic))
        return Ending.IDLE if state.record.health.is_idle else Ending.MEASURED
    searches = [state.searches[number] for number in _measured(state, verdicts)]
    is_idle = not searches or idle_network.count_round(
        [readings[station.id] for search in searches for station in search.network.stations],
        baseline_mbps=sum(sum(s.measured_mbps(s.network.baseline) or ()) for s in searches),
        converged=all(search.converged for search in searches),
    )
    return Ending.IDLE if is_idle else Ending.MEASURED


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


def tell_searches(state: NetworkState, readings: Readings, verdicts: Verdicts) -> None:
    """The numbers go to what was in force. Under a cap or a back-off that is not the trial."""
    record = state.record
    in_force = {station.id: station.link_ids for station in record.assignments}
    had_no_say = record.mode in _NOT_THE_SEARCHS_CHOICE or record.settings.observe_only
    for number in _measured(state, verdicts):
        search = state.searches[number]
        ids = [station.id for station in search.network.stations]
        measurement = tuple(readings[station].as_throughput() for station in ids)
        take_in = search.observe if had_no_say else search.tell
        take_in(measurement, tuple(map(in_force.__getitem__, ids)))
        state.searches.prune(number, state.pruner)


def update_health(
    state: NetworkState, readings: Readings, ending: Ending, verdicts: Verdicts
) -> None:
    record, fresh = state.record, {id_: readings[id_] for id_ in state.readings(state.reports)}
    for number, neighbourhood in state.roster.neighbourhoods.items():
        since = neighbourhood.incomplete_since or record.round
        is_incomplete = verdicts.get(number) is Ending.INCOMPLETE
        neighbourhood.incomplete_since = since if is_incomplete else None
    state.attendance.count_reported(state.reporters)
    busy_share, inactive = dict[str, float](), state.inactive_stations
    for search in map(state.searches.__getitem__, state.searching):
        if shares := search.progress.demand.busy_share:
            busy_share |= search.network.by_id(shares)
    for station in (s.id for s in record.assignments if s.ap in state.reporters):
        inactive.count_round(station, fresh.get(station), ending, busy_share.get(station, 1.0))
    state.refusals.count_round(fresh)


def _measured(state: NetworkState, verdicts: Verdicts) -> list[int]:
    return [number for number in state.searching if verdicts.get(number) is Ending.MEASURED]


def _forfeited(state: NetworkState, reports: Mapping[str, Report]) -> set[int]:
    """An AP that has lost its mappings reports no stations. Its neighbours' numbers are off too."""
    empty, scope = {ap for ap, report in reports.items() if not report.stations}, state.scope
    searched = (s for s in scope.constrained.stations if s.id not in scope.left_out)
    return {state.record.neighbourhood(s.ap) for s in searched if s.ap in empty} if empty else set()
