"""From distance to signal, and from signal to rate, in an office."""

import numpy as np

from mlo_coordinator.arrays import Floats, Ints

AP_POWER_DBM = 20.0
CLIENT_POWER_DBM = 15.0
CARRIER_SENSE_DBM = -82.0

_BREAKPOINT_M = 10.0
_WALL_DB = 7.0
_SYMBOL_US = 13.6
_NOISE_AT_20_MHZ_DBM = -94.0
_DATA_SUBCARRIERS = np.array([234, 468, 980, 1960, 3920])  # From 20 to 320 MHz.
# The data bits on a subcarrier, out of range and then for MCS 0 to 13; the sensitivity at 20 MHz.
_BITS = np.array([0, 1 / 2, 1, 3 / 2, 2, 3, 4, 9 / 2, 5, 6, 20 / 3, 15 / 2, 25 / 3, 9, 10])
_SENSITIVITY_DBM = np.array([-82, -79, -77, -74, -70, -66, -65, -64, -59, -57, -54, -52, -49, -46])
_EFFICIENCY_AT_20_MHZ, _EFFICIENCY_AT_160_MHZ = 0.7, 0.5


def path_loss_db(distance_m: Floats, walls: Ints, frequency_ghz: Floats) -> Floats:
    """The TGax enterprise model. The arguments are broadcast together."""
    distance_m = np.maximum(distance_m, 1.0)
    near_db = 20 * np.log10(np.minimum(distance_m, _BREAKPOINT_M))
    far_db = 35 * np.log10(np.maximum(distance_m / _BREAKPOINT_M, 1))
    at_1_m_db = 40.05 + 20 * np.log10(frequency_ghz / 2.4)
    return np.asarray(at_1_m_db + near_db + far_db + _WALL_DB * walls)


def rate_mbps(signal_dbm: Floats, width_mhz: Ints, streams: Ints, highest_mcs: Ints) -> Floats:
    """The PHY rate of the fastest MCS that each signal supports, or 0 if it supports none."""
    doublings = np.log2(np.asarray(width_mhz) / 20).astype(int)
    supported = np.searchsorted(_SENSITIVITY_DBM, signal_dbm - 3 * doublings, "right")
    bits = _BITS[np.minimum(supported, highest_mcs + 1)]
    return np.asarray(_DATA_SUBCARRIERS[doublings] * bits * streams / _SYMBOL_US)


def interfered_dbm(signal_dbm: Floats, interference_mw: Floats, width_mhz: Ints) -> Floats:
    """The signal that would do as well without interference. The lowest MCS gets through gaps."""
    noise_mw = 10 ** (_NOISE_AT_20_MHZ_DBM / 10) * width_mhz / 20
    lowest_dbm = np.minimum(signal_dbm, _SENSITIVITY_DBM[0] + 3 * np.log2(width_mhz / 20))
    rise_db = 10 * np.log10(1 + interference_mw / noise_mw)
    return np.asarray(np.maximum(signal_dbm - rise_db, lowest_dbm))


def efficiency(width_mhz: Ints) -> Floats:
    """Throughput over PHY rate for a lone station. It falls evenly with each doubling."""
    per_doubling = (_EFFICIENCY_AT_20_MHZ - _EFFICIENCY_AT_160_MHZ) / 3
    return np.asarray(_EFFICIENCY_AT_20_MHZ - per_doubling * np.log2(width_mhz / 20))
