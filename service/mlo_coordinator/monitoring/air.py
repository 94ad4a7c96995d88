"""Whether an AP's radios are congested, and whether its clients get what they usually do."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from statistics import median

from mlo_coordinator.domain.findings import Finding, FindingKind
from mlo_coordinator.monitoring.clients import ACTIVE_MBPS, is_weak
from mlo_coordinator.monitoring.episodes import Episodes, Topic
from mlo_coordinator.monitoring.observations import Radio
from mlo_coordinator.monitoring.watched import Served, Usual, WatchedAp

_CROWDED_BY_OTHERS = 0.7
# A channel that a download fills is healthy. One is not if it has filled while throughput dropped,
# or beyond what its clients' backlogs and traffic explain.
_FULL, _UNEXPLAINED, _MORE_TRAFFIC = 0.8, 0.35, 1.2
_DROP, _PLAIN_LOSS = math.log(0.55), math.log(0.8)
_BUSY_WEIGHT = 0.7  # Neighbours' bursts are common, so a busy channel has to last longer.
# Where streams pass for backlogs, throughput swings widely, and a drop must exceed those swings.
_DROP_DEVIATIONS = 3.0
# During a trouble the usual figures are learned this much more slowly, so that a lasting change
# becomes the new normal in a few days.
_TROUBLED_LEARNING = 1 / 48


def judge(
    episodes: Episodes,
    name: str,
    ap: WatchedAp,
    served: Sequence[Served],
    at: float,
    span_s: float,
    is_ours: Callable[[Radio], bool],
) -> None:
    """Congestion and the drop that it causes are one finding.

    `is_ours` says whether a download at one of our other APs is what fills a radio's channel.
    """
    active = [x for x in served if x.reading.throughput_mbps >= ACTIVE_MBPS]
    backlogged = [x for x in active if x.reading.backlogged]
    ap.tells_backlogs |= len(backlogged) < len(active)
    change = _log_change(ap, backlogged)
    has_dropped = change is not None and change < _drop_threshold(ap)
    suspects = _congested(ap, served, has_dropped=has_dropped)
    congested = max((x for x in suspects if not is_ours(x)), key=_busy, default=None)
    if has_dropped and suspects and not congested:
        change, has_dropped = None, False
    if congested or has_dropped:
        kind = FindingKind.RADIO_CONGESTED if congested else FindingKind.THROUGHPUT_DROP
        verdict = Finding(kind, name, name, at)
        if change is not None:
            verdict.figures["loss"] = 1 - math.exp(change)
        if congested:
            verdict.figures |= {"busy": _busy(congested), "others": congested.others_airtime or 0}
            verdict.labels = {"band": congested.band, "channel": str(congested.channel)}
        episodes.bad(Topic.AIR, verdict, span_s * (_BUSY_WEIGHT if congested else 1))
    elif change is not None or _was_congestion(episodes, name):
        episodes.good(Topic.AIR, name, at, span_s)
    if not (congested or has_dropped):
        _learn(ap, served, backlogged, change, span_s)
    elif episodes.is_open(Topic.AIR, name):
        _learn(ap, served, backlogged, None, span_s, is_troubled=True)
    elif change is not None:
        # Dips that are too short for a finding are part of this AP's ordinary swings.
        ap.spread = _drifted(ap.spread, change**2, span_s * _TROUBLED_LEARNING)


def _log_change(ap: WatchedAp, backlogged: Sequence[Served]) -> float | None:
    """Only a client with a backlog shows what it can get. A weak one slows the others too."""
    if any(is_weak(x.rssi_dbm) for x in backlogged):
        return None
    sharing = _sharing(backlogged)
    changes = (_own_change(ap, one, sharing[_links_used(one)]) for one in backlogged)
    known = [change for change in changes if change is not None]
    return median(known) if known else None


def _sharing(backlogged: Sequence[Served]) -> dict[tuple[int, ...], float]:
    """By a backlogged client's links: the log of the number of backlogs on any of them."""
    counts = Counter(map(_links_used, backlogged))
    return {
        links: math.log(sum(n for others, n in counts.items() if set(links) & set(others)) or 1)
        for links in counts
    }


def _links_used(served: Served) -> tuple[int, ...]:
    """All that it has, unless there is a counter for each."""
    carried = served.reading.link_mbps or {}
    used = tuple(x for x in served.listing.link_ids if carried.get(x, 0) >= ACTIVE_MBPS)
    return used or served.listing.link_ids


def _own_change(ap: WatchedAp, served: Served, sharing: float) -> float | None:
    """The sharing is taken out, since more downloads give each one less.

    But a download that its server limits gains nothing when the others end, so it must also
    plainly get less. A client without a past of its own is compared by its PHY rate.
    """
    client, own = served.client, math.log(served.reading.throughput_mbps)
    if client.usual_log_mbps.is_known:
        plain = own - client.usual_log_mbps.mean
        unshared = own + sharing - client.usual_log_alone.mean
        return unshared if plain < _PLAIN_LOSS else max(plain, unshared)
    rate_mbps = served.reading.tx_rate_mbps
    if rate_mbps and ap.tells_backlogs and ap.usual_log_efficiency.is_known:
        return own + sharing - math.log(rate_mbps) - ap.usual_log_efficiency.mean
    # What it got without a backlog is only a lower bound of what it could have got.
    below_streams = own - client.usual_log_stream.mean
    return below_streams if client.usual_log_stream.is_known and below_streams < _DROP else None


def _drop_threshold(ap: WatchedAp) -> float:
    return min(_DROP, -_DROP_DEVIATIONS * math.sqrt(ap.spread.mean))


def _congested(ap: WatchedAp, served: Sequence[Served], *, has_dropped: bool) -> list[Radio]:
    """A radio without clients harms nobody."""
    found = []
    for link_id, radio in ap.radios.items():
        busy, usual = _busy(radio), ap.usual_excess.get(link_id)
        if busy < _CROWDED_BY_OTHERS or not any(link_id in x.listing.link_ids for x in served):
            continue
        carries_more = _total_mbps(served) > _MORE_TRAFFIC * ap.usual_mbps.mean
        excess = _excess(link_id, radio, served)
        has_filled = usual is not None and usual.is_known and excess > usual.mean + _UNEXPLAINED
        is_choked = busy >= _FULL and (has_dropped or (has_filled and not carries_more))
        if is_choked or (radio.others_airtime or 0) >= _CROWDED_BY_OTHERS:
            found.append(radio)
    return found


def _total_mbps(served: Sequence[Served]) -> float:
    return sum(x.reading.throughput_mbps for x in served)


def _was_congestion(episodes: Episodes, name: str) -> bool:
    """Clear air ends congestion. Only a backlog can show that a drop has ended."""
    episode = episodes.get(Topic.AIR, name)
    return episode is not None and episode.finding.kind is FindingKind.RADIO_CONGESTED


def _busy(radio: Radio) -> float:
    return min(1.0, (radio.airtime or 0) + (radio.others_airtime or 0))


def _excess(link_id: int, radio: Radio, served: Sequence[Served]) -> float:
    """How busy its channel is, less the whole of the time if a backlog could be filling it."""
    has_backlog = any(x.reading.backlogged and link_id in x.listing.link_ids for x in served)
    return _busy(radio) - has_backlog


def _learn(
    ap: WatchedAp,
    served: Sequence[Served],
    backlogged: Sequence[Served],
    change: float | None,
    span_s: float,
    *,
    is_troubled: bool = False,
) -> None:
    def updated(usual: Usual, value: float) -> Usual:
        if is_troubled:
            return _drifted(usual, value, span_s * _TROUBLED_LEARNING)
        return usual.including(value, span_s)

    ap.usual_mbps = updated(ap.usual_mbps, _total_mbps(served))
    if change is not None:
        ap.spread = updated(ap.spread, min(change, 0) ** 2)
    for link_id, radio in ap.radios.items():
        if radio.airtime is not None or radio.others_airtime is not None:
            usual = ap.usual_excess.get(link_id) or Usual()
            ap.usual_excess[link_id] = updated(usual, _excess(link_id, radio, served))
    sharing = _sharing(backlogged)
    for one in served:
        reading, client = one.reading, one.client
        if reading.throughput_mbps < ACTIVE_MBPS:
            continue
        own = math.log(reading.throughput_mbps)
        if not reading.backlogged:
            client.usual_log_stream = updated(client.usual_log_stream, own)
            continue
        alone = own + sharing[_links_used(one)]
        client.usual_log_mbps = updated(client.usual_log_mbps, own)
        client.usual_log_alone = updated(client.usual_log_alone, alone)
        if reading.tx_rate_mbps:
            efficiency = alone - math.log(reading.tx_rate_mbps)
            ap.usual_log_efficiency = updated(ap.usual_log_efficiency, efficiency)


def _drifted(usual: Usual, value: float, span_s: float) -> Usual:
    """Learn by time alone, however few samples the mean has had."""
    return Usual(Usual(usual.mean, 10**9).including(value, span_s).mean, usual.samples)
