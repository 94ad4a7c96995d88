"""Which BSSs of a scan are one radio with several SSIDs.

Vendors derive the further BSSIDs by changing any one or two octets, and a scan reads each beacon's
signal by itself, so they differ by several dB.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from mlo_coordinator.domain.radios import Neighbour

_MOST_OCTETS, _MOST_DB = 2, 7.0
_MOST_COMPARED = 32  # This bounds the work in a hall full of networks.

Signals = Mapping[str, Mapping[str, float]]
"""By BSSID, and then by the radio of ours that has heard it."""


def signals_of(scans: Mapping[str, Iterable[Neighbour]]) -> Signals:
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for listener, scan in scans.items():
        for heard in scan:
            if heard.bssid:
                found[heard.bssid][listener] = heard.rssi_dbm
    return found


def transmitters(scan: Iterable[Neighbour], signals: Signals) -> list[list[Neighbour]]:
    """Group a scan by radio, the strongest BSS of each first."""
    found: list[list[Neighbour]] = []
    near: dict[int, deque[list[Neighbour]]] = defaultdict(lambda: deque(maxlen=_MOST_COMPARED))
    for heard in sorted(dict.fromkeys(scan), key=lambda one: -one.rssi_dbm):
        groups = near[heard.channel]
        while groups and groups[0][0].rssi_dbm > heard.rssi_dbm + _MOST_DB:
            groups.popleft()
        if own := next((group for group in groups if _belongs(heard, group, signals)), None):
            own.append(heard)
        else:
            groups.append([heard])
            found.append(groups[-1])
    return found


def are_alike(bssid: str, other: str) -> bool:
    """Whether two addresses could be those of one radio."""
    octets, others = _octets(bssid), _octets(other)
    if not (octets and others):
        return bssid == other
    return sum(map(str.__ne__, octets, others)) <= _MOST_OCTETS


def _belongs(heard: Neighbour, group: Sequence[Neighbour], signals: Signals) -> bool:
    """APs of one batch have similar addresses too, but share an SSID, or stand in two places."""
    first = group[0]
    if not (heard.bssid and first.bssid and are_alike(heard.bssid, first.bssid)):
        return False
    if heard.ssid and any(heard.ssid == x.ssid and heard.bssid != x.bssid for x in group):
        return False
    own, theirs = signals.get(heard.bssid, {}), signals.get(first.bssid, {})
    return all(abs(dbm - theirs.get(listener, dbm)) <= _MOST_DB for listener, dbm in own.items())


@lru_cache(maxsize=4096)
def _octets(bssid: str) -> tuple[str, ...]:
    octets = tuple(bssid.split(":"))
    return octets if len(octets) == 6 else ()
