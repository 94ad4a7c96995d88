"""The best allocation of an analytic world, to judge a search by."""

import math
from itertools import product

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.world import AnalyticWorld, links_used
from mlo_coordinator.wifi.network import Allocation

MAX_EXHAUSTIVE_ALLOCATIONS = 7**6


def best_known(world: AnalyticWorld, rng: np.random.Generator) -> Allocation:
    """The highest total throughput: exhaustive up to six tri-band stations, annealed beyond."""
    size = math.prod(len(station.link_sets) for station in world.network.stations)
    found = exhaustive(world) if size <= MAX_EXHAUSTIVE_ALLOCATIONS else annealed(world, rng)
    return max(world.network.baseline, found, key=lambda one: world.mean_mbps(one).sum())


def exhaustive(world: AnalyticWorld) -> Allocation:
    """Try every legal allocation. Each medium is evaluated once per subset of its members."""
    stations = world.network.stations
    total_mbps = np.zeros([len(station.link_sets) for station in stations])
    for index, masks in enumerate(_member_masks(world)):
        subsets = sum(np.ix_(*(np.array(mask, dtype=object) for mask in masks)))
        distinct, where = np.unique(np.asarray(subsets), return_inverse=True)
        total_mbps += np.array([_medium_mbps(world, index, int(s)) for s in distinct])[where]
    choices = np.unravel_index(total_mbps.argmax(), total_mbps.shape)
    return tuple(station.link_sets[c] for station, c in zip(stations, choices, strict=True))


def annealed(
    world: AnalyticWorld, rng: np.random.Generator, restarts: int = 4, sweeps: int = 60
) -> Allocation:
    """Simulated annealing, drawing one station's link set at a time given the others'."""
    stations = world.network.stations
    masks = _member_masks(world)
    known: dict[tuple[int, int], float] = {}

    def total_mbps(subsets: list[int]) -> float:
        for key in enumerate(subsets):
            if key not in known:
                known[key] = _medium_mbps(world, *key)
        return sum(known[key] for key in enumerate(subsets))

    per_station_mbps = world.mean_mbps(world.network.baseline).mean()
    best_mbps, best = -math.inf, [0] * len(stations)
    for _ in range(restarts):
        choices = [int(rng.integers(len(station.link_sets))) for station in stations]
        subsets = [sum(mask[s][c] for s, c in enumerate(choices)) for mask in masks]
        temperatures = per_station_mbps * np.geomspace(0.2, 0.002, sweeps)
        for temperature, s in product(temperatures, range(len(stations))):
            moves = [
                [
                    now - mask[s][choices[s]] + mask[s][c]
                    for now, mask in zip(subsets, masks, strict=True)
                ]
                for c in range(len(stations[s].link_sets))
            ]
            values: Floats = np.array([total_mbps(move) for move in moves])
            choices[s] = int(np.argmax(values + rng.gumbel(0, temperature, len(moves))))
            subsets = moves[choices[s]]
            if values[choices[s]] > best_mbps:
                best_mbps, best = values[choices[s]], choices.copy()
    return tuple(station.link_sets[c] for station, c in zip(stations, best, strict=True))


def _member_masks(world: AnalyticWorld) -> list[list[list[int]]]:
    """[medium][station][link set]: the members of the medium that it switches on, as bits."""
    network = world.network
    masks = []
    for group, _ in world.media:
        members = (network.transmitters[index] for index in group)
        bit = {(one.station.id, one.link.id): 1 << place for place, one in enumerate(members)}
        masks.append(
            [
                [sum(bit.get((s.id, x), 0) for x in links_used(s, ids)) for ids in s.link_sets]
                for s in network.stations
            ]
        )
    return masks


def _medium_mbps(world: AnalyticWorld, index: int, subset: int) -> float:
    group, medium = world.media[index]
    active: Bools = np.array([subset >> place & 1 for place in range(len(group))], dtype=bool)
    return float(medium.mean_mbps(active).sum())
