"""What both strategies promise."""

from copy import deepcopy
from dataclasses import replace

import pytest

from mlo_coordinator.adapters import adapter
from mlo_coordinator.search.memory import Memory
from mlo_coordinator.search.settings import Objective, Strategy
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.wifi.network import StationThroughput
from tests.support.games import Cell, Uncontended, network_of, play, room, search_of, station


def reloaded(search):
    saved = adapter(Memory).dump_json(replace(search.memory, posteriors={}))
    memory = adapter(Memory).validate_json(saved)
    memory.posteriors = deepcopy(search.memory.posteriors)
    return open_search(search.network, search.settings, memory)


def test_the_search_converges_on_the_best_allocation_and_stays(strategy):
    search = search_of(Cell.network, strategy)
    play(search, Cell(), 3000)
    assert search.converged
    assert search.converged_layers == 3
    assert set(play(search, Cell(), 30, until=lambda _: False)) == {Cell.BEST}


def test_the_baseline_is_kept_where_it_is_best(strategy):
    search = search_of(Cell.network, strategy)
    play(search, Uncontended(), 3000)
    assert search.converged
    assert search.recommendation() == Cell.network.baseline


def test_the_baseline_is_kept_where_it_is_best_and_clients_have_too_few_radios(strategy):
    network = network_of(*(station(name, max_links=1) for name in "abc"))
    search = search_of(network, strategy)
    play(search, Uncontended(), 3000)
    assert search.converged
    assert search.recommendation() == network.baseline


def test_the_objective_decides(strategy):
    class Lopsided(Cell):
        RATES_MBPS = ((100, 100), (100, 100), (10, 10))

    search = search_of(Cell.network, strategy, objective=Objective.MAX_MIN)
    play(search, Lopsided(), 25 if search.learns_capacity else 400)
    # The best total has c share one link, for 4.5 Mbit/s. With one to itself it gets 10 or more.
    assert Lopsided().mean_mbps(search.recommendation()).min() >= 10


def test_the_scale_of_the_rates_changes_no_decision(strategy):
    def trials(scale):
        search = search_of(Cell.network, strategy)
        return play(search, Cell(scale), 15 if search.learns_capacity else 400)

    # Powers of two, so that rounding is the same at every scale.
    slow, fast = trials(2.0**-6), trials(2.0**10)
    assert slow == fast
    assert len(set(slow)) > 3


@pytest.mark.parametrize("is_seeded", [False, True])
def test_saving_and_reloading_changes_no_decision(strategy, is_seeded):
    world = room(3)
    steady, restarted = (search_of(world.network, strategy) for _ in range(2))
    if is_seeded:
        for search in (steady, restarted):
            search.seed(((0,), (0,), (0,)), held=[0, 1])
    for _ in range(24 if steady.learns_capacity else 60):
        restarted.ask()
        restarted = reloaded(restarted)
        assert play(restarted, world, 1, "per-link") == play(steady, world, 1, "per-link")
        restarted = reloaded(restarted)
        assert restarted.recommendation() == steady.recommendation()
    assert restarted.memory == steady.memory


def test_the_seed_setting_changes_the_trials(strategy):
    world = room(4)
    one, other = (play(search_of(world.network, strategy, seed=n), world, 8) for n in (1, 2))
    assert one != other


def test_asking_again_gives_the_open_trial(strategy):
    search = search_of(Cell.network, strategy)
    for _ in range(12):
        trial, memory = search.ask(), reloaded(search).memory
        assert (search.ask(), search.memory) == (trial, memory)
        play(search, Cell(), 1)


def test_telling_needs_a_trial(strategy):
    with pytest.raises(RuntimeError, match="ask"):
        search_of(Cell.network, strategy).tell((StationThroughput(1.0),) * 3)


def test_a_network_with_no_choice_has_converged(strategy):
    search = search_of(network_of(station("a", links=1), station("b", steerable=False)), strategy)
    assert search.converged
    assert search.ask() == ((0,), (0, 1))


def test_rounds_of_nothing_identify_nothing(strategy):
    search = search_of(Cell.network, strategy)
    play(search, Cell(scale=0), 100)
    assert not search.converged
    assert search.recommendation() == Cell.network.baseline


def test_rounds_with_idle_stations_teach_the_guided_search_no_capacity():
    search = search_of(Cell.network, Strategy.GUIDED_BAI_MCTS)
    play(search, Cell(), 6)
    learned = deepcopy((search.memory.leaves, search.memory.posteriors))
    for _ in range(5):
        search.ask()
        search.tell((StationThroughput(900.0), *[StationThroughput(1.0, backlogged=False)] * 2))
    assert (search.memory.leaves, search.memory.posteriors) == learned
    assert search.progress.demand.busy_share[0] > 0.9 > search.progress.demand.busy_share[1]
    play(search, Cell(), 300)
    assert (search.converged, search.recommendation()) == (True, Cell.BEST)


def test_a_spent_budget_holds_the_best_so_far(strategy):
    search = search_of(Cell.network, strategy, round_budget=6)
    play(search, Cell(), 6)
    best = search.recommendation()
    assert (search.ask(), search.converged) == (best, True)
    assert search.converged_layers < 3
