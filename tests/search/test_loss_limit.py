"""`max_station_loss`, under both strategies."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from mlo_coordinator.search.config import LossLimitConfig
from mlo_coordinator.search.loss_limit import LossLimit, Verdict
from mlo_coordinator.search.memory import Memory
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.search.settings import Objective, Strategy
from mlo_coordinator.search.space import Space
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.wifi.network import StationThroughput
from tests.support.games import Cell, network_of, play, search_of, station

BASELINE = Cell.network.baseline


class Unequal(Cell):
    """The best total leaves c about half of its baseline. Much of the gain needs no victim."""

    RATES_MBPS = ((100, 30), (30, 60), (45, 20))


def worst_share(world, allocation):
    return (world.mean_mbps(allocation) / world.mean_mbps(BASELINE)).min()


def best_within(world, loss):
    every = product(*Space(Cell.network).options)
    allowed = (one for one in every if worst_share(world, one) >= 1 - loss)
    return max(allowed, key=lambda one: world.mean_mbps(one).sum())


def limit_after(rounds, kept, noise):
    """Both allocations are measured so often, with readings that alternate by `noise`."""
    observations = Observations(Memory(), Objective.THROUGHPUT)
    for number, (allocation, mbps) in product(range(rounds), ((BASELINE, 1), (Cell.BEST, kept))):
        readings = np.array([2, 2, mbps]) * (1 + noise * (-1) ** number)
        measurement = tuple(map(StationThroughput, readings.tolist()))
        observations.record(observations.leaf(allocation), measurement, [True] * 3, readings.sum())
    return LossLimit(observations, BASELINE, 0.2, LossLimitConfig())


@pytest.mark.parametrize(
    ("rounds", "kept", "noise", "verdict", "is_breached"),
    [
        (2, 1.0, 0.01, Verdict.UNPROVEN, False),
        (20, 0.85, 0.01, Verdict.SAFE, False),
        (20, 0.85, 0.3, Verdict.UNSAFE, False),
        (20, 0.75, 0.3, Verdict.UNSAFE, False),
        (20, 0.75, 0.01, Verdict.UNSAFE, True),
    ],
)
def test_both_safety_and_a_breach_take_evidence(rounds, kept, noise, verdict, is_breached):
    limit = limit_after(rounds, kept, noise)
    assert (limit.verdict(Cell.BEST), limit.is_breached(Cell.BEST)) == (verdict, is_breached)


def test_no_recommendation_breaks_the_limit_and_the_best_within_it_is_found(strategy):
    world, search = Unequal(), search_of(Cell.network, strategy, max_station_loss=0.2)
    assert worst_share(world, best_within(world, 1)) < 0.6
    while not search.converged and search.progress.rounds < 3000:
        play(search, world, 1)
        assert worst_share(world, search.recommendation()) >= 0.8
    assert search.converged
    assert search.recommendation() == best_within(world, 0.2) != BASELINE


def test_few_trials_break_the_limit(strategy):
    def breaches(loss):
        asked = play(search_of(Cell.network, strategy, max_station_loss=loss), Unequal(), 100)
        return np.mean([worst_share(Unequal(), one) < 0.7 for one in asked])

    assert breaches(0.2) < breaches(1.0) / 2


def test_round_robin_is_skipped_where_it_would_halve_a_station():
    network = network_of(station("a", links=3), station("b", links=1))
    for loss, is_tried in ((1.0, True), (0.2, False)):
        search = search_of(network, Strategy.GUIDED_BAI_MCTS, max_station_loss=loss)
        search.ask()
        search.tell((StationThroughput(250.0), StationThroughput(50.0)))
        assert (search.ask() == Space(network).round_robin()) == is_tried


def test_a_new_limit_is_judged_on_the_old_measurements(strategy):
    world, search = Unequal(), search_of(Cell.network, strategy)
    play(search, world, 3000)
    for loss in (0.2, 1.0):
        leaves, settings = len(search.observations), replace(search.settings, max_station_loss=loss)
        search = open_search(search.network, settings, search.memory)
        search.start_from(BASELINE)
        assert (search.recommendation(), len(search.observations)) == (BASELINE, leaves)
        asked = play(search, world, 3000)
        assert search.recommendation() == best_within(world, loss)
        assert (best_within(world, 1) in asked) == (loss == 1)


@pytest.mark.parametrize("is_budget_spent", [False, True])
def test_a_final_allocation_that_turns_out_to_break_the_limit_is_given_up(
    strategy, is_budget_spent
):
    world, search = Unequal(), search_of(Cell.network, strategy, max_station_loss=0.2)
    play(search, world, 10)
    search.progress.final_allocation, search.progress.trial = best_within(world, 1), None
    search.progress.spent_budget = search.settings.round_budget if is_budget_spent else None
    play(search, world, 4, until=lambda _: False)
    assert worst_share(world, search.recommendation()) >= 0.8
    assert search.converged == is_budget_spent


@pytest.mark.parametrize("held", [[], [2], [0, 1, 2]])
def test_a_seed_that_breaks_the_limit_is_not_recommended_and_is_released(strategy, held):
    world, search = Unequal(), search_of(Cell.network, strategy, max_station_loss=0.2)
    search.seed(best_within(world, 1), held)
    for _ in range(50):
        assert worst_share(world, search.recommendation()) >= 0.8
        play(search, world, 1)
    assert search.progress.hold is None


def test_a_hold_that_the_operator_insists_on_comes_before_the_limit(strategy):
    world, search = Unequal(), search_of(Cell.network, strategy, max_station_loss=0.2)
    search.seed(best_within(world, 1), [0, 1, 2], auto_release=False)
    assert set(play(search, world, 20, until=lambda _: False)) == {best_within(world, 1)}
