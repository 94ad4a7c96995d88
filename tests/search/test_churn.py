import pytest

from mlo_coordinator.search.churn import carry_over
from mlo_coordinator.search.settings import Strategy
from tests.support.games import Cell, network_of, play, search_of, station


@pytest.fixture
def trained():
    search = search_of(Cell.network, Strategy.GUIDED_BAI_MCTS)
    play(search, Cell(), 25)
    return search


def test_the_model_predicts_a_smaller_network_that_it_never_measured(trained):
    smaller = carry_over(trained, network_of(station("a"), station("b")))
    apart = ((0,), (1,))
    assert smaller.measured_mbps(apart) is None
    assert smaller.predicted_mbps(apart) == pytest.approx(Cell().mean_mbps(apart), rel=0.25)


def test_a_newcomer_leaves_the_others_best_links_in_the_first_trial(trained):
    assert trained.recommendation() == Cell.BEST
    larger = carry_over(trained, network_of(*map(station, "abcd")))
    assert larger.ask() in larger.space
    assert larger.ask()[:2] == Cell.BEST[:2]


def test_measurements_count_again_when_a_station_returns(trained):
    measured = trained.measured_mbps(Cell.BEST)
    smaller = carry_over(trained, network_of(station("b"), station("c")))
    assert carry_over(smaller, Cell.network).measured_mbps(Cell.BEST) == measured is not None


def test_a_station_that_roamed_takes_no_measurement_with_it(trained):
    roamed = carry_over(trained, network_of(station("a"), station("b"), station("c", ap="other")))
    assert roamed.measured_mbps(Cell.BEST) is None
