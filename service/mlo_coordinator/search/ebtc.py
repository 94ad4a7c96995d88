"""EB-TC, empirical best and transportation cost: a rule for best-arm identification (section V-B).

Each round measures the leader or its challenger. The search stops when the generalised likelihood
ratio (GLR) between the two passes a threshold.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class ArmStats:
    """The count, mean and spread of a stream of rewards, by Welford's method."""

    count: int = 0
    mean: float = 0.0
    squared_deviations: float = 0.0

    def add(self, reward: float) -> None:
        self.count += 1
        surprise = reward - self.mean
        self.mean += surprise / self.count
        self.squared_deviations += surprise * (reward - self.mean)


@dataclass
class Tracking:
    """The history of one leader against one challenger, for the tracking rule."""

    meetings: int = 0
    leader_share: float = 0.5
    challenger_turns: int = 0

    def challengers_turn(self, leader: ArmStats, challenger: ArmStats) -> bool:
        """Count one more meeting and say who is measured in it (equations 12 to 15)."""
        self.meetings += 1
        share = challenger.count / (leader.count + challenger.count)
        self.leader_share += (share - self.leader_share) / self.meetings
        due = self.challenger_turns <= (1 - self.leader_share) * self.meetings
        self.challenger_turns += due
        return due


def leader(arms: Sequence[ArmStats]) -> int:
    """The empirical best (equation 10)."""
    return max(range(len(arms)), key=lambda arm: arms[arm].mean)


def glr_statistic(ahead: ArmStats, behind: ArmStats, slack: float) -> float:
    """The evidence, in units of the noise, that `behind` is not better by more than `slack`."""
    return (ahead.mean - behind.mean + slack) / math.sqrt(1 / ahead.count + 1 / behind.count)


def challenger(arms: Sequence[ArmStats], best: int, slack: float) -> int:
    """The arm that the leader has the least evidence against (equation 11)."""
    others = (arm for arm in range(len(arms)) if arm != best)
    return min(others, key=lambda arm: glr_statistic(arms[best], arms[arm], slack))


def glr_threshold(samples: int, arms: int, delta: float) -> float:
    """The right side of equation 16, √(2g), for rewards of unit variance."""
    # x + log x is an expansion for large x and turns negative near zero.
    x = max(1.0, math.log((arms - 1) / delta) / 2)
    return math.sqrt(2 * (2 * (x + math.log(x)) + 4 * math.log(4 + math.log(samples / 2))))


def practical_threshold(samples: int, delta: float) -> float:
    """The threshold that the best-arm literature uses in experiments, about 0.6 of the above.

    It has no proof. The benchmark measures its error rate.
    """
    return math.sqrt(2 * math.log((1 + math.log(samples)) / delta))


def pooled_deviation(arms: Sequence[ArmStats]) -> float | None:
    """The standard deviation of a reward about its arm's mean; None until an arm is repeated."""
    repeats = sum(arm.count - 1 for arm in arms if arm.count)
    return math.sqrt(sum(arm.squared_deviations for arm in arms) / repeats) if repeats else None
