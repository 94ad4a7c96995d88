from itertools import product

import networkx as nx
import numpy as np
import pytest

from mlo_coordinator.wifi import csma


def adjacency(graph):
    return nx.to_numpy_array(graph) > 0


CHAIN = adjacency(nx.path_graph(3))


def members(states):
    return [tuple(np.flatnonzero(state).tolist()) for state in states]


def test_only_the_ends_of_a_chain_can_send_together():
    assert members(csma.feasible_states(CHAIN, 100)) == [(), (0,), (1,), (2,), (0, 2)]


@pytest.mark.parametrize("seed", range(4))
def test_feasible_states_are_exactly_the_independent_sets(seed):
    conflicts = adjacency(nx.gnp_random_graph(7, 0.4, seed=seed))
    subsets = np.array(list(product([False, True], repeat=7)))
    independent = [subset for subset in subsets if not conflicts[subset][:, subset].any()]
    assert sorted(members(csma.feasible_states(conflicts, 128))) == sorted(members(independent))


def test_listing_gives_up_just_past_the_limit():
    unconnected = adjacency(nx.empty_graph(4))
    assert len(csma.feasible_states(unconnected, 16)) == 16
    assert csma.feasible_states(unconnected, 15) is None


@pytest.mark.parametrize(
    ("intensity", "weights"),
    [(1, [1, 1, 1, 1, 1]), (2, [1, 2, 2, 2, 4]), (0.5, [4, 2, 2, 2, 1])],
)
def test_a_state_weighs_the_product_of_its_intensities(intensity, weights):
    probabilities = csma.stationary_probabilities(csma.feasible_states(CHAIN, 100), intensity)
    assert probabilities == pytest.approx(np.array(weights) / sum(weights))


@pytest.mark.parametrize("intensity", [0.5, 1, 5])
def test_gibbs_sampling_visits_each_state_as_often_as_listing_says(intensity):
    conflicts = adjacency(nx.cycle_graph(5))
    listed = csma.feasible_states(conflicts, 100)
    sampled = csma.sampled_states(
        conflicts, np.ones(5, dtype=bool), intensity, np.random.default_rng(1), count=20_000
    )
    visits = (sampled[:, None] == listed).all(axis=2)
    assert visits.any(axis=1).all()
    expected = csma.stationary_probabilities(listed, intensity)
    assert visits.mean(axis=0) == pytest.approx(expected, abs=0.01)


def test_gibbs_sampling_leaves_inactive_transmitters_silent():
    active = np.array([True, False, True])
    sampled = csma.sampled_states(CHAIN, active, 3, np.random.default_rng(1), count=10_000)
    assert not sampled[:, 1].any()
    assert sampled[:, active].mean(axis=0) == pytest.approx(3 / (1 + 3), abs=0.02)
