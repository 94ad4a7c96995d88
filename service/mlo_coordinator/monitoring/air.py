"""Whether an AP's radios are congested, and whether its clients get what they usually do."""

import math
from collections.abc import Sequence
from statistics import median

from mlo_coordinator.domain.findings import Finding, FindingKind
from mlo_coordinator.monitoring.clients import ACTIVE_MBPS, is_weak
from mlo_coordinator.monitoring.episodes import Episodes, Topic
from mlo_coordinator.monitoring.observations import Radio
from mlo_coordinator.monitoring.watched import Served, Usual, WatchedAp

_CROWDED_BY_OTHERS = 0.7
# A channel that a download fills is healthy. One that has become this full for no more traffic,
# or while throughput has dropped, is not.
_FULL, _FULLER_THAN_USUAL, _MORE_TRAFFIC = 0.8, 0.35, 1.2
_DROP = math.log(0.55)
# Where streams pass for backlogs, throughput swings widely, and a drop must exceed those swings.
_DROP_DEVIATIONS = 3.0
# During a trouble the usual figures are learned this much more slowly, so that a lasting change
# becomes the new normal in a few days.
_TROUBLED_LEARNING = 1 / 48


def judge(
    episodes: Episodes, name: str, ap: WatchedAp, served: Sequence[Served], at: float, span_s: float
) -> None:
    """Congestion and the drop that it causes are one finding."""
    total_mbps = sum(x.reading.throughput_mbps for x in served)
    backlogged = [
        x for x in served if x.reading.backlogged and x.reading.throughput_mbps >= ACTIVE_MBPS
    ]
    change = _log_change(backlogged)
    has_dropped = change is not None and change < _drop_threshold(ap)
    congested = _most_congested(ap, served, total_mbps, has_dropped=has_dropped)
    if congested or has_dropped:
        kind = FindingKind.RADIO_CONGESTED if congested else FindingKind.THROUGHPUT_DROP
        verdict = Finding(kind, name, name, at)
        if change is not None:
            verdict.figures["loss"] = 1 - math.exp(change)
        if congested:
            verdict.figures |= {"busy": _busy(congested), "others": congested.others_airtime or 0}
            verdict.labels = {"band": congested.band, "channel": str(congested.channel)}
        episodes.bad(Topic.AIR, verdict, span_s)
    elif change is not None or _was_congestion(episodes, name):
        episodes.good(Topic.AIR, name, at, span_s)
    if not (congested or has_dropped):
        _learn(ap, served, len(backlogged), change, span_s)
    elif episodes.is_open(Topic.AIR, name):
        _learn(ap, served, len(backlogged), None, span_s, is_troubled=True)
    elif change is not None:
        # Dips that are too short for a finding are part of this AP's ordinary swings.
        ap.spread = _drifted(ap.spread, change**2, span_s * _TROUBLED_LEARNING)


def _log_change(backlogged: Sequence[Served]) -> float | None:
    """Only a client with a backlog shows what it can get. A weak one slows the others too.

    A loss has to show both as it is and with the sharing taken out. More downloads explain the
    first, and a download that its server limits explains the second.
    """
    if any(is_weak(x.rssi_dbm) for x in backlogged):
        return None
    changes = []
    for reading, client, *_ in backlogged:
        if client.usual_log_mbps.is_known:
            own, sharing = math.log(reading.throughput_mbps), math.log(len(backlogged))
            usual, alone = client.usual_log_mbps.mean, client.usual_log_alone.mean
            changes.append(max(own - usual, own + sharing - alone))
    return median(changes) if changes else None


def _drop_threshold(ap: WatchedAp) -> float:
    return min(_DROP, -_DROP_DEVIATIONS * math.sqrt(ap.spread.mean))


def _most_congested(
    ap: WatchedAp, served: Sequence[Served], total_mbps: float, *, has_dropped: bool
) -> Radio | None:
    """A radio without clients harms nobody."""
    carries_more = total_mbps > _MORE_TRAFFIC * ap.usual_mbps.mean
    congested = []
    for link_id, radio in ap.radios.items():
        busy, usual = _busy(radio), ap.usual_busy.get(link_id)
        if busy < _CROWDED_BY_OTHERS or not any(link_id in x.listing.link_ids for x in served):
            continue
        has_filled = usual is not None and usual.is_known and busy > usual.mean + _FULLER_THAN_USUAL
        is_choked = busy >= _FULL and (has_dropped or (has_filled and not carries_more))
        if is_choked or (radio.others_airtime or 0) >= _CROWDED_BY_OTHERS:
            congested.append(radio)
    return max(congested, key=_busy, default=None)


def _was_congestion(episodes: Episodes, name: str) -> bool:
    """Clear air ends congestion. Only a backlog can show that a drop has ended."""
    episode = episodes.get(Topic.AIR, name)
    return episode is not None and episode.finding.kind is FindingKind.RADIO_CONGESTED


def _busy(radio: Radio) -> float:
    return min(1.0, (radio.airtime or 0) + (radio.others_airtime or 0))


def _learn(
    ap: WatchedAp,
    served: Sequence[Served],
    backlogs: int,
    change: float | None,
    span_s: float,
    *,
    is_troubled: bool = False,
) -> None:
    def updated(usual: Usual, value: float) -> Usual:
        if is_troubled:
            return _drifted(usual, value, span_s * _TROUBLED_LEARNING)
        return usual.including(value, span_s)

    ap.usual_mbps = updated(ap.usual_mbps, sum(x.reading.throughput_mbps for x in served))
    if change is not None:
        ap.spread = updated(ap.spread, change**2)
    for link_id, radio in ap.radios.items():
        if radio.airtime is not None or radio.others_airtime is not None:
            ap.usual_busy[link_id] = updated(ap.usual_busy.get(link_id) or Usual(), _busy(radio))
    for reading, client, *_ in served:
        if reading.throughput_mbps < ACTIVE_MBPS:
            continue
        own, usual = math.log(reading.throughput_mbps), client.usual_log_mbps
        # What a client got without a backlog is only a lower bound of what it could have got.
        if reading.backlogged or not usual.is_known or own > usual.mean:
            sharing = math.log(backlogs) if reading.backlogged else 0.0
            client.usual_log_mbps = updated(usual, own)
            client.usual_log_alone = updated(client.usual_log_alone, own + sharing)


def _drifted(usual: Usual, value: float, span_s: float) -> Usual:
    """Learn by time alone, however few samples the mean has had."""
    return Usual(Usual(usual.mean, 10**9).including(value, span_s).mean, usual.samples)
