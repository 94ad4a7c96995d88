"""Whether a neighbourhood's demand has been steady for long enough to search."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Self

from mlo_coordinator.domain.roster import Pace
from mlo_coordinator.following.config import TrafficConfig
from mlo_coordinator.following.traffic import Load, Traffic


@dataclass(frozen=True)
class PaceJudge:
    """A few stations can stand still by chance, so it matters how the whole network behaves."""

    config: TrafficConfig
    recent_changes: float
    """Summed over the network's neighbourhoods."""
    is_saturated: bool

    @classmethod
    def of(cls, paces: Sequence[Pace], steerable: Sequence[Traffic], config: TrafficConfig) -> Self:
        backlogs = sum(flow.backlogged for flow in steerable)
        is_saturated = backlogs >= config.saturated_share * len(steerable)
        return cls(config, sum(pace.recent_changes for pace in paces), is_saturated)

    def count_round(
        self, pace: Pace, flows: Sequence[Traffic], *, has_changed: bool, is_solved: bool
    ) -> None:
        """`is_solved` says that a search would need no trials."""
        config, backlogs = self.config, [flow.mbps for flow in flows if flow.backlogged]
        pace.rounds, pace.backlogs = pace.rounds + 1, len(backlogs)
        pace.steady_rounds = 0 if has_changed else pace.steady_rounds + 1
        pace.recent_changes += has_changed - pace.recent_changes / config.change_memory_rounds
        if pace.rounds == 1 and not self.is_saturated:
            pace.recent_changes += config.assumed_changes
        least_mbps = config.idle_share * fmean(backlogs) if backlogs else 0.0
        streams = sum(flow.load is Load.STREAM and flow.mbps > least_mbps for flow in flows)
        if has_changed or not backlogs or streams > config.streams_per_backlog * len(backlogs):
            pace.is_moving = True
        elif pace.rounds == 1:
            pace.is_moving = not self.is_saturated
        elif pace.is_moving and (is_solved or len(backlogs) > 1):
            wait = 0 if is_solved else config.steady_rounds_per_change * self.recent_changes
            needed = min(config.steady_rounds + wait, config.max_steady_rounds)
            pace.is_moving = pace.steady_rounds < needed
