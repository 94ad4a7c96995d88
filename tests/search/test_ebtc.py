import numpy as np
import pytest

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.ebtc import ArmStats, Tracking


def test_a_tally_keeps_its_spread_beside_a_huge_mean():
    tally = ArmStats()
    for reward in (1, 2, 6):
        tally.add(1e9 + reward)
    assert (tally.count, tally.mean) == (3, 1e9 + 3)
    assert tally.squared_deviations == pytest.approx(4 + 1 + 9)


def test_separation_is_the_gap_and_the_slack_over_the_standard_error():
    assert ebtc.glr_statistic(ArmStats(8, 0.9), ArmStats(8, 0.7), slack=0.05) == pytest.approx(
        0.25 / 0.5
    )


def test_the_challenger_is_the_least_separated_arm_and_not_the_second_best():
    # 0.1 / √(1/100 + 1/100) = 0.71, and 0.3 / √(1/100 + 1/2) = 0.42.
    arms = [ArmStats(100, 0.9), ArmStats(100, 1.0), ArmStats(2, 0.7)]
    assert ebtc.leader(arms) == 1
    assert ebtc.challenger(arms, 1, slack=0) == 2


def test_slack_takes_the_challenge_away_from_a_well_measured_tie():
    arms = [ArmStats(100, 1.0), ArmStats(100, 1.0), ArmStats(2, 0.7)]
    assert ebtc.challenger(arms, 0, slack=0) == 1
    assert ebtc.challenger(arms, 0, slack=0.1) == 2


def test_the_tracking_rule_follows_equations_12_to_15():
    tracking = Tracking()
    # β is 3/4, so the challenger goes when its turns are at most 1/4, 2/4, 3/4, 4/4, 5/4, ...
    turns = [tracking.challengers_turn(ArmStats(1), ArmStats(3)) for _ in range(8)]
    assert turns == [True, False, False, True, False, False, False, True]
    tracking.challengers_turn(ArmStats(7), ArmStats(3))
    assert tracking.leader_share == pytest.approx((8 * 0.75 + 0.3) / 9)


def test_the_glr_threshold_is_equation_16():
    # x = ln(60)/2 = 2.0472, so g = 2(2.0472 + 0.7165) + 4 ln(4 + ln 50) = 5.5273 + 8.2735.
    assert ebtc.glr_threshold(100, arms=7, delta=0.1) == pytest.approx(5.2537, abs=1e-4)


def test_a_lax_delta_does_not_make_the_threshold_collapse():
    # x is held at one: g = 2 + 4 ln 4.
    assert ebtc.glr_threshold(2, arms=2, delta=0.999) == pytest.approx(3.8846, abs=1e-4)


def test_the_practical_threshold():
    # √(2 ln((1 + ln 100) / 0.1)) = √(2 ln 56.052).
    assert ebtc.practical_threshold(100, delta=0.1) == pytest.approx(2.8377, abs=1e-4)


def test_deviations_are_pooled_over_the_repeated_arms():
    assert ebtc.pooled_deviation([ArmStats(3, 5, 10), ArmStats(), ArmStats(2, 9, 2)]) == 2
    assert ebtc.pooled_deviation([ArmStats(1, 5), ArmStats(1, 9)]) is None


def test_eb_tc_spends_its_samples_on_the_two_closest_arms():
    means, rng = (0.5, 1.0, 0.95, 0.4), np.random.default_rng(0)
    arms, pairs = [ArmStats(1, mean) for mean in means], {}
    for _ in range(1000):
        best = ebtc.leader(arms)
        rival = ebtc.challenger(arms, best, slack=0.01)
        tracking = pairs.setdefault((best, rival), Tracking())
        arm = rival if tracking.challengers_turn(arms[best], arms[rival]) else best
        arms[arm].add(rng.normal(means[arm], 0.1))
    assert min(arms[1].count, arms[2].count) > 400
    assert ebtc.leader(arms) == 1
