"""Judging whether a station had more to send than its links carried."""

from collections.abc import Container, Mapping
from dataclasses import dataclass

from .airtime import Contention
from .links import LinkIds
from .meter import Traffic

# Less than all, because some drivers update their counters in bursts.
_STEADY_SHARE_OF_SLICES = 0.8
# Any stream has a frame or two waiting for the channel, and TCP lets a full queue drain at times.
_STANDING_QUEUE_BYTES, _STANDING_SHARE_OF_SAMPLES = 6000, 0.6
# With less of a station's bytes in the uplink, its downlink queue speaks for the whole.
_UPLINK_MATTERS_FROM = 1 / 3
_ROUNDS_OF_BLAME = 3


@dataclass(frozen=True)
class _LastRound:
    restriction: LinkIds | None
    was_steady: bool
    rounds_blamed: int


class Backlog:
    """By the queue where the AP shows one, and otherwise by airtime.

    A silence that begins with a restriction counts too. Without that rule, links that cut a station
    off would pass for a pause in its traffic and cost the search nothing.
    """

    def __init__(self, busy_mbps: float) -> None:
        self._busy_mbps = busy_mbps
        self._last: dict[str, _LastRound] = {}

    def judge(
        self,
        measured: Mapping[str, Traffic],
        restrictions: Mapping[str, LinkIds],
        contention: Contention,
    ) -> dict[str, bool | None]:
        """By address. None means unknown."""
        verdicts: dict[str, bool | None] = {}
        for mac, traffic in measured.items():
            is_steady, restriction = self._is_steady(traffic), restrictions.get(mac)
            blamed = 0 if is_steady else _rounds_blamed(self._last.get(mac), restriction)
            self._last[mac] = _LastRound(restriction, is_steady, blamed)
            if blamed or _has_standing_queue(traffic):
                verdicts[mac] = True
            elif not is_steady or _queue_speaks_for_all(traffic):
                verdicts[mac] = False
            else:
                verdicts[mac] = contention.is_saturated(mac)
        return verdicts

    def keep_only(self, macs: Container[str]) -> None:
        self._last = {mac: last for mac, last in self._last.items() if mac in macs}

    def _is_steady(self, traffic: Traffic) -> bool:
        busy = sum(mbps >= self._busy_mbps and mbps > 0 for mbps in traffic.slices_mbps)
        return busy / len(traffic.slices_mbps) >= _STEADY_SHARE_OF_SLICES


def _has_standing_queue(traffic: Traffic) -> bool:
    standing = sum(size >= _STANDING_QUEUE_BYTES for size in traffic.backlogs_bytes)
    return standing > _STANDING_SHARE_OF_SAMPLES * len(traffic.backlogs_bytes)


def _queue_speaks_for_all(traffic: Traffic) -> bool:
    """The uplink's queue is in the client, where the AP cannot see it."""
    is_mostly_downlink = traffic.uplink_mbps < _UPLINK_MATTERS_FROM * traffic.mbps
    return bool(traffic.backlogs_bytes) and is_mostly_downlink


def _rounds_blamed(last: _LastRound | None, restriction: LinkIds | None) -> int:
    if last is None or restriction is None:
        return 0
    if restriction != last.restriction:
        return int(last.was_steady)
    return last.rounds_blamed + 1 if 0 < last.rounds_blamed < _ROUNDS_OF_BLAME else 0
