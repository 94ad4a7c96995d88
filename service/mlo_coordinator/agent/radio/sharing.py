"""The other interfaces on a radio, from `iw dev`.

A radio has one channel for all its interfaces, and hostapd moves only its own. If another holds
on to the old channel, hostapd still answers OK, and the kernel then stops the AP.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

from ..errors import ProgramError
from ..fields import MAC, is_individual
from ..system.host import Host
from ..topology.radios import Radio

_INTERFACE = re.compile(r"^\t(?:Interface (.*)|Unnamed.*)$", re.MULTILINE)
_TYPE = re.compile(r"^\s*type (.*)", re.MULTILINE)
_FREQUENCY = re.compile(r"^\s*channel [0-9]+ \(([0-9]{1,6}) MHz\)", re.MULTILINE)
_HOLD_NO_CHANNEL = ("AP/VLAN", "monitor", "P2P-device", "NAN")
_NAMES = {"managed": "a station interface", "mesh point": "a mesh interface", "AP": "another AP"}
_ADDRESS = f"({MAC.pattern})"


@dataclass(frozen=True)
class Interface:
    name: str
    kind: str
    frequencies_mhz: frozenset[int]
    """It has none while it is not connected, and several if it is an MLD."""

    def __str__(self) -> str:
        return f"{_NAMES.get(self.kind, f'a {self.kind} interface')}, {self.name}"


def read_interfaces(host: Host, wiphy: int) -> list[Interface]:
    """Return the wiphy's interfaces that hold a channel, or may take one at any moment."""
    parts = re.split(r"^phy#([0-9]+)$", host.run("iw", "dev"), flags=re.MULTILINE)
    sections = zip(parts[1::2], parts[2::2], strict=True)
    pieces = _INTERFACE.split("".join(text for number, text in sections if int(number) == wiphy))
    interfaces = []
    for name, text in zip(pieces[1::2], pieces[2::2], strict=True):
        kind = "".join(_TYPE.findall(text)[:1])
        # An AP without an SSID is stopped, or is a vendor's name for the radio itself.
        is_stopped_ap = kind == "AP" and not re.search(r"^\s*ssid ", text, re.MULTILINE)
        if name and kind not in _HOLD_NO_CHANNEL and not is_stopped_ap and not host.is_down(name):
            interfaces.append(Interface(name, kind, frozenset(map(int, _FREQUENCY.findall(text)))))
    return interfaces


def companions(radio: Radio, interfaces: list[Interface]) -> list[Interface]:
    """Return those that are, or may soon be, on this radio and would not follow a switch."""
    link, channel = radio.links[0], radio.channel
    following = {link.interface, *(bss.interface for bss in link.bsss)}
    return [
        interface
        for interface in interfaces
        if interface.name not in following
        and (channel.frequency_mhz in interface.frequencies_mhz or not interface.frequencies_mhz)
    ]


def uplink_bssid(host: Host, radio: Radio, interface: Interface) -> str | None:
    """Return the BSS that a station interface has joined, or the first peer of a mesh."""
    found: list[str] = []
    with suppress(ProgramError):
        if interface.kind == "managed":
            text = host.run("iw", "dev", interface.name, "link")
            on_this_link = rf"BSSID {_ADDRESS}\s+freq: {radio.channel.frequency_mhz}\b"
            found = re.findall(on_this_link, text) or re.findall(f"Connected to {_ADDRESS}", text)
        elif interface.kind == "mesh point":
            peers = host.run("iw", "dev", interface.name, "station", "dump").split("Station ")
            found = sorted(peer[:17] for peer in peers if re.search(r"mesh plink:\s*ESTAB", peer))
    return next(filter(is_individual, found), None)
