"""The guided search's parts, each without the rest."""

from dataclasses import replace

import numpy as np
import pytest

from mlo_coordinator.search.config import AcquisitionConfig, SearchConfig
from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.guided.acquisition import Acquisition
from mlo_coordinator.search.guided.budget import ExplorationBudget
from mlo_coordinator.search.guided.candidates import Candidates, shrunk_means
from mlo_coordinator.search.guided.stopping import glr_test
from mlo_coordinator.search.memory import Memory, Race
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.search.safeguards import Safeguards
from mlo_coordinator.search.settings import Objective, SearchSettings
from mlo_coordinator.search.space import Space
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.search.surrogate.model import Surrogate
from mlo_coordinator.wifi.network import StationThroughput
from tests.support.games import Cell, play

BASELINE = Cell.network.baseline
NEAR_BEST = ((0,), (1,), (0,))
CONFIG = SearchConfig()


def observed(*rounds):
    """From (allocation, times, each station's Mbit/s); the readings alternate by 1%."""
    observations = Observations(Memory(), Objective.THROUGHPUT)
    for allocation, times, mbps in rounds:
        for number in range(times):
            reading = mbps * (1 + 0.01 * (-1) ** number)
            leaf, measurement = observations.leaf(allocation), (StationThroughput(reading),) * 3
            observations.record(leaf, measurement, [True] * 3, 3 * reading)
    return observations


def candidates_of(observations):
    safeguards = Safeguards(observations, BASELINE, 0.02, CONFIG)
    race = Race(mean_sampled_improvement=0)
    candidates = Candidates(race, Space(Cell.network), safeguards, CONFIG.candidates)
    candidates.select({x.allocation: x.utility.mean for x in observations.oldest_first()})
    return candidates


def test_memory_is_bounded_and_spares_what_is_needed():
    observations = observed(*((((number,),) * 3, 1, 10) for number in range(18)))
    made = observations.oldest_first()
    kept = observations.prune(16, needed=[made[0].allocation])
    assert kept == [made[0], *made[3:]] == observations.oldest_first()


def test_a_model_that_fits_outweighs_one_reading_but_not_many():
    arms = [ArmStats(1, 103), ArmStats(400, 103), ArmStats(1, 80)]
    once, often, _ = shrunk_means(arms, [100, 100, 80], 3, 400, CONFIG.candidates)
    assert once < 101
    assert often > 102.9


def test_a_model_that_does_not_fit_loses_its_say():
    arms = [ArmStats(1, 100), ArmStats(1, 50)]
    values = shrunk_means(arms, [50, 100], 3, 400, CONFIG.candidates)
    assert values == pytest.approx([100, 50], abs=0.5)


@pytest.mark.parametrize(("mbps", "leader"), [(50.1, BASELINE), (51, Cell.BEST)])
def test_the_baseline_wins_a_near_tie(mbps, leader):
    candidates = candidates_of(observed((BASELINE, 4, 50), (Cell.BEST, 4, mbps)))
    assert candidates.race.candidates[0] == leader


@pytest.mark.parametrize(
    ("rounds", "mbps", "lost"), [(4, 40, True), (3, 40, False), (40, 50, False)]
)
def test_an_allocation_loses_to_the_baseline_only_on_evidence(rounds, mbps, lost):
    safeguards = candidates_of(observed((BASELINE, 4, 50), (Cell.BEST, rounds, mbps))).safeguards
    assert safeguards.loses_to_baseline(Cell.BEST) is lost


def test_the_search_stops_on_a_well_measured_leader_once_the_model_finds_nothing_new():
    def winner(leader_rounds, sampled_improvement=0.0):
        candidates = candidates_of(observed((BASELINE, 4, 50), (Cell.BEST, leader_rounds, 60)))
        candidates.race.mean_sampled_improvement = sampled_improvement
        return glr_test(candidates, SearchSettings(), CONFIG).winner

    assert (winner(8), winner(7), winner(8, sampled_improvement=0.5)) == (Cell.BEST, None, None)


def test_a_close_rival_keeps_its_layers_open():
    candidates = candidates_of(observed((BASELINE, 4, 50), (Cell.BEST, 8, 60), (NEAR_BEST, 2, 60)))
    assert glr_test(candidates, SearchSettings(epsilon=1e-4), CONFIG) == (2, None)


def test_trials_must_promise_the_floor_only_while_the_search_is_in_debt():
    race = Race(leader_value=120, baseline_value=100, cumulative_reward=200 * 99)
    budget = ExplorationBudget(race, 0.02, CONFIG.budget)
    assert budget.reward_floor(age=10) > budget.reward_floor(age=201) == 101
    assert [budget.least_predicted_reward(age) for age in (201, 205)] == [101, None]
    race.cumulative_reward = 201 * 102
    assert budget.least_predicted_reward(201) is None


def test_the_acquisition_proposes_what_a_fitted_surrogate_has_not_seen():
    observations = observed((BASELINE, 2, 50), (Cell.BAD, 2, 10))
    surrogate = Surrogate(Cell.network, observations, CONFIG.surrogate)
    rng = np.random.default_rng(0)
    for _ in range(5):
        surrogate.fit(observations.oldest_first(), rng)
    good, bad = surrogate.map_estimate().utility([BASELINE, Cell.BAD])
    assert bad < 60 < 120 < good
    acquisition = Acquisition(candidates_of(observations), surrogate, 0.02, CONFIG.acquisition)
    for proposed in (acquisition.thompson_sample(10, 2, rng), acquisition.untried_neighbour()):
        assert proposed in Space(Cell.network)
        assert proposed not in observations


def test_an_ablation_is_an_argument():
    greedy = replace(CONFIG, acquisition=AcquisitionConfig(min_sampled_improvement=100))
    usual, ablated = (
        play(open_search(Cell.network, SearchSettings(), config=config), Cell(), 10)
        for config in (CONFIG, greedy)
    )
    assert usual != ablated
