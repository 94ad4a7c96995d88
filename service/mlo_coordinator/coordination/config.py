"""The coordinator's tuning constants, with those of its searches and followers."""

from dataclasses import dataclass, field

from mlo_coordinator.following.config import FollowerConfig
from mlo_coordinator.planning.config import PlanningConfig
from mlo_coordinator.search.config import DEFAULT_CONFIG, SearchConfig


@dataclass(frozen=True)
class HealthConfig:
    silent_after_rounds: int = 3
    """An AP is silent when so many in a row have timed out without its report."""
    grace_share: float = 0.1
    """Of `round_timeout_s`, and at least `min_grace_s`: what stragglers get beyond twice the time
    that half of the APs took."""
    min_grace_s: float = 1.0
    back_off_timeouts: int = 10
    """An AP that falls silent again stays out for this many time-outs, doubling each time."""
    gap_filling_rounds: int = 2
    """So many earlier, incomplete rounds of an allocation can fill a round's gaps."""
    unreported_rounds: int = 3
    inactive_rounds: int = 10
    min_busy_share: float = 0.1
    """A station that is busy more often than this stays in the search, however long its pauses."""
    busy_rounds_to_return: int = 3
    background_share: float = 0.01
    """Up to this share of the baseline's throughput, or `background_mbps`, is no traffic."""
    background_mbps: float = 0.01
    idle_rounds: int = 2
    idle_rounds_once_converged: int = 60
    """A final allocation has proved itself, so a silence under it is less suspect."""
    refusals_allowed: int = 3
    unsteerable_rounds: int = 200  # Doubled by each later refusal, up to `max_doublings` times.
    max_doublings: int = 6
    remembered_stations: int = 256  # Absent ones whose counters are kept.


@dataclass(frozen=True)
class HysteresisConfig:
    """Less than these is fading or estimation error; more is a station that has moved."""

    rssi_db: float = 10.0
    position_m: float = 2.0


@dataclass(frozen=True)
class NeighbourhoodConfig:
    sizes: tuple[tuple[int, int], ...] = ((4, 64), (8, 32))
    """(APs, stations): a neighbourhood stays within one of these, unless it is a single AP."""
    review_rounds: int = 50
    nearby_aps: int = 16  # Kept for each AP, for the airtime model to choose from.
    remembered_roams: int = 8


@dataclass(frozen=True)
class Config:
    health: HealthConfig = field(default_factory=HealthConfig)
    hysteresis: HysteresisConfig = field(default_factory=HysteresisConfig)
    neighbourhoods: NeighbourhoodConfig = field(default_factory=NeighbourhoodConfig)
    search: SearchConfig = DEFAULT_CONFIG
    follower: FollowerConfig = field(default_factory=FollowerConfig)
    planning: PlanningConfig = field(default_factory=PlanningConfig)
