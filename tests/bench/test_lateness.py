import pytest

from mlo_coordinator.bench import lateness
from mlo_coordinator.simulation.floor.mix import Mix


@pytest.mark.parametrize("case", ["always 2.5 time-outs late", "dead"])
def test_the_others_lose_less_than_one_time_out(case):
    rounds = round(lateness.TIMEOUT_S / lateness.INTERVAL_S)
    assert 0.5 < lateness.rounds_kept(case, Mix(aps=9, stations=36), rounds, seed=0) < 1
