"""OpenWrt's ubus object for an SSID, which every build of `wpad` has."""

import binascii
import json
from contextlib import suppress
from typing import Any

from ..errors import ProgramError
from ..fields import MAC, Fields
from .host import Host

# This is the PHY rate of four streams at 320 MHz.
_FASTEST_KBPS = 11_530_000


def get_clients(host: Host, interface: str) -> dict[str, Fields]:
    """Return the stations that `ubus` lists, by address and in hostapd's field names."""
    listed = _call(host, interface, "get_clients").get("clients")
    if not isinstance(listed, dict):
        raise ProgramError("ubus gave no list of clients")
    clients = {mac.lower(): _table(entry) for mac, entry in listed.items() if MAC.fullmatch(mac)}
    rates = [rate for client in clients.values() for rate in _table(client.get("rate")).values()]
    divisor = _rate_divisor([rate for rate in rates if type(rate) is int])
    return {mac: _station(client, divisor) for mac, client in clients.items()}


def association_elements(host: Host, interface: str, mac: str) -> bytes:
    """Return the elements of the station's association request."""
    reply = _call(host, interface, "get_sta_ies", json.dumps({"address": mac}))
    try:
        return binascii.a2b_base64(reply.get("assoc_ie", ""))
    except (ValueError, TypeError):
        raise ProgramError("ubus gave elements that are not base64") from None


def _call(host: Host, interface: str, *method: str) -> dict[str, Any]:
    output = host.run("ubus", "call", f"hostapd.{interface}", *method)
    try:
        return _table(json.loads(output))
    except (ValueError, RecursionError):
        raise ProgramError("ubus did not answer in JSON") from None


def _station(client: dict[str, Any], rate_divisor: int | None) -> Fields:
    flags = (f"[{flag.upper()}]" for flag in ("authorized", "wds") if client.get(flag))
    fields = Fields(flags="".join(flags))
    counters, rates, airtime = (_table(client.get(key)) for key in ("bytes", "rate", "airtime"))
    for direction in ("tx", "rx"):
        if direction in counters:
            fields[f"{direction}_bytes"] = str(counters[direction])
        if rate_divisor and type(rate := rates.get(direction)) is int:
            fields[f"{direction}_rate_info"] = str(rate // rate_divisor)
    if airtime_us := sum(value for value in airtime.values() if type(value) is int):
        fields["airtime_us"] = str(airtime_us)
    fields.update((key, str(client[key])) for key in ("signal", "connected_time") if key in client)
    for name, key in (("extended_capabilities", "ext_capab"), ("rrm", "rrm_enabled_capa")):
        with suppress(TypeError, ValueError):
            if isinstance(octets := client.get(name), list):
                fields[key] = bytes(octets).hex()
    for link in links if isinstance(links := client.get("links"), list) else ():
        fields[f"peer_addr[{_table(link).get('link_id')}]"] = ""
    return fields


def _rate_divisor(rates: list[int]) -> int | None:
    """Return the divisor that turns these rates into 100 kbit/s, or None if the unit is unclear.

    ubus multiplies hostapd's rate by 100. That gave kbit/s until hostapd itself changed to kbit/s,
    and has given a hundred times as much since.
    """
    plausible = [rate for rate in rates if rate > 0 and rate % 100 == 0]
    if any(rate > _FASTEST_KBPS and rate % 10_000 == 0 for rate in plausible):
        return 10_000
    return 100 if any(rate % 10_000 for rate in plausible) else None


def _table(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
