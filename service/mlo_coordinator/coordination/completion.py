"""Every awaited AP has reported: decide what the round measured, and open the next."""

from collections.abc import Mapping

from mlo_coordinator.coordination import attendance, idleness, refusals, silence
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.storage.records import Ending, Mode, Report, StationReading
from mlo_coordinator.wifi.network import StationThroughput

_NOT_THE_SEARCHS_CHOICE = (Mode.OBSERVING, Mode.IDLE, Mode.SILENT)
_MAX_EARLIER_ROUNDS = 2


def complete_round(live: LiveNetwork) -> None:
    fresh = live.readings(live.reports)
    readings = _earlier_readings(live) | fresh
    ending = _judge(live, readings)
    if ending is Ending.MEASURED:
        _tell(live, readings)
    with live.reshaping(ending):
        conditions = live.record.conditions
        since = conditions.incomplete_since or live.record.round
        conditions.incomplete_since = since if ending is Ending.INCOMPLETE else None
        silence.forgive(live)
        attendance.take(live, fresh, ending)
        refusals.note(live, fresh)


def _earlier_readings(live: LiveNetwork) -> dict[str, StationReading]:
    """Incomplete rounds of one allocation fill each other's gaps."""
    now = live.record.round
    first = max(live.record.conditions.incomplete_since or now, now - _MAX_EARLIER_ROUNDS)
    readings: dict[str, StationReading] = {}
    for reports in map(live.rows.reports, range(first, now)):
        if not (_is_forfeited(live, reports) or _is_forfeited(live, live.reports)):
            readings |= live.readings(reports)
    return readings


def _is_forfeited(live: LiveNetwork, reports: Mapping[str, Report]) -> bool:
    """An AP that has lost its mappings reports no stations. The others measured something else."""
    empty = {ap for ap, report in reports.items() if not report.stations}
    return any(station.ap in empty for station in live.searched.stations)


def _judge(live: LiveNetwork, readings: dict[str, StationReading]) -> Ending:
    """Whether the round measured the allocation that it asked for."""
    stations = live.searched.stations
    if refusals.refusing(live, readings):
        return Ending.NOT_APPLIED
    if any(station.id not in readings for station in stations):
        return Ending.INCOMPLETE
    if live.record.paused_on is not None:
        return Ending.PAUSED
    if not stations or idleness.is_idle(live, [readings[station.id] for station in stations]):
        return Ending.IDLE
    return Ending.MEASURED


def _tell(live: LiveNetwork, readings: dict[str, StationReading]) -> None:
    """The numbers go to what was in force. Under a cap or a back-off that is not the trial."""
    search, in_force = live.search, {one.id: one.link_ids for one in live.record.assignments}
    ids = [station.id for station in live.searched.stations]
    measurement = tuple(
        StationThroughput(one.throughput_mbps, one.link_mbps, one.backlogged)
        for one in map(readings.__getitem__, ids)
    )
    take_in = search.observe if live.record.mode in _NOT_THE_SEARCHS_CHOICE else search.tell
    take_in(measurement, tuple(map(in_force.__getitem__, ids)))
