"""Rounds that repeat the last one, for which the model would only say the same again."""

from collections.abc import Mapping
from dataclasses import dataclass
from zlib import crc32

from mlo_coordinator.following.config import LearningConfig
from mlo_coordinator.following.gain import Forgone
from mlo_coordinator.following.traffic import Traffic
from mlo_coordinator.wifi.network import LinkSet, Network


@dataclass
class Lull:
    """The latest rounds with the same backlogs and restrictions, in the whole network."""

    digest: int = 0
    repeats: int = 0
    forgone_share: float = 0.0
    """Like `error_share`: of what the last modelled round delivered."""
    error_share: float = 0.0

    def count_round(
        self,
        network: Network,
        traffic: Mapping[str, Traffic],
        restrictions: tuple[Mapping[str, LinkSet], ...],
        config: LearningConfig,
    ) -> bool:
        """Whether the model can sit this one out. A stream matters only if it is held back."""
        flows = (
            (station, traffic[station.id]) for station in network.stations if station.id in traffic
        )
        notable = [
            (station.identity, flow.load.value, flow.uplink_share > 0.5, flow.held_up_rounds)
            for station, flow in flows
            if flow.backlogged or flow.flagged_rounds or any(station.id in x for x in restrictions)
        ]
        digest = crc32(repr((notable, restrictions)).encode())
        self.digest, self.repeats = digest, self.repeats + 1 if digest == self.digest else 0
        return self.repeats % config.lull_rounds > 0

    def note(self, forgone: Forgone, delivered_mbps: float) -> None:
        shares = (mbps / delivered_mbps if delivered_mbps > 1 else 0.0 for mbps in forgone)
        self.forgone_share, self.error_share = shares

    def forgone(self, delivered_mbps: float) -> Forgone:
        return Forgone(self.forgone_share * delivered_mbps, self.error_share * delivered_mbps)
