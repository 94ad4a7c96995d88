"""A mesh backhaul's bytes are counted once, at the station that they are for."""

import numpy as np
import pytest

from mlo_coordinator.search.churn import carry_over
from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.settings import Objective, Strategy
from tests.support.games import Cell, network_of, play, search_of, station


def home(relay):
    return network_of(station("backhaul", relay=relay), station("laptop"), station("tv", "mesh", 1))


class Mesh(Cell):
    """The root AP serves a backhaul and a faster laptop. The TV gets what the backhaul carries."""

    RATES_MBPS = ((40, 70), (100, 100))

    def mean_mbps(self, allocation):
        backhaul, laptop = super().mean_mbps(allocation[:2])
        return np.array([backhaul, laptop, backhaul])


@pytest.mark.parametrize("objective", Objective)
def test_a_relay_is_left_out_of_every_objective(objective):
    with_relay = utility_of(objective, np.array([4.0, 1.0, 9.0]), relays=[1])
    assert with_relay == utility_of(objective, np.array([4.0, 9.0]))


def test_the_search_maximises_what_is_delivered(strategy):
    class SlowBackhaul(Mesh):
        RATES_MBPS = ((60, 70), (100, 100))

        def link_mbps(self, allocation, index, link_id):
            users = sum(link_id in ids for ids in allocation)
            return self.RATES_MBPS[index][link_id] / users

    world = SlowBackhaul()

    def delivered_mbps(relay):
        search = search_of(home(relay), strategy)
        play(search, world, 3000)
        return world.mean_mbps(search.recommendation())[1:].sum()

    # Counted twice, the TV's bytes win it a link of its own, and the laptop's are given up.
    assert delivered_mbps(relay=True) == 185
    assert delivered_mbps(relay=False) < 170


def test_the_loss_limit_protects_a_relay(strategy):
    class Alone(Cell):
        RATES_MBPS = ((40, 40), (100, 100))

    network, world = network_of(station("a", relay=True), station("b")), Alone()
    before = world.mean_mbps(network.baseline)[0]
    for loss, is_spared in ((1.0, False), (0.2, True)):
        search = search_of(network, strategy, max_station_loss=loss)
        play(search, world, 120 if search.learns_capacity else 600)
        assert (world.mean_mbps(search.recommendation())[0] >= 0.8 * before) == is_spared


def test_measurements_are_counted_anew_when_a_station_turns_out_to_be_a_relay():
    search = search_of(home(relay=False), Strategy.GUIDED_BAI_MCTS)
    play(search, Mesh(), 5)
    leaf = carry_over(search, home(relay=True)).observations.leaf(search.network.baseline)
    assert leaf.utility.mean == pytest.approx(sum(leaf.station_mbps[1:]))


def test_relays_alone_are_left_alone(strategy):
    network = network_of(station("a", relay=True), station("b", relay=True))
    search = search_of(network, strategy)
    assert (search.converged, search.ask()) == (True, network.baseline)
