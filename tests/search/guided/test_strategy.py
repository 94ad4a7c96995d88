import numpy as np
import pytest

from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.search.space import Space
from mlo_coordinator.simulation import optimum, scenarios
from mlo_coordinator.simulation.reporting import REPORTING
from tests.support.games import Cell, play, room, search_of, with_conflicts


def guided(network):
    return search_of(network, Strategy.GUIDED_BAI_MCTS)


def share(world, allocation):
    return world.mean_mbps(allocation).sum() / world.mean_mbps(optimum.exhaustive(world)).sum()


def test_the_baseline_and_round_robin_come_first():
    network = Cell.network
    assert play(guided(network), Cell(), 2) == [network.baseline, Space(network).round_robin()]


@pytest.mark.parametrize(("reporting", "rounds"), [("conflicts", 25), ("totals", 60)])
def test_tens_of_rounds_come_near_the_best_of_117649_allocations(reporting, rounds):
    shares = []
    for world in (room(6, seed) for seed in (4, 5, 6)):
        search = guided(REPORTING[reporting].topology(world.network, np.random.default_rng(0)))
        play(search, world, rounds, reporting)
        shares.append([share(world, world.network.baseline), share(world, search.recommendation())])
    baseline, found = np.mean(shares, axis=0)
    assert baseline < 0.92
    assert found > 0.95


def test_a_report_of_no_conflicts_is_overruled():
    search = guided(with_conflicts(Cell.network, lambda *_: ()))
    play(search, Cell(), 30)
    assert search.recommendation() == Cell.BEST


def test_a_graph_with_every_edge_wrong_is_overruled():
    world = room(4, seed=5)
    ids = {one.id for one in world.network.stations}
    lies = with_conflicts(world.network, lambda s, x: tuple(sorted(ids - {s.id, *x.conflicts})))
    shares = []
    # About one run in five has not got there by round 150, and rounding decides which.
    for seed in range(6):
        search = search_of(lies, Strategy.GUIDED_BAI_MCTS, seed=seed)
        play(search, world, 150, "per-link")
        shares.append(share(world, search.recommendation()))
    assert share(world, world.network.baseline) < 0.92
    assert np.mean(shares) > 0.93
    assert np.median(shares) > 0.95


def test_the_model_predicts_an_allocation_that_was_never_measured():
    search, unseen = guided(Cell.network), ((1,), (0, 1), (0,))
    assert search.predicted_mbps(unseen) is None
    for allocation in map(search.space.allocation, np.ndindex(3, 3, 3)):
        if allocation != unseen:
            search.observe(Cell().measure(allocation, np.random.default_rng(0)), allocation)
    assert search.predicted_mbps(unseen) == pytest.approx(Cell().mean_mbps(unseen), rel=0.1)


def test_mixed_clients_on_a_split_network_get_only_legal_links():
    world = scenarios.campus(40, np.random.default_rng(3))
    search = guided(world.network)
    trials = set(play(search, world, 6)) - {world.network.baseline}
    assert len(trials) > 2
    assert all(one in Space(world.network) for one in trials)
