"""Which stations to restrict under the present demand: hill climbing at each AP.

A change must gain a clear margin, and a restriction must go on paying for itself. APs are tried
side by side, each against the others as they are, and each counts what it gives or costs them.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.control.links.externality import neighbour_gain
from mlo_coordinator.model.airtime import Solution
from mlo_coordinator.model.estimator import Estimator
from mlo_coordinator.model.objective import LEAST_MBPS, Utility
from mlo_coordinator.model.prior import STATIONS_PER_AP
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.network import LinkSet

# Margins are shares of an AP's utility. A new restriction needs the first, or the second where
# streams may pass for backlogs. One that is in force must go on gaining the third.
_RESTRICT_MARGIN, _UNSURE_MARGIN, _KEEP_MARGIN = 0.012, 0.03, 0.003
_BORROWING_MARGINS = 4.0  # A change that needs another to make it fair must gain so many margins.
_LOSS_PENALTY = 15.0  # A share lost beyond the limit outweighs this many times as much gain.
_NEAR_CHANCE = 0.3  # Radios that defer to each other this much do not give way at the same time.

# The variants that a step compares begin with these, and go on with one station's change each.
_PRESENT, _LIFTED, _BASELINE, _FIRST_MOVE = range(4)

Plan = dict[str, LinkSet]


class Choice(NamedTuple):
    links: Plan
    mbps: Floats
    """(3, stations): predicted for the links at the start, for none at its AP, and for these."""
    neighbour_mbps: Floats
    """(APs,): what its neighbours gain by its restrictions, if any are new."""


@dataclass(frozen=True)
class Policy:
    model: Estimator
    settings: SearchSettings
    has_reliable_backlog: Bools
    """For each AP, whether its flags are known to tell streams from backlogs."""

    def improve(self, plan: Mapping[str, LinkSet], barred: Container[str]) -> Choice:
        """Choose the links of every station with traffic, in up to two steps at each AP.

        The `barred` stations get no new restriction. The first step may break the loss limit for
        the second to make good, which is how two stations come to have a link each.
        """
        start = {s.id: plan.get(s.id, s.default) for s in self.model.active.stations}
        first = self._step(start, start, barred, may_borrow=True)
        if first.links == start:
            return first
        second = self._step(first.links, start, barred, may_borrow=False)
        return second._replace(mbps=np.array([first.mbps[0], *second.mbps[1:]]))

    def _step(self, plan: Plan, start: Plan, barred: Container[str], *, may_borrow: bool) -> Choice:
        """Make the best change of one station at each AP, or lift all its restrictions."""
        active, moves = self.model.active, self._moves(plan, barred)
        masks = np.tile(active.masks(plan), (_FIRST_MOVE + max(map(len, moves)), 1))
        masks[_LIFTED] = masks[_BASELINE] = active.masks({s.id: s.default for s in active.stations})
        for own in moves:
            for variant, (index, link_ids) in enumerate(own, start=_FIRST_MOVE):
                masks[variant, index] = active.mask(index, link_ids)
        # Each AP meets the others as they are, except in the baseline, which restricts nobody.
        beside = np.where(np.arange(len(masks)) == _BASELINE, _BASELINE, _PRESENT)
        solution = self.model.predict(active.unpacked(masks), beside)
        chosen = self._choose(solution, masks, np.array(active.masks(start)), may_borrow=may_borrow)

        links = dict(plan)
        for variant, members, own in zip(chosen.tolist(), active.members, moves, strict=True):
            lifts = [(index, active.stations[index].default) for index in members]
            place = variant - _FIRST_MOVE
            made = lifts if variant == _LIFTED else own[place : place + 1] * (place >= 0)
            links |= {active.stations[index].id: link_ids for index, link_ids in made}
        mbps, aps = solution.mbps.sum(axis=-1), np.arange(len(chosen))
        after = mbps[chosen[active.ap], np.arange(len(active.ap))]
        given: Floats = np.zeros((len(masks), len(aps)))
        if links != start and not may_borrow:
            given = neighbour_gain(active, solution, self.has_reliable_backlog[active.ap] * 1.0)
        return Choice(links, np.array([*mbps[:2], after]), given[chosen, aps] - given[_LIFTED])

    def _moves(self, plan: Plan, barred: Container[str]) -> list[list[tuple[int, LinkSet]]]:
        """Return, for each AP, its stations' places with the other links that each could have."""
        active, moves = self.model.active, []
        for members in active.members:
            moves.append(own := list[tuple[int, LinkSet]]())
            for rank, index in enumerate(members):
                station = active.stations[index]
                may_restrict = station.id not in barred and rank < STATIONS_PER_AP
                options = dict.fromkeys([station.default, *station.link_sets * may_restrict])
                own += [(index, ids) for ids in options if ids != plan[station.id]]
        return moves

    def _choose(self, solution: Solution, masks: Ints, start: Ints, *, may_borrow: bool) -> Ints:
        """Return each AP's best variant. At its own AP, a relay stands in for those behind it."""
        active, mbps = self.model.active, solution.mbps.sum(axis=-1)
        utility = Utility(self.settings, active.starts, active.demand_mbps, active.backlogged)
        # A stream that passes for a backlog would have no use for more air.
        worth = self.has_reliable_backlog[active.ap] * utility.marginal(mbps[_PRESENT], active.ap)
        for_others = neighbour_gain(active, solution, worth)
        gains = utility.log_gain(mbps, mbps[_LIFTED]) + for_others
        gains[_BASELINE] = -np.inf

        is_restricted = masks != masks[_BASELINE]
        margin = np.where(self.has_reliable_backlog, _RESTRICT_MARGIN, _UNSURE_MARGIN)
        margins = margin * active.by_ap((is_restricted & (masks != start)) * 1.0)
        kept = (mbps + LEAST_MBPS) / (mbps[_BASELINE] + LEAST_MBPS)
        excess = np.maximum(1 - self.settings.max_station_loss - kept, 0)
        scores = (
            gains - margins - active.by_ap(_LOSS_PENALTY * excess + _KEEP_MARGIN * is_restricted)
        )
        chosen, lead = scores.argmax(axis=0), scores.max(axis=0) - scores[_PRESENT]

        # Two neighbours that give a channel up for each other would leave it empty.
        ap, link, slot = np.nonzero(solution.air.hearing[..., _PRESENT] > _NEAR_CHANCE)
        best_nearby = np.zeros(len(lead))
        np.maximum.at(
            best_nearby, ap, lead[active.neighbours[ap, link, slot] // active.band.shape[1]]
        )
        gives_way = for_others[chosen, np.arange(len(chosen))] > lead
        chosen[gives_way & (best_nearby > lead)] = _PRESENT
        if not may_borrow:
            return np.asarray(chosen)
        borrowed = (gains - _BORROWING_MARGINS * margins).argmax(axis=0)
        return np.asarray(np.where((lead == 0) & (borrowed >= _FIRST_MOVE), borrowed, chosen))
