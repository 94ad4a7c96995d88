"""The stations that hostapd lists, by its `STA-FIRST`, `STA-NEXT` and `STA` commands."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ..errors import HostapdError
from ..fields import MAC, Fields
from ..notices import Notices
from .control import UNKNOWN_COMMAND, ControlSocket
from .links import Link
from .station_info import has_counters, is_authorized

_ATTEMPTS = 5
# This is twice the association ids that a BSS has, so only a list without end is longer.
_LONGEST_LIST = 4096
_ADDRESS_LINE = re.compile(rf"^({MAC.pattern})\s*$", re.IGNORECASE | re.MULTILINE)
_NSTR_PAIR = re.compile(r"^nstr_bitmap[^=\n]*=(0x)?0*[1-9a-f]", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class ListEntry:
    fields: Fields
    link: Link | None
    """A link on which `STA` answers for the station, or None if `iw` or `ubus` listed it."""


def lists_stations(control: ControlSocket) -> bool:
    """OpenWrt's `wpad-basic` is built without the commands."""
    return control.ask("STA-FIRST") != UNKNOWN_COMMAND


def read_station(control: ControlSocket, mac: str) -> Fields | None:
    reply = control.ask(f"STA {mac}")
    return _fields(reply) if _address(reply) == mac else None


def list_stations(
    links: Sequence[Link], candidates: Callable[[], Iterable[str]], notices: Notices
) -> dict[str, ListEntry]:
    """Return the stations of all links. `candidates` are asked for singly if a list breaks off."""
    listings: dict[str, list[tuple[Link, Fields]]] = {}
    for link in links:
        for mac, fields in walk(link.control, candidates, notices).items():
            listings.setdefault(mac, []).append((link, fields))
    entries = {mac: _entry(mac, listed) for mac, listed in listings.items()}
    return {mac: entry for mac, entry in entries.items() if entry}


def walk(
    control: ControlSocket, candidates: Callable[[], Iterable[str]], notices: Notices
) -> dict[str, Fields]:
    """Return one link's whole list, since part of it would look as if the rest had left."""
    seen: set[str] = set()
    for _ in range(_ATTEMPTS):
        listed: dict[str, Fields] = {}
        reply = control.ask("STA-FIRST")
        # hostapd cannot go on from a station that has just left, and starts over from one that
        # has just come back.
        while (mac := _address(reply)) and mac not in listed and len(listed) < _LONGEST_LIST:
            listed[mac] = _fields(reply)
            reply = control.ask(f"STA-NEXT {mac}")
        if not reply:
            return listed
        seen.update(listed)
    asked = {mac: read_station(control, mac) for mac in sorted(seen.union(candidates()))}
    message = "the list of stations at %s breaks off with %r"
    if not asked and control.link_id is None:
        raise HostapdError(message % (control.path, reply[:40]))
    notices.warn(f"{message}: stations are asked for one by one", control.path, reply[:40])
    return {mac: fields for mac, fields in asked.items() if fields is not None}


def _entry(mac: str, listed: list[tuple[Link, Fields]]) -> ListEntry | None:
    """MediaTek's build lists the whole MLD's stations on every link, so a listing proves little."""
    set_up = {link_id for _, fields in listed for link_id in fields.indices("peer_addr")}
    if own := [(link, fields) for link, fields in listed if link.hostapd_id in set_up]:
        link, best = min(own, key=lambda listing: _staleness(listing[1]))
        # Each link's record may have lines that the others lack.
        merged = {key: value for _, fields in listed for key, value in fields.items()}
        return ListEntry(Fields(merged | best), link)
    asked = ((link, read_station(link.control, mac)) for link, _ in listed)
    listed = [(link, fields) for link, fields in asked if fields is not None]
    if not listed:
        return None
    # A station that has moved to another band can stay on its old link's list.
    link, fields = min(listed, key=lambda listing: _staleness(listing[1]))
    return ListEntry(fields, link)


def _staleness(fields: Fields) -> tuple[bool, bool, float]:
    connected_s = fields.number("connected_time")
    age_s = float("inf") if connected_s is None or connected_s < 0 else connected_s
    return not is_authorized(fields), not has_counters(fields), age_s


def _address(reply: str) -> str | None:
    match = _ADDRESS_LINE.search(reply)
    return match[1].lower() if match else None


def _fields(reply: str) -> Fields:
    fields = Fields.parse(reply)
    # MediaTek's build repeats this key for each link, and only the last would be kept.
    if "nstr_bitmap" in reply and _NSTR_PAIR.search(reply):
        fields["link_type"] = "NSTR"
    return fields
