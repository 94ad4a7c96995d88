"""An extended Kalman filter for the airtime model's parameters.

Given the network's form, APs are independent. So each keeps the Gaussian of its own parameters
given the form, and a round's cost grows in proportion to the APs.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Floats, Stored
from mlo_coordinator.following.airtime import Form
from mlo_coordinator.following.prior import FORM_DEVIATION, FORM_MEAN, Unknown, covariance_of


@dataclass
class FormPosterior:
    names: list[str] = field(default_factory=lambda: list(Form._fields))
    mean: list[float] = field(default_factory=FORM_MEAN.tolist)
    covariance: list[list[float]] = field(default_factory=np.diag(FORM_DEVIATION**2).tolist)


def _nothing() -> Floats:
    return np.zeros(0)


@dataclass
class ApPosterior:
    """Its parameters are `offset + loading @ form`, give or take `covariance`. Both are flat."""

    names: list[str] = field(default_factory=list)
    offset: Stored[Floats] = field(default_factory=_nothing)
    loading: Stored[Floats] = field(default_factory=_nothing)
    covariance: Stored[Floats] = field(default_factory=_nothing)


class Readings(NamedTuple):
    """What one AP measured, linearised about the posterior mean."""

    error: Floats
    """(readings,): measured less predicted."""
    variance: Floats
    by_form: Floats
    """(readings, form)."""
    by_local: Floats
    """(readings, the round's unknowns)."""


class ApFilter:
    """One AP's posterior as arrays, with the round's unknowns first."""

    def __init__(self, stored: ApPosterior, unknowns: list[Unknown], limit: int) -> None:
        active = dict.fromkeys(unknown.name for unknown in unknowns)
        self.count, self._prior = len(active), covariance_of(unknowns)
        # Those that have been out of use for longest come last, and are dropped.
        self.names = [*active, *(x for x in stored.names if x not in active)]
        del self.names[max(limit, self.count) :]
        size = len(stored.names)
        self.offset = stored.offset.copy()
        self.loading = stored.loading.reshape(size, len(FORM_MEAN)).copy()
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
        self.loading = np.concatenate([self.loading, np.zeros((self.count, len(FORM_MEAN)))])[order]

    def mean(self, form: Floats) -> Floats:
        """From (..., form), the round's unknowns: (..., unknowns)."""
        return self.offset[: self.count] + form @ self.loading[: self.count].T

    def sample(self, form: Floats, rng: np.random.Generator) -> Floats:
        """One draw for each row of `form`, in antithetic pairs."""
        own = self.covariance[: self.count, : self.count]
        return self.mean(form) + antithetic(own, len(form), rng)

    def forget(self, share: float) -> None:
        """Move the round's unknowns back towards their prior variance, as a random walk would."""
        scale = np.ones(len(self.names))
        scale[: self.count] = np.sqrt(1 - share)
        self.covariance *= np.outer(scale, scale)
        self.covariance[: self.count, : self.count] += share * self._prior

    def variances(self, readings: Readings, form_covariance: Floats) -> Floats:
        """(readings,): of each prediction, which is before the noise."""
        own, local = slice(self.count), readings.by_local
        by_form = readings.by_form + local @ self.loading[own]
        variance = ((local @ self.covariance[own, own]) * local).sum(axis=1)
        variance += ((by_form @ form_covariance) * by_form).sum(axis=1)
        return np.asarray(np.maximum(variance, 0))

    def update(self, readings: Readings, form: Floats) -> tuple[Floats, Floats]:
        """Returns what the readings say about the form: a precision, and its pull."""
        own = slice(self.count)
        by_form = readings.by_form + readings.by_local @ self.loading[own]
        cross = self.covariance[:, own] @ readings.by_local.T
        precision = np.linalg.inv(readings.by_local @ cross[own] + np.diag(readings.variance))
        gain = cross @ precision
        self.offset += gain @ (readings.error + by_form @ form)
        self.loading -= gain @ by_form
        self.covariance -= gain @ cross.T
        self.covariance = (self.covariance + self.covariance.T) / 2
        return by_form.T @ precision @ by_form, by_form.T @ precision @ readings.error


def update_form(form: FormPosterior, precision: Floats, pull: Floats, forgetting: float) -> None:
    mean, prior = np.array(form.mean), np.diag(FORM_DEVIATION**2)
    covariance = np.linalg.inv(np.linalg.inv(np.array(form.covariance)) + precision)
    # A linearisation is not to be trusted far from where it was made.
    mean += np.clip(covariance @ pull, -FORM_DEVIATION / 2, FORM_DEVIATION / 2)
    form.mean = np.clip(
        mean, FORM_MEAN - 5 * FORM_DEVIATION, FORM_MEAN + 5 * FORM_DEVIATION
    ).tolist()
    form.covariance = (
        (1 - forgetting) * (covariance + covariance.T) / 2 + forgetting * prior
    ).tolist()


def antithetic(covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """(count, dimensions): zero-mean normal draws, of which the second half mirrors the first."""
    root = np.linalg.cholesky(covariance + 1e-9 * np.eye(len(covariance)))
    draws = rng.standard_normal((count // 2, len(covariance))) @ root.T
    return np.concatenate([draws, -draws])
