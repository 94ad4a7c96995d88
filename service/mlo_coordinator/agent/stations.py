"""The AP's stations, from hostapd's list for each link."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .control import Control, Fields
from .errors import HostapdError
from .links import Link

_MAC = re.compile(r"[0-9a-f]{2}(:[0-9a-f]{2}){5}")
_WALK_ATTEMPTS = 5
# Drivers give 0, or their noise floor, where they have no reading.
_REAL_SIGNAL_DBM = range(-103, 0)


@dataclass(frozen=True)
class Station:
    mac: str
    """Its MLD address, if it has several links."""
    links: tuple[Link, ...]
    max_links: int
    signal_dbm: int | None

    @property
    def link_ids(self) -> frozenset[int]:
        return frozenset(link.id for link in self.links)


def read_stations(control: Control, links: Sequence[Link]) -> list[Station]:
    """The stations that may send data. Each link lists its own, so every link is walked."""
    found: dict[str, Station] = {}
    for link in links:
        for mac, fields in walk(control, link.route).items():
            if mac not in found and "[AUTHORIZED]" in fields.get("flags", ""):
                found[mac] = _station(mac, fields, link, links)
    return [found[mac] for mac in sorted(found)]


def walk(control: Control, route: int | None) -> dict[str, Fields]:
    """One link's whole list. Part of a list would look as if the rest had left."""
    for _ in range(_WALK_ATTEMPTS):
        listed: dict[str, Fields] = {}
        reply = control.ask("STA-FIRST", route)
        # hostapd cannot go on from a station that has just left, and starts over from one that
        # has just come back.
        while (mac := _address(reply)) and mac not in listed:
            listed[mac] = Fields(reply)
            reply = control.ask(f"STA-NEXT {mac}", route)
        if not reply:
            return listed
    raise HostapdError(
        f"hostapd's list of stations broke off {_WALK_ATTEMPTS} times, last with {reply[:40]!r}"
    )


def _address(reply: str) -> str | None:
    first_line = reply.partition("\n")[0].lower()
    return first_line if _MAC.fullmatch(first_line) else None


def _station(mac: str, fields: Fields, listed_on: Link, links: Sequence[Link]) -> Station:
    set_up = fields.indices("peer_addr") | {listed_on.id}
    own = tuple(link for link in links if link.id in set_up)
    # The standard's field, which hostapd prints as it is, counts from zero.
    further_links = max(fields.number("max_simul_links") or 0, 0)
    signal_dbm = fields.number("signal") or 0
    return Station(
        mac=mac,
        links=own,
        max_links=min(further_links + 1, len(own)),
        signal_dbm=signal_dbm if signal_dbm in _REAL_SIGNAL_DBM else None,
    )
