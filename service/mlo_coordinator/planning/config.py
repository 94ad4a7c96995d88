"""The channel planner's tuning constants."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SurveyConfig:
    max_readings: int = 16  # In a running mean.
    min_jump: float = 0.15  # A reading this far from the mean, and beyond the noise, replaces it.
    jump_deviations: float = 4.0
    max_age_rounds: int = 15_000  # About a day.
    min_noise: float = 0.015
    own_error: float = 0.35  # Of our own APs' part of a survey, before any shows otherwise.
    network_load: float = 0.08  # What a BSS in a scan holds, before surveys show otherwise.
    unexplained_load: float = 0.04  # The deviation of what no BSS accounts for.
    heavy_odds: float = 0.1  # That a neighbour holds any share of the air at all.
    passes: int = 6  # Between who hears whom, and what is then left for outsiders.
    caution: float = 0.5  # Standard deviations added to the load of a channel to move to.


@dataclass(frozen=True)
class HearingConfig:
    carrier_sense_dbm: float = -82.0
    deviation_db: float = 1.0  # Of that threshold.
    scan_error_db: float = 3.0  # Of one reading, before any shows otherwise.
    faintest_dbm: float = -100.0
    max_neighbours: int = 48  # Of our own radios, for each.
    max_blind_radios: int = 36
    """In a band. Among more radios without scans or positions, surveys cannot tell who is near."""
    blind_dbm: float = -87.0  # The signal assumed of one of those that is not sensed.
    blind_chance: float = 0.7  # That two of them hear each other, before any survey.


@dataclass(frozen=True)
class LoadConfig:
    usual_busy_share: float = 0.25
    prior_rounds: int = 60  # A few spells of traffic say little about a station's habits.
    absent_weight: float = 0.08  # Of the clients that may yet come, at each AP.
    usual_rssi_dbm: float = -58.0
    utilisation_weight: float = 0.25  # In a radio's activity, beside its clients' habits.
    total_weight: float = 0.2
    """Zero weighs an AP by its backlogs, as the fair measure does, and one by how often it has any,
    as the total does."""


@dataclass(frozen=True)
class AirConfig:
    contention: float = 0.85  # What an active neighbour counts for: it has pauses too.
    collision_loss: float = 0.04
    noise_at_20_mhz_dbm: float = -93.5


@dataclass(frozen=True)
class SearchConfig:
    price: float = 0.01  # Of a switch, as a share of what one AP's clients get.
    blind_price: float = 0.12  # More, for a radio of which no scan or position says who is near.
    upset_airtime: float = 0.25
    """What outsiders must have gained since the site settled. Less can come of our own APs' moves:
    on a crowded channel, their part of a survey is hard to tell from the rest."""
    bystander_price: float = 0.05  # More, for a radio of a settled site that is not upset.
    unprovoked_price: float = 0.1  # More again, if none in its group is.
    group_price: float = 0.015  # Of moving at all, for each group of switches that belong together.
    sweeps: int = 30
    hottest: float = 0.08  # The annealing's temperatures, in the unit of a price.
    coldest: float = 0.004
    max_chains: int = 12
    chain_radios: int = 200  # Chains times radios.


@dataclass(frozen=True)
class RolloutConfig:
    watched_rounds: int = 3  # Before a plan, and after each stage.
    patience_rounds: int = 3  # For an AP to confirm a switch.
    back_off_rounds: int = 600  # After a failure. It doubles with each further one.
    max_doublings: int = 6
    barred_rounds: int = 15_000  # For which a channel that was rolled back is not proposed again.
    min_loss: float = 0.05
    standard_errors: float = 2.5
    steady_deviation: float = 0.06
    """The least spread assumed between an AP's log throughputs before and after."""
    moving_deviation: float = 0.25  # And if demand has moved anywhere, since APs share the air.
    collapse_share: float = 0.35  # Of its throughput: an AP that keeps less goes back by itself.
    usual_departures: float = 0.05  # The share of the clients that leave during a stage anyway.
    shed_significance: float = 0.005
    min_shed_share: float = 0.2
    review_rounds: int = 10  # Between two looks at the advice under `auto`, for each `review_aps`.
    review_aps: int = 100
    reviews_in_favour: int = 2
    reviews_to_settle: int = 15  # Without a plan.


@dataclass(frozen=True)
class PlanningConfig:
    survey: SurveyConfig = SurveyConfig()
    hearing: HearingConfig = HearingConfig()
    load: LoadConfig = LoadConfig()
    air: AirConfig = AirConfig()
    search: SearchConfig = SearchConfig()
    rollout: RolloutConfig = RolloutConfig()
