from mlo_coordinator.following.config import LearningConfig
from mlo_coordinator.following.lull import Lull
from mlo_coordinator.following.traffic import Load, Traffic
from tests.support.games import network_of, station

NETWORK = network_of(station("a"), station("b"))


def rests(lull, b=Load.IDLE, restrictions=None):
    traffic = {"a": Traffic(Load.BACKLOG), "b": Traffic(b)}
    return lull.count_round(NETWORK, traffic, (restrictions or {},), LearningConfig())


def test_the_model_runs_at_a_change_and_then_every_fourth_round():
    lull = Lull()
    assert [rests(lull) for _ in range(6)] == [False, True, True, True, False, True]
    assert not rests(lull, b=Load.BACKLOG)


def test_a_stream_matters_only_while_it_is_restricted():
    lull = Lull()
    assert [rests(lull), rests(lull, b=Load.STREAM)] == [False, True]
    assert not rests(lull, Load.STREAM, {"b": (0,)})
    assert not rests(lull, Load.IDLE, {"b": (0,)})
