"""A radio's fields in hostapd's STATUS."""

from collections.abc import Collection

from mlo_coordinator.simulation.hostapd.wiphy import frequency_mhz
from mlo_coordinator.wifi.channels import Band, Channel

Status = dict[str, object]

MODES = {"ht": "ieee80211n", "vht": "ieee80211ac", "he": "ieee80211ax", "eht": "ieee80211be"}
_WIFI_7 = {Band.GHZ_2_4: ("ht", "he", "eht"), Band.GHZ_5: (*MODES,), Band.GHZ_6: ("he", "eht")}


def radio(channel: Channel, modes: Collection[str] | None = None) -> Status:
    """By default WiFi 7's modes. Only the newest of them gives its width and centre."""
    modes = _WIFI_7[channel.band] if modes is None else modes
    center = channel.center or channel.primary
    is_lower_of_pair = (center - channel.primary + channel.width_mhz // 10) % 8 == 6
    status: Status = {
        "state": "ENABLED",
        "freq": frequency_mhz(channel),
        "channel": channel.primary,
        "secondary_channel": 0 if channel.width_mhz == 20 else 1 if is_lower_of_pair else -1,
        "beacon_int": 100,
        **{key: int(mode in modes) for mode, key in MODES.items()},
    }
    if newest := next((mode for mode in ("eht", "he", "vht") if mode in modes), None):
        status[f"{newest}_oper_chwidth"] = {20: 0, 40: 0, 80: 1, 160: 2, 320: 9}[channel.width_mhz]
        status[f"{newest}_oper_centr_freq_seg0_idx"] = center
    return status
