from dataclasses import replace

import numpy as np
import pytest

from mlo_coordinator.search.config import SearchConfig, TreeConfig
from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.memory import Node, node_key
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.search.strategies import open_search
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
    assert {key[:2] for key in search.memory.nodes} == {node_key(()), node_key((0,))}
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
    search.progress.settled = (1,)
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
    usual = rounds_to_converge(Cell(noise=0.2))
    assert (
        rounds_to_converge(Cell(noise=0)) < usual < rounds_to_converge(Cell(noise=0.2), delta=1e-12)
    )


def planted(*nodes, **tree):
    """A search of `Cell` with these (path, count, means) as its nodes. The noise is 2 Mbit/s."""
    search = unguided()
    search = open_search(search.network, search.settings, config=configured(**tree))
    search.progress.repeats, search.progress.squared_deviations = 1, 4.0
    for path, count, means in nodes:
        children = [ArmStats(count, mean) for mean in means]
        search.memory.nodes[node_key(path)] = Node(children, (0, 0, 0))
    return search


def configured(**tree):
    return SearchConfig(tree=TreeConfig(**tree))


def leaves_chosen(search, guide=(0, 0, 0)):
    rng = np.random.default_rng(0)
    return [search.tree.next_leaf(guide, rng) for _ in range(20)]


def test_a_clear_leader_is_challenged_only_once_its_layer_is_on_top():
    clear, close = (100, 97, 50), (100, 99.9, 50)
    for means, tried in ((clear, {0}), (close, {0, 1})):
        search = planted(((), 4, clear), ((0,), 4, means))
        chosen = leaves_chosen(search)
        assert {leaf[0] for leaf in chosen} == {0, 1}
        assert {leaf[1] for leaf in chosen if leaf[0] == 0} == tried


def test_rollouts_of_a_deep_tree_stay_near_the_best_leaf():
    world = room(24)
    search, differences = unguided(world.network), []
    play(search, world, 10)
    for _ in range(40):
        best = search.progress.race.best_leaf
        (trial,) = play(search, world, 1)
        if trial != world.network.baseline:
            differences.append(sum(a != b for a, b in zip(trial, best, strict=True)))
    # At random, 21 of the 24 stations would differ.
    assert 2 < np.mean(differences) < 7


def test_a_dense_network_gets_more_than_from_as_many_random_trials():
    world, rng = room(24), np.random.default_rng(0)
    search = unguided(world.network)
    play(search, world, 300)
    drawn = (search.space.allocation(rng.integers(search.space.widths)) for _ in range(300))
    luckiest = max(world.mean_mbps(one).sum() for one in drawn)
    assert world.mean_mbps(search.recommendation()).sum() > luckiest


def test_a_full_tree_grows_no_further_and_still_converges():
    settings, sizes = unguided().settings, []
    search = open_search(Cell.network, settings, config=configured(max_nodes=3))
    while not search.converged and len(sizes) < 3000:
        play(search, Cell(), 1)
        sizes.append(len(search.memory.nodes))
    assert max(sizes) == 3
    assert (search.converged, search.recommendation()) == (True, Cell.BEST)


def test_a_tree_stored_without_its_count_or_best_leaf_goes_on_within_the_bound():
    world = room(6)
    search = unguided(world.network)
    play(search, world, 30)
    race = replace(search.progress.race, best_leaf=None, node_count=None)
    search.progress.race, room_for = race, len(search.memory.nodes) + 5
    search = open_search(
        world.network, search.settings, search.memory, configured(max_nodes=room_for)
    )
    play(search, world, 30)
    assert len(search.memory.nodes) == room_for
    assert search.progress.race.best_leaf is not None


def test_the_standings_follow_the_leaders_as_far_as_they_have_been_tried():
    top, middle, bottom = planted(((), 4, (90, 100, 97)), ((1,), 1, (5, 7, 6))).tree.standings()
    assert (top.leader, top.challenger) == (((1,), ArmStats(4, 100)), ((0, 1), ArmStats(4, 97)))
    assert (middle.leader.rewards.mean, middle.challenger.rewards.mean) == (7, 6)
    assert 0 < middle.progress < top.progress < 1
    assert bottom == (2, False, None, None, 0)


def test_a_wide_lead_on_single_rounds_settles_nothing():
    tree = planted(((), 1, (10, 100, 20))).tree
    tree.settle_layers()
    top = next(tree.standings())
    assert (top.is_settled, top.progress) == (False, 0.99)


def test_a_layer_that_lacks_only_a_poor_options_second_round_asks_for_it():
    search = planted(((), 200, (100, 99, 10)))
    search.memory.nodes[node_key(())].children[2].count = 1
    assert {leaf[0] for leaf in leaves_chosen(search)} == {2}


def test_a_layer_settles_when_its_progress_reaches_one():
    for count in range(2, 100):
        tree = planted(((), count, (90, 100, 97))).tree
        before = next(tree.standings())
        tree.settle_layers()
        after = next(tree.standings())
        assert after.is_settled == (before.progress == 1)
        if after.is_settled:
            break
    assert after == before._replace(is_settled=True)
    halfway = next(planted(((), count // 2, (90, 100, 97))).tree.standings())
    assert halfway.progress == pytest.approx(0.5, abs=0.1)


def test_falling_back_from_a_hold_drops_the_tree_that_was_built_around_it():
    search = unguided(round_budget=10)
    play(search, Cell(), 1)
    search.seed(Cell.BEST, held=[0])
    play(search, Cell(), 11)
    assert search.memory.nodes
    search.progress.final_allocation = Cell.BAD
    play(search, Cell(), 5, until=lambda _: False)
    assert (search.progress.hold, search.recommendation()) == (None, Cell.network.baseline)
    assert search.tree.is_empty
