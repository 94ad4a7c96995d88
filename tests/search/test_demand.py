import pytest

from mlo_coordinator.search.config import DemandConfig
from mlo_coordinator.search.demand import Demand
from mlo_coordinator.wifi.network import StationThroughput

CONFIG = DemandConfig()


def busy(demand, *mbps, earlier=()):
    return demand.classify(tuple(map(StationThroughput, mbps)), list(earlier), CONFIG)


def test_the_flag_is_believed():
    measurement = (StationThroughput(50.0), StationThroughput(50.0, backlogged=False))
    assert Demand().classify(measurement, [], CONFIG) == [True, False]


def test_silence_on_new_links_is_blamed_on_the_links():
    demand = Demand()
    busy(demand, 50, 50)
    assert busy(demand, 50, 0) == [True, True]


def test_silence_on_links_that_have_worked_shows_the_traffic_to_be_bursty():
    demand = Demand()
    busy(demand, 50, 50)
    assert busy(demand, 50, 0, earlier=(50, 50)) == [True, False]
    assert busy(demand, 0, 50) == [False, True]


def test_a_long_unflagged_silence_is_taken_at_face_value():
    demand = Demand()
    busy(demand, 50, 50)
    verdicts = [busy(demand, 50, 0, earlier=(50, 50))[1] for _ in range(45)]
    assert verdicts == [False] * 40 + [True] * 5


def test_the_busy_share_follows_the_flags():
    demand = Demand()
    for number in range(200):
        second = StationThroughput(50.0, backlogged=number % 4 == 0)
        demand.classify((StationThroughput(50.0), second), [], CONFIG)
    assert demand.busy_share == pytest.approx([1, 0.25], abs=0.05)


def test_noise_is_put_down_to_demand_only_where_stations_fall_idle():
    assert Demand(busy_share=[1, 1]).variability(0.25, CONFIG) == 0
    assert Demand(busy_share=[1, 0.5]).variability(0.03, CONFIG) == 0
    assert Demand(busy_share=[1, 0.5]).variability(0.25, CONFIG) == pytest.approx(0.2)
