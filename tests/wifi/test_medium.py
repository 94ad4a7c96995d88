from dataclasses import replace

import numpy as np
import pytest

from mlo_coordinator.wifi import csma
from mlo_coordinator.wifi.csma import Medium
from mlo_coordinator.wifi.radio import RateTable

TABLE = RateTable((20.0, 100.0), (1.0,))
EVERYONE = np.ones(3, dtype=bool)


@pytest.fixture
def chain():
    """1 between 0 and 2, with no noise to speak of. Rates in Mbit/s:

    alone, 100;  0 while 2 sends, 20 + 80 / (1 + 1) = 60;  2 while 0 sends, 20 + 80 / (1 + 3) = 40.
    """
    return Medium(
        conflicts=np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], dtype=bool),
        snr=np.full(3, 1e12),
        interference=np.array([[0, 9, 1], [9, 0, 9], [3, 9, 0]], dtype=float),
        rate_tables=(TABLE,) * 3,
    )


def test_five_equally_likely_states(chain):
    assert chain.mean_mbps(EVERYONE) == pytest.approx([(100 + 60) / 5, 100 / 5, (100 + 40) / 5])


def test_a_high_intensity_starves_the_middle(chain):
    # Weights: idle 1, each alone 3, both ends 9; 19 in all.
    expected_mbps = [(3 * 100 + 9 * 60) / 19, 3 * 100 / 19, (3 * 100 + 9 * 40) / 19]
    assert replace(chain, access_intensity=3).mean_mbps(EVERYONE) == pytest.approx(expected_mbps)


@pytest.mark.parametrize(
    ("active", "expected_mbps"),
    [
        ([True, False, True], [(100 + 60) / 4, 0, (100 + 40) / 4]),
        ([True, True, False], [100 / 3, 100 / 3, 0]),
        ([False, True, False], [0, 100 / 2, 0]),
        ([False, False, False], [0, 0, 0]),
    ],
)
def test_an_unused_transmitter_neither_contends_nor_interferes(chain, active, expected_mbps):
    assert chain.mean_mbps(np.array(active)) == pytest.approx(expected_mbps)


def test_each_active_contender_costs_a_share(chain):
    colliding = replace(chain, collision_probability=0.1)
    assert colliding.mean_mbps(EVERYONE) == pytest.approx([32 * 0.9, 20 * 0.9**2, 28 * 0.9])
    assert colliding.mean_mbps(np.array([True, False, True])) == pytest.approx([40, 0, 35])


@pytest.fixture
def uneven_chain(chain):
    return replace(
        chain,
        snr=np.array([5.0, 2.0, 20.0]),
        rate_tables=(TABLE, RateTable((40.0, 90.0, 200.0), (0.5, 2.0)), TABLE),
        access_intensity=2,
        collision_probability=0.05,
    )


def test_measurements_average_to_the_closed_form(uneven_chain):
    rng = np.random.default_rng(1)
    samples_mbps = np.array([uneven_chain.sample_mbps(EVERYONE, rng) for _ in range(2_000)])
    assert samples_mbps.std(axis=0).min() > 1
    assert samples_mbps.mean(axis=0) == pytest.approx(uneven_chain.mean_mbps(EVERYONE), rel=0.03)


def test_an_unused_medium_measures_nothing(chain):
    assert chain.sample_mbps(~EVERYONE, np.random.default_rng(1)).tolist() == [0, 0, 0]


def test_past_the_listing_limit_sampling_stands_in(uneven_chain, monkeypatch):
    exact_mbps = uneven_chain.mean_mbps(EVERYONE)
    monkeypatch.setattr(csma, "MAX_LISTED_STATES", 2)
    sampled = replace(uneven_chain)
    approximate_mbps = sampled.mean_mbps(EVERYONE)
    assert approximate_mbps.tolist() != exact_mbps.tolist()
    assert approximate_mbps.tolist() == sampled.mean_mbps(EVERYONE).tolist()
    # 512 states give each transmitter a standard error of about 1.6 Mbit/s.
    assert approximate_mbps == pytest.approx(exact_mbps, abs=4)
    rng = np.random.default_rng(1)
    measured_mbps = np.mean([sampled.sample_mbps(EVERYONE, rng) for _ in range(40)], axis=0)
    assert measured_mbps == pytest.approx(exact_mbps, abs=1)
