"""The monitor, which turns observations into history and findings.

It is a function of the observations in their order. So the service can run it once a minute and
store the result, and a reader can run it on what has come since without storing anything.
"""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from statistics import fmean

from mlo_coordinator.domain.findings import Finding, FindingKind
from mlo_coordinator.monitoring import advice, air, clients
from mlo_coordinator.monitoring.diary import Diary
from mlo_coordinator.monitoring.episodes import LINGER_S, Episode, Episodes, Topic
from mlo_coordinator.monitoring.observations import (
    ApRemoved,
    ApReturned,
    Observation,
    PlanSeen,
    Radio,
    ReportSeen,
    TopologySeen,
)
from mlo_coordinator.monitoring.rollups import OpenSamples, RollUp, Scope, Series, Values
from mlo_coordinator.monitoring.watched import Served, Usual, WatchedAp, WatchedClient

USUAL_DURATION_S = 5.0  # Of a report that does not say.
_OUR_PART = 0.6  # Of what others take of a channel.
_MAX_SPAN_S = 3600.0
_SHARED_SILENCE = (
    0.8  # An outage is the whole network's if all APs were silent for this share of it.
)
_TOPOLOGY_WEIGHT = 1e-3  # Where there are reports, they decide a sample.


@dataclass
class MonitorMemory:
    aps: dict[str, WatchedAp] = field(default_factory=dict)
    clients: dict[str, WatchedClient] = field(default_factory=dict)
    """Those that an AP lists, and those that have just left."""
    episodes: dict[str, Episode] = field(default_factory=dict)
    samples: OpenSamples = field(default_factory=OpenSamples)
    diary: Diary = field(default_factory=Diary)
    heard_at: float = 0.0
    silence: tuple[float, float] = (0.0, 0.0)
    """The longest recent time in which no AP was heard."""


class Monitor:
    def __init__(self, memory: MonitorMemory, around: clients.Surroundings | None) -> None:
        """Without surroundings it keeps history, and judges no report."""
        self._memory, self._around = memory, around
        self.aps, self.clients = memory.aps, memory.clients
        self.megabits = 0.0
        """What the reports that it has been told of have delivered."""
        self.episodes, self.history = Episodes(memory.episodes), RollUp(memory.samples)

    def observe(self, observations: Iterable[Observation]) -> None:
        for seen in observations:
            if not isinstance(seen, ApRemoved | PlanSeen):
                self._note_call(seen.at)
            match seen:
                case ReportSeen():
                    self._take_report(seen)
                case TopologySeen():
                    self._take_topology(seen)
                case ApReturned():
                    self._end_outage(seen)
                case ApRemoved():
                    self._take_topology(TopologySeen(seen.ap, seen.at, {}, {}))
                    self.episodes.expire(seen.at, {seen.ap})
                    del self.aps[seen.ap]
                case PlanSeen():
                    advice.judge_plan(self.episodes, seen)

    def pass_time(self, now: float, offline_aps: Container[str | None]) -> None:
        self.episodes.expire(now, offline_aps)
        for station, client in list(self.clients.items()):
            if client.left_at:
                client.left_at = {x: at for x, at in client.left_at.items() if now - at <= LINGER_S}
            if client.ap is None and not client.left_at:
                del self.clients[station]

    def forget(self, station: str) -> None:
        self.episodes.forget(station)
        self.history.forget(station)
        self.clients.pop(station, None)
        for ap in self.aps.values():
            ap.clients.pop(station, None)

    def _note_call(self, at: float) -> None:
        memory = self._memory
        began, ended = memory.silence
        if at - memory.heard_at >= ended - began or at - ended > LINGER_S:
            memory.silence = memory.heard_at or at, at
        memory.heard_at = at

    def _end_outage(self, seen: ApReturned) -> None:
        ap = self.aps.setdefault(seen.ap, WatchedAp())
        outage = Finding(FindingKind.AP_OFFLINE, seen.ap, seen.ap, 0, seen.at)
        outage.since = max(seen.last_heard_at, ap.heard_at)
        began, ended = self._memory.silence
        shared_s = ended - max(began, outage.since)
        if len(self.aps) > 1 and shared_s >= _SHARED_SILENCE * (seen.at - outage.since):
            outage.labels["with_all"] = "yes"
        self.episodes.expire(seen.at, {seen.ap})
        self.episodes.finished.append(outage)
        ap.heard_at, ap.reported_at = seen.at, None

    def _take_topology(self, seen: TopologySeen) -> None:
        name, at = seen.ap, seen.at
        ap = self.aps.setdefault(name, WatchedAp())
        before, ap.clients, ap.heard_at = ap.clients, dict(seen.clients), at
        self._retune(ap, seen)
        for station, listing in seen.clients.items():
            client = self.clients.get(station) or WatchedClient(None, at)
            self.clients[station] = client
            client.is_dual_band |= listing.is_dual_band
        # A client that this AP still listed has reassociated, and was away for no time.
        left = {x: at if x in before else self.clients[x].left_at.get(name) for x in seen.joined}
        returned = {
            station: (self.clients[station], at - left_at)
            for station, left_at in left.items()
            if left_at is not None
        }
        for station in before.keys() | seen.clients.keys():
            is_unchanged = station in before and station in seen.clients
            if not (is_unchanged and before[station].rank == seen.clients[station].rank):
                self._place(station, at)
        own = [self.clients[x] for x in seen.clients if self.clients[x].ap == name]
        for client in own:
            if not client.tells_inactivity:
                client.seen_at = at
        clients.judge_returns(self.episodes, name, ap, returned, at)
        self._record_ap(name, at, None if own else [], len(own), _TOPOLOGY_WEIGHT)

    def _retune(self, ap: WatchedAp, seen: TopologySeen) -> None:
        """A topology may leave its readings out. They then stand while the channel does."""
        radios = {}
        for link_id, radio in seen.radios.items():
            if (old := ap.radios.get(link_id)) and old[:3] == radio[:3]:
                own, others = radio.airtime, radio.others_airtime
                radio = radio._replace(
                    airtime=old.airtime if own is None else own,
                    others_airtime=old.others_airtime if others is None else others,
                )
            else:
                ap.usual_excess.pop(link_id, None)
            radios[link_id] = radio
        ap.radios = radios

    def _place(self, station: str, at: float) -> None:
        """Give the client to the AP with the best claim to it, if any has one."""
        claims = (
            (x.clients[station].rank, name) for name, x in self.aps.items() if station in x.clients
        )
        client, (_, owner) = self.clients.get(station), max(claims, default=(0, None))
        if client is None or client.ap == owner:
            return
        if client.ap:
            client.former_ap, client.left_at[client.ap] = client.ap, at
        if owner is None:
            self.episodes.end(Topic.SIGNAL, station)
            self.episodes.end(Topic.BAND, station)
        else:
            client.seen_at = client.arrived_at = at
            if owner != client.former_ap:
                client.usual_log_mbps = client.usual_log_alone = Usual()
        client.ap, client.reported_rssi_dbm = owner, None

    def _take_report(self, seen: ReportSeen) -> None:
        name, at = seen.ap, seen.at
        if (ap := self.aps.get(name)) is None:
            return
        duration_s = seen.duration_s or USUAL_DURATION_S
        gap_s = 0 if ap.reported_at is None else at - ap.reported_at
        span_s = min(max(duration_s, gap_s), _MAX_SPAN_S)
        ap.heard_at = ap.reported_at = at
        served = self._served(ap, seen)
        self.megabits += span_s * sum(one.reading.throughput_mbps for one in served)
        for one in served:
            self._record_client(name, at, one, duration_s)
        # A report without stations, from an AP that has some, gives its round up.
        if served or not ap.clients:
            self._record_ap(name, at, served, len(served), duration_s)
        if served and (around := self._around):
            for one in served:
                clients.judge_signal(self.episodes, around, self.aps, one, at, span_s)
                clients.judge_band(self.episodes, around, ap, one, at, span_s)
            is_ours = partial(self._is_filled_by_us, around, name)
            air.judge(self.episodes, name, ap, served, at, span_s, is_ours)

    def _is_filled_by_us(self, around: clients.Surroundings, ap: str, radio: Radio) -> bool:
        """Sharing a channel with a download next door is what a healthy site does."""
        near = (self.aps[x] for x in around.heard_aps(ap, radio.band) if x in self.aps)
        radios = (x for other in near for x in other.radios.values() if x.overlaps(radio))
        return any((x.airtime or 0) >= _OUR_PART * (radio.others_airtime or 1) for x in radios)

    def _served(self, ap: WatchedAp, seen: ReportSeen) -> list[Served]:
        served = []
        for reading in seen.stations:
            client = self.clients.get(reading.id)
            if client is None or client.ap != seen.ap:
                continue
            listing = ap.clients[reading.id]
            client.seen_at = seen.at - (reading.inactive_s or 0)
            client.tells_inactivity = reading.inactive_s is not None
            client.reported_rssi_dbm = reading.rssi_dbm
            radio = ap.radios.get(listing.link_ids[0]) if len(listing.link_ids) == 1 else None
            rssi_dbm = reading.rssi_dbm or listing.rssi_dbm
            served.append(Served(reading, client, listing, rssi_dbm, radio))
        return served

    def _record_client(self, ap: str, at: float, served: Served, weight: float) -> None:
        reading, radios = served.reading, self.aps[ap].radios
        mbps, rate_mbps = reading.throughput_mbps, _phy_rate_mbps(served)
        airtime = min(mbps / rate_mbps, 1.0) if rate_mbps else None
        values = Values(mbps, rate_mbps, served.rssi_dbm, airtime)
        radio = served.radio
        if radio is None:
            # Of several links, the one that carried the most, or else the widest.
            carried = reading.link_mbps or {}
            links = (x for x in served.listing.link_ids if x in radios)
            main = max(links, key=lambda x: (carried.get(x, 0), radios[x].width_mhz), default=-1)
            radio = radios.get(main)
        self.history.add(Series(Scope.STATION, reading.id, ap), at, values, weight, radio)

    def _record_ap(
        self, name: str, at: float, served: Sequence[Served] | None, stations: int, weight: float
    ) -> None:
        """`served` is None where nothing was measured."""
        radios, mbps, rate_mbps, rssi_dbm = self.aps[name].radios, None, None, None
        if served is not None:
            mbps = sum(x.reading.throughput_mbps for x in served)
            rate_mbps = _mean(map(_phy_rate_mbps, served))
            rssi_dbm = _mean(x.rssi_dbm for x in served)
        values = Values(mbps, rate_mbps, rssi_dbm, stations=stations)
        self.history.add(Series(Scope.AP, name), at, values, weight)
        for link_id, radio in radios.items():
            values = Values(None, None, None, radio.airtime, radio.others_airtime)
            if served is not None:
                own = [x for x in served if link_id in x.listing.link_ids]
                values = Values(
                    _carried_mbps(link_id, own),
                    _mean(_phy_rate_mbps(x) for x in own if x.radio),
                    _mean(x.rssi_dbm for x in own if x.radio),
                    radio.airtime,
                    radio.others_airtime,
                    len(own),
                )
            self.history.add(Series(Scope.AP, name, str(link_id)), at, values, weight, radio)


def _phy_rate_mbps(served: Served) -> float | None:
    return served.reading.tx_rate_mbps or served.reading.rx_rate_mbps


def _carried_mbps(link_id: int, served: Iterable[Served]) -> float | None:
    """None if a client with several links has traffic, and no counter for each."""
    total_mbps = 0.0
    for reading, _, _, _, only_radio in served:
        if only_radio:
            total_mbps += reading.throughput_mbps
        elif reading.link_mbps:
            total_mbps += reading.link_mbps.get(link_id, 0.0)
        elif reading.throughput_mbps:
            return None
    return total_mbps


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
