"""What users have lately got, over what they would have got with no coordinator.

Each round is compared with an estimate of the same round without restrictions. The interval adds
that estimate's uncertainty, which does not average out, to the spread from block to block.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from mlo_coordinator.following.config import GainConfig


class Forgone(NamedTuple):
    """How much more a round would have carried without restrictions, and the standard error."""

    mbps: float = 0.0
    error_mbps: float = 0.0

    def plus(self, other: "Forgone") -> "Forgone":
        """Of another part of the network, whose error is independent."""
        return Forgone(self.mbps + other.mbps, math.hypot(self.error_mbps, other.error_mbps))


class Gain(NamedTuple):
    estimate: float
    low: float
    high: float


@dataclass
class Block:
    """Sums over consecutive rounds."""

    rounds: int = 0
    delivered_mbps: float = 0.0
    baseline_mbps: float = 0.0
    error_mbps: float = 0.0


@dataclass
class Ledger:
    blocks: list[Block] = field(default_factory=list)

    def add(self, delivered_mbps: float, forgone: Forgone, config: GainConfig) -> None:
        if not self.blocks or self.blocks[-1].rounds >= config.block_rounds:
            self.blocks = [*self.blocks[1 - config.blocks :], Block()]
        block = self.blocks[-1]
        block.rounds += 1
        block.delivered_mbps += delivered_mbps
        block.baseline_mbps += max(delivered_mbps + forgone.mbps, 0.0)
        block.error_mbps += forgone.error_mbps

    def gain(self, config: GainConfig) -> Gain | None:
        """None without traffic."""
        blocks = self.blocks
        baseline_mbps = sum(block.baseline_mbps for block in blocks)
        if baseline_mbps < config.least_mbps:
            return None
        ratio = sum(block.delivered_mbps for block in blocks) / baseline_mbps
        spread_mbps = math.hypot(*(b.delivered_mbps - ratio * b.baseline_mbps for b in blocks))
        error_mbps = ratio * sum(block.error_mbps for block in blocks)
        margin = config.standard_errors * math.hypot(spread_mbps, error_mbps) / baseline_mbps
        return Gain(ratio - 1, max(ratio - 1 - margin, -1.0), ratio - 1 + margin)
