"""A station is restricted only where that gains something, under both strategies."""

import numpy as np
import pytest

from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import Station, StationLink, StationThroughput
from tests.support.games import Cell, network_of, play, search_of, station

TWO_5_GHZ = (Channel(Band.GHZ_5, 100), Channel(Band.GHZ_5, 149))
FIRST_IS_SHARED = (Channel(Band.GHZ_5, 36), Channel(Band.GHZ_5, 149))


def node(channels, **fields):
    return Station("node", "third", tuple(map(StationLink, range(2), channels)), **fields)


class WithNode(Cell):
    """The cell, and far from it a node that uses up to `radios` links of 80 Mbit/s."""

    def __init__(self, radios):
        super().__init__()
        self.radios = radios

    def mean_mbps(self, allocation):
        return np.append(
            super().mean_mbps(allocation[:3]), 80 * min(len(allocation[3]), self.radios)
        )


@pytest.mark.parametrize("radios", [1, 2])
def test_a_node_that_shares_no_spectrum_is_never_touched_while_the_others_gain(strategy, radios):
    network = network_of(*Cell.network.stations, node(TWO_5_GHZ, max_links=radios))
    search = search_of(network, strategy)
    asked = play(search, WithNode(radios), 4000)
    assert {one[3] for one in asked} == {(0, 1)}
    assert (search.converged, search.recommendation()) == (True, (*Cell.BEST, (0, 1)))


@pytest.mark.parametrize("radios", [1, 2])
def test_a_node_with_nothing_to_gain_ends_unrestricted(strategy, radios):
    network = network_of(*Cell.network.stations, node(FIRST_IS_SHARED, max_links=radios))
    search = search_of(network, strategy, epsilon=0.05)
    play(search, WithNode(radios), 6000)
    assert (search.converged, search.recommendation()) == (True, (*Cell.BEST, (0, 1)))


def test_a_restriction_that_won_by_luck_is_lifted_and_one_that_pays_is_kept():
    network = network_of(*Cell.network.stations, node(FIRST_IS_SHARED, max_links=1))
    world, search = WithNode(radios=1), search_of(network, Strategy.GUIDED_BAI_MCTS)
    rng = np.random.default_rng(0)
    for allocation in map(search.space.allocation, np.ndindex(3, 3, 3, 3)):
        search.observe(world.measure(allocation, rng), allocation)
    lucky, free, worse = (*Cell.BEST, (1,)), (*Cell.BEST, (0, 1)), (*Cell.BAD, (0, 1))
    assert search.lifting.lifted(lucky, search.acquisition.most_probable()) == free
    for allocation in [lucky, free, worse] * 8:
        search.observe(world.measure(allocation, rng), allocation)
    assert (search.lifting.choice(lucky, free), search.lifting.choice(lucky, worse)) == (
        free,
        lucky,
    )


def test_a_station_is_spared_only_while_others_are_searched():
    assert Space(network_of(station("a"), station("b"), node(TWO_5_GHZ))).spared == {2: (0, 1)}
    assert Space(network_of(node(TWO_5_GHZ))).spared == {}


@pytest.mark.parametrize("reporting", ["totals", "per-link"])
@pytest.mark.parametrize("taken", [0, 1])
def test_the_model_learns_which_link_a_single_radio_takes(reporting, taken):
    class Picky(Cell):
        def used(self, allocation):
            return ((taken,) if len(allocation[0]) > 1 else allocation[0], *allocation[1:])

        def measure(self, allocation, rng):
            used = self.used(allocation)
            links = [{x: self.link_mbps(used, i, x) for x in ids} for i, ids in enumerate(used)]
            return tuple(StationThroughput(sum(own.values()), own) for own in links)

    world, network = Picky(), network_of(station("a", max_links=1), station("b"), station("c"))
    search = search_of(network, Strategy.GUIDED_BAI_MCTS)
    play(search, world, 40, reporting)
    for allocation in (network.baseline, ((0, 1), (1,), (0,))):
        truth = world.mean_mbps(world.used(allocation))
        assert search.predicted_mbps(allocation) == pytest.approx(truth, rel=0.2)
