"""The controller that proposes which clients to move, and whom to ask for a beacon report."""

import math
from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mlo_coordinator.control.clients import reasons
from mlo_coordinator.control.clients.judge import Judge, Verdict
from mlo_coordinator.control.clients.quick_score import QuickScore
from mlo_coordinator.control.clients.targets import Target, targets
from mlo_coordinator.control.controller import Controller, MeasuredRound, Neighbourhoods
from mlo_coordinator.domain.changes import Placement, Proposal, Transition
from mlo_coordinator.domain.directory import Directory
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.domain.rules import Rule
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.model.outlook import Activity, activities
from mlo_coordinator.model.signals import ASLEEP_S
from mlo_coordinator.rollout.client_memory import ClientMemory
from mlo_coordinator.wifi.configuration import Association, Configuration, radio_id
from mlo_coordinator.wifi.network import Link, LinkSet, Network, Station

# A move must gain this much, as `Outlook.gain` counts it. The second is for a client that has no
# transfer now, and may have walked on before its next.
_BUSY_MARGIN, _IDLE_MARGIN = 0.25, 0.8
_QUICK_SLACK = 0.2  # The quick score may fall short of the margin by this.
_APS_PER_VERDICT = 3  # The model judges one move in a round for so many APs.
_NEWS_ROUNDS, _IDLE_PERIOD = 3, 8
_VERDICT_ROUNDS = 10  # A verdict against a move stands for so long.
_FRESH_ROUNDS = 60  # A busy client is asked for a new beacon report after so long.
# A client is not sent back to a radio for so many rounds: the first if it has walked since.
_LEAST_BAR_ROUNDS, _BAR_ROUNDS = 40, 720


class Candidate(NamedTuple):
    score: float
    station: Station
    target: Target


@dataclass
class ClientController(Controller):
    memory: ClientMemory
    record: NetworkRecord
    rules: Mapping[str, Rule]
    scope: Scope
    directory: Directory
    model: NetworkModel
    lasting_links: Mapping[str, LinkSet]
    offline_aps: AbstractSet[str]
    may_ask: bool
    """Whether clients may be asked for beacon reports."""

    def observe(self, round_: MeasuredRound, neighbourhoods: Neighbourhoods) -> list[str]:
        """It learns nothing beyond what the shared model does."""
        return []

    def propose(self, neighbourhoods: Neighbourhoods) -> Proposal:
        """Propose at most one move for each AP. A round without reports gives no new evidence."""
        memory = self.memory
        if memory.planned_round == memory.now:
            return Proposal()
        memory.planned_round = memory.now
        aps = {ap.name for n in neighbourhoods for ap in self.scope.aps.get(n, ())}
        aps -= self.scope.silent_aps | self.offline_aps
        free = [s for s in self.model.network.stations if s.ap in aps and self._may_be_asked(s)]
        polled = {s.ap: s for s in sorted(free, key=self._is_busy) if self._needs_beacons(s)}
        candidates = [
            x
            for s in free
            if s is not polled.get(s.ap) and self._is_due(s)
            for x in self._candidates(s, aps)
        ]
        return Proposal(
            transitions=list(self._judged(sorted(candidates, key=lambda x: -x.score))),
            beacon_requests=list(polled.values()),
        )

    def _may_be_asked(self, station: Station) -> bool:
        memory, rule = self.memory, self.rules.get(station.id)
        record, known = memory.records.get(station.id), memory.signals.clients.get(station.id)
        return bool(
            self.directory.client(station).bss_transition
            and known
            and known.ap == station.ap
            and known.inactive_s <= ASLEEP_S
            and not (station.relay or (rule and (rule.excluded or rule.restricts)))
            and not (record and record.moves.holds(memory.now))
            and station.id not in memory.transitions
        )

    def _is_due(self, station: Station) -> bool:
        """A client is weighed in every round while it is busy or newly heard, and else in turn."""
        known, now = self.memory.signals.clients[station.id], self.memory.now
        is_news = now - known.learned <= _NEWS_ROUNDS
        return is_news or self._is_busy(station) or (now - known.learned) % _IDLE_PERIOD == 0

    def _needs_beacons(self, station: Station) -> bool:
        """Ask after it has walked, and now and then while it is busy."""
        known, now = self.memory.signals.clients[station.id], self.memory.now
        if not self.directory.client(station).beacon_reports:
            return False
        if not (self.may_ask and self.directory.sends_transitions(station.ap)):
            return False
        if self.memory.record(station.id).beacons.holds(now):
            return False
        if known.reported is None or known.reported < known.since:
            return True
        return self._is_busy(station) and now - known.reported >= _FRESH_ROUNDS

    def _candidates(self, station: Station, aps: set[str]) -> Iterator[Candidate]:
        memory, margin = self.memory, self._margin(station)
        record, since = memory.record(station.id), memory.signals.clients[station.id].since
        record.rejected = {x: end for x, end in record.rejected.items() if end > memory.now}
        record.left = {
            radio: at
            for radio, at in record.left.items()
            if memory.now - at < (_LEAST_BAR_ROUNDS if since > at else _BAR_ROUNDS)
        }
        for target in targets(station, memory.signals, self.directory):
            if target.ap not in aps or target.radio in record.rejected:
                continue
            if any(radio_id(target.ap, link.id) in record.left for link in target.signals):
                continue
            if (score := self._quick_score.gain(station, target)) >= margin - _QUICK_SLACK:
                yield Candidate(score - margin, station, target)

    def _judged(self, candidates: list[Candidate]) -> Iterator[Transition]:
        verdicts, touched = math.ceil(len(self.model.network.aps) / _APS_PER_VERDICT), set[str]()
        for _, station, target in candidates:
            if not verdicts or touched & {station.ap, target.ap}:
                continue
            verdicts -= 1
            if verdict := self._judge.verdict(station, target, self._margin(station)):
                touched |= {station.ap, target.ap}
                yield self._transition(station, target, verdict)
            else:
                until = self.memory.now + _VERDICT_ROUNDS
                self.memory.record(station.id).rejected[target.radio] = until

    def _transition(self, station: Station, target: Target, verdict: Verdict) -> Transition:
        ssid, own = self.directory.client(station).ssid, station.links[-1]
        here = self.directory.bss(station.ap, Link(own.id, own.channel), ssid)
        bands = tuple(link.channel.band for link in station.links)
        origin = Placement(Association.of(station), bands, here)
        named = self.directory.bss(target.ap, target.named, ssid)
        there = Placement(target.association, tuple(x.channel.band for x in target.signals), named)
        return Transition(
            ap=station.ap,
            station=station.id,
            origin=origin,
            target=there,
            own_mbps=verdict.own_mbps,
            predicted_gain=verdict.gain,
            reason=reasons.for_transition(origin, there, verdict.own_mbps),
        )

    def _margin(self, station: Station) -> float:
        return _BUSY_MARGIN if self._is_busy(station) else _IDLE_MARGIN

    def _is_busy(self, station: Station) -> bool:
        flow = self.model.demand.get(station.id)
        return flow is not None and (flow.backlogged or flow.held_up_rounds > 0)

    @cached_property
    def _expected(self) -> dict[str, Association]:
        """Where the clients will be that are on their way, or that the advice would move."""
        stations = self.scope.stations
        return {
            x.station: x.route[1].association
            for x in self.memory.transitions.values()
            if x.is_open and x.station in stations
        }

    @cached_property
    def _network(self) -> Network:
        return Configuration(associations=self._expected).applied_to(self.model.network)

    @cached_property
    def _activity(self) -> dict[str, Activity]:
        return activities(self.model)

    @cached_property
    def _quick_score(self) -> QuickScore:
        return QuickScore(self._network, self._activity)

    @cached_property
    def _judge(self) -> Judge:
        settings, stations = self.record.settings, self.model.network.stations
        homes = {s.id: Association.of(s) for s in stations if s.id in self._expected}
        return Judge(
            self.model,
            settings,
            {ap.name: ap for ap in self._network.aps},
            {s: links for s, links in self.lasting_links.items() if s not in self._expected},
            homes | self.memory.homes(),
            self._activity,
            np.random.default_rng([settings.seed, self.memory.now, 2]),
        )
