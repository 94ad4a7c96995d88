"""The follower's tuning constants."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrafficConfig:
    idle_mbps: float = 0.3  # Less than this, without a queue, is background chatter.
    idle_share: float = 0.02  # And less than this share of the usual is no backlog.
    starved: float = 1 / 3
    """Of the typical backlog. A station that is always flagged, and stays below this, has not
    changed its demand, whatever it is taken for."""
    dip_share: float = 0.6  # One unflagged round above this share of its usual is still a backlog.
    stream_growth: float = 1.2  # A stream that is flagged and has grown less is only held up.
    missing_rounds: int = 3  # A station that is unreported for longer counts as idle.
    remembered_stations: int = 256  # Absent ones, the latest first.
    saturated_share: float = 0.85  # Of the steerable stations, for a search from the first round.
    streams_per_backlog: float = 0.25  # With more than this, a network is not saturated.
    steady_rounds: int = 3
    """How long the same stations must be backlogged before the search takes over. Each recent
    change of demand adds `steady_rounds_per_change`, up to `max_steady_rounds`."""
    steady_rounds_per_change: float = 3.0
    max_steady_rounds: int = 60
    change_memory_rounds: int = 100
    assumed_changes: float = 4.0  # Of a network that is not saturated in its first round.


@dataclass(frozen=True)
class LearningConfig:
    iterations: int = 6  # Of the airtime model's fixed point.
    stations_per_ap: int = 12  # The busiest are learned and steered in a round.
    remembered_parameters: int = 140  # For each AP: about 24 stations'.
    max_neighbours: int = 6  # Radios whose contention with one radio is learned.
    prior_noise: float = 0.08  # Of a log throughput.
    noise_rounds: int = 50
    model_error: float = 0.04  # No repetition of the same situation averages it away.
    phy_noise: float = 0.15
    outlier_deviations: float = 2.5
    forgetting: float = 0.002  # The share of its prior variance that a parameter regains a round.
    form_forgetting: float = 0.001
    limited_share: float = 0.35
    """Where flags are not known to tell streams from backlogs, a station that gets less than this
    share of its due is taken for a stream."""
    limited_share_if_flagged: float = 0.1  # A stream that is barely held up is flagged too.
    lull_rounds: int = 4  # Of those with the same backlogs and restrictions, one is modelled.
    drift_deviations: float = 4.0
    drift_shift: float = 0.2
    drift_rounds: int = 3


@dataclass(frozen=True)
class PolicyConfig:
    restrict_margin: float = 0.012  # What a change must gain, as a share of its AP's utility.
    unsure_margin: float = 0.03  # The same, where streams may pass for backlogs.
    keep_margin: float = 0.003  # What a restriction must go on gaining.
    fairness_weight: float = 0.3  # Of the geometric mean beside the total, under a loss limit.
    caution: float = 0.0  # Standard deviations taken off a predicted gain.
    samples: int = 16
    steps: int = 2  # Changes at one AP in a round.
    borrowing_margins: float = 4.0  # What a change must gain if it needs another to make it fair.
    held_up_rounds: int = 3  # A stream that is flagged for so long is freed.
    probation_rounds: int = 2  # A restriction that is lifted this soon was a mistake.
    max_back_off_rounds: int = 256
    harm_deviations: float = 3.0  # Of the noise: a measured loss that lifts an AP's restrictions.


@dataclass(frozen=True)
class GainConfig:
    block_rounds: int = 10
    blocks: int = 20
    standard_errors: float = 2.0
    model_error: float = 0.15  # Of a predicted gain: the model's form may be wrong.
    correlation: float = 0.35  # Between the errors of the model's predictions for two rounds.
    unsure_error: float = 0.7  # More, where flags are not known to tell streams from backlogs.
    max_control_rounds: int = 8  # In a running mean.
    max_control_age: int = 40  # Neighbours and signals will have changed by then.
    least_mbps: float = 0.01


@dataclass(frozen=True)
class FollowerConfig:
    traffic: TrafficConfig = TrafficConfig()
    learning: LearningConfig = LearningConfig()
    policy: PolicyConfig = PolicyConfig()
    gain: GainConfig = GainConfig()
