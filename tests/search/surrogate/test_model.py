"""The learned model's arithmetic."""

from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest

from mlo_coordinator.search.config import AcquisitionConfig, SearchConfig, SurrogateConfig
from mlo_coordinator.search.guided.local_search import LocalSearch, MarginalGains
from mlo_coordinator.search.guided.scoring import Scoring
from mlo_coordinator.search.memory import Leaf, Memory
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.search.safeguards import Safeguards
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.search.surrogate.airtime import (
    Activity,
    Airtime,
    ModelParameters,
    Prediction,
    parameters_from_vector,
)
from mlo_coordinator.search.surrogate.features import TopologyFeatures
from mlo_coordinator.search.surrogate.likelihood import Likelihood
from mlo_coordinator.search.surrogate.model import ModelSample
from mlo_coordinator.search.surrogate.partition import MAX_SPLIT_BLOCK, Partition
from mlo_coordinator.search.surrogate.prior import structure_of
from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.wifi.csma import Medium
from mlo_coordinator.wifi.network import MloMode
from mlo_coordinator.wifi.radio import RateTable
from tests.support.games import network_of, room, station, with_conflicts

CERTAIN = 30.0


def one_channel(graph, intensity, survival=CERTAIN, collision=-CERTAIN):
    """The model with a graph that it is sure of, and a rate of one."""
    count = len(graph)
    partition = structure_of(
        network_of(*(station(str(n), links=1) for n in range(count)))
    ).partition
    each = np.ones((1, count))
    sensed = nx.to_numpy_array(graph)[partition.pairs][None]
    known = ModelParameters(
        solo=each * np.log(intensity / (1 + intensity)),
        intensity=each * np.log(intensity),
        collision=each * collision,
        crowding=each * -CERTAIN,
        apart=CERTAIN * (1 - 2 * sensed),
        survival=np.full((1, count, count), survival),
        border=np.zeros(0),
        multi_link=np.zeros(count),
    )
    airtime = Airtime(partition, known)
    return lambda on: partition.flat(
        Prediction(airtime, Activity.of(partition, np.array(on))).throughput
    )


def exact(graph, intensity, on, collision_probability=0.0):
    count = len(graph)
    tables = (RateTable((1.0,), ()),) * count
    conflicts, quiet = nx.to_numpy_array(graph) > 0, np.zeros((count, count))
    medium = Medium(conflicts, np.ones(count), quiet, tables, intensity, collision_probability)
    return np.array([medium.mean_mbps(np.array(row) > 0) for row in on])


@pytest.mark.parametrize("intensity", [0.3, 1.0, 8.0])
@pytest.mark.parametrize(
    "graph",
    [
        nx.complete_graph(4),
        nx.empty_graph(3),
        nx.star_graph(3),
        nx.path_graph(6),
        nx.cycle_graph(7),
    ],
    ids=["clique", "apart", "star", "path", "ring"],
)
def test_the_model_is_exact_while_at_most_three_can_send_at_once(graph, intensity):
    subsets = list(product((0.0, 1.0), repeat=len(graph)))
    predicted = one_channel(graph, intensity)(subsets)
    assert predicted == pytest.approx(exact(graph, intensity, subsets), abs=1e-4)


def test_past_three_at_once_the_model_errs_low():
    # The state with all four is left out: each has 7 of 15 states, not 8 of 16.
    assert one_channel(nx.empty_graph(4), 1.0)([[1.0] * 4]) == pytest.approx(7 / 15, abs=1e-4)


def test_the_model_can_express_the_simulators_collisions():
    graph, everyone = nx.path_graph(4), [[1.0] * 4]
    predicted = one_channel(graph, 2.0, collision=np.log(-np.log(1 - 0.1)))(everyone)
    assert predicted == pytest.approx(exact(graph, 2.0, everyone, 0.1), abs=1e-4)


def test_hidden_stations_keep_the_surviving_share_of_their_overlap():
    # Alone for a quarter of the time, and at half the rate for another quarter.
    predicted = one_channel(nx.empty_graph(2), 1.0, survival=0.0)([[1.0, 1.0]])
    assert predicted == pytest.approx(0.375, abs=1e-4)


@pytest.fixture(scope="module")
def campus():
    return scenarios.campus(40, np.random.default_rng(3))


@pytest.mark.parametrize("reporting", ["totals", "conflicts"])
@pytest.mark.parametrize("is_split", [False, True], ids=["whole", "split"])
def test_the_gradient_matches_finite_differences(campus, is_split, reporting):
    world, rng = campus if is_split else room(5), np.random.default_rng(0)
    model = structure_of(REPORTING[reporting].topology(world.network, rng))
    assert bool(len(model.partition.borders[0])) == is_split
    space = Space(world.network)
    leaves = [Leaf(space.allocation(rng.integers(space.widths))) for _ in range(3)]
    for leaf in leaves:
        leaf.add(REPORTING[reporting].measurement(world.measure(leaf.allocation, rng)), 1.0)
    likelihood = Likelihood(model, leaves, unit_mbps=50, config=SurrogateConfig())
    effects = rng.normal(0, 0.3, len(model.prior.names))
    prediction, expected = likelihood.predict(effects)
    weights = rng.normal(size=expected.shape)
    gradient = likelihood.gradient(prediction, expected, weights)

    # Each parameter's strongest effect, so that a large one cannot hide an error in a small one.
    size = len(model.prior.expected)
    for rows in parameters_from_vector(np.arange(size), model.partition):
        if rows.size:
            own = np.unique(model.prior.design[rows.ravel()].indices)
            step = np.zeros(len(effects))
            step[own[np.abs(gradient[own]).argmax()]] = 3e-3
            above, below = (likelihood.predict(effects + one)[1] for one in (step, -step))
            slope = pytest.approx(gradient @ step, rel=0.01, abs=3e-7)  # Single precision.
            assert np.vdot(weights, above - below) / 2 == slope


def test_a_small_network_has_one_block_for_each_channel():
    partition = structure_of(room(8).network).partition
    assert [{partition.link_id[t] for t in block} for block in partition.blocks] == [{0}, {1}, {2}]
    assert not len(partition.borders[0])


def test_a_large_network_is_split_into_bounded_blocks_of_whole_cells(campus):
    network = campus.network
    partition = Partition.of(network, TopologyFeatures(network))
    assert sorted(t for one in partition.blocks for t in one) == list(
        range(len(network.transmitters))
    )
    assert max(map(len, partition.blocks)) <= MAX_SPLIT_BLOCK
    assert all(len(set(partition.block[cell])) == 1 for cell in partition.cells)
    borders = set(zip(*partition.borders, strict=True))
    for a, b in product(range(len(network.transmitters)), repeat=2):
        channels = (network.transmitters[t].link.channel for t in (a, b))
        is_cut = partition.block[a] != partition.block[b] and next(channels).overlaps(
            next(channels)
        )
        assert (tuple(sorted(partition.cell[[a, b]])) in borders) == is_cut


def test_one_crowded_radio_is_cut_into_equal_pieces():
    network = network_of(*(station(f"{n:02}", links=1) for n in range(36)))
    assert list(map(len, Partition.of(network, TopologyFeatures(network)).blocks)) == [12, 12, 12]


def test_aps_that_report_each_other_share_a_block():
    aps, pair = "vwxyz", {"v": "y", "y": "v", "w": "z", "z": "w"}
    network = network_of(*(station(f"{ap}{n}", ap, links=1) for ap in aps for n in range(8)))
    network = with_conflicts(
        network, lambda s, _: tuple(o.id for o in network.stations if o.ap == pair.get(s.ap))
    )
    blocks = Partition.of(network, TopologyFeatures(network)).blocks
    assert [{network.stations[t].ap for t in one} for one in blocks] == [
        *map(set, ["vy", "wz", "x"])
    ]


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize(("loss", "has_relay"), [(1.0, False), (1.0, True), (0.2, False)])
def test_climbing_finds_the_models_own_optimum_and_reports_its_worth(objective, loss, has_relay):
    network, rng = room(3).network, np.random.default_rng(0)
    first = network.stations[0]
    network = network.with_stations(lambda one: replace(one, relay=has_relay and one == first))
    model, space = structure_of(network), Space(network)
    airtime = model.airtime(rng.normal(size=len(model.prior.names)))
    sample = ModelSample(airtime, objective, unit_mbps=7.0)
    observations = Observations(Memory(), objective)
    scoring = Scoring(
        sample, Safeguards(observations, network.baseline, 0.02, SearchConfig(), loss)
    )

    def scores(allocations):
        utilities = scoring.limited_utility(sample.station_mbps(allocations))
        return list(map(scoring.safeguards.net, allocations, utilities))

    found, score = LocalSearch(space, scoring, AcquisitionConfig()).best(
        [network.baseline], 32, rng
    )
    assert score == pytest.approx(scores([found])[0], rel=1e-4)
    assert score == pytest.approx(max(scores(list(product(*space.options)))), rel=1e-4)


@pytest.mark.parametrize(("mode", "least", "most"), [("str", 2.9, 3.1), ("emlsr", 0.8, 1.2)])
def test_the_prior_knows_that_an_emlsr_client_uses_one_link_at_a_time(mode, least, most):
    model = structure_of(network_of(station("a", links=3, mlo_mode=MloMode(mode))))
    sample = ModelSample(model.airtime(np.zeros(len(model.prior.names))), Objective.THROUGHPUT, 1.0)
    one, three = sample.utility([((1,),), ((0, 1, 2),)])
    assert least < three / one < most


def test_the_short_cut_for_sums_agrees_with_the_effect_on_each_station(campus):
    model, rng = structure_of(campus.network), np.random.default_rng(0)
    partition = model.partition
    airtime = model.airtime(rng.normal(0, 0.3, len(model.prior.names)))
    active = rng.integers(2, size=(2, len(partition.station))).astype(float)
    marginal = MarginalGains(airtime, active)
    weights, each = rng.random((2, len(campus.network.stations))), marginal.on_stations()
    assert len(partition.borders[0]) > 0
    summed = np.einsum("rts,rs->rt", each, weights)
    assert marginal.on_sum(weights[:, partition.station]) == pytest.approx(summed, abs=1e-5)
    own = each[:, np.arange(len(partition.station)), partition.station]
    assert marginal.on_itself() == pytest.approx(own, abs=1e-5)
