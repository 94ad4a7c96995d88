from mlo_coordinator.model.demand import Load, StationDemand
from mlo_coordinator.model.unchanged_rounds import UnchangedRounds
from tests.support.games import network_of, station

NETWORK = network_of(station("a"), station("b"))


def rests(unchanged, b=Load.IDLE, restrictions=None):
    traffic = {"a": StationDemand(Load.BACKLOG), "b": StationDemand(b)}
    return unchanged.count_round(NETWORK, traffic, restrictions or {})


def test_the_model_runs_at_a_change_and_then_every_fourth_round():
    unchanged = UnchangedRounds()
    assert [rests(unchanged) for _ in range(6)] == [False, True, True, True, False, True]
    assert not rests(unchanged, b=Load.BACKLOG)


def test_a_stream_matters_only_while_it_is_restricted():
    unchanged = UnchangedRounds()
    assert [rests(unchanged), rests(unchanged, b=Load.STREAM)] == [False, True]
    assert not rests(unchanged, Load.STREAM, {"b": (0,)})
    assert not rests(unchanged, Load.IDLE, {"b": (0,)})


def test_the_model_runs_more_rarely_once_nothing_has_changed_for_long():
    unchanged = UnchangedRounds()
    runs = [at for at in range(73) if not rests(unchanged)]
    assert runs[-4:] == [44, 48, 60, 72]
