"""Rounds that repeat the last one, for which the model would only say the same again."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from zlib import crc32

from mlo_coordinator.model.demand import StationDemand
from mlo_coordinator.wifi.network import Network

# The model takes in one in so many of these rounds, and fewer once there have been many.
_PERIOD, _LONG_PERIOD, _LONG_RUN = 4, 12, 48


@dataclass
class UnchangedRounds:
    """The latest rounds with the same backlogs and restrictions in the whole network."""

    digest: int = 0
    repeats: int = 0

    def count_round(
        self, network: Network, demand: Mapping[str, StationDemand], restricted: Container[str]
    ) -> bool:
        """Return whether the model can skip this round.

        A stream matters only while it is restricted or held up.
        """
        notable = [
            (station.identity, flow.load.value, flow.uplink_share > 0.5, flow.held_up_rounds)
            for station in network.stations
            if (flow := demand.get(station.id))
            if flow.backlogged or flow.flagged_rounds or station.id in restricted
        ]
        digest = crc32(repr((notable, restricted)).encode())
        self.digest, self.repeats = digest, self.repeats + 1 if digest == self.digest else 0
        return self.repeats % (_PERIOD if self.repeats < _LONG_RUN else _LONG_PERIOD) > 0
