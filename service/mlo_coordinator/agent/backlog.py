"""Judging from byte counters, which show no queue, whether a station had traffic to send."""

from collections.abc import Container
from dataclasses import dataclass

from .dialects import LinkIds
from .meter import Traffic

# Less than all, because some drivers update their counters in bursts.
_BUSY_SHARE_OF_SLICES = 0.8
_ROUNDS_OF_BLAME = 3


@dataclass(frozen=True)
class _LastRound:
    restriction: LinkIds | None
    was_busy: bool
    rounds_blamed: int


class Backlog:
    """Steady traffic counts as a backlog, and so does a silence that begins with a restriction.

    Without the second rule, links that cut a station off would pass for a pause in its traffic
    and cost the search nothing.
    """

    def __init__(self, busy_mbps: float) -> None:
        self._busy_mbps = busy_mbps
        self._last: dict[str, _LastRound] = {}

    def judge(self, mac: str, traffic: Traffic, restriction: LinkIds | None) -> bool:
        busy_slices = sum(mbps >= self._busy_mbps for mbps in traffic.slices_mbps)
        is_busy = busy_slices / len(traffic.slices_mbps) >= _BUSY_SHARE_OF_SLICES
        blamed = 0 if is_busy else self._rounds_blamed(self._last.get(mac), restriction)
        self._last[mac] = _LastRound(restriction, is_busy, blamed)
        return is_busy or blamed > 0

    def keep_only(self, macs: Container[str]) -> None:
        self._last = {mac: last for mac, last in self._last.items() if mac in macs}

    @staticmethod
    def _rounds_blamed(last: _LastRound | None, restriction: LinkIds | None) -> int:
        if last is None or restriction is None:
            return 0
        if restriction != last.restriction:
            return int(last.was_busy)
        return last.rounds_blamed + 1 if 0 < last.rounds_blamed < _ROUNDS_OF_BLAME else 0
