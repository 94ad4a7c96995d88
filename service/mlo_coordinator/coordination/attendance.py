"""Stations that reports keep lacking, or that never have traffic.

Waiting for the first kind would stall the search, and the second would pass for starved under a
fair objective. Both are left out, and left alone, until they are busy again.
"""

from collections.abc import Mapping

from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.storage.conditions import Absence, Attendance
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import Ending, StationReading

_UNREPORTED_ROUNDS = 3
_IDLE_ROUNDS = 10
# A station that is busy more often than this stays, however long its pauses.
_LEAST_BUSY_SHARE = 0.1
_BUSY_ROUNDS_TO_RETURN = 3
_REASONS = {
    Absence.UNREPORTED: f"Its AP has left it out of {_UNREPORTED_ROUNDS} reports in a row.",
    Absence.IDLE: "It has had next to no traffic.",
}


def take(live: LiveNetwork, readings: Mapping[str, StationReading], ending: Ending) -> None:
    register = live.record.conditions.attendance
    shares = live.search.progress.demand.busy_share
    busy_share = live.search.network.by_id(shares) if shares else {}
    for station in (one.id for one in live.record.assignments if one.ap in live.reporters):
        streaks, reading = register.pop(station, None) or Attendance(), readings.get(station)
        is_busy = reading is not None and reading.backlogged
        if streaks.left_out:
            streaks.busy = streaks.busy + 1 if is_busy else 0
            if streaks.busy >= _BUSY_ROUNDS_TO_RETURN:
                live.log(EventKind.STATION_RETURNED, "It has traffic again.", station)
                continue
        else:
            streaks.unreported = streaks.unreported + 1 if reading is None else 0
            streaks.idle = 0 if is_busy else streaks.idle + (ending is Ending.MEASURED)
            streaks.left_out = _absence(streaks, busy_share.get(station, 1.0))
            if streaks.left_out:
                live.log(EventKind.STATION_LEFT_OUT, _REASONS[streaks.left_out], station)
        if streaks != Attendance():
            register[station] = streaks


def _absence(streaks: Attendance, busy_share: float) -> Absence | None:
    if streaks.unreported >= _UNREPORTED_ROUNDS:
        return Absence.UNREPORTED
    if streaks.idle >= _IDLE_ROUNDS and busy_share < _LEAST_BUSY_SHARE:
        return Absence.IDLE
    return None
