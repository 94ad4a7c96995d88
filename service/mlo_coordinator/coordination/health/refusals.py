"""Exponential back-off for clients that ignore steering."""

from collections.abc import Mapping
from dataclasses import dataclass

from mlo_coordinator.coordination.config import HealthConfig
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.domain.roster import Refusal
from mlo_coordinator.domain.rounds import StationReading


@dataclass(frozen=True)
class Refusals:
    record: NetworkRecord
    refusals: dict[str, Refusal]
    log: EventLog
    config: HealthConfig

    def among(self, readings: Mapping[str, StationReading]) -> set[str]:
        """The stations that refused. One that was left unrestricted has nothing to refuse."""
        asked = (s.id for s in self.record.assignments if s.restricted and s.id in readings)
        return {station for station in asked if not readings[station].applied}

    def backed_off(self) -> set[str]:
        """The stations that are left unrestricted in the open round."""
        refusals, now = self.refusals, self.record.round
        return {station for station, refusal in refusals.items() if now <= refusal.until_round}

    def count_round(self, readings: Mapping[str, StationReading]) -> None:
        refused, refusals = self.among(readings), self.refusals
        for station in self.record.assignments:
            refusal = refusals.get(station.id)
            if station.id in refused:
                self._back_off(station.id, refusals.setdefault(station.id, Refusal()))
            elif station.restricted and station.id in readings:
                refusals.pop(station.id, None)
            elif refusal and refusal.unsteerable and self.record.round >= refusal.until_round:
                refusal.unsteerable = False
                self.log.add(EventKind.STATION_STEERABLE, "It is given another chance.", station.id)

    def _back_off(self, station: str, refusal: Refusal) -> None:
        config = self.config
        refusal.count += 1
        refusal.unsteerable = refusal.count >= config.refusals_allowed
        kind, rounds = EventKind.STATION_REFUSED, refusal.count
        if refusal.unsteerable:
            doublings = min(refusal.count - config.refusals_allowed, config.max_doublings)
            kind, rounds = EventKind.STATION_UNSTEERABLE, config.unsteerable_rounds * 2**doublings
        refusal.until_round = self.record.round + rounds
        until = f"until round {refusal.until_round + 1}"
        self.log.add(kind, f"It did not apply its links, and is left alone {until}.", station)
