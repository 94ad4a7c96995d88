import numpy as np
import pytest

from mlo_coordinator.following.kalman import (
    ApFilter,
    ApPosterior,
    FormPosterior,
    Readings,
    update_form,
)
from mlo_coordinator.following.prior import FORM_DEVIATION, FORM_MEAN, Unknown

UNKNOWNS = [Unknown("x", 0.5, 0.3), Unknown("y", -1.0, 0.2)]
SIZE = len(FORM_MEAN)


def readings(rng):
    error, variance = rng.normal(0, 0.02, 3), np.full(3, 0.01)
    return Readings(error, variance, rng.normal(size=(3, SIZE)), rng.normal(size=(3, 2)))


def test_updating_ap_by_ap_equals_one_joint_update():
    rng, form = np.random.default_rng(0), FormPosterior()
    found = [readings(rng), readings(rng)]
    filters = [ApFilter(ApPosterior(), UNKNOWNS, limit=9) for _ in found]
    told = [own.update(one, FORM_MEAN) for own, one in zip(filters, found, strict=True)]
    update_form(form, *map(sum, zip(*told, strict=True)), forgetting=0)

    prior = np.diag(np.r_[FORM_DEVIATION, 0.3, 0.2, 0.3, 0.2] ** 2)
    first, second, zeros = *found, np.zeros((3, 2))
    slopes = np.block(
        [[first.by_form, first.by_local, zeros], [second.by_form, zeros, second.by_local]]
    )
    gain = prior @ slopes.T @ np.linalg.inv(slopes @ prior @ slopes.T + 0.01 * np.eye(6))
    joint = np.r_[FORM_MEAN, 0.5, -1, 0.5, -1] + gain @ np.r_[first.error, second.error]
    means = [own.mean(np.array(form.mean)) for own in filters]
    assert np.concatenate([form.mean, *means]) == pytest.approx(joint)


def test_unknowns_are_found_by_name_and_the_longest_unused_go_first():
    own = ApFilter(ApPosterior(), UNKNOWNS, limit=3)
    own.update(readings(np.random.default_rng(1)), FORM_MEAN)
    learned, stored = own.mean(FORM_MEAN), own.stored()
    assert ApFilter(stored, UNKNOWNS[::-1], 3).mean(FORM_MEAN) == pytest.approx(learned[::-1])
    for name in "pq":
        stored = ApFilter(stored, [Unknown(name, 0, 1)], limit=3).stored()
    assert ApFilter(stored, UNKNOWNS, 3).mean(FORM_MEAN) == pytest.approx([learned[0], -1.0])
