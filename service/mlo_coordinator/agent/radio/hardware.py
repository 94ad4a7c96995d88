"""What a radio's hardware and driver can do, from `iw phy <phy> info`."""

import re
from collections.abc import Iterable

from ..topology.radios import Radio

WIDTH_WORDS = {40: "HT40", 80: "VHT80", 160: "VHT160"}
# Upstream's iw and OpenWrt's have different words for the radios of one wiphy.
_RADIO = re.compile(r"\* Idx [0-9]+|wiphy radio [0-9]+")
_MHZ = r"([0-9]{1,6})(?:\.[0-9]+)? MHz"
_RANGE = re.compile(rf"(?:Frequency Range|freq range): {_MHZ} - {_MHZ}")


def own_frequencies(capabilities: str, present_mhz: int) -> list[range] | None:
    """Return where the radio's channels may have their centres, if iw divides the wiphy up."""
    for section in _RADIO.split(capabilities)[1:]:
        spans = [range(int(low) + 10, int(high) - 9) for low, high in _RANGE.findall(section)]
        if any(present_mhz in span for span in spans):
            return spans
    return None


def detects_radar(capabilities: str) -> bool:
    return "radar detect widths" in capabilities or "DFS_OFFLOAD" in capabilities


def lacks_channel_switch(capabilities: str) -> bool:
    """OpenWrt's small iw lists no commands. There hostapd's refusal shows it, and does no harm."""
    return "Supported commands:" in capabilities and "* channel_switch" not in capabilities


def widest_mhz(radio: Radio, entries: Iterable[str], capabilities: str) -> int:
    """`entries` are what `iw phy <phy> channels` says of each of the radio's channels."""
    modes = radio.modes or frozenset()
    # 40 MHz on 2.4 GHz takes a scan for other networks first, which a switch would skip.
    if radio.channel.band == "2.4" or not modes:
        return 20
    if radio.channel.band == "6":
        as_ap = _as_ap_on_6_ghz(capabilities)
        if "eht" in modes and "320MHz in 6GHz Supported" in as_ap:
            return 320
        return 160 if "HE160/5GHz" in as_ap else 80 if "HE40/HE80/5GHz" in as_ap else 20
    listed = "".join(entries)
    named_mhz = max((mhz for mhz, word in WIDTH_WORDS.items() if word in listed), default=20)
    return min(named_mhz, 40) if modes == {"ht"} else named_mhz


def _as_ap_on_6_ghz(capabilities: str) -> str:
    """Return the HE and EHT capabilities of iw's band 4, without those of a client."""
    parts = re.split(r"Iftypes: (.*)", capabilities.partition("Band 4:")[2].partition("Band 5:")[0])
    sections = zip(parts[1::2], parts[2::2], strict=True)
    return "".join(text for iftypes, text in sections if "AP" in iftypes.split(", "))
