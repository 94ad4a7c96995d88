"""What a round's reports amount to."""

from collections.abc import Mapping

from mlo_coordinator.coordination.health.idle_network import IdleNetwork
from mlo_coordinator.coordination.health.inactive_stations import InactiveStations
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.rounds import ClosedRound, Ending, Mode, Report, StationReading
from mlo_coordinator.following.traffic import Load

_NOT_THE_SEARCHS_CHOICE = (Mode.OBSERVING, Mode.IDLE, Mode.SILENT)


def readings(state: NetworkState) -> dict[str, StationReading]:
    """By station. Incomplete rounds of one allocation fill each other's gaps."""
    now, health = state.record.round, state.record.health
    first = max(health.incomplete_since or now, now - state.config.health.gap_filling_rounds)
    earlier: dict[str, StationReading] = {}
    for reports in map(state.rows.history.reports, range(first, now)):
        if not (_is_forfeited(state, reports) or _is_forfeited(state, state.reports)):
            earlier |= state.readings(reports)
    return earlier | state.readings(state.reports)


def ending(state: NetworkState, readings: Mapping[str, StationReading]) -> Ending:
    searched = state.scope.searched
    if state.refusals.among(readings):
        return Ending.NOT_APPLIED
    if any(station.id not in readings for station in searched.stations):
        return Ending.INCOMPLETE
    if state.record.paused_on is not None:
        return Ending.PAUSED
    idle_network = IdleNetwork(state.record, state.log, state.config.health)
    if state.search_rests:
        traffic = state.follower.tracker.current().values()
        idle_network.mark(is_idle=all(flow.load is Load.IDLE for flow in traffic))
        return Ending.IDLE if state.record.health.is_idle else Ending.MEASURED
    is_idle = not searched.stations or idle_network.count_round(
        [readings[station.id] for station in searched.stations],
        baseline_mbps=sum(state.search.measured_mbps(searched.baseline) or ()),
        converged=state.search.converged,
    )
    return Ending.IDLE if is_idle else Ending.MEASURED


def summary(state: NetworkState, ending: Ending) -> ClosedRound:
    """The open round as history will keep it."""
    mbps = {id_: reading.throughput_mbps for id_, reading in state.readings(state.reports).items()}
    is_whole = ending in (Ending.MEASURED, Ending.PAUSED) and all(
        station.id in mbps for station in state.scope.searched.stations
    )
    relays = {station.id for station in state.scope.constrained.stations if station.relay}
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


def tell_search(state: NetworkState, readings: Mapping[str, StationReading]) -> None:
    """The numbers go to what was in force. Under a cap or a back-off that is not the trial."""
    if state.search_rests:
        state.stored_following.state.rounds_measured += 1
        return
    search, ids = state.search, [station.id for station in state.scope.searched.stations]
    in_force = {station.id: station.link_ids for station in state.record.assignments}
    measurement = tuple(readings[station].as_throughput() for station in ids)
    take_in = search.observe if state.record.mode in _NOT_THE_SEARCHS_CHOICE else search.tell
    take_in(measurement, tuple(map(in_force.__getitem__, ids)))


def update_health(
    state: NetworkState, readings: Mapping[str, StationReading], ending: Ending
) -> None:
    record, fresh = state.record, {id_: readings[id_] for id_ in state.readings(state.reports)}
    since = record.health.incomplete_since or record.round
    record.health.incomplete_since = since if ending is Ending.INCOMPLETE else None
    state.silent_aps.count_round(state.reporters)
    shares = state.search.progress.demand.busy_share
    busy_share = state.search.network.by_id(shares) if shares else {}
    inactive = InactiveStations(record.health, state.log, state.config.health)
    for station in (s.id for s in record.assignments if s.ap in state.reporters):
        inactive.count_round(station, fresh.get(station), ending, busy_share.get(station, 1.0))
    state.refusals.count_round(fresh)


def _is_forfeited(state: NetworkState, reports: Mapping[str, Report]) -> bool:
    """An AP that has lost its mappings reports no stations. The others measured something else."""
    empty = {ap for ap, report in reports.items() if not report.stations}
    return any(station.ap in empty for station in state.scope.searched.stations)
