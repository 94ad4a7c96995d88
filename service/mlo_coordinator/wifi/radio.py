"""Path loss, and the rate that a signal achieves under Rayleigh fading (section III-B)."""

import math
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.wifi.channels import Band

# The paper's values (section VII).
TRANSMIT_POWER_DBM = 20.0
NOISE_DBM = -95.0
CARRIER_SENSE_DBM = -60.0
PATH_LOSS_EXPONENT = 4.0
SPEED_OF_LIGHT_M_S = 3e8

# The power law diverges at zero distance.
MIN_DISTANCE_M = 0.5


def received_dbm(distance_m: float, band: Band, exponent: float = PATH_LOSS_EXPONENT) -> float:
    """Mean received power under the path gain (c / 4πf)² · d^-exponent."""
    at_one_metre_db = 20 * math.log10(SPEED_OF_LIGHT_M_S / (4 * math.pi * band.nominal_hz))
    beyond_db = 10 * exponent * math.log10(max(distance_m, MIN_DISTANCE_M))
    return TRANSMIT_POWER_DBM + at_one_metre_db - beyond_db


def linear(db: float) -> float:
    """A ratio from dB, or mW from dBm."""
    return math.pow(10, db / 10)


@dataclass(frozen=True)
class RateTable:
    """`rates_mbps[k + 1]` applies above the linear SINR `thresholds[k]`, the first below all."""

    rates_mbps: tuple[float, ...]
    thresholds: tuple[float, ...]

    def rate_mbps(self, sinr: Floats) -> Floats:
        return np.asarray(self.rates_mbps)[np.searchsorted(self.thresholds, sinr)]

    def mean_rate_mbps(self, snr: float, interference: Floats) -> Floats:
        """The expected rate with the signal and every interferer Rayleigh-faded.

        `interference` is (cases, interferers): each one's mean power over the signal's. In closed
        form, P(SINR > θ) = exp(−θ / snr) · Π 1 / (1 + θ · interference).
        """
        thresholds = np.asarray(self.thresholds)
        log_loss = np.log1p(interference[..., None] * thresholds).sum(axis=-2)
        above = np.exp(-thresholds / snr - log_loss)
        return np.asarray(self.rates_mbps[0] + above @ np.diff(self.rates_mbps))


def paper_rate_table(band: Band) -> RateTable:
    """The paper's four rates. It prints no thresholds; these are its published code's."""
    snr_db = received_dbm(5.0, band) - NOISE_DBM
    thresholds = tuple(0.96 * linear(snr_db - back_off_db) for back_off_db in (10, 5, 0))
    return RateTable((20.0, 50.0, 100.0, 150.0), thresholds)
