"""The best allocation of an analytic world, to judge a search by."""

import math
from itertools import product

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.simulation.world import AnalyticWorld, links_used
from mlo_coordinator.wifi.network import Allocation, Network

MAX_EXHAUSTIVE_ALLOCATIONS = 7**6


def best_known(
    world: AnalyticWorld, rng: np.random.Generator, objective: Objective = Objective.THROUGHPUT
) -> Allocation:
    """Exhaustive up to six tri-band stations. Beyond that, the total throughput is annealed."""
    if is_exhaustible(world.network):
        found = exhaustive(world, objective)
    elif objective is Objective.THROUGHPUT:
        found = annealed(world, rng)
    else:
        raise ValueError(f"the network is too large for an optimum under {objective}")
    candidates = (world.network.baseline, found)
    relays = world.network.relays
    return max(candidates, key=lambda x: float(utility_of(objective, world.mean_mbps(x), relays)))


def is_exhaustible(network: Network) -> bool:
    size = math.prod(len(station.link_sets) for station in network.stations)
    return size <= MAX_EXHAUSTIVE_ALLOCATIONS


def exhaustive(world: AnalyticWorld, objective: Objective = Objective.THROUGHPUT) -> Allocation:
    table = utilities(world, objective)
    return Space(world.network).allocation(
        tuple(map(int, np.unravel_index(table.argmax(), table.shape)))
    )


def utilities(world: AnalyticWorld, objective: Objective = Objective.THROUGHPUT) -> Floats:
    """Of every legal allocation, with one axis for each station that has a choice.

    Each medium is evaluated once per subset of its members.
    """
    network = world.network
    count = len(network.stations)
    space = Space(network)
    station_mbps = np.zeros([*space.widths, count])
    for index, masks in enumerate(_member_masks(world)):
        axes = np.ix_(*(np.array(masks[station], dtype=object) for station in space.layers))
        always_on = sum(mask[0] for mask in masks if len(mask) == 1)
        subsets = np.asarray(sum(axes, always_on), dtype=object)
        place = {subset: row for row, subset in enumerate(set(subsets.flat))}
        owners = [network.transmitters[member].station_index for member in world.media[index][0]]
        mbps = np.array([np.bincount(owners, _member_mbps(world, index, s), count) for s in place])
        station_mbps += mbps[np.vectorize(place.get)(subsets)]
    return utility_of(objective, station_mbps, network.relays)


def annealed(
    world: AnalyticWorld,
    rng: np.random.Generator,
    restarts: int = 4,
    sweeps: int = 60,
    hottest: float = 0.2,
) -> Allocation:
    """Simulated annealing, drawing one station's link set at a time given the others'.

    `hottest` is the first temperature, as a share of what a station gets under the baseline.
    """
    stations = world.network.stations
    masks = _member_masks(world)
    senders = world.network.transmitters
    counted = [np.array([not senders[t].station.relay for t in group]) for group, _ in world.media]
    known: dict[tuple[int, int], float] = {}

    def total_mbps(subsets: list[int]) -> float:
        for key in enumerate(subsets):
            if key not in known:
                known[key] = float(_member_mbps(world, *key)[counted[key[0]]].sum())
        return sum(known[key] for key in enumerate(subsets))

    per_station_mbps = world.mean_mbps(world.network.baseline).mean()
    best_mbps, best = -math.inf, [0] * len(stations)
    for _ in range(restarts):
        choices = [int(rng.integers(len(station.link_sets))) for station in stations]
        subsets = [sum(mask[s][c] for s, c in enumerate(choices)) for mask in masks]
        temperatures = per_station_mbps * np.geomspace(hottest, 0.002, sweeps)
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
        bit = {
            (transmitter.station.id, transmitter.link.id): 1 << place
            for place, transmitter in enumerate(members)
        }
        masks.append(
            [
                [sum(bit.get((s.id, x), 0) for x in links_used(s, ids)) for ids in s.link_sets]
                for s in network.stations
            ]
        )
    return masks


def _member_mbps(world: AnalyticWorld, index: int, subset: int) -> Floats:
    group, medium = world.media[index]
    active: Bools = np.array([subset >> place & 1 for place in range(len(group))], dtype=bool)
    return medium.mean_mbps(active)
