"""A controller that knows the floor's physics and the last round's demand."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.simulation.floor.building import LINKS
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.mix import PhysicsKind
from mlo_coordinator.simulation.floor.tally import LEAST_MBPS
from mlo_coordinator.simulation.floor.traffic import Traffic
from mlo_coordinator.simulation.floor.turns import Turns
from mlo_coordinator.simulation.floor.world import Air, Floor

Move = tuple[int, Bools]
"""A station and its new links."""

_LEAST_GAIN = 0.032  # Of what an average AP carries: 0.8% of a floor of four.
_MOST_LOSS = 0.2
_APS_PER_MOVE = 4
# Playing turns is costly, so a few of them pick the moves that are worth the full number.
_SCREENING_TURNS, _FINALISTS = 16, 3
_LINK_SETS = np.array([links for links in product((False, True), repeat=LINKS) if any(links)])


def true_model(floor: Floor) -> Iterator[Bools]:
    """Follow demand with the floor's own physics.

    It takes the last round's demand for this round's. For every four APs it makes the one change
    that raises the total most, if by a clear margin and if that leaves nobody more than 20% short
    of what no coordinator would give. A station that has gone idle loses its restriction, and while
    anyone is short by more than that, the change that best makes it up comes first.
    """
    layout, mapped = floor.layout, floor.layout.links
    judge, aps = _Judge(floor), len(layout.channels)
    # How much each AP's moves need another look. A change anywhere may bear on them a little.
    due, before = np.ones(aps), floor.traffic
    while True:
        last = floor.traffic
        yield mapped
        changed = (last.demand_mbps != before.demand_mbps) | (last.uplink != before.uplink)
        due += (last.flows != before.flows) * (1 + aps * np.bincount(layout.ap, changed, aps))
        mapped, before = np.where(last.demand_mbps[:, None] > 0, mapped, layout.links), last
        for _ in range(math.ceil(aps / _APS_PER_MOVE)):
            looked_at = np.argsort(-due, kind="stable")[:_APS_PER_MOVE]
            if not due[looked_at].any():
                break
            due[looked_at] = 0
            if move := judge.best(last, mapped, _moves(layout, last, mapped, looked_at)):
                mapped = _after(mapped, [move])[1]
                due[looked_at] = aps


class _Judge:
    """It plays turns with back-offs of its own, so it cannot pick what the floor's would favour."""

    def __init__(self, floor: Floor) -> None:
        self._layout, self._air = floor.layout, floor.air
        self._screen: Air | None = None
        if floor.mix.physics == PhysicsKind.TURNS:
            rng = np.random.default_rng(0)
            self._screen, self._air = Turns(rng, _SCREENING_TURNS), Turns(rng)

    def best(self, traffic: Traffic, mapped: Bools, moves: list[Move]) -> Move | None:
        if self._screen and moves:
            gain, shortfall = self._outlook(self._screen, traffic, _after(mapped, moves))
            promise = (gain - shortfall + shortfall[0])[1:]
            finalists = np.argsort(-promise)[:_FINALISTS]
            moves = [moves[n] for n in finalists if promise[n] > 0 or shortfall[0]]
        if not moves:
            return None
        gain, shortfall = self._outlook(self._air, traffic, _after(mapped, moves))
        gain = np.where(shortfall <= shortfall.min(), gain, -np.inf)
        best = int(gain.argmax())
        return moves[best - 1] if gain[best] > gain[0] + _LEAST_GAIN else None

    def _outlook(self, air: Air, traffic: Traffic, mappings: Bools) -> tuple[Floats, Floats]:
        """Each mapping's gain over the first, in APs' worth, and its losses beyond the limit."""
        layout = self._layout
        carried = air(layout, traffic, np.concatenate([layout.links[None], mappings]))
        mbps = np.maximum(carried.mbps.sum(axis=2), LEAST_MBPS)
        totals, kept = mbps[1:].sum(axis=1), mbps[1:] / mbps[0]
        gain = (totals / totals[0] - 1) * len(layout.channels)
        return gain, np.maximum(1 - _MOST_LOSS - kept, 0).sum(axis=1)


def _moves(layout: Layout, traffic: Traffic, mapped: Bools, aps: Ints) -> list[Move]:
    can_move = (traffic.demand_mbps > 0) & ~layout.refuses & np.isin(layout.ap, aps)
    return [
        (station, links)
        for station in np.flatnonzero(can_move).tolist()
        for links in _LINK_SETS
        if (layout.links[station] >= links).all() and (mapped[station] != links).any()
    ]


def _after(mapped: Bools, moves: list[Move]) -> Bools:
    """The mapping as it is, and then with each of the moves alone."""
    mappings = np.stack([mapped] * (1 + len(moves)))
    for row, (station, links) in enumerate(moves, start=1):
        mappings[row, station] = links
    return mappings
