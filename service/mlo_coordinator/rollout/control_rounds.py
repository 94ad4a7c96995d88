"""Rounds that show what users get without a change, and that were not picked for being bad.

A controller acts after a round that measured badly, so the next would often have been better
anyway. Therefore the round before a change is never its control. Instead an AP's new restrictions
are sometimes held back for a round, at random, after they have been decided. Comparing that round
with the next shows how much of a predicted gain is real.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.domain.changes import Restriction
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.rollout.ledger import Effect, Trust

# Whatever a model picks as the best tends to gain less than it predicted.
_PRIOR = Trust(0.8, 0.5)
# This is the deviation that remains, because a control round shows only the AP's own stations.
_UNSEEN_DEVIATION = 0.15
_NEIGHBOUR_NOISE = 0.05  # Other APs' demand moves an AP's throughput by this share in a round.
_OUTLIER_DEVIATIONS = 2.0
_FORGETTING = 0.01  # Each comparison displaces this share of the earlier ones.
_MAX_ROUNDS = 8  # A running mean covers so many rounds.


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
class Calibration:
    """Estimates the ratio of real to predicted gains.

    Each comparison is weighted by the gain that was expected before its control round. That makes
    it an instrumental variable, which the noise of the two rounds cannot have swayed.
    """

    measured: float = 0.0
    predicted: float = 0.0
    weight: float = 0.0
    held_back: dict[str, HeldBack] = field(default_factory=dict)

    @property
    def trust(self) -> Trust:
        mean = (
            _PRIOR.mean / _PRIOR.deviation**2 + self._strength * self.measured
        ) / self._precision
        return Trust(mean, math.hypot(self._deviation, _UNSEEN_DEVIATION))

    def draw(
        self, proposed: Iterable[Restriction], model: NetworkModel, rng: np.random.Generator
    ) -> set[str]:
        """Return the APs to hold back. That costs gain, so it gets rarer as more is known."""
        new = (x for x in proposed if not (x.is_advice or x.ap in self.held_back))
        expected = {x.ap: x.predicted_gain for x in new if x.predicted_gain}
        chance = (self._deviation / _PRIOR.deviation) ** 2
        drawn = [ap for ap in expected if rng.random() < chance]
        self.held_back |= {ap: HeldBack(model.digest(ap), expected[ap]) for ap in drawn}
        return set(drawn)

    def count_round(self, model: NetworkModel, measured: Floats, gains: Floats) -> None:
        """Take in a control round, or the round after one.

        `measured` is by station. `gains` has what the model credits to each AP's restrictions.
        """
        active, (earlier, self.held_back) = model.estimator.active, (self.held_back, {})
        for ap, members, gain in zip(active.aps, active.members, gains.tolist(), strict=True):
            held = earlier.get(ap.name)
            if not (
                held and measured[members].all() and held.demand_digest == model.digest(ap.name)
            ):
                continue
            mbps = float(measured[members].sum())
            if held.control_mbps is None:
                held.control_mbps, held.control_gain, self.held_back[ap.name] = mbps, gain, held
                continue
            noise = model.memory.estimate.noise * math.hypot(*measured[members]) / mbps
            deviation = math.hypot(noise, noise, _NEIGHBOUR_NOISE)
            self._add(held.expected, gain - held.control_gain, mbps / held.control_mbps, deviation)

    def _add(self, expected: float, predicted: float, ratio: float, deviation: float) -> None:
        """A change of demand that went unseen must not outweigh all other comparisons."""
        reach = _OUTLIER_DEVIATIONS * deviation
        measured = min(max(math.log(ratio), min(predicted, 0) - reach), max(predicted, 0) + reach)
        weight, kept = expected / deviation**2, 1 - _FORGETTING
        self.measured = kept * self.measured + weight * measured
        self.predicted = kept * self.predicted + weight * predicted
        self.weight = kept * self.weight + weight * expected

    @property
    def _strength(self) -> float:
        """How well the expected gains foretold the predicted ones. `weight` is a variance."""
        return self.predicted / self.weight if self.weight else 0.0

    @property
    def _precision(self) -> float:
        return _PRIOR.deviation**-2 + self._strength * self.predicted

    @property
    def _deviation(self) -> float:
        return float(self._precision**-0.5)


@dataclass
class ControlWindow:
    """A neighbourhood's rounds without chosen restrictions, while its demand is stable.

    A search runs those on a fixed schedule.
    """

    digest: int
    has_rules: bool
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
