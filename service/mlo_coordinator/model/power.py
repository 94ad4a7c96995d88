"""How much weaker a radio is on some channels than on others."""

from collections.abc import Mapping

from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.regulation import UPPER_5_GHZ

# Few APs send with more, and their clients could not answer from any further if they did.
_MOST_USEFUL_DBM = 23.0
_SHORT_RANGE_DBM = 14.0
EUROPEAN_SHORTFALL_DB = 10.0
"""That of the upper 5 GHz channels."""

Shortfalls = dict[int, float]
"""By 20 MHz channel: how many dB below its best a radio is there. Those at zero are left out."""


def shortfalls(report: RadioReport) -> Shortfalls:
    if report.channel_power is None:
        return dict.fromkeys(UPPER_5_GHZ[::4], EUROPEAN_SHORTFALL_DB) if is_european(report) else {}
    best_dbm = min(max(report.channel_power.values()), _MOST_USEFUL_DBM)
    return {n: best_dbm - dbm for n, dbm in report.channel_power.items() if dbm < best_dbm}


def shortfall_db(own: Mapping[int, float], channel: Channel) -> float:
    """The lowest limit within a channel holds for all of it."""
    return max(own.get(part, 0.0) for part in channel.parts) if own else 0.0


def is_european(report: RadioReport) -> bool:
    """Whether a 5 GHz radio has Europe's low limit on channel 149, or its last channel, 173."""
    usable = {*(report.allowed_channels or ()), *(report.radar_channels or ())}
    if not usable & {36, 52, 100}:  # These tell it from a 6 GHz radio.
        return False
    is_limited = (report.channel_power or {}).get(149, _MOST_USEFUL_DBM) <= _SHORT_RANGE_DBM
    return is_limited or (173 in usable and 177 not in usable)
