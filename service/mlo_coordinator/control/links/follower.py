"""The follower, which restricts links for the last round's demand by the shared model."""

import math
from collections.abc import Container
from dataclasses import dataclass

from mlo_coordinator.control.controller import Controller, MeasuredRound, Neighbourhoods
from mlo_coordinator.control.links import reasons
from mlo_coordinator.control.links.policy import Policy
from mlo_coordinator.domain.changes import Cause, Proposal, Restriction
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.rollout.links import LinkRollout

# A stream that is flagged for so long may have become a transfer, which its restriction hides.
_HELD_UP_ROUNDS = 3


@dataclass
class Follower(Controller):
    log: EventLog
    scope: Scope
    model: NetworkModel
    rollout: LinkRollout
    held_back_aps: Container[str]
    """Their plan stands, so that their control round has no say in what it is compared with."""

    def observe(self, round_: MeasuredRound, neighbourhoods: Neighbourhoods) -> list[str]:
        """It learns nothing beyond what the shared model does."""
        own = [
            x for x in self.model.drifted_aps if self.log.record.neighbourhood(x) in neighbourhoods
        ]
        for ap in own:
            self.log.add(EventKind.DRIFT, reasons.DRIFT, ap)
        return own

    def propose(self, neighbourhoods: Neighbourhoods) -> Proposal:
        stations = (s for number in neighbourhoods for s in self.scope.stations_in(number))
        own = {station.id for station in stations if station.ap not in self.scope.silent_aps}
        standing = {s: x for s, x in self.rollout.standing(Cause.DEMAND).items() if s in own}
        if not self.model.has_learned:
            return Proposal(restrictions=[*standing.values()])
        self.rollout.memory.predicted_mbps = None
        if not (own & self.model.demand.keys()):
            return Proposal(withdrawn=dict.fromkeys(standing, reasons.NO_TRAFFIC))
        return self._plan(own, standing)

    def _plan(self, own: set[str], standing: dict[str, Restriction]) -> Proposal:
        demand, active, settings = (
            self.model.demand,
            self.model.estimator.active,
            self.log.record.settings,
        )
        unsatisfied = {s for s, flow in demand.items() if flow.held_up_rounds >= _HELD_UP_ROUNDS}
        barred = (demand.keys() - own) | unsatisfied | self.rollout.backed_off()
        start = {s: x.link_ids for s, x in standing.items() if s not in unsatisfied}
        policy = Policy(self.model.estimator, settings, self.model.has_reliable_backlog)
        choice = policy.improve(start, barred)
        is_counted = [not station.relay for station in active.stations]
        self.rollout.memory.predicted_mbps = float(choice.mbps[2] @ is_counted)
        before, _, after = active.by_ap(choice.mbps) + 1e-9
        held_back, restrictions = self.held_back_aps, []
        for index, (station, ap) in enumerate(zip(active.stations, active.ap, strict=True)):
            link_ids, was = choice.links[station.id], standing.get(station.id)
            if station.ap in held_back or (was and was.link_ids == link_ids):
                restrictions += [was] if was else []
            elif link_ids != station.default:
                reason = reasons.for_restriction(active, index, choice)
                restrictions.append(Restriction.of(station, link_ids, Cause.DEMAND, reason))
                restrictions[-1].predicted_gain = math.log(after[ap] / before[ap])
        withdrawn = {s: reasons.NO_GAIN if s in demand else reasons.NO_TRAFFIC for s in standing}
        withdrawn |= dict.fromkeys(unsatisfied, reasons.UNSATISFIED)
        return Proposal(restrictions=restrictions, withdrawn=withdrawn)
