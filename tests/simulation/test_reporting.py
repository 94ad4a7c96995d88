import numpy as np
import pytest

from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.reporting import REPORTING, Reporting
from mlo_coordinator.wifi.network import StationThroughput
from mlo_coordinator.wifi.sensing import sensing_graph, spectrum_groups


@pytest.fixture(scope="module")
def truth():
    return scenarios.paper(20, np.random.default_rng(1)).network


def edges(network):
    graphs = [sensing_graph(network, group) for group in spectrum_groups(network)]
    return {edge for graph in graphs for edge in graph.edges}


@pytest.mark.parametrize("reporting", REPORTING.values(), ids=REPORTING)
def test_only_the_chosen_hints_are_reported_and_rssi_always(truth, reporting):
    told = reporting.topology(truth, np.random.default_rng(1))
    links = [one.link for one in told.transmitters]
    assert [x.rssi_dbm for x in links] == [one.link.rssi_dbm for one in truth.transmitters]
    assert {x.conflicts is not None for x in links} == {reporting.conflicts}
    assert {x.position is not None for x in (*told.aps, *told.stations)} == {reporting.positions}


def test_reporting_everything_changes_nothing(truth):
    assert REPORTING["everything"].topology(truth, np.random.default_rng(1)) == truth


@pytest.mark.parametrize(("share", "tolerance"), [(0, 0), (0.1, 0.03), (1, 0)])
def test_the_asked_share_of_pairs_is_wrong(truth, share, tolerance):
    told = Reporting(conflicts=True, wrong_edges=share).topology(truth, np.random.default_rng(1))
    pairs = 3 * 20 * 19 // 2
    assert len(edges(told) ^ edges(truth)) / pairs == pytest.approx(share, abs=tolerance)


def test_per_link_numbers_are_dropped_unless_chosen():
    measurement = (StationThroughput(30, {0: 10, 2: 20}),)
    assert REPORTING["per-link"].measurement(measurement) == measurement
    assert REPORTING["totals"].measurement(measurement) == (StationThroughput(30, None),)
