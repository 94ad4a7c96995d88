"""Keeping the search from leaving a network worse off than it found it.

The baseline is always a candidate and wins ties. The final allocation goes on being tested against
it, for the objective and for the loss limit. A seeded search may take thousands of rounds to
converge, so its best allocation is reviewed early, and again whenever its age has doubled.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from operator import ne

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.config import SearchConfig
from mlo_coordinator.search.loss_limit import LossLimit, Verdict
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.wifi.network import Allocation


@dataclass(frozen=True)
class Safeguards:
    observations: Observations
    baseline: Allocation
    epsilon: float
    config: SearchConfig
    max_station_loss: float = 1.0

    @cached_property
    def limit(self) -> LossLimit:
        config = self.config.loss_limit
        return LossLimit(self.observations, self.baseline, self.max_station_loss, config)

    @property
    def fallbacks(self) -> list[Allocation]:
        """What the search has to beat. There is nothing while an operator insists on a hold."""
        progress = self.observations.memory.progress
        if progress.hold and not progress.hold.auto_release:
            return []
        return list(dict.fromkeys([self.baseline, progress.incumbent or self.baseline]))

    @property
    def demand_variability(self) -> float:
        """The standard deviation that traffic adds to a reward, as a share of the baseline's."""
        mean = self.observations.leaf(self.baseline).utility.mean
        if not mean:
            return 0.0
        demand = self.observations.memory.progress.demand
        return demand.variability(self.observations.noise / mean, self.config.demand)

    @cached_property
    def restriction_cost(self) -> float:
        """Of one station, as a share of the utility."""
        return self.config.safeguards.restriction_cost * self.epsilon / max(1, len(self.baseline))

    def net(self, allocation: Allocation, utility: float) -> float:
        """A utility less the cost of the allocation's restrictions."""
        restricted: int = sum(map(ne, allocation, self.baseline))
        return utility * (1 - self.restriction_cost * restricted)

    def score(self, allocation: Allocation, utility: float) -> float:
        """The utility by which allocations are ranked: the baseline's includes its margin."""
        if allocation != self.baseline:
            return utility
        config, rounds = self.config.safeguards, max(1, self.observations.rounds(allocation))
        errors = config.demand_margin + config.demand_standard_errors / math.sqrt(rounds)
        luck = self.demand_variability * errors
        return utility * (1 + config.baseline_margin * self.epsilon + luck)

    def loses_to_baseline(self, allocation: Allocation) -> bool:
        config, rounds = self.config.safeguards, self.observations.rounds
        if not (self.fallbacks and rounds(self.baseline)):
            return False
        is_known = rounds(allocation) >= config.review_rounds
        return is_known and self._leads(self.baseline, allocation, config.fallback_standard_errors)

    def breaks_limit(self, allocation: Allocation) -> bool:
        is_known = self.observations.rounds(allocation) >= self.config.loss_limit.min_rounds
        return is_known and self.limit.is_breached(allocation)

    def rounds_to_first_review(self, layers: int) -> int:
        config = self.config.safeguards
        return config.first_review_rounds + config.first_review_rounds_per_layer * layers

    def review_trial(self, reviewed: Allocation) -> Allocation | None:
        """What a review still has to measure, if anything."""
        least = min([reviewed, *self.fallbacks], key=self.observations.rounds)
        is_known = self.observations.rounds(least) >= self.config.safeguards.review_rounds
        return None if is_known else least

    def fails_review(self, reviewed: Allocation) -> bool:
        errors = self.config.safeguards.seed_standard_errors
        is_beaten = any(self._leads(fallback, reviewed, errors) for fallback in self.fallbacks)
        return is_beaten or self.limit.verdict(reviewed) is Verdict.UNSAFE

    def _leads(self, ahead: Allocation, behind: Allocation, standard_errors: float) -> bool:
        first, second = (self.observations.leaf(x).utility for x in (ahead, behind))
        lead = ebtc.glr_statistic(first, second, slack=0)
        return lead > standard_errors * self.observations.noise
