import numpy as np
import pytest

from mlo_coordinator.model.kalman import (
    ApFilter,
    ApPosterior,
    MacPosterior,
    Readings,
    update_mac,
)
from mlo_coordinator.model.prior import MAC_DEVIATION, MAC_MEAN, Unknown

UNKNOWNS = [Unknown("x", 0.5, 0.3), Unknown("y", -1.0, 0.2)]
SIZE = len(MAC_MEAN)


def readings(rng):
    error, variance = rng.normal(0, 0.02, 3), np.full(3, 0.01)
    return Readings(error, variance, rng.normal(size=(3, SIZE)), rng.normal(size=(3, 2)))


def test_updating_ap_by_ap_equals_one_joint_update():
    rng, mac = np.random.default_rng(0), MacPosterior()
    found = [readings(rng), readings(rng)]
    filters = [ApFilter(ApPosterior(), UNKNOWNS) for _ in found]
    told = [own.update(one, MAC_MEAN) for own, one in zip(filters, found, strict=True)]
    update_mac(mac, *map(sum, zip(*told, strict=True)))

    prior = np.diag(np.r_[MAC_DEVIATION, 0.3, 0.2, 0.3, 0.2] ** 2)
    first, second, zeros = *found, np.zeros((3, 2))
    slopes = np.block(
        [[first.by_mac, first.by_local, zeros], [second.by_mac, zeros, second.by_local]]
    )
    gain = prior @ slopes.T @ np.linalg.inv(slopes @ prior @ slopes.T + 0.01 * np.eye(6))
    joint = np.r_[MAC_MEAN, 0.5, -1, 0.5, -1] + gain @ np.r_[first.error, second.error]
    means = [own.mean(np.array(mac.mean)) for own in filters]
    assert np.concatenate([mac.mean, *means]) == pytest.approx(joint)


def test_unknowns_are_found_by_name_and_the_longest_unused_go_first(monkeypatch):
    monkeypatch.setattr("mlo_coordinator.model.kalman._REMEMBERED_PARAMETERS", 3)
    own = ApFilter(ApPosterior(), UNKNOWNS)
    own.update(readings(np.random.default_rng(1)), MAC_MEAN)
    learned, stored = own.mean(MAC_MEAN), own.stored()
    assert ApFilter(stored, UNKNOWNS[::-1]).mean(MAC_MEAN) == pytest.approx(learned[::-1])
    for name in "pq":
        stored = ApFilter(stored, [Unknown(name, 0, 1)]).stored()
    assert ApFilter(stored, UNKNOWNS).mean(MAC_MEAN) == pytest.approx([learned[0], -1.0])
