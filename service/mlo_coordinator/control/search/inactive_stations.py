"""Stations that reports keep lacking, or that never have traffic.

Waiting for the first kind would stall the search, and the second would pass for starved under a
fair objective. Both are left out, and left alone, until they are busy again.
"""

from dataclasses import dataclass

from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.roster import Absence, Roster, StationActivity
from mlo_coordinator.domain.rounds import Ending, StationReading

_UNREPORTED_ROUNDS, _INACTIVE_ROUNDS, _BUSY_ROUNDS_TO_RETURN = 3, 10, 3
_MIN_BUSY_SHARE = 0.1  # A station that is busy more often stays in, however long its pauses.


@dataclass(frozen=True)
class InactiveStations:
    roster: Roster
    log: EventLog

    def await_traffic(self, station: str) -> None:
        """A newcomer takes no part in the search until it has shown a backlog."""
        self.roster.activity[station] = StationActivity(left_out=Absence.IDLE, is_new=True)

    def trust(self, station: str) -> None:
        """A newcomer before the first report is searched for now, but no round depends on it."""
        self.roster.activity[station] = StationActivity(is_new=True)

    @property
    def trusted(self) -> set[str]:
        return {id_ for id_, x in self.roster.activity.items() if x.is_new and not x.left_out}

    def admit(self, station: str, *, at_once: bool) -> None:
        """Take back an idle station. Unless it is new or `at_once`, it must stay busy first."""
        streaks = self.roster.activity.get(station)
        if streaks and (streaks.is_new or (at_once and streaks.left_out is Absence.IDLE)):
            del self.roster.activity[station]
            if not streaks.is_new:
                self.log.add(EventKind.STATION_RETURNED, "It has traffic again.", station)

    def leave_out_idle(self, station: str) -> None:
        streaks = self.roster.activity.setdefault(station, StationActivity())
        if not streaks.left_out:
            streaks.left_out = Absence.IDLE
            self.log.add(EventKind.STATION_LEFT_OUT, "It has no backlog.", station)

    def count_round(
        self, station: str, reading: StationReading | None, ending: Ending, busy_share: float
    ) -> None:
        """Its AP has reported. `busy_share` is of the station's recent rounds."""
        if (known := self.roster.activity.get(station)) and known.is_new:
            # A flag alone is no traffic, since APs that cannot tell flag every station.
            return
        streaks = self.roster.activity.pop(station, None) or StationActivity()
        is_busy = reading is not None and reading.backlogged
        if streaks.left_out:
            streaks.busy = streaks.busy + 1 if is_busy else 0
            if streaks.busy >= _BUSY_ROUNDS_TO_RETURN:
                self.log.add(EventKind.STATION_RETURNED, "It has traffic again.", station)
                return
        else:
            streaks.unreported = streaks.unreported + 1 if reading is None else 0
            streaks.idle = 0 if is_busy else streaks.idle + (ending is Ending.MEASURED)
            if streaks.unreported >= _UNREPORTED_ROUNDS:
                streaks.left_out = Absence.UNREPORTED
                why = f"Its AP has left it out of {_UNREPORTED_ROUNDS} reports in a row."
                self.log.add(EventKind.STATION_LEFT_OUT, why, station)
            elif streaks.idle >= _INACTIVE_ROUNDS and busy_share < _MIN_BUSY_SHARE:
                streaks.left_out = Absence.IDLE
                self.log.add(EventKind.STATION_LEFT_OUT, "It has had next to no traffic.", station)
        if streaks != StationActivity():
            self.roster.activity[station] = streaks
