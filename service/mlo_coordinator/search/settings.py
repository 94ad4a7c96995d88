"""The choices that define a search. Changing one starts a new search."""

from dataclasses import dataclass
from enum import StrEnum

from mlo_coordinator.search.objectives import Objective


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
