from functools import partial

import numpy as np
import pytest

from mlo_coordinator.search.objectives import jain_index, utility_of
from mlo_coordinator.search.settings import Objective


@pytest.mark.parametrize(
    ("objective", "utility"), [("throughput", 21), ("proportional-fair", 4), ("max-min", 1)]
)
def test_a_utility_is_taken_over_the_last_axis_and_scales_with_the_rates(objective, utility):
    rows = np.array([[1.0, 4, 16], [1600, 100, 400]])
    assert utility_of(Objective(objective), rows) == pytest.approx([utility, 100 * utility])


def test_a_starved_station_costs_much_but_leaves_allocations_comparable():
    fair = partial(utility_of, Objective.PROPORTIONAL_FAIR)
    # The starved station counts as a thousandth of the mean: √(0.1 · 200).
    assert fair(np.array([0.0, 200])) == pytest.approx(20**0.5)
    assert fair(np.array([0.0, 100])) < fair(np.array([0.0, 200])) < fair(np.array([5.0, 5]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("objective", Objective)
def test_a_silent_network_is_worth_nothing(objective):
    assert utility_of(objective, np.zeros(3)) == 0


@pytest.mark.parametrize(
    ("mbps", "index"), [([5, 5], 1), ([9, 0, 0, 0], 0.25), ([1, 3], 0.8), ([0, 0], None)]
)
def test_jains_index(mbps, index):
    assert jain_index(mbps) == index
