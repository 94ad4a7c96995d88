"""How busy a station or an AP usually is."""

from typing import NamedTuple, Self

# Several working days, at a few seconds a round.
_MEMORY_ROUNDS = 20_000


class Habit(NamedTuple):
    """The mean number of its backlogs, over the rounds in which the network had any."""

    backlogs: float = 0.0
    rounds: int = 0

    def after(self, backlogs: float) -> Self:
        rounds = min(self.rounds + 1, _MEMORY_ROUNDS)
        return type(self)(self.backlogs + (backlogs - self.backlogs) / rounds, rounds)
