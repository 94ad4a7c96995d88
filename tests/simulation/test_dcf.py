import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import brentq

from mlo_coordinator.simulation import dcf, scenarios
from mlo_coordinator.wifi.csma import Medium
from mlo_coordinator.wifi.radio import RateTable

FLAT = RateTable((100.0,), ())
ADAPTIVE = RateTable((20.0, 50.0, 100.0), (1.0, 4.0))


def medium_on(graph, table=FLAT, intensity=1.0):
    count = len(graph)
    interference = 0.5 * (1 - np.eye(count))
    snr = np.linspace(5, 20, count)
    return Medium(nx.to_numpy_array(graph) > 0, snr, interference, (table,) * count, intensity)


def everyone(medium):
    return np.ones(len(medium.snr), dtype=bool)


def simulated_mbps(medium, cycles, active=None, collisions=True):
    active = everyone(medium) if active is None else active
    return dcf.saturated_mbps(medium, active, np.random.default_rng(1), cycles, collisions)


@pytest.mark.parametrize(
    "medium",
    [
        medium_on(nx.complete_graph(4), ADAPTIVE),
        medium_on(nx.path_graph(3), ADAPTIVE),
        medium_on(nx.path_graph(4), ADAPTIVE, intensity=3),
        scenarios.paper(9, np.random.default_rng(1)).media[1][1],
    ],
    ids=["clique", "chain", "busy chain", "paper"],
)
def test_without_collisions_it_is_the_ideal_model(medium):
    found_mbps = simulated_mbps(medium, 15_000, collisions=False)
    expected_mbps = medium.mean_mbps(everyone(medium))
    assert found_mbps == pytest.approx(expected_mbps, rel=0.04)
    assert found_mbps.sum() == pytest.approx(expected_mbps.sum(), rel=0.01)


def bianchi_airtime(stations, frame_slots, window=16, doublings=6):
    """The share of time that carries successful frames in Bianchi's saturation model."""

    def attempt(collision):
        return 2 / (1 + window + collision * window * sum((2 * collision) ** np.arange(doublings)))

    tau = attempt(brentq(lambda p: 1 - (1 - attempt(p)) ** (stations - 1) - p, 0, 1))
    busy, success = 1 - (1 - tau) ** stations, stations * tau * (1 - tau) ** (stations - 1)
    return success * frame_slots / (1 + busy * frame_slots)


@pytest.mark.parametrize("intensity", [1, 20])
@pytest.mark.parametrize("stations", [1, 2, 5, 20])
def test_a_clique_follows_bianchis_formula(stations, intensity):
    medium = medium_on(nx.complete_graph(stations), intensity=intensity)
    expected_mbps = 100 * bianchi_airtime(stations, 8.5 * intensity)
    assert simulated_mbps(medium, 5_000).sum() == pytest.approx(expected_mbps, rel=0.025)


def test_more_contenders_cost_throughput_only_with_collisions():
    cliques = [medium_on(nx.complete_graph(n), intensity=20) for n in (2, 5, 12)]
    real_mbps = [simulated_mbps(one, 2_000).sum() for one in cliques]
    ideal_mbps = [simulated_mbps(one, 2_000, collisions=False).sum() for one in cliques]
    assert (np.diff(real_mbps) < -5).all()
    assert (np.diff(ideal_mbps) > 0).all()


def test_only_neighbours_collide():
    # More transmitters than fit the bits of one machine word, each on the air half the time.
    assert simulated_mbps(medium_on(nx.empty_graph(70)), 300) == pytest.approx(50, rel=0.07)


def test_unused_transmitters_are_silent():
    chain = medium_on(nx.path_graph(3))
    ends = np.array([True, False, True])
    assert simulated_mbps(chain, 3_000, ends) == pytest.approx([50, 0, 50], rel=0.02)
    assert simulated_mbps(chain, 100, ~everyone(chain)).tolist() == [0, 0, 0]


def test_collisions_are_not_charged_twice():
    medium = medium_on(nx.complete_graph(3))
    charged = replace(medium, collision_probability=0.5)
    assert simulated_mbps(charged, 100).tolist() == simulated_mbps(medium, 100).tolist()


class Recorder:
    """Gives each sender 200 frames of unequal lengths, and notes when each was on the air."""

    def __init__(self):
        self.taken = [0] * 5
        self.frames = []

    def take(self, sender):
        self.taken[sender] += 1
        return self.taken[sender] <= 200

    def start(self, sender, on_air, collided):
        return 3 + sender

    def finish(self, sender, now, collided):
        self.frames.append((sender, now - 3 - sender, now, collided))


def test_neighbours_overlap_only_by_starting_together_and_then_both_lose():
    conflicts, recorder = nx.to_numpy_array(nx.cycle_graph(5)) > 0, Recorder()
    contention = dcf.Contention(conflicts, recorder, np.random.default_rng(1), collisions=True)
    for sender in range(5):
        contention.wake(sender, 0.3)
    contention.run_until(math.inf)
    senders, starts, ends, collided = map(np.array, zip(*recorder.frames, strict=True))
    overlap = (starts[:, None] < ends) & (starts < ends[:, None])
    clash = overlap & conflicts[np.ix_(senders, senders)]
    assert np.bincount(senders).tolist() == [200] * 5
    assert collided.any()
    assert (starts[:, None] == starts)[clash].all()
    assert clash.any(axis=1).tolist() == collided.tolist()
