"""Judging whether a station had more to send than its links carried."""

from collections.abc import Container, Mapping
from dataclasses import dataclass

from ..hostapd.links import LinkIds
from .airtime import AirtimeShares
from .meter import Measurement

# Steady traffic may miss a slice, because some drivers update their counters in bursts.
_STEADY_SHARE_OF_SLICES = 0.8
# Any stream has a frame or two waiting for the channel, and TCP lets a full queue drain at times.
_STANDING_QUEUE_BYTES, _STANDING_SHARE_OF_SAMPLES = 6000, 0.6
# If a smaller share of a station's bytes is uplink, its downlink queue alone decides.
_UPLINK_MATTERS_FROM = 1 / 3
_MOST_ROUNDS_CUT_OFF = 3


@dataclass(frozen=True)
class _LastRound:
    restriction: LinkIds | None
    was_steady: bool
    rounds_cut_off: int


class BacklogDetector:
    """Judges by the station's queue where the AP shows one, and otherwise by airtime.

    A station that falls silent just as it is restricted counts as backlogged too. Otherwise links
    that cut it off would look like a pause in its traffic, and would cost the search nothing.
    """

    def __init__(self, busy_mbps: float) -> None:
        self._busy_mbps = busy_mbps
        self._last: dict[str, _LastRound] = {}

    def judge(
        self,
        measured: Mapping[str, Measurement],
        restrictions: Mapping[str, LinkIds],
        shares: AirtimeShares,
    ) -> dict[str, bool | None]:
        """Return whether each station was backlogged, by address. None means unknown."""
        verdicts: dict[str, bool | None] = {}
        for mac, traffic in measured.items():
            is_steady, restriction = self._is_steady(traffic), restrictions.get(mac)
            cut_off = 0 if is_steady else _rounds_cut_off(self._last.get(mac), restriction)
            self._last[mac] = _LastRound(restriction, is_steady, cut_off)
            if cut_off or _has_standing_queue(traffic):
                verdicts[mac] = True
            elif not is_steady or _queue_shows_demand(traffic):
                verdicts[mac] = False
            else:
                verdicts[mac] = shares.is_saturated(mac)
        return verdicts

    def keep_only(self, macs: Container[str]) -> None:
        self._last = {mac: last for mac, last in self._last.items() if mac in macs}

    def _is_steady(self, traffic: Measurement) -> bool:
        busy = sum(mbps >= self._busy_mbps and mbps > 0 for mbps in traffic.slices_mbps)
        return busy / len(traffic.slices_mbps) >= _STEADY_SHARE_OF_SLICES


def _has_standing_queue(traffic: Measurement) -> bool:
    standing = sum(size >= _STANDING_QUEUE_BYTES for size in traffic.backlogs_bytes)
    return standing > _STANDING_SHARE_OF_SAMPLES * len(traffic.backlogs_bytes)


def _queue_shows_demand(traffic: Measurement) -> bool:
    """The uplink's queue is in the client, where the AP cannot see it."""
    is_mostly_downlink = traffic.uplink_mbps < _UPLINK_MATTERS_FROM * traffic.mbps
    return bool(traffic.backlogs_bytes) and is_mostly_downlink


def _rounds_cut_off(last: _LastRound | None, restriction: LinkIds | None) -> int:
    if last is None or restriction is None:
        return 0
    if restriction != last.restriction:
        return int(last.was_steady)
    return last.rounds_cut_off + 1 if 0 < last.rounds_cut_off < _MOST_ROUNDS_CUT_OFF else 0
