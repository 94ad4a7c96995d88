import numpy as np

from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.memory import Node, node_key
from mlo_coordinator.search.settings import Strategy
from tests.support.games import Cell, Uncontended, network_of, play, room, search_of, station


def unguided(network=Cell.network, **settings):
    return search_of(network, Strategy.BAI_MCTS, **settings)


def rounds_to_converge(world, **settings):
    search = unguided(**settings)
    rounds = len(play(search, world, 3000))
    assert search.converged
    return rounds


def test_the_baseline_runs_in_the_square_rounds():
    world = room(6)
    asked = play(unguided(world.network), world, 40)
    rounds = [number for number, one in enumerate(asked) if one == world.network.baseline]
    assert rounds == [0, 1, 4, 9, 16, 25, 36]


def test_every_child_of_the_root_is_expanded_before_any_is_selected():
    world = room(6)
    search = unguided(world.network)
    trials = [one for one in play(search, world, 11) if one != world.network.baseline]
    assert sorted(one[0] for one in trials) == sorted(world.network.stations[0].link_sets)
    assert len(search.memory.nodes) == 1 + 7


def test_a_node_counts_every_round_that_passed_through_it():
    world = room(6)
    search = unguided(world.network)
    trials = [one for one in play(search, world, 80) if one != world.network.baseline]
    for option, child in enumerate(search.memory.nodes[node_key(())].children):
        assert child.count == sum(search.space.path(one)[0] == option for one in trials)
        below = search.memory.nodes[node_key((option,))].children
        assert sum(one.count for one in below) == child.count - 1


def test_a_converged_layer_stays_and_its_other_branches_are_deleted():
    search = unguided()
    play(search, Cell(), 3000, until=lambda search: search.converged_layers)
    assert search.memory.nodes
    assert all(key.startswith(node_key((0,))) for key in search.memory.nodes)
    later = play(search, Cell(), 3000, until=is_in_second_pass)
    assert {one[0] for one in set(later) - {Cell.network.baseline}} == {(0,)}


def is_in_second_pass(search):
    return search.progress.race.is_second_pass


def test_a_second_pass_finds_the_optimum_that_poor_siblings_hid():
    class Needle(Cell):
        def mean_mbps(self, allocation):
            if allocation[0] == (0,):
                return np.full(3, 120.0 if allocation == Cell.BEST else 10.0)
            return np.full(3, 100.0 if allocation == ((1,), (1,), (1,)) else 80.0)

    search = unguided()
    play(search, Needle(), 3000, until=is_in_second_pass)
    assert (search.recommendation(), search.converged) == (((1,), (1,), (1,)), False)
    play(search, Needle(), 3000)
    assert (search.recommendation(), search.converged) == (Cell.BEST, True)


def test_a_tree_stored_before_unrestricted_was_an_option_gains_it():
    search = unguided(network_of(*(station(name, max_links=1) for name in "abc")))
    search.memory.nodes[node_key(())] = Node([ArmStats(1, 150), ArmStats(1, 120)], (0, 0, 0))
    play(search, Uncontended(), 3000)
    assert search.converged
    assert search.recommendation() == search.network.baseline


def test_noise_and_a_strict_delta_each_delay_the_verdict():
    usual = rounds_to_converge(Cell(noise=0.05))
    assert (
        rounds_to_converge(Cell(noise=0))
        < usual
        < rounds_to_converge(Cell(noise=0.05), delta=1e-12)
    )
