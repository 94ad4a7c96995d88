"""Counters for APs that miss rounds, and for idleness. Most are usually empty."""

from collections.abc import Container
from dataclasses import dataclass, field


@dataclass
class Tardiness:
    """An AP that has lately missed a round."""

    took_s: float = 0.0
    """From a round's opening to its latest report."""
    silences: int = 0
    silent_at: float = 0.0
    """When the last of them began."""


@dataclass
class Health:
    missed_rounds: dict[str, int] = field(default_factory=dict)
    """By AP: the rounds in a row that timed out without its report."""
    tardiness: dict[str, Tardiness] = field(default_factory=dict)
    is_stalled: bool = False
    """A round has timed out, and none has been measured since."""
    idle_rounds: int = 0
    is_idle: bool = False
    """The network is idle, and has the baseline until it is not."""
    traffic_is_back: bool = False
    """The baseline has just carried traffic, so a silence is the allocation's doing."""

    def keep(self, aps: Container[str]) -> None:
        self.missed_rounds = {k: v for k, v in self.missed_rounds.items() if k in aps}
        self.tardiness = {k: v for k, v in self.tardiness.items() if k in aps}
