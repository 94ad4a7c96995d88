"""The few settings that hostapd will not tell, read from its configuration file."""

import re
from collections.abc import Iterator
from pathlib import Path

from ..channels import CLASSES_ON_6_GHZ
from ..fields import Fields
from ..system.host import Host, entries
from .discovery import RUN_FOLDERS
from .links import Link

# Nothing else is taken from a file, which also holds the network's keys.
_RADIO_KEYS = (
    *("channel", "hw_mode", "op_class", "country3", "ieee80211h", "he_6ghz_reg_pwr_type"),
    *("chanlist", "freqlist", "acs_exclude_dfs", "min_tx_power"),
)
_BSS_KEYS = ("bssid", "bss_transition", "mbo", "rrm_beacon_report")
_SECTION = re.compile(r"^(?=bss=)", re.MULTILINE)
_RANGE = re.compile(r"([0-9]{1,5})(?:-([0-9]{1,5}))?")


def read_configuration(host: Host, link: Link) -> Fields | None:
    """Return the settings of the link's radio and BSS, or None if no one file is clearly its own.

    An MLD has a file for each link, and all of them name its interface.
    """
    texts = filter(None, map(host.read, _files(host)))
    found = [settings for text in texts if (settings := _settings(text, link.interface))]
    found = [x for x in found if x.get("bssid", "").lower() in link.bssids] or found
    found = [x for x in found if _band(x) == link.channel.band] or found
    return found[0] if found and all(settings == found[0] for settings in found) else None


def ranges_in(setting: str) -> list[range]:
    """Read a list such as `chanlist=1 6 100-140`."""
    return [range(int(low), int(high or low) + 1) for low, high in _RANGE.findall(setting)]


def _files(host: Host) -> Iterator[Path]:
    """Yield those that OpenWrt writes, and those on the command line of a running hostapd."""
    for folder in RUN_FOLDERS:
        yield from (path for path in entries(host.root / folder) if path.match("hostapd*.conf"))
    for process in host.processes("hostapd"):
        for word in (host.read(process / "cmdline") or "").split("\0")[1:]:
            # `-b` takes the radio's name before the file's.
            name = word.rpartition(":")[2]
            yield host.root / name[1:] if name.startswith("/") else process / "cwd" / name


def _settings(text: str, interface: str) -> Fields | None:
    whole = Fields.parse(text)
    for section in map(Fields.parse, _SECTION.split(text)):
        if section.get("bss", section.get("interface")) == interface:
            of_radio = {key: whole[key] for key in _RADIO_KEYS if key in whole}
            of_bss = {key: section[key] for key in _BSS_KEYS if key in section}
            return Fields({"interface": interface} | of_radio | of_bss)
    return None


def _band(settings: Fields) -> str:
    if settings.number("op_class") in CLASSES_ON_6_GHZ:
        return "6"
    return "5" if settings.get("hw_mode") == "a" else "2.4"
