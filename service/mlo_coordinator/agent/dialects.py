"""Negotiated TID-to-link mapping. The vendors share the commands, but read it back differently."""

import re
from dataclasses import dataclass

from .control import UNKNOWN_COMMAND, Control
from .stations import Station

LinkIds = frozenset[int]

_TIDS = range(8)
_BITMAP = r"0x([0-9a-fA-F]{1,4})\b"
_NOBODY = "00:00:00:00:00:00"


@dataclass(frozen=True)
class Dialect:
    name: str
    read_back: str
    """The command that shows a station's mapping, less the address."""
    tid_line: str
    """A pattern for its lines that hold a TID's bitmaps."""
    advice: str = ""
    """What to check when hostapd refuses a request."""

    def mapping(self, control: Control, station: Station) -> set[LinkIds] | None:
        """The distinct link sets of its TIDs and directions; None if hostapd will not say.

        Each link has its own record of the station, and only the one that heard the client's
        answer may know of it. So all are asked, and those that know of no mapping are passed over.
        """
        replies = [control.ask(f"{self.read_back} {station.mac}", x.route) for x in station.links]
        answers = [reply for reply in replies if not reply.startswith(("FAIL", UNKNOWN_COMMAND))]
        if not answers:
            return None
        lines = re.findall(self.tid_line, "\n".join(answers))
        bitmaps = {int(digits, 16) for digits in re.findall(_BITMAP, " ".join(lines))}
        used = {_link_ids(bitmap) & station.link_ids for bitmap in bitmaps if bitmap}
        return used or {station.link_ids}


MEDIATEK = Dialect("MediaTek", "GET_NEG_TTLM", r"TID [0-7]:.*")
QUALCOMM = Dialect(
    "Qualcomm",
    "NEGOTIATED_TTLM show ttlm_config",
    r"ieee_link_map_tid\[[0-7]\]:.*",
    advice=" (it needs ttlm_enable=1, and a client that can negotiate)",
)


def detect(control: Control) -> Dialect | None:
    """By the read-back that hostapd knows, which changes nothing. Stock hostapd knows neither."""
    for dialect in (MEDIATEK, QUALCOMM):
        # MediaTek's build says OK to any NEGOTIATED_TTLM that it does not understand.
        if control.ask(f"{dialect.read_back} {_NOBODY}") not in (UNKNOWN_COMMAND, "OK"):
            return dialect
    return None


def command_for(station: Station, link_ids: LinkIds) -> str:
    """What confines a station to these links: one set for every TID and both directions."""
    if link_ids == station.link_ids:
        return f"NEGOTIATED_TTLM teardown {station.mac}"
    bitmap = sum(1 << link_id for link_id in link_ids)
    fits_one_octet = int(bitmap <= 0xFF)
    tids = " ".join(f"{tid} {bitmap}" for tid in _TIDS)
    return (
        f"NEGOTIATED_TTLM request {station.mac} dir=2 def_link_map=0 "
        f"link_map_size={fits_one_octet} num_tids={len(_TIDS)} {tids}"
    )


def _link_ids(bitmap: int) -> LinkIds:
    return frozenset(bit for bit in range(bitmap.bit_length()) if bitmap >> bit & 1)
