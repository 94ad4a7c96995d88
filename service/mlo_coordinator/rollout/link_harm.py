"""Whether an AP's restrictions have left its users clearly worse off under the same demand."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.settings import SearchSettings

_HARM_DEVIATIONS = 3.0
_MAX_ROUNDS = 8  # The running means cover so many rounds.
_MAX_AGE = 40  # Neighbours and signals will have changed after so many comparisons.


@dataclass
class Reference:
    """What an AP's stations got under its present demand, before its restrictions changed."""

    demand_digest: int
    links_digest: int
    is_unrestricted: bool
    rounds: int = 0
    age: int = 0
    mbps: dict[str, float] = field(default_factory=dict)

    def gives_way_to(self, new: "Reference") -> bool:
        is_better = new.is_unrestricted and not self.is_unrestricted
        return is_better or new.demand_digest != self.demand_digest or self.age >= _MAX_AGE

    def add(self, mbps: Mapping[str, float]) -> None:
        self.rounds = min(self.rounds + 1, _MAX_ROUNDS)
        for station, now in mbps.items():
            mean = self.mbps.get(station, now)
            self.mbps[station] = mean + (now - mean) / self.rounds

    def shows_harm(self, mbps: Mapping[str, float], noise: float, settings: SearchSettings) -> bool:
        """Whether the utility has fallen, or a station is past its limit, beyond the noise."""
        self.age += 1
        pairs = [(now, self.mbps[station]) for station, now in mbps.items() if station in self.mbps]
        if not pairs:
            return False
        after, floor = np.array(pairs).T
        floor *= math.exp(-_HARM_DEVIATIONS * noise * math.sqrt(1 + 1 / self.rounds))
        utility, least = utility_of(settings.objective, np.array([after, floor]))
        is_past_limit = (after < (1 - settings.max_station_loss) * floor).any()
        return bool(utility < least or (self.is_unrestricted and is_past_limit))
