"""A station's signal on each link, and the PHY rate that 802.11be reaches with it."""

import math

import numpy as np

from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Station

BAND_DB = {Band.GHZ_2_4: 6.5, Band.GHZ_5: 0.0, Band.GHZ_6: -1.5}
"""A signal on each band, against the same one on 5 GHz."""
_USUAL_RSSI_DBM = -56.0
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


def sensitivity_dbm(width_mhz: int) -> float:
    """Return the weakest signal at which the lowest MCS gets through."""
    return _SENSITIVITY_DBM[0] + 3 * math.log2(width_mhz / 20)


def signals_dbm(station: Station) -> list[float]:
    """For each link. One without a reading is inferred from the others."""
    known = [x.rssi_dbm - BAND_DB[x.channel.band] for x in station.links if x.rssi_dbm]
    on_5_ghz = sum(known) / len(known) if known else _USUAL_RSSI_DBM
    return [x.rssi_dbm or on_5_ghz + BAND_DB[x.channel.band] for x in station.links]
