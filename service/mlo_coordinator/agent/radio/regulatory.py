"""The channels and widths that a radio may use, by its driver and the regulatory domain."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from ..channels import PRIMARIES_BY_MHZ, Channel
from ..errors import ProgramError
from ..system.host import Host
from ..topology.radios import Radio

_CHANNEL = re.compile(r"^\s*\* ([0-9]{4})(?:\.0)? MHz", re.MULTILINE)
_NO_BEACON_FLAGS = ("No IR", "Passive scan", "No IBSS")
_WIDTH_WORDS = {40: "HT40", 80: "VHT80", 160: "VHT160"}
# Only 802.11b may use it.
_CHANNEL_14 = ("2.4", 14)


@dataclass(frozen=True)
class Permissions:
    entries: Mapping[int, str]
    """What `iw phy <phy> channels` says of each of the radio's channels that is not disabled."""
    max_width_mhz: int
    must_listen_for_radar: bool
    """Whether the radio's present channel is a radar channel."""

    @property
    def awaiting_radar_check(self) -> set[int]:
        return {
            number
            for number, entry in self.entries.items()
            if "Radar detection" in entry and "DFS state: available" not in entry
        }

    @property
    def allowed(self) -> list[int]:
        """The 20 MHz channels that the radio may use without a radar check."""
        return [
            number
            for number in sorted(self.entries.keys() - self.awaiting_radar_check)
            if "20MHz" in self.entries[number]
            and not any(words in self.entries[number] for words in _NO_BEACON_FLAGS)
        ]

    def objection(self, channel: Channel) -> str | None:
        if channel.width_mhz > self.max_width_mhz:
            return f"the radio goes up to {self.max_width_mhz} MHz"
        if pending := self.awaiting_radar_check.intersection(channel.members):
            return f"channel {min(pending)} has not been cleared of radar"
        if barred := set(channel.members).difference(self.allowed):
            return f"channel {min(barred)} is not allowed here"
        # iw names a width only where the band's HT or VHT capabilities have it, so never on 6 GHz.
        word = _WIDTH_WORDS.get(channel.width_mhz)
        named = {number for number, entry in self.entries.items() if word and word in entry}
        if named and (narrow := set(channel.members) - named):
            return f"channel {min(narrow)} may not be part of {channel.width_mhz} MHz here"
        return None


class Regulatory:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._widest_mhz: dict[tuple[int, str], int] = {}

    def permissions(self, radio: Radio) -> Permissions:
        """Read the radio's rules afresh, since radar or a new country can change them."""
        band, run = radio.channel.band, self._host.run
        # A width that hostapd has run stays possible, so that a narrowing can be undone.
        used_mhz = max(self._widest_mhz.get((radio.id, band), 0), radio.channel.width_mhz)
        self._widest_mhz[radio.id, band] = used_mhz
        described = run("iw", "dev", radio.interface, "info")
        if not (wiphy := re.search(r"^\s*wiphy ([0-9]{1,9})$", described, re.MULTILINE)):
            raise ProgramError(f"iw names no wiphy for {radio.interface!r}")
        capabilities = ""
        with suppress(ProgramError):
            capabilities = run("iw", f"phy#{wiphy[1]}", "info")
        entries = _entries(run("iw", f"phy#{wiphy[1]}", "channels"), radio.channel, capabilities)
        own_entries = (entries.get(number, "") for number in radio.channel.members)
        return Permissions(
            entries=entries,
            max_width_mhz=max(used_mhz, _capable_mhz(radio, entries, capabilities)),
            must_listen_for_radar=any("Radar detection" in entry for entry in own_entries),
        )


def _entries(listing: str, present: Channel, capabilities: str) -> dict[int, str]:
    parts, reach = _CHANNEL.split(listing), _frequency_ranges(capabilities, present.frequency_mhz)
    entries = {}
    for mhz, entry in zip(map(int, parts[1::2]), parts[2::2], strict=True):
        band, number = PRIMARIES_BY_MHZ.get(mhz, ("", 0))
        is_own = band == present.band and any(mhz in span for span in reach)
        if is_own and "(disabled)" not in entry and (band, number) != _CHANNEL_14:
            entries[number] = entry
    return entries


def _frequency_ranges(capabilities: str, present_mhz: int) -> list[range]:
    """Return this radio's frequencies. A wiphy may hold two radios that divide a band."""
    for section in capabilities.split("* Idx ")[1:]:
        found = re.findall(r"Frequency Range: ([0-9]{1,6}) MHz - ([0-9]{1,6}) MHz", section)
        spans = [range(int(low), int(high)) for low, high in found]
        if any(present_mhz in span for span in spans):
            return spans
    return [range(10_000)]


def _capable_mhz(radio: Radio, entries: Mapping[int, str], capabilities: str) -> int:
    modes = radio.modes or frozenset()
    # 40 MHz on 2.4 GHz takes a scan for other networks first, which a switch would skip.
    if radio.channel.band == "2.4" or not modes:
        return 20
    if radio.channel.band == "6":
        as_ap = _as_ap_on_6_ghz(capabilities)
        if "eht" in modes and "320MHz in 6GHz Supported" in as_ap:
            return 320
        return 160 if "HE160/5GHz" in as_ap else 80 if "HE40/HE80/5GHz" in as_ap else 20
    listed = "".join(entries.values())
    widest_mhz = max((mhz for mhz, word in _WIDTH_WORDS.items() if word in listed), default=20)
    return min(widest_mhz, 40) if modes == {"ht"} else widest_mhz


def _as_ap_on_6_ghz(capabilities: str) -> str:
    """Return the HE and EHT capabilities of iw's band 4, without those of a client."""
    parts = re.split(r"Iftypes: (.*)", capabilities.partition("Band 4:")[2].partition("Band 5:")[0])
    sections = zip(parts[1::2], parts[2::2], strict=True)
    return "".join(text for iftypes, text in sections if "AP" in iftypes.split(", "))
