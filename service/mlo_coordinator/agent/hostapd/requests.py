"""Asking a client to move (802.11v), or to say which APs it hears (802.11k)."""

import struct
from collections.abc import Sequence

from ..channels import Channel
from .control import UNKNOWN_COMMAND, ControlSocket
from .dialects import ZERO_ADDRESS
from .elements import element
from .neighbour_db import BSSID_INFORMATION, Target

# The candidate is valid for this many beacons, and has the highest preference.
_VALIDITY, _PREFERENCE = 255, element(3, b"\xff")
_PASSIVE, _ACTIVE = 0, 1
# In units of 1.024 ms on each channel. A passive measurement must outlast a beacon interval.
_DURATIONS = {_ACTIVE: 30, _PASSIVE: 110}
_LISTED_CHANNELS, _ANY_BSSID = 255, b"\xff" * 6
_SSID, _REPORTING_DETAIL, _AP_CHANNEL_REPORT = 0, 2, 51
_RADAR_CHANNELS = range(52, 145)


def can_request_transitions(control: ControlSocket) -> bool:
    """A build without WNM lacks the command. No station has this address, so nothing is sent."""
    return control.ask(f"BSS_TM_REQ {ZERO_ADDRESS}") != UNKNOWN_COMMAND


def transition_request(mac: str, target: Target) -> str:
    """Return the command. It has no `disassoc_timer`, which would drop a client that refuses.

    wpa_supplicant goes by its own rule for roaming unless the list is abridged.
    """
    channel = target.channel
    numbers = (BSSID_INFORMATION, channel.operating_class, channel.primary, target.phy_type)
    candidate = ",".join([target.bssid, *map(str, numbers), _PREFERENCE.hex()])
    return f"BSS_TM_REQ {mac} pref=1 abridged=1 valid_int={_VALIDITY} neighbor={candidate}"


def beacon_requests(mac: str, ssid: bytes, channels: Sequence[Channel]) -> list[str]:
    """Return the commands to try in turn. hostapd refuses a mode that the client lacks.

    An active measurement is the shorter, but passes over channels on which a client may not probe.
    """
    by_class: dict[int, list[int]] = {}
    for channel in channels:
        by_class.setdefault(channel.operating_class, []).append(channel.primary)
    subelements = element(_SSID, ssid) + element(_REPORTING_DETAIL, b"\0")
    for operating_class, numbers in sorted(by_class.items()):
        subelements += element(_AP_CHANNEL_REPORT, bytes([operating_class, *sorted(numbers)]))
    has_radar = any(x.band == "5" and x.primary in _RADAR_CHANNELS for x in channels)
    commands = []
    for mode in (_PASSIVE, _ACTIVE) if has_radar else (_ACTIVE, _PASSIVE):
        fixed = (channels[0].operating_class, _LISTED_CHANNELS, 0, _DURATIONS[mode], mode)
        request = struct.pack("<BBHHB", *fixed) + _ANY_BSSID + subelements
        commands.append(f"REQ_BEACON {mac} {request.hex()}")
    return commands
