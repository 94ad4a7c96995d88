"""An extended Kalman filter for the airtime model's parameters.

Given the network's MAC parameters, APs are independent. So each keeps the Gaussian of its own
parameters given those, and a round's cost grows in proportion to the APs.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Floats, Stored
from mlo_coordinator.model.prior import MAC_DEVIATION, MAC_MEAN, Unknown, covariance_of

_REMEMBERED_PARAMETERS = 140  # These are enough for about 24 stations at each AP.
_MAC_FORGETTING = 0.001


@dataclass
class MacPosterior:
    mean: list[float] = field(default_factory=MAC_MEAN.tolist)
    covariance: list[list[float]] = field(
        default_factory=lambda: np.diag(MAC_DEVIATION**2).tolist()
    )


def _nothing() -> Floats:
    return np.zeros(0)


@dataclass
class ApPosterior:
    """Its parameters are `offset + loading @ mac`, give or take `covariance`. Both are flat."""

    names: list[str] = field(default_factory=list)
    offset: Stored[Floats] = field(default_factory=_nothing)
    loading: Stored[Floats] = field(default_factory=_nothing)
    covariance: Stored[Floats] = field(default_factory=_nothing)


class Readings(NamedTuple):
    """What one AP measured, linearised about the posterior mean."""

    error: Floats
    """(readings,): measured less predicted."""
    variance: Floats
    by_mac: Floats
    """(readings, mac)."""
    by_local: Floats
    """(readings, the round's unknowns)."""


class ApFilter:
    """One AP's posterior as arrays, with the round's unknowns first."""

    def __init__(self, stored: ApPosterior, unknowns: list[Unknown]) -> None:
        active = dict.fromkeys(unknown.name for unknown in unknowns)
        self.count, self._prior = len(active), covariance_of(unknowns)
        # Those unused for longest are dropped. An earlier channel's load stays, to compare with.
        unused = [name for name in stored.names if name not in active]
        self.names = [*active, *sorted(unused, key=lambda name: not name.startswith("free "))]
        del self.names[max(_REMEMBERED_PARAMETERS, self.count) :]
        size = len(stored.names)
        self.offset = stored.offset.copy()
        self.loading = stored.loading.reshape(size, len(MAC_MEAN)).copy()
        self.covariance = stored.covariance.reshape(size, size).copy()
        if self.names != stored.names:
            self._rearrange({name: place for place, name in enumerate(stored.names)}, unknowns)

    def stored(self) -> ApPosterior:
        arrays = (self.offset, self.loading, self.covariance)
        return ApPosterior(self.names, *(array.ravel() for array in arrays))

    def _rearrange(self, was: dict[str, int], unknowns: list[Unknown]) -> None:
        """The stored unknowns go to their new places, and the others start from the prior."""
        size = len(was) + self.count
        order = [was.get(name, len(was) + place) for place, name in enumerate(self.names)]
        covariance = np.zeros((size, size))
        covariance[: len(was), : len(was)] = self.covariance
        covariance[len(was) :, len(was) :] = self._prior
        self.covariance = covariance[order][:, order]
        self.offset = np.concatenate([self.offset, [x.mean for x in unknowns]])[order]
        self.loading = np.concatenate([self.loading, np.zeros((self.count, len(MAC_MEAN)))])[order]

    def mean(self, mac: Floats) -> Floats:
        """From (..., mac), the round's unknowns: (..., unknowns)."""
        return self.offset[: self.count] + mac @ self.loading[: self.count].T

    def forget(self, share: float) -> None:
        """Move the round's unknowns back towards their prior variance, as a random walk would."""
        scale = np.ones(len(self.names))
        scale[: self.count] = np.sqrt(1 - share)
        self.covariance *= np.outer(scale, scale)
        self.covariance[: self.count, : self.count] += share * self._prior

    def variances(self, readings: Readings, mac_covariance: Floats) -> Floats:
        """(readings,): of each prediction, which is before the noise."""
        own, local = slice(self.count), readings.by_local
        by_mac = readings.by_mac + local @ self.loading[own]
        variance = ((local @ self.covariance[own, own]) * local).sum(axis=1)
        variance += ((by_mac @ mac_covariance) * by_mac).sum(axis=1)
        return np.asarray(np.maximum(variance, 0))

    def update(self, readings: Readings, mac: Floats) -> tuple[Floats, Floats]:
        """Returns what the readings say about the MAC parameters: a precision, and its pull."""
        own = slice(self.count)
        by_mac = readings.by_mac + readings.by_local @ self.loading[own]
        cross = self.covariance[:, own] @ readings.by_local.T
        precision = np.linalg.inv(readings.by_local @ cross[own] + np.diag(readings.variance))
        gain = cross @ precision
        self.offset += gain @ (readings.error + by_mac @ mac)
        self.loading -= gain @ by_mac
        self.covariance -= gain @ cross.T
        self.covariance = (self.covariance + self.covariance.T) / 2
        return by_mac.T @ precision @ by_mac, by_mac.T @ precision @ readings.error


def update_mac(mac: MacPosterior, precision: Floats, pull: Floats) -> None:
    mean, prior = np.array(mac.mean), np.diag(MAC_DEVIATION**2)
    covariance = np.linalg.inv(np.linalg.inv(np.array(mac.covariance)) + precision)
    # A linearisation is not to be trusted far from where it was made.
    mean += np.clip(covariance @ pull, -MAC_DEVIATION / 2, MAC_DEVIATION / 2)
    mac.mean = np.clip(mean, MAC_MEAN - 5 * MAC_DEVIATION, MAC_MEAN + 5 * MAC_DEVIATION).tolist()
    mac.covariance = (
        (1 - _MAC_FORGETTING) * (covariance + covariance.T) / 2 + _MAC_FORGETTING * prior
    ).tolist()
