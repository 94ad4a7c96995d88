"""hostapd's list of neighbours, from which it answers a client that looks for its next AP."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..channels import Channel
from ..fields import MAC
from .control import UNKNOWN_COMMAND, ControlSocket

BSSID_INFORMATION = 0x2F
"""The BSS is reachable, and has the same security and key scope as this one, and QoS."""
_PHY_TYPES = {"2.4": 7, "5": 9, "6": 14}
_ENTRY = re.compile(rf"^({MAC.pattern}) ssid=([0-9a-f]*)(.*)", re.MULTILINE)
# hostapd's own entries, which other tools pass around, have further bits and a subelement. So an
# agent knows these even after a restart, and needs no record of what it wrote.
_OURS = re.compile(rf" nr=[0-9a-f]{{12}}{BSSID_INFORMATION:02x}000000[0-9a-f]{{6}}")
# hostapd silently ends its reply before 4,096 bytes. A longer one than this may be cut short.
_SURELY_WHOLE_BYTES = 3500


@dataclass(frozen=True)
class Target:
    """A BSS that a client could move to."""

    bssid: str
    ssid: str
    channel: Channel

    @property
    def phy_type(self) -> int:
        """The usual generation in its band: HT, VHT or HE. A client takes it only as a hint."""
        return _PHY_TYPES[self.channel.band]

    @property
    def neighbour_report(self) -> bytes:
        place = bytes([self.channel.operating_class, self.channel.primary, self.phy_type])
        information = BSSID_INFORMATION.to_bytes(4, "little")
        return bytes.fromhex(self.bssid.replace(":", "")) + information + place


def has_neighbour_reports(control: ControlSocket) -> bool:
    return _listing(control) is not None


def set_neighbours(control: ControlSocket, ssid: bytes, targets: Sequence[Target]) -> bool:
    """Make the agent's entries these, beside anyone else's. Returns whether hostapd has a list."""
    if (listing := _listing(control)) is None:
        return False
    entries = {bssid: rest for bssid, name, rest in _ENTRY.findall(listing) if name == ssid.hex()}
    ours = {bssid for bssid, rest in entries.items() if _OURS.fullmatch(rest)}
    for bssid in sorted(ours - {target.bssid for target in targets}):
        control.ask(f"REMOVE_NEIGHBOR {bssid} ssid={ssid.hex()}")
    may_add = len(listing) <= _SURELY_WHOLE_BYTES
    # hostapd puts a new entry first, and some clients read only the first few.
    for target in reversed(targets):
        report = f" nr={target.neighbour_report.hex()}"
        is_new = target.bssid not in entries
        if (is_new and may_add) or (target.bssid in ours and entries[target.bssid] != report):
            control.ask(f"SET_NEIGHBOR {target.bssid} ssid={ssid.hex()}{report}")
    return True


def _listing(control: ControlSocket) -> str | None:
    """hostapd refuses without `rrm_neighbor_report=1`."""
    reply = control.ask("SHOW_NEIGHBOR")
    return None if reply in ("FAIL", UNKNOWN_COMMAND) else reply
