"""`max_station_loss`: whether an allocation leaves every station enough of its baseline throughput.

A station's *kept share* is its mean under the allocation over its mean under the baseline. Both
are noisy, so an allocation is safe only when every share clears the floor by its standard errors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.config import LossLimitConfig
from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.wifi.network import Allocation

_TINY_MBPS = 1e-12


class Verdict(IntEnum):
    SAFE = 0
    UNPROVEN = 1
    """More rounds may show it to be safe."""
    UNSAFE = 2


class Judgement(NamedTuple):
    verdict: Verdict
    chance: float
    """That the allocation is safe, or that more rounds would show it to be."""


_SAFE = Judgement(Verdict.SAFE, 1.0)


class _Kept(NamedTuple):
    """Arrays are (leaves, stations)."""

    share: Floats
    error: Floats
    least_error: Floats
    """The standard error that would remain after `max_rounds` of the leaf."""


@dataclass(frozen=True)
class LossLimit:
    observations: Observations
    baseline: Allocation
    max_loss: float
    config: LossLimitConfig

    @property
    def binds(self) -> bool:
        """A hold on which the operator insists comes first, as a pin does."""
        hold = self.observations.memory.progress.hold
        return self.max_loss < 1 and (hold is None or hold.auto_release)

    @property
    def floor(self) -> float:
        """The least share that a station may keep."""
        return 1 - max(self.max_loss, self.config.min_loss)

    @property
    def aim(self) -> float:
        """A share far enough above the floor that a few rounds can prove it."""
        return self.floor + self.config.aimed_margin * self.max_loss

    def verdict(self, allocation: Allocation) -> Verdict:
        """On measurements alone."""
        if not self.binds or allocation == self.baseline:
            return Verdict.SAFE
        if allocation not in self.observations:
            return Verdict.UNPROVEN
        return self.judge([self.observations.leaf(allocation)])[0].verdict

    def judge(self, leaves: Sequence[Leaf], predicted: Floats | None = None) -> list[Judgement]:
        """Measured leaves. `predicted` is a model's (leaves + 1, stations), the baseline last."""
        if not (self.binds and leaves):
            return [_SAFE] * len(leaves)
        if self.baseline not in self.observations:
            return [Judgement(Verdict.UNPROVEN, 1.0)] * len(leaves)
        config, kept = self.config, self._kept(leaves, predicted)
        errors = config.standard_errors * np.array([kept.error, kept.least_error])
        margins = np.minimum(errors, config.max_margin * self.max_loss)
        above, above_later = kept.share - self.floor - margins
        # How far further rounds may still move the estimate.
        movement = np.sqrt(kept.error**2 - kept.least_error**2) + 1e-9
        chances = ndtr(above_later / movement).prod(axis=1).tolist()

        def judgement(leaf: Leaf, clears: bool, chance: float) -> Judgement:
            is_known = leaf.utility.count >= config.min_rounds
            if leaf.allocation == self.baseline or (clears and is_known):
                return _SAFE
            is_open = chance >= config.min_chance
            return Judgement(Verdict.UNPROVEN if is_open else Verdict.UNSAFE, chance)

        return list(map(judgement, leaves, (above >= 0).all(axis=1), chances))

    def is_breached(self, allocation: Allocation) -> bool:
        """Whether some station has measured below its floor by more than noise explains."""
        if not self._can_judge(allocation):
            return False
        kept = self._kept([self.observations.leaf(allocation)])
        return bool(
            (kept.share + self.config.breach_standard_errors * kept.error < self.floor).any()
        )

    def discount(self, allocation: Allocation) -> float:
        """The factor on a reward, by the stations' measured shortfalls from the aim."""
        if not self._can_judge(allocation):
            return 1.0
        shares = self._kept([self.observations.leaf(allocation)]).share
        return float(self.discounts(shares)[0])

    def discounts(self, shares: Floats) -> Floats:
        """From kept shares, (..., stations), the factors on utilities, (...)."""
        shortfall = np.maximum(self.aim - shares, 0).sum(axis=-1)
        return np.asarray(1 / (1 + self.config.penalty * shortfall))

    def _can_judge(self, allocation: Allocation) -> bool:
        is_measured = self.baseline in self.observations and allocation in self.observations
        return self.binds and allocation != self.baseline and is_measured

    def _kept(self, leaves: Sequence[Leaf], predicted: Floats | None = None) -> _Kept:
        config, leaves = self.config, [*leaves, self.observations.leaf(self.baseline)]
        means = np.array([leaf.station_mbps for leaf in leaves])
        rounds = np.array([[float(leaf.utility.count)] for leaf in leaves])
        variance = _relative_variance(leaves, means, config)
        further = np.maximum(config.max_rounds - rounds, 0)
        if predicted is not None:
            # As for utilities, a prediction counts for as many rounds as its misfit warrants.
            size = np.maximum(means, predicted) + _TINY_MBPS
            misfit = (((predicted - means) / size) ** 2 - variance / rounds).mean(axis=0)
            worth = variance / np.maximum(misfit, config.min_model_error**2)
            worth = np.minimum(worth, config.max_model_rounds)
            means, rounds = (rounds * means + worth * predicted) / (rounds + worth), rounds + worth
        share = kept_shares(means[:-1], means[-1])
        now, later = variance / rounds, variance / (rounds + further)
        return _Kept(share, *(self.floor * np.sqrt(x[:-1] + x[-1]) for x in (now, later)))


def kept_shares(station_mbps: Floats, baseline_mbps: Floats) -> Floats:
    """(..., stations) over (stations,). A station that had nothing loses nothing."""
    return (station_mbps + _TINY_MBPS) / (baseline_mbps + _TINY_MBPS)


def _relative_variance(leaves: Sequence[Leaf], means: Floats, config: LossLimitConfig) -> Floats:
    """(leaves, stations): of one reading, shrunk towards the station's and then the network's."""
    deviations, repeats = np.zeros(means.shape), np.zeros((len(leaves), 1))
    for row, leaf in enumerate(leaves):
        if leaf.utility.station_repeats:
            deviations[row] = leaf.utility.station_deviations
            repeats[row] = leaf.utility.station_repeats
    deviations /= means**2 + _TINY_MBPS**2
    weight, by_station = config.prior_repeats, deviations.sum(axis=0)
    network = (by_station.mean() + weight * config.prior_noise**2) / (repeats.sum() + weight)
    station = (by_station + weight * network) / (repeats.sum() + weight)
    return np.asarray((deviations + weight * station) / (repeats + weight))
