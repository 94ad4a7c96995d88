"""Stations that reports keep lacking, or that never have traffic.

Waiting for the first kind would stall the search, and the second would pass for starved under a
fair objective. Both are left out, and left alone, until they are busy again.
"""

from dataclasses import dataclass

from mlo_coordinator.coordination.config import HealthConfig
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.health import Absence, Health, StationActivity
from mlo_coordinator.domain.rounds import Ending, StationReading


@dataclass(frozen=True)
class InactiveStations:
    health: Health
    log: EventLog
    config: HealthConfig

    def count_round(
        self, station: str, reading: StationReading | None, ending: Ending, busy_share: float
    ) -> None:
        """Its AP has reported. `busy_share` is of the station's recent rounds."""
        streaks = self.health.activity.pop(station, None) or StationActivity()
        is_busy, config = reading is not None and reading.backlogged, self.config
        if streaks.left_out:
            streaks.busy = streaks.busy + 1 if is_busy else 0
            if streaks.busy >= config.busy_rounds_to_return:
                self.log.add(EventKind.STATION_RETURNED, "It has traffic again.", station)
                return
        else:
            streaks.unreported = streaks.unreported + 1 if reading is None else 0
            streaks.idle = 0 if is_busy else streaks.idle + (ending is Ending.MEASURED)
            if streaks.unreported >= config.unreported_rounds:
                streaks.left_out = Absence.UNREPORTED
                why = f"Its AP has left it out of {config.unreported_rounds} reports in a row."
                self.log.add(EventKind.STATION_LEFT_OUT, why, station)
            elif streaks.idle >= config.inactive_rounds and busy_share < config.min_busy_share:
                streaks.left_out = Absence.IDLE
                self.log.add(EventKind.STATION_LEFT_OUT, "It has had next to no traffic.", station)
        if streaks != StationActivity():
            self.health.activity[station] = streaks
