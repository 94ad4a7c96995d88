"""The arithmetic behind the published figures."""

import json
import math
from functools import partial

import numpy as np
import pytest
from scipy.optimize import minimize

from mlo_coordinator.bench import plots, rivals
from mlo_coordinator.bench.estimates import Estimate, first_reaching, median_round, staying_from
from mlo_coordinator.bench.runs import METHODS, Case, Loop, trace
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.bench.theory import characteristic_time
from mlo_coordinator.bench.worlds import restricted
from mlo_coordinator.simulation import optimum

SMALL = Case("paper", 3)


def test_the_margin_is_students_95_percent_interval():
    assert str(Estimate.of([1, 2, 3])) == f"2.000 ± {4.3027 / math.sqrt(3):.3f}"
    assert str(Estimate.of([412.4])) == "412"


def test_a_run_that_never_stops_counts_as_the_latest():
    assert median_round([10, None, 30]) == 30
    assert median_round([10, None]) is None


def test_a_level_is_reached_by_the_mean():
    curve = {1: Estimate(0.9, 0.1), 5: Estimate(0.98, 0.1), 9: Estimate(0.97, 0)}
    assert (first_reaching(curve, 0.98), first_reaching(curve, 0.99)) == (5, None)


def test_a_level_is_kept_only_from_the_last_time_that_it_is_reached():
    curve = {n: Estimate(mean, 0) for n, mean in enumerate([0.99, 0.9, 0.98, 0.985], start=1)}
    assert [staying_from(curve, level) for level in (0.9, 0.98, 0.99)] == [1, 3, None]


def test_a_table_lines_up_rows_with_different_columns():
    table = Table("Title", [{"a": 12345.6}, {"b": 0.12345, "a": "x"}])
    assert table.markdown() == "Title\n\n| a | b |\n| --- | --- |\n| 12,346 | - |\n| x | 0.123 |"


def test_a_plot_keeps_its_points_beside_it(tmp_path):
    panel = plots.Panel("title", {"one": {2: Estimate(0.5, 0.1), 4: Estimate(0.7, None)}})
    plots.curves(tmp_path / "plot.png", [panel], "x", "y")
    points = json.loads((tmp_path / "plot.curves.json").read_bytes())[0]["curves"]["one"]
    assert points == {"2": {"mean": 0.5, "margin": 0.1}, "4": {"mean": 0.7, "margin": None}}


def test_workers_give_the_same_results_in_the_same_order(tmp_path):
    assert Bench(tmp_path, jobs=2).map("", partial(pow, 2), range(5)) == [1, 2, 4, 8, 16]


def test_two_arms_take_eight_over_the_squared_gap():
    means = np.array([[0.5, 0.6], [0.9, 0.9]])
    assert characteristic_time(means, 0.1) == pytest.approx([8 / 0.2**2, 8 / 0.1**2])


def test_the_characteristic_time_solves_the_papers_max_min_definition():
    gaps = np.array([0.1, 0.2, 0.5]) + 0.05

    def time(logits):
        leader, *others = np.exp([0, *logits]) / np.exp([0, *logits]).sum()
        return (2 * (1 / leader + 1 / np.array(others)) / gaps**2).max()

    least = minimize(time, [0, -1, -3], method="Nelder-Mead").fun
    assert characteristic_time(np.array([0.8, 1, 0.5, 0.9]), 0.05) == pytest.approx(least, rel=1e-3)


def test_a_trace_judges_by_the_true_mean():
    world = SMALL.world(3)
    share = world.mean_mbps(world.network.baseline).sum() / optimum.utilities(world).max()
    run = trace(SMALL, METHODS["all links on"], 4, seed=3)
    assert share < 1
    assert run.recommended == run.in_force == pytest.approx(dict.fromkeys((1, 2, 3, 4), share))
    assert (run.early_mean, run.baseline) == pytest.approx((share, share))


def test_what_is_in_force_is_judged_apart_from_what_is_recommended():
    run = trace(SMALL, METHODS["random"], 300, seed=4)
    assert run.final - run.in_force[300] > 0.05


def test_a_method_sees_only_what_aps_report():
    seen = []

    class Spy(rivals.RandomSearch):
        def __init__(self, network, seed):
            super().__init__(network, seed)
            seen.extend(one.position for one in (*network.stations, *network.aps))
            seen.extend(one.link.conflicts for one in network.transmitters)

        def tell(self, measurement):
            seen.extend(one.link_mbps for one in measurement)

    Loop(SMALL.world(0), Spy, 0).step()
    assert seen == [None] * (3 + 3 + 9 + 3)


def test_in_the_already_best_world_nothing_beats_the_baseline():
    world = Case("already best", 3).world(0)
    baseline_mbps = world.mean_mbps(world.network.baseline).sum()
    assert baseline_mbps == pytest.approx(optimum.utilities(world).max())


def test_a_mode_restricts_links_widths_and_radios():
    station = restricted(SMALL.world(0), (1, 2), 40, 1).network.stations[0]
    assert station.legal_sets == ((1,), (2,))
    assert [link.channel.width_mhz for link in station.links] == [40, 40]
