import numpy as np
import pytest

from mlo_coordinator.domain.radios import Average, RadioReport
from mlo_coordinator.model.surveys import merged

CHANNELS = range(1, 94, 4)


def after(*surveys, since=0):
    report = RadioReport()
    for now, survey in enumerate(surveys):
        new = RadioReport(survey={channel: Average(busy) for channel, busy in survey.items()})
        report = merged(report, new, now, since)
    return {channel: mean.share for channel, mean in report.survey.items()}


def test_noise_is_averaged_away():
    rng = np.random.default_rng(0)
    means = after(*({n: rng.normal(0.4, 0.15) for n in CHANNELS} for _ in range(16)))
    assert np.std(list(means.values())) < 0.06


def test_a_new_neighbour_shows_at_once_however_wide():
    quiet = dict.fromkeys(CHANNELS, 0.1)
    loud = quiet | dict.fromkeys(CHANNELS[:16], 0.6)
    assert after(*[quiet] * 9, loud) == loud


def test_a_channel_that_is_left_out_is_kept_and_one_from_before_a_switch_is_not_averaged():
    assert after({1: 0.1, 5: 0.3}, {1: 0.2}) == pytest.approx({1: 0.15, 5: 0.3})
    assert after({1: 0.1}, {1: 0.2}, since=1) == {1: 0.2}
