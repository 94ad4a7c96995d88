import pytest

from mlo_coordinator.agent.backlog import Backlog
from mlo_coordinator.agent.meter import Traffic, measure
from mlo_coordinator.agent.survey import take_survey
from tests.agent.rig import A, B, control_of


def mbps(hostapd, duration_s=5):
    control = control_of(hostapd)
    measured = measure(control, hostapd.clock, take_survey(control).stations, duration_s)
    return {mac: pytest.approx(traffic.mbps) for mac, traffic in measured.items()}


@pytest.mark.parametrize("duration_s", [0.5, 2.5, 5])
def test_both_directions_count_and_links_do_not_multiply_them(hostapd, duration_s):
    assert mbps(hostapd, duration_s) == {A: 80, B: 40}


def test_a_true_zero_is_reported(hostapd):
    hostapd.clients[A].mbps = 0
    assert mbps(hostapd) == {A: 0, B: 40}


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"rx_bytes": 0, "tx_bytes": 0}, id="reset, then past the first sample"),
        pytest.param({"rx_bytes": 0, "tx_bytes": 10**9}, id="one direction falls"),
        pytest.param({"connected_s": 0}, id="reassociated"),
        pytest.param({"rx_bytes": None}, id="counters missing"),
        pytest.param({"tx_bytes": 1.5e16}, id="absurd leap"),
        pytest.param({"links": ()}, id="left"),
    ],
)
def test_a_station_with_broken_counters_is_left_out(hostapd, clock, change):
    clock.after(2.5, lambda: vars(hostapd.clients[A]).update(change))
    assert mbps(hostapd) == {B: 40}


def test_a_wrap_costs_one_interval(hostapd):
    vars(hostapd.clients[A]).update(counter_bits=32, tx_bytes=2**32 - 10**7)
    assert mbps(hostapd) == {B: 40}
    assert mbps(hostapd) == {A: 80, B: 40}


def test_a_wrap_is_seen_though_the_counter_ends_higher_than_it_began(hostapd):
    vars(hostapd.clients[A]).update(counter_bits=32, mbps=2000)
    assert mbps(hostapd, 30) == {B: 40}


def traffic(*slices_mbps):
    return Traffic(sum(slices_mbps) / len(slices_mbps), slices_mbps)


@pytest.mark.parametrize(
    ("slices_mbps", "is_backlogged"),
    [
        ((1, 1, 1, 1, 1), True),
        ((9, 0, 18, 9, 9), True),
        ((900, 900, 900, 0, 0), False),
        ((0.1, 0.1, 0.1, 0.1, 0.1), False),
    ],
)
def test_only_steady_traffic_is_a_backlog(slices_mbps, is_backlogged):
    assert Backlog(0.2).judge(A, traffic(*slices_mbps), None) is is_backlogged


@pytest.mark.parametrize(
    ("rounds", "verdicts"),
    [
        pytest.param([(9, None)] + [(0, {1})] * 5, "yyyynn", id="cut off by a restriction"),
        pytest.param([(9, {1}), (0, {1})], "yn", id="paused on links that worked"),
        pytest.param([(9, {1}), (0, None)], "yn", id="paused while unrestricted"),
        pytest.param([(9, {1}), (0, {2}), (0, {0})], "yyn", id="silent on other links too"),
        pytest.param([(0, None), (0, {1})], "nn", id="never busy"),
    ],
)
def test_a_silence_is_blamed_on_the_restriction_that_it_began_with(rounds, verdicts):
    backlog = Backlog(0.2)
    judged = [backlog.judge(A, traffic(rate), restriction) for rate, restriction in rounds]
    assert judged == [verdict == "y" for verdict in verdicts]
