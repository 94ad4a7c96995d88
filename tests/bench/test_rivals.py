import pytest

from mlo_coordinator.bench import rivals
from mlo_coordinator.bench.runs import METHODS, Loop
from tests.support.games import Cell, Uncontended

LEARNERS = ["UCT", "DNG-MCTS", "TPE"]


def played(method, world, rounds, seed=0):
    loop = Loop(world, METHODS[method], seed)
    return [loop.step() for _ in range(rounds)], loop.method.recommendation()


@pytest.mark.parametrize("method", LEARNERS)
def test_a_learning_rival_finds_the_best_and_favours_it(method):
    asked, recommended = played(method, Cell(), 80)
    assert recommended == Cell.BEST == max(asked, key=asked.count)
    assert asked.count(Cell.BEST) > 15


def test_random_search_tries_everything_and_recommends_the_best():
    asked, recommended = played("random", Cell(), 200)
    assert (len(set(asked)), recommended) == (27, Cell.BEST)


@pytest.mark.parametrize("method", [*LEARNERS, "random"])
def test_a_rival_follows_its_seed_and_ignores_the_scale(method):
    usual = played(method, Cell(), 25)
    assert usual == played(method, Cell(scale=1024), 25)
    assert usual != played(method, Cell(), 25, seed=1)


@pytest.mark.parametrize("make", [rivals.Uct, rivals.DngMcts])
def test_a_tree_search_survives_rounds_of_nothing(make):
    assert len(Loop(Cell(scale=0), make, 0).recommendation_after(20)) == 3


def test_more_exploration_spreads_ucts_trials():
    def distinct(exploration):
        loop = Loop(Uncontended(), lambda *args: rivals.Uct(*args, exploration), 0)
        return len({loop.step() for _ in range(100)})

    assert distinct(0.01) < distinct(1.0)


@pytest.mark.parametrize(
    ("method", "allocation"), [("all links on", ((0, 1),) * 3), ("round-robin", ((1,), (0,), (1,)))]
)
def test_a_fixed_rival_never_moves(method, allocation):
    assert played(method, Cell(), 3) == ([allocation] * 3, allocation)
