"""The exploration budget, as in conservative bandits: trials spend what the search has gained."""

from dataclasses import dataclass

from mlo_coordinator.search.config import BudgetConfig
from mlo_coordinator.search.memory import Race


@dataclass(frozen=True)
class ExplorationBudget:
    race: Race
    epsilon: float
    config: BudgetConfig

    def reward_floor(self, age: int) -> float:
        """What rounds should deliver on average: just above the baseline."""
        floor = self.race.baseline_value * (1 + self.epsilon / 2)
        if age < self.config.early_rounds:
            floor += self.config.early_gain_kept * max(0.0, self.race.leader_value - floor)
        return floor

    def least_predicted_reward(self, age: int) -> float | None:
        """What a trial must promise while the search is below the floor; otherwise None.

        Exploring only slows, so a network whose baseline is best still finds that out.
        """
        floor = self.reward_floor(age)
        can_repay = self.race.cumulative_reward < age * floor and self.race.leader_value > floor
        return floor if can_repay and age % self.config.trial_period_in_debt else None
