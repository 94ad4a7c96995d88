"""The default strategy, played through the API."""

import httpx
import numpy as np
import pytest

from mlo_coordinator.bench.runs import GUIDED, METHODS, Case, Loop
from mlo_coordinator.bench.served import Served, open_strategy
from mlo_coordinator.search.settings import Objective, Strategy


def test_the_default_strategy_learns_from_reports_that_a_service_counts():
    case = Case("paper", 6, "conflicts")
    world, share = case.world(1), case.judge(1)
    loop = Loop(world, METHODS[GUIDED], 1, case.reporting)
    assert share(world.network.baseline) < 0.95 < share(loop.recommendation_after(12))
    assert loop.method.client.session().rounds_measured == 12


def test_the_settings_reach_the_service_and_the_service_ends_with_its_method():
    network = Case("paper", 2).world(1).network
    served = open_strategy(Strategy.GUIDED_BAI_MCTS, network, 7, Objective.MAX_MIN, 0.3)
    settings, url = served.client.describe().settings, served.client.url
    assert (settings.seed, settings.objective, settings.max_station_loss) == (7, "max-min", 0.3)
    del served
    with pytest.raises(httpx.ConnectError):
        httpx.get(url, trust_env=False)


def test_a_served_search_says_when_it_has_converged():
    loop = Loop(Case("paper", 1, "conflicts").world(1), Served, 1, "conflicts")
    converged = [loop.step() and loop.converged for _ in range(150)]
    assert (converged[0], converged[-1]) == (False, True)


def test_with_unequal_rates_some_stations_are_many_times_as_fast_as_others():
    world = Case("unequal-rates", 12).world(1)
    alone_mbps = [
        world.mean_mbps(tuple((1,) if n == one else () for n in range(12))).sum()
        for one in range(12)
    ]
    assert np.ptp(np.log(alone_mbps)) > np.log(10)
