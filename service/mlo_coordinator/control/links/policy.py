"""Which stations to restrict under the present demand: hill climbing at each AP.

A change must gain a clear margin, and a restriction must go on paying for itself. APs are tried
side by side, each against the others as they are, and each counts what it spares or costs them.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.control.links.externality import neighbour_gain
from mlo_coordinator.model.estimator import Estimator
from mlo_coordinator.model.objective import LEAST_MBPS, Utility
from mlo_coordinator.model.prior import STATIONS_PER_AP
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.network import LinkSet

# Margins are shares of an AP's utility. A new restriction needs the first, or the second where
# streams may pass for backlogs. One that is in force must go on gaining the third.
_RESTRICT_MARGIN, _UNSURE_MARGIN, _KEEP_MARGIN = 0.012, 0.03, 0.003
_BORROWING_MARGINS = 4.0  # A change that needs another to make it fair must gain so many margins.
_STEPS = 2  # An AP makes at most so many changes in a round.
_SAMPLES = 16
# A share lost beyond the limit outweighs this many times as much gain.
_LOSS_PENALTY = 15.0


class Choice(NamedTuple):
    links: dict[str, LinkSet]
    mbps: Floats
    """(3, stations): predicted for the links at the start, for the baseline, and for these."""
    neighbour_mbps: Floats
    """(APs,): what its neighbours gain by its restrictions."""


class _Step(NamedTuple):
    plan: dict[str, LinkSet]
    mbps: Floats
    """(3, stations): predicted before the step, for the baseline, and after it."""
    neighbour_utility: Floats
    """(APs,): what its neighbours gain by the step."""
    neighbour_mbps: Floats
    """(APs,): and by all its restrictions."""


@dataclass(frozen=True)
class Policy:
    model: Estimator
    settings: SearchSettings
    has_reliable_backlog: Bools
    """(APs,): its flags are known to tell streams from backlogs."""

    @property
    def margin(self) -> Floats:
        """(APs,): what a new restriction must gain."""
        return np.where(self.has_reliable_backlog, _RESTRICT_MARGIN, _UNSURE_MARGIN)

    def improve(
        self, plan: Mapping[str, LinkSet], barred: Container[str], rng: np.random.Generator
    ) -> Choice:
        """The links of every station that has traffic. Those `barred` get no new restriction."""
        active = self.model.active
        defaults = {station.id: station.default for station in active.stations}
        start = best = {station: plan.get(station, links) for station, links in defaults.items()}
        baseline, steps = active.links(defaults), list[_Step]()
        for steps_left in reversed(range(_STEPS)):
            steps.append(last := self._step(best, baseline, barred, may_borrow=steps_left > 0))
            if last.plan == best:
                break
            best = last.plan
        links = np.array([active.links(start), baseline, active.links(best)])
        restricts = active.by_ap(_is_new(links, baseline)[2] * 1.0) > 0
        if not restricts.any():
            return Choice(best, np.array([steps[0].mbps[0], *last.mbps[1:]]), last.neighbour_mbps)
        # What looks best at the posterior's mean must also gain on average over the posterior.
        samples = self.model.sample(links, [0, 0, 0], _SAMPLES, rng)
        utility = self._utility.log_gain(samples.swapaxes(0, 1), samples[:, 1])
        kept = np.exp(np.log((samples + LEAST_MBPS) / (samples[:, 1:2] + LEAST_MBPS)).mean(axis=0))
        cost, gains = self._cost(kept, links, baseline), utility[2] - utility[0]
        gain = gains.mean(axis=0) - cost[2] + cost[0]
        gain += sum(step.neighbour_utility for step in steps)
        accepted = (~restricts | (gain > self.margin / 2))[active.ap]
        chosen = {s: best[s] if ok else start[s] for s, ok in zip(start, accepted, strict=True)}
        mbps = np.where(accepted, last.mbps[2], steps[0].mbps[0])
        return Choice(chosen, np.array([steps[0].mbps[0], last.mbps[1], mbps]), last.neighbour_mbps)

    @cached_property
    def _utility(self) -> Utility:
        """At its own AP, a relay stands in for the stations behind it."""
        active = self.model.active
        return Utility(self.settings, active.starts, active.demand_mbps, active.backlogged)

    def _step(
        self, plan: dict[str, LinkSet], baseline: Bools, barred: Container[str], may_borrow: bool
    ) -> _Step:
        """The best change of one station at each AP, or the lifting of all its restrictions.

        Where none is good, one that breaks the loss limit may be borrowed, for the next step to
        make good. That is how two stations come to have a link each.
        """
        active = self.model.active
        moves: list[list[tuple[int, LinkSet]]] = [[] for _ in active.aps]
        for own, members in zip(moves, active.members, strict=True):
            for rank, index in enumerate(members):
                station = active.stations[index]
                may_restrict = station.id not in barred and rank < STATIONS_PER_AP
                options = dict.fromkeys([station.default, *station.link_sets * may_restrict])
                own += [(index, ids) for ids in options if ids != plan[station.id]]
        masks = np.tile(active.masks(plan), (2 + max(map(len, moves)), 1))
        for own in moves:
            for variant, (index, link_ids) in enumerate(own, start=2):
                masks[variant, index] = active.mask(index, link_ids)
        links = active.unpacked(masks)
        links[1] = baseline
        solution = self.model.predict(links, beside=np.zeros(len(links), np.intp))
        mbps = solution.mbps.sum(axis=-1)
        # A stream that passes for a backlog would have no use for the air.
        is_sure = self.has_reliable_backlog[active.ap]
        neighbour_utility = neighbour_gain(
            active, solution, is_sure * self._utility.marginal(mbps[0], active.ap)
        )
        margins = self.margin * active.by_ap(_is_new(links, baseline) * 1.0)
        utility = self._utility.log_gain(mbps, mbps[1]) + neighbour_utility
        kept = (mbps + LEAST_MBPS) / (mbps[1] + LEAST_MBPS)
        chosen = (utility - margins - self._cost(kept, links, baseline)).argmax(axis=0)
        if may_borrow:
            borrowed = (utility - _BORROWING_MARGINS * margins).argmax(axis=0)
            chosen = np.where((chosen == 0) & (borrowed > 1), borrowed, chosen)
        better = dict(plan)
        for ap, variant in enumerate(chosen.tolist()):
            if variant == 1:
                own_stations = map(active.stations.__getitem__, active.members[ap])
                better |= {station.id: station.default for station in own_stations}
            elif 0 <= variant - 2 < len(moves[ap]):
                index, link_ids = moves[ap][variant - 2]
                better[active.stations[index].id] = link_ids
        neighbour_mbps = neighbour_gain(active, solution, is_sure * 1.0)
        at_each_ap = chosen, np.arange(len(chosen))
        return _Step(
            better,
            np.array([*mbps[:2], mbps[chosen[active.ap], np.arange(len(active.ap))]]),
            neighbour_utility[at_each_ap],
            neighbour_mbps[at_each_ap] - neighbour_mbps[1],
        )

    def _cost(self, kept: Floats, links: Bools, baseline: Bools) -> Floats:
        """(allocations, APs), from the share of its baseline that each station keeps."""
        excess = np.maximum(1 - self.settings.max_station_loss - kept, 0)
        is_restricted = (links != baseline).any(axis=-1)
        return self.model.active.by_ap(_LOSS_PENALTY * excess + _KEEP_MARGIN * is_restricted)


def _is_new(links: Bools, baseline: Bools) -> Bools:
    """(allocations, stations): restricted, and otherwise than in the first allocation."""
    return np.asarray((links != links[0]).any(axis=-1) & (links != baseline).any(axis=-1))
