"""hostapd's `CHAN_SWITCH`, with its traps, and restarting a radio after them."""

import re
from collections.abc import Sequence

from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.clock import VirtualClock
from mlo_coordinator.simulation.hostapd.mappings import FAIL, OK
from mlo_coordinator.simulation.hostapd.status import MODES, Status, radio
from mlo_coordinator.simulation.hostapd.wiphy import CHANNELS, Wiphy, frequency_mhz
from mlo_coordinator.wifi.channels import Channel, ChannelError

RADAR_CHECK_S, _COUNTDOWN_S = 61.0, 1.0


def chan_switch(
    parameters: str,
    status: Status,
    clients: Sequence[Client],
    wiphy: Wiphy,
    clock: VirtualClock,
    *,
    is_mld: bool,
) -> str:
    """`status` changes in place, so every SSID that shares it moves. `clients` are the link's."""
    modes = {mode for mode in MODES if f" {mode}" in parameters}
    if not (channel := _channel(parameters)) or (is_mld and "eht" not in modes):
        return FAIL
    states = wiphy.states_within(channel)
    if states & {"disabled", "no IR"} or channel.width_mhz > wiphy.max_width_mhz:
        return FAIL
    is_held = wiphy.is_held_on(status["freq"])
    needs_radar_check = bool(states & {"usable", "unavailable"})
    if needs_radar_check or any(status.get(MODES[mode]) for mode in MODES.keys() - modes):
        for client in clients:
            client.reassociate()
    for key in [key for key in status if "_oper_" in key]:
        del status[key]
    # hostapd shows the new channel from the start of the countdown.
    status |= radio(channel, modes)
    if is_held:
        # The kernel stops the AP, and hostapd's own restart on the new channel fails.
        clock.after(_COUNTDOWN_S, lambda: status.update(state="DISABLED"))
    elif needs_radar_check:
        status["state"] = "DFS"
        clock.after(RADAR_CHECK_S, lambda: _end_radar_check(status, is_mld=is_mld))
    return OK


def restart(verb: str, parameters: str, status: Status, wiphy: Wiphy) -> str:
    """Answer `DISABLE`, `SET` or `ENABLE`, for the settings of the channel."""
    key, _, value = parameters.partition(" ")
    if verb == "DISABLE":
        was_enabled, status["state"] = status["state"] != "DISABLED", "DISABLED"
        return OK if was_enabled else FAIL
    if verb == "SET":
        if key == "ht_capab":
            status["secondary_channel"] = ("[HT40+]" in value) - ("[HT40-]" in value)
        elif key != "op_class":
            status[key] = int(value)
        return OK
    band = CHANNELS[int(str(status["freq"]))].band
    mhz = frequency_mhz(Channel(band, int(str(status["channel"]))))
    others = (other for other, channel in CHANNELS.items() if channel.band is band and other != mhz)
    is_elsewhere = any(map(wiphy.is_held_on, others))
    if status["state"] != "DISABLED" or is_elsewhere:
        return FAIL
    status.update(state="ENABLED", freq=mhz)
    return OK


def _end_radar_check(status: Status, *, is_mld: bool) -> None:
    """An MLD's link does not come back."""
    if status["state"] == "DFS":
        status["state"] = "DISABLED" if is_mld else "ENABLED"


def _channel(parameters: str) -> Channel | None:
    """None unless the centre, the width and the secondary channel all fit."""
    start = re.match(r"[0-9]+ ([0-9]+)", parameters)
    if not start or not (primary := CHANNELS.get(mhz := int(start[1]))):
        return None
    given = {key: int(value) for key, value in re.findall(r" (\w+)=(-?[0-9]+)", parameters)}
    center = primary.primary + (given.get("center_freq1", mhz) - mhz) // 5
    try:
        channel = Channel(primary.band, primary.primary, given.get("bandwidth", 20), center)
    except ChannelError:
        return None
    fits = radio(channel)["secondary_channel"] == given.get("sec_channel_offset", 0)
    return channel if fits else None
