import numpy as np
import pytest

from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.radio import RateTable, linear, paper_rate_table, received_dbm

TABLE = RateTable((10.0, 50.0, 100.0), (1.0, 4.0))


def test_power_follows_the_path_gain():
    # 20 dBm + 20 log10(3e8 / (4π × 5e9)) = −26.42 dBm at 1 m; then 10 × exponent dB a decade.
    assert received_dbm(1, Band.GHZ_5) == pytest.approx(-26.42, abs=0.01)
    assert received_dbm(10, Band.GHZ_5) == pytest.approx(-66.42, abs=0.01)
    assert received_dbm(10, Band.GHZ_5, exponent=2) == pytest.approx(-46.42, abs=0.01)


def test_power_stops_growing_at_half_a_metre():
    assert received_dbm(0, Band.GHZ_6) == received_dbm(0.5, Band.GHZ_6)


def test_a_rate_applies_above_its_threshold():
    assert TABLE.rate_mbps(np.array([0, 1, 1.1, 4, 4.1, 1e9])).tolist() == [
        10,
        10,
        50,
        50,
        100,
        100,
    ]


def test_the_mean_rate_worked_by_hand():
    # Alone at SNR 10:  10 + 40 e^−0.1 + 50 e^−0.4                   = 10 + 36.193 + 33.516
    # With 0.5 and 1:   10 + 36.193 / (1.5 × 2) + 33.516 / (3 × 5)   = 10 + 12.064 + 2.234
    means_mbps = TABLE.mean_rate_mbps(10, np.array([[0, 0], [0.5, 1]]))
    assert means_mbps == pytest.approx([79.709, 24.299], abs=0.001)


def test_the_closed_form_is_the_mean_over_rayleigh_fading():
    interference = np.array([0.05, 0.3])
    fading = np.random.default_rng(1).exponential(size=(3, 200_000))
    sinr = fading[0] / (interference @ fading[1:] + 1 / 8)
    expected_mbps = TABLE.mean_rate_mbps(8, interference[None])[0]
    assert TABLE.rate_mbps(sinr).mean() == pytest.approx(expected_mbps, rel=0.005)


def test_the_papers_thresholds_lie_just_under_the_snr_at_five_metres():
    # −26.42 − 40 log10(5) + 95 = 40.62 dB at 20 dBm, and 5 and 10 dB less at 15 and 10 dBm.
    table = paper_rate_table(Band.GHZ_5)
    assert table.rates_mbps == (20, 50, 100, 150)
    expected = [0.96 * linear(db) for db in (30.62, 35.62, 40.62)]
    assert table.thresholds == pytest.approx(expected, rel=0.001)
