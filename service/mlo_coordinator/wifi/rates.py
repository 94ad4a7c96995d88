"""The PHY rate that 802.11be reaches at a signal strength."""

import math

import numpy as np

DATA_SUBCARRIERS = {20: 234, 40: 468, 80: 980, 160: 1960, 320: 3920}
SYMBOL_US = 13.6
# By MCS, 0 to 13: data bits for each subcarrier, and the receiver's sensitivity at 20 MHz.
_BITS = (0.5, 1, 1.5, 2, 3, 4, 4.5, 5, 6, 20 / 3, 7.5, 25 / 3, 9, 10)
_SENSITIVITY_DBM = (-82, -79, -77, -74, -70, -66, -65, -64, -59, -57, -54, -52, -49, -46)
# Below the lowest, more and more frames are lost.
_CURVE = (-94, *_SENSITIVITY_DBM), (0.02, *_BITS)


def phy_rate_mbps(rssi_dbm: float, width_mhz: int, streams: int = 2) -> float:
    """Interpolated between the MCSs, as a rate averaged over fading is."""
    bits = float(np.interp(rssi_dbm - 3 * math.log2(width_mhz / 20), *_CURVE))
    return DATA_SUBCARRIERS[width_mhz] * bits * streams / SYMBOL_US
