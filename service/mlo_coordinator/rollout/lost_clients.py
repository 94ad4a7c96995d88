"""Which clients have not followed their radio to its new channel.

hostapd goes on listing such a client for five minutes, so one that falls silent at the switch
counts like one that has left. An AP that is silent itself, or removed, is no evidence either way.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise

from scipy.special import bdtrc

from mlo_coordinator.domain.changes import Move, Seen, Snapshot
from mlo_coordinator.model.demand import SILENT_MBPS
from mlo_coordinator.wifi.network import AccessPoint

TELLING_ROUNDS = 2  # A client may take a round to come back after a switch.
_JUST_HEARD_S = 2.0
_USUAL_DEPARTURES = 0.05  # At least this share of the clients leaves or stops in a stage anyway.
_SHED_SIGNIFICANCE = 0.005


class Fate(Enum):
    STAYED = auto()
    """It is still heard, or is on another of our APs."""
    IDLE = auto()
    """It is still listed, and was too quiet before the switch to tell more."""
    STOPPED = auto()
    """Its traffic ended at the switch, and its AP does not say whether it is still heard."""
    UNHEARD = auto()
    GONE = auto()


_LOST, _TELLING = {Fate.UNHEARD, Fate.GONE}, {*Fate} - {Fate.IDLE}
# Which clients count, among which, and from what share of them. Transfers end all the time, so
# traffic that has merely stopped needs the largest.
_TESTS = (
    ({Fate.GONE}, {*Fate}, 0.2),
    (_LOST, _TELLING, 0.2),
    ({*_LOST, Fate.STOPPED}, _TELLING, 0.5),
)


@dataclass(frozen=True)
class RollCall:
    before: Sequence[Snapshot]
    after: Sequence[Snapshot]
    aps: Mapping[str, AccessPoint]

    def lost(self, move: Move) -> list[str]:
        """Return the clients of a switched radio that are certainly not back."""
        return [client for client, fate in self._of([move]).items() if fate in _LOST]

    def shed(self, moves: Sequence[Move]) -> list[str]:
        """Return the missing clients of these radios if chance cannot explain so many."""
        fates = self._of(moves)
        others = [fate for client, fate in self._fates.items() if client not in fates]
        for counted, among, least_share in _TESTS:
            lost, clients = _count(fates.values(), counted, among)
            elsewhere, bystanders = _count(others, counted, among)
            usual = max(_USUAL_DEPARTURES, elsewhere / (bystanders + 1))
            is_many = lost > 0 and lost >= least_share * clients
            if is_many and bdtrc(lost - 1, clients, usual) < _SHED_SIGNIFICANCE:
                return [client for client, fate in fates.items() if fate in counted | _LOST]
        return []

    def _of(self, moves: Iterable[Move]) -> dict[str, Fate]:
        clients = (client for move in moves for client in move.clients)
        return {client: self._fates[client] for client in clients if client in self._fates}

    @cached_property
    def _fates(self) -> dict[str, Fate]:
        """Of the clients that were there in every round before."""
        listed_by = {station.id: ap.name for ap in self.aps.values() for station in ap.stations}
        fates = {}
        for ap in self.aps:
            earlier = [snapshot[ap] for snapshot in self.before if ap in snapshot]
            later = [snapshot[ap] for snapshot in self.after if ap in snapshot]
            for client in earlier[0] if earlier else ():
                if not all(client in own for own in earlier):
                    continue
                if client not in listed_by:
                    fates[client] = Fate.GONE
                elif listed_by[client] != ap:
                    fates[client] = Fate.STAYED
                elif len(later) >= TELLING_ROUNDS:
                    was = [own[client] for own in earlier]
                    fates[client] = _fate(was, [own.get(client) for own in later])
        return fates


def _fate(before: Sequence[Seen], after: Sequence[Seen | None]) -> Fate:
    """Judge a client that its AP still lists. It may have been left out of the AP's reports."""
    if not all(map(_is_heard, before)):
        return Fate.IDLE
    told = [seen for seen in after if seen]
    silences = [seen.inactive_s for seen in told if seen.inactive_s is not None]
    if len(silences) < TELLING_ROUNDS:
        return Fate.STAYED if any(map(_is_heard, told)) else Fate.STOPPED
    # Frames that are sent to a missing client may still be counted, so its silence comes first.
    is_growing = all(first < second for first, second in pairwise(silences))
    has_traffic = any(seen.mbps > SILENT_MBPS for seen in told)
    is_unheard = is_growing and (silences[0] > _JUST_HEARD_S or not has_traffic)
    return Fate.UNHEARD if is_unheard and silences[-1] > _JUST_HEARD_S else Fate.STAYED


def _is_heard(seen: Seen) -> bool:
    is_fresh = seen.inactive_s is not None and seen.inactive_s <= _JUST_HEARD_S
    return is_fresh or seen.mbps > SILENT_MBPS


def _count(fates: Iterable[Fate], counted: set[Fate], among: set[Fate]) -> tuple[int, int]:
    relevant = [fate for fate in fates if fate in among]
    return sum(fate in counted for fate in relevant), len(relevant)
