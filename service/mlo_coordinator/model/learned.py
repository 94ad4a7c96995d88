"""What measured throughput has taught the shared model, for a proposer with a score of its own."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.model import airtime, prior
from mlo_coordinator.model.airtime import MacParameters
from mlo_coordinator.model.kalman import ApPosterior, MacPosterior
from mlo_coordinator.model.site import Radio
from mlo_coordinator.wifi.channels import Band, primaries

_VAGUE = 1.0  # This deviation of the log of the free air lets the measurements speak alone.


class Learned:
    def __init__(self, mac: MacPosterior, posteriors: Mapping[str, ApPosterior]) -> None:
        self._mean, self._covariance = np.array(mac.mean), np.array(mac.covariance)
        self._mac, self._posteriors = MacParameters(*self._mean), posteriors
        self._places = {
            ap: {name: place for place, name in enumerate(own.names)}
            for ap, own in posteriors.items()
        }

    @property
    def collision_loss(self) -> float:
        """The log of what each further contender costs."""
        return math.exp(self._mac.collision)

    @property
    def interference(self) -> float:
        """The factor by which unheard neighbours cost more than was assumed."""
        return math.exp(self._mac.interference - MacParameters(*prior.MAC_MEAN).interference)

    def log_mbps(self, log_phy_mbps: Floats, band: Band) -> Floats:
        """Return what a lone client gets at the PHY rates that its signals suggest."""
        log_phy = log_phy_mbps + self._mac.phy
        return log_phy + airtime.log_efficiency(self._mac, log_phy, list(Band).index(band))

    def hearing(self, radio: Radio, other: Radio) -> float:
        """Return the log-odds that a radio defers to another, over what scans suggest."""
        unknown = prior.hearing(radio.channel.band, _place(radio), other.ap.name, _place(other))
        place = self._places.get(radio.ap.name, {}).get(unknown.name)
        return 0.0 if place is None else float(self._posterior(radio.ap.name, [place])[0][0])

    def visited(self, radio: Radio) -> list[int]:
        """Return the primary channels on which its AP's throughput has been measured."""
        known, band = self._places.get(radio.ap.name, {}), radio.channel.band
        return [n for n in primaries(band) if prior.free_airtime(band, n).name in known]

    def free_airtime(self, radio: Radio, visited: Sequence[int]) -> tuple[Floats, Floats]:
        """Return the mean and the covariance of the log of the air that is free on these channels.

        The filter's prior knows nothing of surveys, so it is replaced by a vague one. Slow clients
        look like little free air, and only the differences between channels are well known.
        """
        unknowns = [prior.free_airtime(radio.channel.band, number) for number in visited]
        places = [self._places[radio.ap.name][unknown.name] for unknown in unknowns]
        mean, covariance = self._posterior(radio.ap.name, places)
        usual, precision = unknowns[0], np.linalg.inv(covariance)
        pull = precision @ mean - usual.mean / usual.deviation**2
        values, vectors = np.linalg.eigh(precision)
        values = np.maximum(values - 1 / usual.deviation**2, 0) + 1 / _VAGUE**2
        covariance = vectors / values @ vectors.T
        return covariance @ pull, covariance

    def _posterior(self, ap: str, places: list[int]) -> tuple[Floats, Floats]:
        """Return the mean and the covariance of some of an AP's unknowns."""
        own, size = self._posteriors[ap], len(self._places[ap])
        loading = own.loading.reshape(size, -1)[places]
        covariance = own.covariance.reshape(size, size)[np.ix_(places, places)]
        shared = loading @ self._covariance @ loading.T
        return own.offset[places] + loading @ self._mean, covariance + shared


def _place(radio: Radio) -> int:
    return [link.id for link in radio.ap.links].index(radio.link_id)
