"""Controllers to set beside the coordinator. Each sees the floor's truth, and plays in-process."""

from collections.abc import Callable, Iterator
from itertools import repeat

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.bench.floor.true_model import true_model
from mlo_coordinator.simulation.floor.building import LINKS
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.traffic import Traffic
from mlo_coordinator.simulation.floor.world import Floor

Rival = Callable[[Floor], Iterator[Bools]]
"""Yields the mapping for each round, (stations, links), just before the floor plays it."""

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
            free = _free_airtime(floor, Traffic(placed_mbps, now.uplink, now.present), mapped)
            appeal = free[layout.ap[station]].round(2) + 1e-6 * np.arange(LINKS)
            mapped[station] = _ONE_LINK[np.where(layout.links[station], appeal, -np.inf).argmax()]
            placed_mbps[station] = now.demand_mbps[station]
        before = now.demand_mbps
        yield mapped.copy()


RIVALS: dict[str, Rival] = {
    "none": no_coordinator,
    "round-robin": round_robin,
    "least-occupied": least_occupied,
    "true-model": true_model,
}


def _free_airtime(floor: Floor, traffic: Traffic, mapped: Bools) -> Floats:
    """(APs, links): the share of the time for which each AP finds its channel idle."""
    layout = floor.layout
    (busy,) = floor.air(layout, traffic, mapped[None]).utilisation(layout.ap, len(layout.free))
    return np.asarray(np.maximum(layout.free - (layout.contends * busy).sum(axis=1), 0))
