"""APs that stop reporting, and come back."""

from collections.abc import Iterable
from dataclasses import dataclass

from mlo_coordinator.coordination.config import HealthConfig
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.network import NetworkRecord


@dataclass(frozen=True)
class SilentAps:
    record: NetworkRecord
    log: EventLog
    config: HealthConfig

    def names(self) -> set[str]:
        missed = self.record.health.missed_rounds
        return {ap for ap, rounds in missed.items() if rounds >= self.config.silent_after_rounds}

    def are_all(self) -> bool:
        silent = self.names()
        return bool(silent) and all(station.ap in silent for station in self.record.assignments)

    def awaited(self) -> set[str]:
        """The APs whose reports complete the open round."""
        serving = {station.ap for station in self.record.assignments}
        return serving - self.names() or serving

    def count_round(self, reported: Iterable[str], late: Iterable[str] = ()) -> None:
        missed = self.record.health.missed_rounds
        for ap in reported:
            missed.pop(ap, None)
        for ap in late:
            missed[ap] = missed.get(ap, 0) + 1
            if missed[ap] == self.config.silent_after_rounds:
                message = "It has stopped reporting; rounds go on without it."
                self.log.add(EventKind.AP_SILENT, message, ap)

    def readmit(self, ap: str) -> None:
        """On probation: if it misses the next round it is silent again."""
        if self.are_all():
            # The others are probably just behind it.
            self.record.health.missed_rounds.clear()
        else:
            self.record.health.missed_rounds[ap] = self.config.silent_after_rounds - 1
        self.log.add(EventKind.AP_RETURNED, "It is back.", ap)
