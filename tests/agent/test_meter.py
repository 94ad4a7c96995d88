import pytest

from mlo_coordinator.agent.traffic.meter import measure
from mlo_coordinator.agent.traffic.sampler import Sampler
from tests.agent.rig import A, B, access_point


def mbps(hostapd, duration_s=5, before_measuring=lambda: None):
    ap, clock = access_point(hostapd), hostapd.clock
    stations = ap.snapshot().stations
    before_measuring()
    sampler = Sampler(stations, ap.host, clock, ap.notices)
    measured = measure(stations, sampler, clock, duration_s, lambda: True)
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
        pytest.param({"has_counters": False}, id="counters missing"),
        pytest.param({"tx_bytes": 1.5e16}, id="absurd leap"),
        pytest.param({"links": ()}, id="left"),
        pytest.param({"links": (1, 2)}, id="gave up a link"),
    ],
)
def test_a_station_with_broken_counters_is_left_out(hostapd, clock, change):
    clock.after(2.5, lambda: vars(hostapd.clients[A]).update(change))
    assert mbps(hostapd) == {B: 40}


@pytest.mark.parametrize("change", [{"connected_s": 0}, {"links": (0, 2)}], ids=str)
def test_a_station_that_is_no_longer_as_announced_is_left_out(hostapd, change):
    assert mbps(hostapd, 5, lambda: vars(hostapd.clients[A]).update(change)) == {B: 40}


def test_a_wrap_costs_one_interval(hostapd):
    vars(hostapd.clients[A]).update(counter_bits=32, tx_bytes=2**32 - 10**7)
    assert mbps(hostapd) == {B: 40}
    assert mbps(hostapd) == {A: 80, B: 40}


def test_a_wrap_is_seen_though_the_counter_ends_higher_than_it_began(hostapd):
    vars(hostapd.clients[A]).update(counter_bits=32, mbps=2000)
    assert mbps(hostapd, 30) == {B: 40}
