"""Which stations to restrict under the present demand: hill climbing at each AP.

A change must gain a clear margin, and a restriction must go on paying for itself. APs are tried
side by side, each against the others as they are, and each counts what it spares or costs them.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.following.config import PolicyConfig
from mlo_coordinator.following.externality import spared
from mlo_coordinator.following.model import AirtimeModel
from mlo_coordinator.search.settings import Objective, SearchSettings
from mlo_coordinator.wifi.network import LinkSet

_LEAST_MBPS = 1e-3
# A share lost beyond the limit outweighs this many times as much gain.
_LOSS_PENALTY = 15.0


class Choice(NamedTuple):
    links: dict[str, LinkSet]
    mbps: Floats
    """(2, stations): predicted for the baseline, and for these links."""
    spared_mbps: Floats
    """(APs,): what its neighbours gain by its restrictions."""


class _Step(NamedTuple):
    plan: dict[str, LinkSet]
    mbps: Floats
    """(3, stations): predicted before the step, for the baseline, and after it."""
    spared_utility: Floats
    """(APs,): what its neighbours gain by the step."""
    spared_mbps: Floats
    """(APs,): and by all its restrictions."""


@dataclass(frozen=True)
class Policy:
    model: AirtimeModel
    settings: SearchSettings
    config: PolicyConfig
    stations_per_ap: int
    is_discerning: Bools
    """(APs,): its flags are known to tell streams from backlogs."""

    @property
    def margin(self) -> Floats:
        """(APs,): what a new restriction must gain."""
        return np.where(self.is_discerning, self.config.restrict_margin, self.config.unsure_margin)

    def improve(
        self, plan: Mapping[str, LinkSet], barred: Container[str], rng: np.random.Generator
    ) -> Choice:
        """The links of every station that has traffic. Those `barred` get no new restriction."""
        cells = self.model.cells
        defaults = {station.id: station.default for station in cells.stations}
        start = best = {station: plan.get(station, links) for station, links in defaults.items()}
        baseline, steps = cells.links(defaults), list[_Step]()
        for steps_left in reversed(range(self.config.steps)):
            steps.append(last := self._step(best, baseline, barred, may_borrow=steps_left > 0))
            if last.plan == best:
                break
            best = last.plan
        links = np.array([cells.links(start), baseline, cells.links(best)])
        restricts = cells.by_ap(_is_new(links, baseline)[2] * 1.0) > 0
        if not restricts.any():
            return Choice(best, last.mbps[1:], last.spared_mbps)
        # What looks best at the posterior's mean must also gain on average over the posterior.
        samples = self.model.sample(links, [0, 0, 0], self.config.samples, rng)
        utility = self.utility(samples.swapaxes(0, 1), samples[:, 1])
        kept = np.exp(
            np.log((samples + _LEAST_MBPS) / (samples[:, 1:2] + _LEAST_MBPS)).mean(axis=0)
        )
        cost, gains = self._cost(kept, links, baseline), utility[2] - utility[0]
        gain = gains.mean(axis=0) - self.config.caution * gains.std(axis=0) - cost[2] + cost[0]
        gain += sum(step.spared_utility for step in steps)
        accepted = (~restricts | (gain > self.margin / 2))[cells.ap]
        chosen = {s: best[s] if ok else start[s] for s, ok in zip(start, accepted, strict=True)}
        mbps = np.where(accepted, last.mbps[2], steps[0].mbps[0])
        return Choice(chosen, np.array([last.mbps[1], mbps]), last.spared_mbps)

    def utility(self, mbps: Floats, baseline_mbps: Floats) -> Floats:
        """From (..., stations), the log of each AP's utility over its baseline's: (..., APs).

        At its own AP, a relay stands in for the stations behind it.
        """
        cells, objective = self.model.cells, self.settings.objective
        mbps, baseline_mbps = mbps + _LEAST_MBPS, baseline_mbps + _LEAST_MBPS

        def by_ap(values: Floats, combine: np.ufunc = np.add) -> Floats:
            return np.asarray(combine.reduceat(values, cells.starts, axis=-1))

        if objective is Objective.MAX_MIN:
            # A stream that gets all it wants is not the one to be helped.
            satisfied = np.where(mbps >= 0.98 * cells.demand_mbps, 1e9, mbps)
            before = np.where(baseline_mbps >= 0.98 * cells.demand_mbps, 1e9, baseline_mbps)
            return np.log(by_ap(satisfied, np.minimum) / by_ap(before, np.minimum)).clip(-5, 5)
        fair, weight = by_ap(np.log(mbps / baseline_mbps)) / cells.backlogs, self._fairness_weight
        return weight * fair + (1 - weight) * np.log(by_ap(mbps) / by_ap(baseline_mbps))

    def _marginal_utility(self, mbps: Floats) -> Floats:
        """(stations,): what a Mbit/s more adds to its AP's utility.

        Under max-min it is nothing, lest the worst-off station yield to an AP that is better off.
        """
        if self.settings.objective is Objective.MAX_MIN:
            return np.zeros(len(mbps))
        cells, weight, mbps = self.model.cells, self._fairness_weight, mbps + _LEAST_MBPS
        return (
            weight / (mbps * cells.backlogs[cells.ap]) + (1 - weight) / cells.by_ap(mbps)[cells.ap]
        )

    @property
    def _fairness_weight(self) -> float:
        if self.settings.objective is Objective.PROPORTIONAL_FAIR:
            return 1.0
        return self.config.fairness_weight if self.settings.max_station_loss < 1 else 0.0

    def _step(
        self, plan: dict[str, LinkSet], baseline: Bools, barred: Container[str], may_borrow: bool
    ) -> _Step:
        """The best change of one station at each AP, or the lifting of all its restrictions.

        Where none is good, one that breaks the loss limit may be borrowed, for the next step to
        make good. That is how two stations come to have a link each.
        """
        cells = self.model.cells
        moves: list[list[tuple[int, LinkSet]]] = [[] for _ in cells.aps]
        for own, members in zip(moves, cells.members, strict=True):
            for rank, index in enumerate(members):
                station = cells.stations[index]
                may_restrict = station.id not in barred and rank < self.stations_per_ap
                options = dict.fromkeys([station.default, *station.link_sets * may_restrict])
                own += [(index, ids) for ids in options if ids != plan[station.id]]
        masks = np.tile(cells.masks(plan), (2 + max(map(len, moves)), 1))
        for own in moves:
            for variant, (index, link_ids) in enumerate(own, start=2):
                masks[variant, index] = cells.mask(index, link_ids)
        links = cells.unpacked(masks)
        links[1] = baseline
        solution = self.model.predict(links)
        mbps = solution.mbps.sum(axis=-1)
        # A stream that passes for a backlog would have no use for the air.
        is_sure = self.is_discerning[cells.ap]
        spared_utility = spared(cells, solution, is_sure * self._marginal_utility(mbps[0]))
        margins = self.margin * cells.by_ap(_is_new(links, baseline) * 1.0)
        utility = self.utility(mbps, mbps[1]) + spared_utility
        kept = (mbps + _LEAST_MBPS) / (mbps[1] + _LEAST_MBPS)
        chosen = (utility - margins - self._cost(kept, links, baseline)).argmax(axis=0)
        if may_borrow:
            borrowed = (utility - self.config.borrowing_margins * margins).argmax(axis=0)
            chosen = np.where((chosen == 0) & (borrowed > 1), borrowed, chosen)
        better = dict(plan)
        for ap, variant in enumerate(chosen.tolist()):
            if variant == 1:
                own_stations = map(cells.stations.__getitem__, cells.members[ap])
                better |= {station.id: station.default for station in own_stations}
            elif 0 <= variant - 2 < len(moves[ap]):
                index, link_ids = moves[ap][variant - 2]
                better[cells.stations[index].id] = link_ids
        spared_mbps = spared(cells, solution, is_sure * 1.0)
        at_each_ap = chosen, np.arange(len(chosen))
        return _Step(
            better,
            np.array([*mbps[:2], mbps[chosen[cells.ap], np.arange(len(cells.ap))]]),
            spared_utility[at_each_ap],
            spared_mbps[at_each_ap] - spared_mbps[1],
        )

    def _cost(self, kept: Floats, links: Bools, baseline: Bools) -> Floats:
        """(allocations, APs), from the share of its baseline that each station keeps."""
        excess = np.maximum(1 - self.settings.max_station_loss - kept, 0)
        is_restricted = (links != baseline).any(axis=-1)
        return self.model.cells.by_ap(
            _LOSS_PENALTY * excess + self.config.keep_margin * is_restricted
        )


def _is_new(links: Bools, baseline: Bools) -> Bools:
    """(allocations, stations): restricted, and otherwise than in the first allocation."""
    return np.asarray((links != links[0]).any(axis=-1) & (links != baseline).any(axis=-1))
