"""Negotiated TID-to-link mapping. The vendors share the commands, but read it back differently."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .control import UNKNOWN_COMMAND, ControlSocket
from .links import Link, LinkIds

ZERO_ADDRESS = "00:00:00:00:00:00"
# Qualcomm's build answers a good request with an empty datagram.
SUCCESS = ("OK", "")
_TIDS = range(8)
_BITMAP = r"0x([0-9a-fA-F]{1,4})\b"

TidMapping = frozenset[LinkIds]
"""The distinct link sets of a station's TIDs. It is empty if no mapping has been negotiated."""


@dataclass(frozen=True)
class Dialect:
    read_back: str
    """The command that shows a station's mapping, without the station's address."""
    tid_line: str
    """A pattern for the lines of the reply that hold a TID's bitmaps."""
    needs_teardown_first: bool = False
    """Whether a request wipes hostapd's record of the mapping that the driver still has."""
    advice: str = ""
    """What to check when hostapd refuses a request."""

    def records(self, mac: str, links: Sequence[Link]) -> dict[int, TidMapping]:
        """Return each link's record of the station's mapping, for the links that will say."""
        records = {}
        for link in links:
            reply = link.control.ask(f"{self.read_back} {mac}")
            if not reply.startswith(("FAIL", UNKNOWN_COMMAND)):
                lines = " ".join(re.findall(self.tid_line, reply))
                bitmaps = {int(digits, 16) for digits in re.findall(_BITMAP, lines)} - {0}
                records[link.id] = frozenset(
                    frozenset(x.id for x in links if bitmap >> x.hostapd_id & 1)
                    for bitmap in bitmaps
                )
        return records


@dataclass(frozen=True)
class Build:
    """A kind of hostapd. It has either a dialect, or the reason why it cannot steer."""

    name: str
    dialect: Dialect | None = None
    obstacle: str = ""


_MEDIATEK = Dialect("GET_NEG_TTLM", r"TID [0-7]:.*", needs_teardown_first=True)
_QUALCOMM = Dialect(
    "NEGOTIATED_TTLM show ttlm_config",
    r"ieee_link_map_tid\[[0-7]\]:.*",
    advice=" (it needs ttlm_enable=1, and a client that can negotiate)",
)
_OTHER_BUILD = "steering needs MediaTek's 25.12 feed or Qualcomm's hostapd"
STOCK = Build("stock hostapd", obstacle=_OTHER_BUILD)
WPAD_BASIC = Build("wpad-basic", obstacle=_OTHER_BUILD)
MEDIATEK_24_10 = Build("MediaTek 24.10", obstacle="steering needs MediaTek's 25.12 feed")
MEDIATEK_25_12 = Build("MediaTek 25.12", _MEDIATEK)
QUALCOMM = Build("Qualcomm", _QUALCOMM)
QUALCOMM_DISABLED = Build("Qualcomm", obstacle="steering needs ttlm_enable=1 in hostapd's settings")


def detect(control: ControlSocket) -> Build:
    """Tell the build from the read-back commands that it knows. They change nothing."""
    if control.ask(f"{_MEDIATEK.read_back} {ZERO_ADDRESS}") != UNKNOWN_COMMAND:
        can_request = control.ask(f"NEGOTIATED_TTLM get {ZERO_ADDRESS}") != UNKNOWN_COMMAND
        return MEDIATEK_25_12 if can_request else MEDIATEK_24_10
    is_known = control.ask(f"{_QUALCOMM.read_back} {ZERO_ADDRESS}") not in (UNKNOWN_COMMAND, "OK")
    return QUALCOMM if is_known else STOCK


def request(mac: str, links: Sequence[Link]) -> str:
    """Return the command that confines every TID of a station, both ways, to these links."""
    bitmap = sum(1 << link.hostapd_id for link in links)
    fits_one_octet = int(bitmap <= 0xFF)
    tids = " ".join(f"{tid} {bitmap}" for tid in _TIDS)
    return (
        f"NEGOTIATED_TTLM request {mac} dir=2 def_link_map=0 "
        f"link_map_size={fits_one_octet} num_tids={len(_TIDS)} {tids}"
    )


def teardown(mac: str) -> str:
    return f"NEGOTIATED_TTLM teardown {mac}"
