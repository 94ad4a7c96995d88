from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from mlo_coordinator.simulation import optimum, scenarios


def total_mbps(world, allocation):
    return world.mean_mbps(allocation).sum()


def is_legal(world, allocation):
    return all(x in s.link_sets for s, x in zip(world.network.stations, allocation, strict=True))


def partly_steerable(stations, rng):
    world = scenarios.office(stations, rng, ap_count=1)
    fixed = world.network.stations[0]
    network = world.network.with_stations(lambda s: replace(s, steerable=s != fixed))
    return replace(world, network=network)


@pytest.mark.parametrize("scenario", [scenarios.paper, scenarios.office, partly_steerable])
@pytest.mark.parametrize(("stations", "seed"), [(1, 0), (3, 1), (3, 2)])
def test_exhaustive_search_agrees_with_brute_force(scenario, stations, seed):
    world = scenario(stations, np.random.default_rng(seed))
    every = product(*(station.link_sets for station in world.network.stations))
    found = optimum.exhaustive(world)
    assert is_legal(world, found)
    assert total_mbps(world, found) == pytest.approx(max(total_mbps(world, one) for one in every))


@pytest.mark.parametrize("scenario", [scenarios.paper, scenarios.office])
@pytest.mark.parametrize("seed", range(2))
def test_annealing_reaches_the_exhaustive_optimum(scenario, seed):
    rng = np.random.default_rng(seed)
    world = scenario(5, rng)
    best_mbps = total_mbps(world, optimum.exhaustive(world))
    assert total_mbps(world, optimum.annealed(world, rng)) == pytest.approx(best_mbps, rel=0.001)


def test_a_large_network_gets_a_legal_allocation_that_beats_the_baseline():
    rng = np.random.default_rng(1)
    world = scenarios.paper(8, rng)
    found = optimum.best_known(world, rng)
    assert is_legal(world, found)
    assert total_mbps(world, found) > total_mbps(world, world.network.baseline)
