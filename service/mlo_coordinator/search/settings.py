"""The choices that define a search."""

from dataclasses import dataclass, field
from enum import StrEnum

MAX_ROUND_BUDGET = 100_000


class Objective(StrEnum):
    THROUGHPUT = "throughput"
    PROPORTIONAL_FAIR = "proportional-fair"
    MAX_MIN = "max-min"


class Strategy(StrEnum):
    BAI_MCTS = "bai-mcts"
    GUIDED_BAI_MCTS = "guided-bai-mcts"


@dataclass(frozen=True)
class SearchSettings:
    strategy: Strategy = Strategy.GUIDED_BAI_MCTS
    objective: Objective = Objective.THROUGHPUT
    epsilon: float = 0.02
    delta: float = 0.1
    seed: int = 0
    round_budget: int = MAX_ROUND_BUDGET
    max_station_loss: float = field(default=1.0, kw_only=True)
    """The largest share of its baseline throughput that a station may lose. One is no limit."""

    def continues(self, earlier: "SearchSettings") -> bool:
        """Whether a search that began under `earlier` can go on under these."""
        names = ("strategy", "objective", "epsilon", "delta", "seed")
        return all(getattr(self, name) == getattr(earlier, name) for name in names)
