"""Telling a network with nothing to send from one that an allocation has cut off.

Where APs flag it, there is no doubt. Where they only report zeros, the network goes back to the
baseline until traffic returns. An allocation that is silent straight after that is to blame.
"""

from collections.abc import Collection
from dataclasses import dataclass

from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.domain.rounds import Mode, StationReading

_BACKGROUND_SHARE, _BACKGROUND_MBPS = 0.01, 0.01  # Up to either of these is no traffic.
# A final allocation has proved itself, so a silence under it is less suspect.
_IDLE_ROUNDS, _IDLE_ROUNDS_ONCE_CONVERGED = 2, 60


@dataclass(frozen=True)
class IdleNetwork:
    record: NetworkRecord
    log: EventLog

    def count_round(
        self, readings: Collection[StationReading], baseline_mbps: float, *, converged: bool
    ) -> bool:
        """Whether a round that measured every searched station was idle."""
        record, health = self.record, self.record.health
        background_mbps = max(_BACKGROUND_MBPS, _BACKGROUND_SHARE * baseline_mbps)
        is_quiet = sum(reading.throughput_mbps for reading in readings) <= background_mbps
        is_flagged = not any(reading.backlogged for reading in readings)
        could_be_cut_off = health.traffic_is_back and any(s.restricted for s in record.assignments)
        if not is_flagged and (could_be_cut_off or not is_quiet):
            health.traffic_is_back = is_quiet or record.mode is Mode.IDLE
            self.mark(is_idle=False)
            return False
        health.traffic_is_back = False
        if not (health.is_idle or (converged and is_flagged)):
            health.idle_rounds += 1
            patience = _IDLE_ROUNDS_ONCE_CONVERGED if converged else _IDLE_ROUNDS
            if health.idle_rounds >= patience:
                self.mark(is_idle=True)
        return True

    def mark(self, *, is_idle: bool) -> None:
        health = self.record.health
        if is_idle and not health.is_idle:
            message = "There is no traffic; the baseline holds until there is."
            self.log.add(EventKind.NETWORK_IDLE, message)
        elif health.is_idle and not is_idle:
            self.log.add(EventKind.NETWORK_BUSY, "Traffic is back.")
        health.is_idle, health.idle_rounds = is_idle, health.idle_rounds * is_idle
