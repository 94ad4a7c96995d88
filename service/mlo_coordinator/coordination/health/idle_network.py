"""Telling a network with nothing to send from one that an allocation has cut off.

Where APs flag it, there is no doubt. Where they only report zeros, the network goes back to the
baseline until traffic returns. An allocation that is silent straight after that is to blame.
"""

from collections.abc import Collection
from dataclasses import dataclass

from mlo_coordinator.coordination.config import HealthConfig
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.domain.rounds import Mode, StationReading


@dataclass(frozen=True)
class IdleNetwork:
    record: NetworkRecord
    log: EventLog
    config: HealthConfig

    def count_round(
        self, readings: Collection[StationReading], baseline_mbps: float, *, converged: bool
    ) -> bool:
        """Whether a round that measured every searched station was idle."""
        record, health, config = self.record, self.record.health, self.config
        background_mbps = max(config.background_mbps, config.background_share * baseline_mbps)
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
            patience = config.idle_rounds_once_converged if converged else config.idle_rounds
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
