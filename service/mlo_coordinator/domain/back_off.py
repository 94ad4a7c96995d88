"""Exponential back-off, for whatever has failed to make a change or was hurt by one."""

from dataclasses import dataclass

_MAX_DOUBLINGS = 7


@dataclass
class BackOff:
    count: int = 0
    """How many times in a row it has failed."""
    until_round: int = 0
    """It is left alone up to and including this round."""

    def extend(self, now: int, first_rounds: float) -> None:
        """Count a failure. The first costs `first_rounds`, and each later one twice as many."""
        self.until_round = now + int(first_rounds * 2 ** min(self.count, _MAX_DOUBLINGS))
        self.count += 1

    def holds(self, now: int) -> bool:
        return bool(self.count) and now <= self.until_round
