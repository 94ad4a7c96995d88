import numpy as np
import pytest

from mlo_coordinator.search.config import DriftConfig
from mlo_coordinator.search.drift import DriftDetector

USUAL_MBPS = np.array([100.0, 60.0, 40.0])


def first_alarm(factors, noise=0.05):
    """The round of the first alarm, when each round's throughputs are scaled by its factor."""
    detector, rng = DriftDetector(((0,),) * 3, USUAL_MBPS.tolist(), 30), np.random.default_rng(0)
    for number, factor in enumerate(factors, start=1):
        detector.add((USUAL_MBPS * factor * rng.normal(1, noise, 3)).tolist(), DriftConfig())
        if detector.has_drifted(DriftConfig()):
            return number
    return None


@pytest.mark.parametrize("noise", [0, 0.05, 0.3])
def test_noise_alone_raises_no_alarm(noise):
    assert first_alarm([1] * 1000, noise) is None


def test_a_lucky_streak_at_the_top_rate_is_not_drift():
    assert first_alarm([1.25, 1.25, 0.5] * 40 + [1.25] * 30, noise=0) is None


@pytest.mark.parametrize(("factor", "within"), [(0.2, 10), (0.8, 24), (1.3, 24)])
def test_one_stations_lasting_change_is_seen(factor, within):
    alarm = first_alarm([1] * 50 + [np.array([factor, 1, 1])] * 50)
    assert 50 < alarm <= 50 + within


def test_a_small_shift_is_not_worth_a_search():
    assert first_alarm([1] * 50 + [0.95] * 300, noise=0.01) is None


def test_a_brief_outage_is_not_drift_then_or_later():
    assert first_alarm([1] * 50 + [0] * 4 + [1] * 200) is None


def test_a_slow_slide_adds_up():
    assert first_alarm([1] * 200 + list(np.linspace(1, 0.7, 1000))) > 200
