"""Whether a neighbourhood's demand has been steady for long enough to search."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Self

from mlo_coordinator.domain.roster import DemandStability
from mlo_coordinator.model.demand import IDLE_SHARE, Load, StationDemand

_SATURATED_SHARE = 0.85  # With so many steerable stations backlogged, a search starts at once.
_STREAMS_PER_BACKLOG = 0.25  # With more streams than this, demand is not steady.
# The same stations must be backlogged for so many rounds, and as many again for each recent change.
_STEADY_ROUNDS, _MAX_STEADY_ROUNDS = 3, 60
_CHANGE_MEMORY_ROUNDS = 100
_ASSUMED_CHANGES = 4.0  # A network that does not start saturated is taken to have had these.


@dataclass(frozen=True)
class NetworkStability:
    """A few stations can stand still by chance, so it matters how the whole network behaves."""

    recent_changes: float
    is_saturated: bool

    @classmethod
    def of(cls, each: Sequence[DemandStability], steerable: Sequence[StationDemand]) -> Self:
        is_saturated = sum(x.backlogged for x in steerable) >= _SATURATED_SHARE * len(steerable)
        return cls(sum(stability.recent_changes for stability in each), is_saturated)

    def count_round(
        self,
        own: DemandStability,
        flows: Sequence[StationDemand],
        *,
        has_changed: bool,
        is_solved: bool,
    ) -> None:
        """Update one neighbourhood. `is_solved` says that a search would need no trials."""
        backlogs = [flow.mbps for flow in flows if flow.may_be_backlogged]
        own.rounds, own.backlogs = own.rounds + 1, len(backlogs)
        own.steady_rounds = 0 if has_changed else own.steady_rounds + 1
        own.recent_changes += has_changed - own.recent_changes / _CHANGE_MEMORY_ROUNDS
        if own.rounds == 1 and not self.is_saturated:
            own.recent_changes += _ASSUMED_CHANGES
        least_mbps = IDLE_SHARE * fmean(backlogs) if backlogs else 0.0
        streaming = (flow for flow in flows if flow.load is Load.STREAM and not flow.in_doubt)
        streams = sum(flow.mbps > least_mbps for flow in streaming)
        if has_changed or not backlogs or streams > _STREAMS_PER_BACKLOG * len(backlogs):
            own.is_moving = True
        elif own.rounds == 1:
            own.is_moving = not self.is_saturated
        elif own.is_moving and (is_solved or len(backlogs) > 1):
            needed = _STEADY_ROUNDS * (1 if is_solved else 1 + self.recent_changes)
            own.is_moving = own.steady_rounds < min(needed, _MAX_STEADY_ROUNDS)
