"""Rounds that show what users get without a change, and that were not picked for being bad.

A controller acts after a round that measured badly, so the next would often have been better
anyway. Therefore the round before a change is never its control. Instead an AP's new restrictions
are sometimes held back for a round, at random, after they have been decided. Comparing that round
with the next shows how much of a predicted gain is real.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from mlo_coordinator.rollout.ledger import Effect, Trust

# Whatever a model picks as the best tends to gain less than it predicted.
_PRIOR = Trust(0.8, 0.5)
# This is the deviation that remains, because a control round shows only the AP's own stations.
_UNSEEN_DEVIATION = 0.15
_FORGETTING = 0.001
_MAX_ROUNDS = 8  # A running mean covers so many rounds.


@dataclass
class Calibration:
    """Estimates the ratio of real to predicted gains, with the expected gain as an instrument."""

    measured: float = 0.0
    predicted: float = 0.0
    weight: float = 0.0

    @property
    def trust(self) -> Trust:
        prior = _PRIOR.deviation**-2
        mean = (prior * _PRIOR.mean + self.measured) / (prior + max(self.predicted, 0))
        return Trust(mean, math.hypot(self._deviation, _UNSEEN_DEVIATION))

    @property
    def control_chance(self) -> float:
        """A control round forgoes a round's gain, so they get rarer as the ratio gets known."""
        return min((self._deviation / _PRIOR.deviation) ** 2, 1.0)

    def add(self, expected: float, predicted: float, measured: float, variance: float) -> None:
        """All are logs of gains. `expected` is the prediction from before the control round."""
        self.measured += expected * measured / variance
        self.predicted += expected * predicted / variance
        self.weight += expected**2 / variance

    def forget(self) -> None:
        self.measured, self.predicted, self.weight = (
            (1 - _FORGETTING) * x for x in (self.measured, self.predicted, self.weight)
        )

    @property
    def _deviation(self) -> float:
        prior = _PRIOR.deviation**-2
        deviation = math.sqrt(prior + self.weight) / (prior + max(self.predicted, 0))
        return min(deviation, _PRIOR.deviation)


@dataclass
class HeldBack:
    """An AP whose new restrictions wait for a round. The gains are logs."""

    demand_digest: int
    expected: float
    control_mbps: float | None = None
    """What its stations got in that round."""
    control_gain: float = 0.0
    """What the model credits to the restrictions that were in force even then."""


@dataclass
class ControlWindow:
    """A neighbourhood's rounds without chosen restrictions, while its demand is stable.

    A search runs those on a fixed schedule.
    """

    digest: int
    rounds: int = 0
    mbps: dict[str, float] = field(default_factory=dict)
    variance: float = 0.0
    """Of their total, from round to round."""

    def add(self, mbps: Mapping[str, float]) -> None:
        if self.rounds:
            surprise = sum(now - self.mbps.get(station, now) for station, now in mbps.items())
            self.variance += (surprise**2 / (1 + 1 / self.rounds) - self.variance) / self.rounds
        self.rounds = min(self.rounds + 1, _MAX_ROUNDS)
        for station, now in mbps.items():
            mean = self.mbps.get(station, now)
            self.mbps[station] = mean + (now - mean) / self.rounds

    def effect(self, mbps: Mapping[str, float], noise: float) -> Effect:
        """Compare throughputs with the means. `noise` stands in until rounds show their own."""
        control = {station: self.mbps[station] for station in mbps if station in self.mbps}
        total = sum(control.values())
        squares = (self.rounds - 1) * self.variance + (noise * total) ** 2
        return Effect(sum(map(mbps.__getitem__, control)) - total, 0, squares**0.5 / self.rounds)
