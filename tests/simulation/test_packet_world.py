import math

import numpy as np
import pytest

from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.packet_world import PacketWorld
from mlo_coordinator.simulation.world import AnalyticWorld, Physics
from mlo_coordinator.wifi.radio import RateTable


def rng(seed=1):
    return np.random.default_rng(seed)


@pytest.fixture(scope="module")
def room():
    return scenarios.paper(6, rng())


def test_without_collisions_the_mean_is_the_analytic_one(room):
    allocation = ((0,), (1, 2), (0, 1, 2), (2,), (0, 1), (1,))
    found_mbps = PacketWorld(room, collisions=False).mean_mbps(allocation, cycles=8_000)
    assert found_mbps == pytest.approx(room.mean_mbps(allocation), rel=0.03)


def test_collisions_cost_throughput(room):
    baseline = room.network.baseline
    real_mbps = PacketWorld(room).mean_mbps(baseline, cycles=1_000).sum()
    assert real_mbps < 0.95 * room.mean_mbps(baseline).sum()


def test_rounds_average_to_the_mean(room):
    world, draws = PacketWorld(room), rng()
    baseline = world.network.baseline
    totals_mbps = [sum(s.total_mbps for s in world.measure(baseline, draws)) for _ in range(15)]
    assert len(set(totals_mbps)) == 15
    assert np.mean(totals_mbps) == pytest.approx(world.mean_mbps(baseline, 4_000).sum(), rel=0.02)


def test_the_seed_decides_a_round_and_the_mean_needs_none(room):
    world, baseline = PacketWorld(room), room.network.baseline
    assert world.measure(baseline, rng()) == world.measure(baseline, rng())
    assert world.mean_mbps(baseline, 100).tolist() == world.mean_mbps(baseline, 100).tolist()


def test_a_client_sends_on_no_more_links_than_it_has_radios():
    world = PacketWorld(scenarios.office(8, rng()))
    measurement = world.measure(world.network.baseline, rng())
    radios = [station.max_links for station in world.network.stations]
    assert [len(station.link_mbps) for station in measurement] == radios


def steady(stations, collisions=True):
    """The paper's room at 120 Mbit/s whatever the SINR: a packet is on the air for 100 µs."""
    physics = Physics(lambda sender, ap: -50, lambda channel: RateTable((120.0,), ()))
    return PacketWorld(AnalyticWorld(scenarios.paper(stations, rng()).network, physics), collisions)


@pytest.mark.parametrize(
    ("links", "back_off_slots"),
    [
        # Half a slot to the next boundary, then the least of n draws from 1 to 16: Σ (k / 16)^n.
        ((0,), 0.5 + 136 / 16),
        ((0, 1), 0.5 + 1_496 / 16**2),
        ((0, 1, 2), 0.5 + 18_496 / 16**3),
    ],
)
def test_a_lone_packet_leaves_on_the_link_that_wins_first(links, back_off_slots):
    latency_us = steady(1).latency_us((links,), 0.01, rng(), packets=4_000)
    assert latency_us == pytest.approx([9 * back_off_slots + 100], rel=0.01)


def test_one_link_under_load_queues_as_pollaczek_and_khinchine_say():
    # Service takes 100 µs and a back-off uniform over 16 slots: mean 176.5, variance 144² / 12.
    # An M/G/1 queue waits λ E[S²] / 2(1 − ρ). This one is a little quicker, because the back-off
    # after a frame runs even while nothing waits.
    per_us, service_us = 54 / 12_000, 176.5
    wait_us = per_us * (service_us**2 + 144**2 / 12) / (2 * (1 - per_us * service_us))
    latency_us = steady(1, collisions=False).latency_us(((0,),), 54, rng(), packets=40_000)
    assert latency_us == pytest.approx([wait_us + service_us], rel=0.1)


def test_str_is_quicker_than_one_link_each(room):
    world = PacketWorld(room)
    single_us = world.latency_us(tuple((i % 3,) for i in range(6)), 5, rng())
    multi_us = world.latency_us(world.network.baseline, 5, rng())
    assert multi_us.mean() < 0.9 * single_us.mean()


def test_collided_packets_are_sent_again_and_wait_longer():
    crowded = ((0,),) * 8
    real_us = steady(8).latency_us(crowded, 100, rng(), packets=200)
    ideal_us = steady(8, collisions=False).latency_us(crowded, 100, rng(), packets=200)
    assert real_us.mean() > 1.05 * ideal_us.mean()


@pytest.mark.parametrize(("load_mbps", "packets"), [(0, 9), (math.nan, 9), (math.inf, 9), (1, 0)])
def test_latency_needs_traffic(load_mbps, packets):
    with pytest.raises(ValueError, match="positive"):
        steady(1).latency_us(((0,),), load_mbps, rng(), packets)
