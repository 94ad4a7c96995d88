"""Whether a client is weak, stuck on a far AP, needlessly on 2.4 GHz, or keeps reconnecting."""

from collections.abc import Iterable, Mapping
from statistics import median
from typing import Protocol

from mlo_coordinator.domain.findings import Finding, FindingKind
from mlo_coordinator.monitoring.episodes import LINGER_S, Episodes, Topic
from mlo_coordinator.monitoring.watched import Return, Served, WatchedAp, WatchedClient
from mlo_coordinator.wifi.channels import Band

ACTIVE_MBPS = 0.01
_WEAK_DBM = -75.0
_STICKY_DBM, _BETTER_DB = -70.0, 10.0
# 5 GHz arrives about 7 dB weaker, and is still the faster band at this signal.
_GOOD_ON_2_4_DBM = -65.0
# So many returns, each after at most the first time away, within the second time. A phone that
# sleeps and wakes is away for longer, and comes back more rarely.
_FLAPPING = ((3, 120.0, 600.0), (5, 330.0, 2400.0))
_REMEMBERED_RETURNS = 8
_CROWD = 3  # So many clients that come back together point at their AP.


class Surroundings(Protocol):
    """What the rest of the coordinator knows. It is asked only about suspects."""

    def best_other_ap(self, station: str, ap: str) -> tuple[str, float] | None:
        """The other AP that has the strongest signal with it, and that signal."""

    def is_dual_band(self, station: str) -> bool: ...

    def heard_aps(self, ap: str, band: Band) -> Iterable[str]:
        """Our other APs that it may hear on this band."""


def is_weak(rssi_dbm: float | None) -> bool:
    return rssi_dbm is not None and rssi_dbm < _WEAK_DBM


def judge_signal(
    episodes: Episodes,
    around: Surroundings,
    aps: Mapping[str, WatchedAp],
    served: Served,
    at: float,
    span_s: float,
) -> None:
    reading, client, _, rssi_dbm, _ = served
    if rssi_dbm is None or client.ap is None:
        return
    if rssi_dbm >= _STICKY_DBM:
        episodes.good(Topic.SIGNAL, reading.id, at, span_s)
        return
    is_explained = _has_lost_its_ap(client, aps) or episodes.is_open(Topic.RECONNECTS, reading.id)
    if is_explained or reading.throughput_mbps < ACTIVE_MBPS:
        return
    verdict = Finding(FindingKind.WEAK_CLIENT, reading.id, client.ap, at, None, {"rssi": rssi_dbm})
    other = around.best_other_ap(reading.id, client.ap)
    if other and other[1] >= rssi_dbm + _BETTER_DB:
        verdict.kind = FindingKind.STICKY_CLIENT
        verdict.labels["better_ap"], verdict.figures["better_rssi"] = other
    elif not is_weak(rssi_dbm):
        episodes.good(Topic.SIGNAL, reading.id, at, span_s)
        return
    episodes.bad(Topic.SIGNAL, verdict, span_s)


def judge_band(
    episodes: Episodes,
    around: Surroundings,
    ap: WatchedAp,
    served: Served,
    at: float,
    span_s: float,
) -> None:
    reading, client, listing, rssi_dbm, radio = served
    is_near = rssi_dbm is not None and rssi_dbm >= _GOOD_ON_2_4_DBM
    if rssi_dbm is None or not (is_near and radio and radio.band is Band.GHZ_2_4):
        episodes.good(Topic.BAND, reading.id, at, span_s)
        return
    has_faster_radio = any(
        x.band is not Band.GHZ_2_4 and (listing.ssid in (None, *x.ssids) or not x.ssids)
        for x in ap.radios.values()
    )
    is_suspect = has_faster_radio and reading.throughput_mbps >= ACTIVE_MBPS
    if is_suspect and (client.is_dual_band or around.is_dual_band(reading.id)):
        kind, figures = FindingKind.CLIENT_ON_2_4_GHZ, {"rssi": rssi_dbm}
        episodes.bad(Topic.BAND, Finding(kind, reading.id, client.ap, at, None, figures), span_s)


def judge_returns(
    episodes: Episodes,
    name: str,
    ap: WatchedAp,
    returned: Mapping[str, tuple[WatchedClient, float]],
    at: float,
) -> None:
    """These clients have come back to an AP that they were on, each after so many seconds.

    A client that walks through the building never does, however often it roams.
    """
    if len(returned) >= max(_CROWD, len(ap.clients) / 2):
        together = Return(at, median(absence_s for _, absence_s in returned.values()))
        kind = FindingKind.AP_DROPPING_CLIENTS
        _count_return(episodes, Finding(kind, name, name, at), ap.mass_returns, together)
        return
    for station, (client, absence_s) in returned.items():
        new = Finding(FindingKind.CLIENT_RECONNECTING, station, name, at)
        if finding := _count_return(episodes, new, client.returns, Return(at, absence_s)):
            if rssi_dbm := ap.clients[station].rssi_dbm or client.reported_rssi_dbm:
                finding.figures["rssi"] = rssi_dbm
            if client.former_ap not in (None, name):
                finding.labels["other_ap"] = client.former_ap or ""
            episodes.withdraw(Topic.SIGNAL, station, finding.since - LINGER_S)


def _count_return(
    episodes: Episodes, new: Finding, returns: list[Return], latest: Return
) -> Finding | None:
    returns[:] = [*returns[1 - _REMEMBERED_RETURNS :], latest]
    episode = episodes.get(Topic.RECONNECTS, new.subject)
    if not (episode and episode.is_open and latest.at <= episode.expires_at):
        if not (run := _flapping(returns, latest.at)):
            return None
        new.since, new.figures["count"] = run[0].at, len(run) - 1
    finding = episodes.certain(Topic.RECONNECTS, new, latest.at, LINGER_S)
    finding.figures["count"] += 1
    returns.clear()
    return finding


def _flapping(returns: list[Return], now: float) -> list[Return]:
    for count, longest_absence_s, window_s in _FLAPPING:
        run = [x for x in returns if x.absence_s <= longest_absence_s and now - x.at <= window_s]
        if len(run) >= count:
            return run
    return []


def _has_lost_its_ap(client: WatchedClient, aps: Mapping[str, WatchedAp]) -> bool:
    """The AP that it came from has not been heard since, which is that AP's finding."""
    former = aps.get(client.former_ap or "")
    return former is not None and former.heard_at < client.arrived_at
