"""From distance to signal, and from signal to rate, in an office."""

import numpy as np

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.simulation.floor.constants import USUAL, Constants

_BREAKPOINT_M = 10.0
_SYMBOL_US = 13.6
_FRAME_MBIT = 1500 * 8 / 1e6
_DATA_SUBCARRIERS = np.array([234, 468, 980, 1960, 3920])  # From 20 to 320 MHz.
# The data bits on a subcarrier, out of range and then for MCS 0 to 13; the sensitivity at 20 MHz.
_BITS = np.array([0, 1 / 2, 1, 3 / 2, 2, 3, 4, 9 / 2, 5, 6, 20 / 3, 15 / 2, 25 / 3, 9, 10])
_SENSITIVITY_DBM = np.array([-82, -79, -77, -74, -70, -66, -65, -64, -59, -57, -54, -52, -49, -46])
WEAKEST_DBM, STRONGEST_NEEDED_DBM = int(_SENSITIVITY_DBM[0]), int(_SENSITIVITY_DBM[-1])


def path_loss_db(
    distance_m: Floats, walls: Ints, frequency_ghz: Floats, constants: Constants = USUAL
) -> Floats:
    """The TGax enterprise model. The arguments are broadcast together."""
    distance_m = np.maximum(distance_m, 1.0)
    near_db = 20 * np.log10(np.minimum(distance_m, _BREAKPOINT_M))
    far_db = 10 * constants.path_loss_exponent * np.log10(np.maximum(distance_m / _BREAKPOINT_M, 1))
    at_1_m_db = 40.05 + 20 * np.log10(frequency_ghz / 2.4)
    return np.asarray(at_1_m_db + near_db + far_db + constants.wall_db * walls)


def rate_mbps(signal_dbm: Floats, width_mhz: Ints, streams: Ints, highest_mcs: Ints) -> Floats:
    """The PHY rate of the fastest MCS that each signal supports, or 0 if it supports none."""
    doublings = np.log2(np.asarray(width_mhz) / 20).astype(int)
    supported = np.searchsorted(_SENSITIVITY_DBM, signal_dbm - 3 * doublings, "right")
    bits = _BITS[np.minimum(supported, highest_mcs + 1)]
    return np.asarray(_DATA_SUBCARRIERS[doublings] * bits * streams / _SYMBOL_US)


def held_width_mhz(signal_dbm: Floats, width_mhz: Ints) -> Ints:
    """A sender halves its width until the lowest MCS gets through, and at most down to 20 MHz."""
    doublings = np.clip((signal_dbm - WEAKEST_DBM) // 3, 0, 4).astype(np.intp)
    return np.asarray(np.minimum(width_mhz, 20 << doublings))


def noise_mw(width_mhz: Ints, constants: Constants) -> Floats:
    return np.asarray(10 ** (constants.noise_dbm / 10) * width_mhz / 20)


def spread_db(width_mhz: Ints) -> Floats:
    """How much weaker a signal of that width is in each 20 MHz than in all."""
    return np.asarray(10 * np.log10(width_mhz / 20))


def interfered_dbm(
    signal_dbm: Floats, interference_mw: Floats, width_mhz: Ints, constants: Constants
) -> Floats:
    """The signal that would do as well without interference. The lowest MCS gets through gaps."""
    lowest_dbm = np.minimum(signal_dbm, WEAKEST_DBM + 3 * np.log2(width_mhz / 20))
    rise_db = 10 * np.log10(1 + interference_mw / noise_mw(width_mhz, constants))
    return np.asarray(np.maximum(signal_dbm - rise_db, lowest_dbm))


def efficiency(width_mhz: Ints, constants: Constants = USUAL) -> Floats:
    """Throughput over PHY rate for a lone station. It falls evenly with each doubling."""
    per_doubling = (constants.efficiency_at_20_mhz - constants.efficiency_at_160_mhz) / 3
    return np.asarray(constants.efficiency_at_20_mhz - per_doubling * np.log2(width_mhz / 20))


def aggregate_s(phy_mbps: Floats, constants: Constants) -> Floats:
    """How long one aggregate is on the air, without the overheads."""
    full_s = constants.aggregate_frames * _FRAME_MBIT / phy_mbps
    return np.asarray(np.minimum(full_s, constants.longest_ppdu_s))
