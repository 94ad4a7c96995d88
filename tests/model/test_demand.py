import pytest

from mlo_coordinator.control.stability import NetworkStability
from mlo_coordinator.domain.roster import DemandStability
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.model.demand import Demand, DemandTracker, Load
from tests.support.games import network_of, station

BUSY, STREAMING, IDLE = (100, True), (8, False), (0, False)


@pytest.fixture
def tracker():
    tracker = DemandTracker(Demand(), network_of(*map(station, "abc")))
    vars(tracker)["stability"] = DemandStability()
    return tracker


def play(tracker, a=BUSY, b=BUSY, c=BUSY, rounds=1, restricted="", squeezed=""):
    """Returns what station a's load is taken for."""
    told = zip("abc", (a, b, c), strict=True)
    readings = {s: StationReading(s, mbps, backlogged=flag) for s, (mbps, flag) in told}
    for _ in range(rounds):
        has_changed = bool(tracker.observe(readings, {*restricted}, {*squeezed}))
        judge = NetworkStability(tracker.stability.recent_changes, is_saturated=True)
        flows = [*tracker.current().values()]
        judge.count_round(tracker.stability, flows, has_changed=has_changed, is_solved=False)
    return tracker.current()["a"].load


def test_steady_backlogs_are_searched_and_anything_else_is_followed(tracker):
    play(tracker, rounds=5)
    assert not tracker.stability.is_moving
    play(tracker, a=STREAMING, rounds=80)
    assert tracker.stability.is_moving
    play(tracker, a=IDLE, rounds=10)
    assert not tracker.stability.is_moving


def test_the_more_demand_has_moved_the_longer_it_must_stand_still(tracker):
    for _ in range(5):
        play(tracker, a=IDLE)
        play(tracker)
    play(tracker, rounds=12)
    assert tracker.stability.is_moving
    play(tracker, rounds=20)
    assert not tracker.stability.is_moving


def test_one_wrong_flag_is_excused_and_a_second_is_not(tracker):
    play(tracker, rounds=3)
    assert [play(tracker, a=(95, False)) for _ in range(2)] == [Load.BACKLOG, Load.STREAM]


def test_a_flag_on_next_to_no_traffic_is_no_backlog(tracker):
    assert play(tracker, a=(0.25, True)) is Load.IDLE


def test_a_stream_that_is_held_up_keeps_its_demand(tracker):
    play(tracker, a=STREAMING)
    assert play(tracker, a=(5, True)) is Load.STREAM
    assert tracker.current()["a"].mbps == 8
    assert play(tracker, a=(60, True)) is Load.BACKLOG


@pytest.mark.parametrize(
    ("reading", "doing"),
    [((0, True), "restricted"), (IDLE, "restricted"), ((0.5, True), "squeezed")],
)
def test_a_silence_that_we_may_have_caused_is_a_change_only_if_it_lasts(tracker, reading, doing):
    play(tracker, rounds=3)
    play(tracker, a=reading, **{doing: "a"})
    play(tracker)
    assert tracker.stability.steady_rounds == 5
    play(tracker, b=reading, **{doing: "b"})
    play(tracker, b=reading)
    assert tracker.stability.is_moving


def test_a_station_that_was_starved_before_is_not_doubted_again(tracker):
    for _ in range(2):
        play(tracker, rounds=10)
        load = play(tracker, a=(0.5, True), squeezed="a")
    assert load is Load.BACKLOG


def test_a_slow_station_among_fast_ones_is_backlogged_whatever_a_trial_gives_it(tracker):
    loads = [play(tracker, a=(mbps, True), squeezed="a") for mbps in (0.4, 30, 30, 0.4, 3)]
    assert (set(loads), tracker.stability.steady_rounds) == ({Load.BACKLOG}, 5)
