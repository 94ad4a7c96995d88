"""Telling a station that had nothing to send from one that its links held back."""

from dataclasses import dataclass, field

import numpy as np

from mlo_coordinator.search.config import DemandConfig
from mlo_coordinator.wifi.network import Measurement


@dataclass
class Demand:
    busy_share: list[float] = field(default_factory=list)
    """By station: of its recent rounds, those in which it was backlogged."""
    busy_mbps: list[float] = field(default_factory=list)
    """Its recent mean in those."""
    quiet_rounds: list[int] = field(default_factory=list)
    """For how long it has been far below that."""
    rounds: int = 0
    bursty_until: int = 0

    def variability(self, noise: float, config: DemandConfig) -> float:
        """How much of a reward's noise is down to traffic that comes and goes. Both are shares."""
        is_steady = min(self.busy_share, default=1) > config.steady_busy_share
        return 0.0 if is_steady else min(1.0, max(0.0, noise - config.steady_noise))

    def classify(
        self, measurement: Measurement, earlier_mbps: list[float], config: DemandConfig
    ) -> list[bool]:
        """Which stations were backlogged, given their means so far under the same allocation.

        A station that falls silent without a flag may be on a link that does not reach it, which
        the search must learn. It counts as idle only while the traffic is known to be bursty.
        """
        mbps = np.array([station.total_mbps for station in measurement])
        busy = np.array([station.backlogged for station in measurement])
        share = np.array(self.busy_share or np.ones(len(mbps)))
        usual_mbps = np.array(self.busy_mbps or mbps)
        self.rounds += 1
        if earlier_mbps and busy.all():
            low, high = np.sort([mbps, earlier_mbps], axis=0)
            if ((high > config.burst_ratio * low) & (high > high.mean() / 3)).any():
                self.bursty_until = self.rounds + config.memory_rounds
        quiet = mbps <= config.idle_share * np.where(usual_mbps > 0, usual_mbps, mbps.mean())
        quiet_rounds = quiet * (np.array(self.quiet_rounds or 0) + 1)
        self.quiet_rounds = quiet_rounds.tolist()
        if self.rounds <= self.bursty_until:
            busy &= ~quiet | (quiet_rounds > config.max_pause_rounds)
        weight = 1 / min(self.rounds + 1, config.memory_rounds)
        self.busy_share = (share + weight * (busy - share)).tolist()
        self.busy_mbps = (usual_mbps + busy * (mbps - usual_mbps) / 4).tolist()
        return list(map(bool, busy))
