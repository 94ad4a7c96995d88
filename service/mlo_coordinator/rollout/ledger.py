"""What users got in the latest rounds, and how much of that each kind of change accounts for."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Self

_BLOCK_ROUNDS, _BLOCKS = 10, 20
_STANDARD_ERRORS = 2.0
_LEAST_MBPS = 0.01
_MAX_LOG_MARGIN = 5.0


class Account(StrEnum):
    CHANNELS = "channels"
    CLIENTS = "clients"
    RULES = "rules"
    """The restrictions that the operator's rules force."""
    LINKS = "links"
    """The restrictions that a controller chose."""


class Effect(NamedTuple):
    """How much more was delivered than would have been without a change, in Mbit/s."""

    measured: float = 0.0
    """The part that was measured against control rounds."""
    predicted: float = 0.0
    """The part for which there is only the model."""
    error: float = 0.0
    """A standard error that does not average out from round to round."""

    def times(self, factor: float) -> "Effect":
        return Effect(*(factor * part for part in self))

    def plus(self, other: Self) -> "Effect":
        return Effect(*map(sum, zip(self, other, strict=True)))


class Trust(NamedTuple):
    """The factor by which a predicted effect turns into a real one."""

    mean: float
    deviation: float


class Gain(NamedTuple):
    estimate: float
    low: float
    high: float

    @classmethod
    def of(cls, ratio: float, log_margin: float, margin: float = 0.0) -> Self:
        """The errors of predictions multiply, and those of measurements add."""
        factor = math.exp(min(log_margin, _MAX_LOG_MARGIN))
        low = ratio - math.hypot(margin, ratio - ratio / factor)
        return cls(
            ratio - 1, max(low, 0.0) - 1, ratio + math.hypot(margin, ratio * factor - ratio) - 1
        )


@dataclass
class Block:
    """Sums over consecutive rounds."""

    rounds: int = 0
    delivered_mbps: float = 0.0
    effects: dict[Account, Effect] = field(default_factory=dict)

    def without(self, accounts: Collection[Account], trust: Mapping[Account, Trust]) -> float:
        """Return what would have been delivered without the changes of these accounts."""
        own = ((x, trust[account]) for account, x in self.effects.items() if account in accounts)
        effect_mbps = sum(x.measured + factor.mean * x.predicted for x, factor in own)
        return max(self.delivered_mbps - effect_mbps, 0.0)


@dataclass
class Ledger:
    blocks: list[Block] = field(default_factory=list)

    def __contains__(self, account: Account) -> bool:
        return any(account in block.effects for block in self.blocks)

    def add(self, delivered_mbps: float, effects: Mapping[Account, Effect]) -> None:
        if not self.blocks or self.blocks[-1].rounds >= _BLOCK_ROUNDS:
            self.blocks = [*self.blocks[1 - _BLOCKS :], Block()]
        block = self.blocks[-1]
        block.rounds += 1
        block.delivered_mbps += delivered_mbps
        for account, effect in effects.items():
            if any(effect):
                block.effects[account] = block.effects.get(account, Effect()).plus(effect)

    def gain(
        self,
        accounts: Collection[Account],
        trust: Mapping[Account, Trust],
        on_top: Collection[Account] = (),
    ) -> Gain | None:
        """Return the gain from these accounts, before those `on_top`, or None without traffic.

        The interval covers the doubt in predictions, the errors that do not average out, and the
        spread of the measured effects between blocks.
        """
        after = [block.without(on_top, trust) for block in self.blocks]
        before = [block.without({*accounts, *on_top}, trust) for block in self.blocks]
        if (baseline_mbps := sum(before)) < _LEAST_MBPS:
            return None
        ratio = sum(after) / baseline_mbps
        errors, log_errors = list[float](), list[float]()
        for account in filter(self.__contains__, accounts):
            effects = [block.effects.get(account, Effect()) for block in self.blocks]
            measured = sum(x.measured for x in effects) / baseline_mbps
            pairs = zip(effects, before, strict=True)
            errors += [(x.measured - measured * mbps) / baseline_mbps for x, mbps in pairs]
            predicted = math.log1p(max(sum(x.predicted for x in effects) / baseline_mbps, -0.99))
            log_errors.append(trust[account].deviation * predicted)
            errors.append(ratio * sum(x.error for x in effects) / baseline_mbps)
        return Gain.of(ratio, *(_STANDARD_ERRORS * math.hypot(*x) for x in (log_errors, errors)))


def combined(gains: Collection[Gain]) -> Gain | None:
    """Return the gain of independent changes together."""
    if not gains:
        return None
    ratio = math.prod(1 + gain.estimate for gain in gains)
    margins = (math.log((1 + x.high) / (1 + x.estimate)) for x in gains if x.estimate > -1)
    return Gain.of(ratio, math.hypot(*margins))
