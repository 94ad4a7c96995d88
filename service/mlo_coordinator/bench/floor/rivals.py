"""Controllers to set beside the coordinator. Each sees the floor's truth, and plays in-process."""

from collections.abc import Callable, Iterator
from itertools import product, repeat

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.floor import airtime
from mlo_coordinator.simulation.floor.building import LINKS
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.tally import LEAST_MBPS
from mlo_coordinator.simulation.floor.traffic import Traffic
from mlo_coordinator.simulation.floor.world import Floor

Rival = Callable[[Floor], Iterator[Bools]]
"""Yields the mapping for each round, (stations, links), just before the floor plays it."""

_LEAST_GAIN = 0.032  # Of what an average AP carries: 0.8% of a floor of four.
_MOST_LOSS = 0.2
_ONE_LINK = np.eye(LINKS, dtype=bool)


def no_coordinator(floor: Floor) -> Iterator[Bools]:
    return repeat(floor.layout.links)


def round_robin(floor: Floor) -> Iterator[Bools]:
    return repeat(dealt(floor.layout))


def dealt(layout: Layout) -> Bools:
    """One link each: every AP deals its links out in turn to its multi-link stations."""
    mapped, turns = layout.links.copy(), np.zeros(len(layout.free), int)
    for station in np.flatnonzero(layout.links.sum(axis=1) > 1):
        own, ap = np.flatnonzero(layout.links[station]), layout.ap[station]
        mapped[station] = _ONE_LINK[own[-1 - turns[ap] % len(own)]]
        turns[ap] += 1
    return mapped


def least_occupied(floor: Floor) -> Iterator[Bools]:
    """SLCI: each new flow goes on the link with the most free airtime, and stays there.

    It acts in the flow's first round, as an AP would. Equally free links go to the widest.
    """
    layout, mapped = floor.layout, floor.layout.links.copy()
    before: Floats = np.zeros(len(mapped))
    while True:
        now = floor.traffic
        new = (now.demand_mbps > 0) & (now.demand_mbps != before)
        placed_mbps = np.where(new, 0, now.demand_mbps)
        for station in np.flatnonzero(new):
            free = _free_airtime(layout, Traffic(placed_mbps, now.uplink, now.present), mapped)
            appeal = free[layout.ap[station]].round(2) + 1e-6 * np.arange(LINKS)
            mapped[station] = _ONE_LINK[np.where(layout.links[station], appeal, -np.inf).argmax()]
            placed_mbps[station] = now.demand_mbps[station]
        before = now.demand_mbps
        yield mapped.copy()


def true_model(floor: Floor) -> Iterator[Bools]:
    """Follow demand with the floor's own physics.

    It takes the last round's demand for this round's, and makes the one change that raises the
    total most, if by a clear margin and if that leaves nobody more than 20% short of what no
    coordinator would give. A station that has gone idle loses its restriction, and while anyone is
    short by more than that, the change that best makes it up comes first.
    """
    layout, mapped = floor.layout, floor.layout.links
    options = [
        (station, np.array(links))
        for station in np.flatnonzero(~layout.refuses)
        for links in product((False, True), repeat=LINKS)
        if any(links) and (layout.links[station] >= links).all()
    ]
    settled_for = None
    while True:
        last = floor.traffic
        yield mapped
        flows = last.demand_mbps.tobytes(), last.uplink.tobytes()
        if flows == settled_for:
            continue
        mapped = np.where(last.demand_mbps[:, None] > 0, mapped, layout.links)
        moves = [(s, x) for s, x in options if last.demand_mbps[s] > 0 and (mapped[s] != x).any()]
        batch = np.stack([layout.links, *[mapped] * (1 + len(moves))])
        for row, (station, links) in enumerate(moves, start=2):
            batch[row, station] = links
        mbps = np.maximum(airtime.link_mbps(layout, last, batch).sum(axis=2), LEAST_MBPS)
        best = _best_move(mbps[0], mbps[1:], _LEAST_GAIN / len(layout.free))
        mapped, settled_for = batch[1 + best], None if best else flows


RIVALS: dict[str, Rival] = {
    "none": no_coordinator,
    "round-robin": round_robin,
    "least-occupied": least_occupied,
    "true-model": true_model,
}


def _best_move(baseline_mbps: Floats, mbps: Floats, least_gain: float) -> int:
    """The row of `mbps`, (allocations, stations), to go to. Row 0 is the present allocation."""
    shortfall = np.maximum(1 - _MOST_LOSS - mbps / baseline_mbps, 0).sum(axis=1)
    totals = np.where(shortfall <= shortfall.min(), mbps.sum(axis=1), 0)
    best = int(totals.argmax())
    return best if totals[best] > (1 + least_gain) * totals[0] else 0


def _free_airtime(layout: Layout, traffic: Traffic, mapped: Bools) -> Floats:
    """(APs, links): the share of the time for which each AP finds its channel idle."""
    busy = airtime.utilisation(layout, traffic, airtime.link_mbps(layout, traffic, mapped[None])[0])
    return np.asarray(np.maximum(layout.free - (layout.contends * busy).sum(axis=1), 0))
