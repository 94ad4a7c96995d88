"""What an allocation is worth to the guided search: its utility, less what it does to stations.

Each restriction has a small cost, so that a tie goes to leaving a station alone. Under a loss
limit, a station that a model puts near or below its floor costs a good deal more.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.loss_limit import kept_shares
from mlo_coordinator.search.safeguards import Safeguards
from mlo_coordinator.search.surrogate.model import ModelSample
from mlo_coordinator.wifi.network import Allocation


@dataclass(frozen=True)
class Scoring:
    """By one model."""

    model: ModelSample
    safeguards: Safeguards

    def net_utilities(self, allocations: Sequence[Allocation]) -> list[float]:
        return list(map(self.safeguards.net, allocations, self.model.utility(allocations)))

    def limited_utility(self, station_mbps: Floats) -> Floats:
        """(..., stations) to (...): the utility, discounted by shortfalls under the loss limit."""
        utility, limit = self.model.utility_of(station_mbps), self.safeguards.limit
        if not limit.binds:
            return utility
        return utility * limit.discounts(kept_shares(station_mbps, self._baseline_mbps))

    def keeps_to_limit(self, allocation: Allocation, slack: float = 0.0) -> bool:
        if not self.safeguards.limit.binds:
            return True
        shares = kept_shares(self.model.station_mbps([allocation])[0], self._baseline_mbps)
        return bool(shares.min() >= self.safeguards.limit.floor - slack)

    @cached_property
    def _baseline_mbps(self) -> Floats:
        return np.asarray(self.model.station_mbps([self.safeguards.baseline])[0])
