import pytest

from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Network, Position, Station, StationLink
from mlo_coordinator.wifi.sensing import sensing_graph, sensing_margin_db, spectrum_groups

LOW = Channel(Band.GHZ_2_4, 1)
MID = Channel(Band.GHZ_5, 36)
HIGH = Channel(Band.GHZ_6, 37)


def station(name, *channels, conflicts=None, x_m=None):
    links = tuple(StationLink(i, one, conflicts=conflicts) for i, one in enumerate(channels))
    return Station(name, "ap", links, position=None if x_m is None else Position(x_m, 0))


def network_of(*stations):
    return Network((AccessPoint("ap", (), stations),))


def edges(*stations):
    network = network_of(*stations)
    graphs = [sensing_graph(network, group) for group in spectrum_groups(network)]
    return {edge for graph in graphs for edge in graph.edges}


def test_each_separate_channel_is_a_group():
    network = network_of(station("a", LOW, MID, HIGH), station("b", HIGH, LOW))
    assert spectrum_groups(network) == [[0, 4], [1], [2, 3]]


def test_a_wide_channel_joins_narrow_ones_that_do_not_conflict_with_each_other():
    stations = (
        station("a", MID),
        station("b", Channel(Band.GHZ_5, 36, 80)),
        station("c", Channel(Band.GHZ_5, 48)),
        station("d", Channel(Band.GHZ_5, 52)),
    )
    assert spectrum_groups(network_of(*stations)) == [[0, 1, 2], [3]]
    assert edges(*stations) == {(0, 1), (1, 2)}


def test_without_hints_everyone_on_a_channel_conflicts():
    assert edges(*(station(name, MID) for name in "abc")) == {(0, 1), (0, 2), (1, 2)}


@pytest.mark.parametrize(
    ("a_says", "b_says", "conflict"),
    [
        (("b",), ("a",), True),
        (("b",), (), True),
        (None, ("a",), True),
        ((), (), False),
        ((), None, False),
        (("departed",), None, False),
    ],
)
def test_either_side_can_report_a_conflict(a_says, b_says, conflict):
    found = edges(station("a", MID, conflicts=a_says), station("b", MID, conflicts=b_says))
    assert found == ({(0, 1)} if conflict else set())


def test_a_reported_conflict_needs_shared_spectrum():
    assert edges(station("a", MID, conflicts=("b",)), station("b", HIGH)) == set()


# At 1 m the power is −20.05, −26.42 and −28.00 dBm; it falls 40 dB a decade, to −60 dBm at
# 10^(39.95 / 40) = 9.97 m, 10^(33.58 / 40) = 6.91 m and 10^(32.00 / 40) = 6.31 m.
@pytest.mark.parametrize(("channel", "reach_m"), [(LOW, 9.97), (MID, 6.91), (HIGH, 6.31)])
def test_positions_conflict_within_carrier_sense_range(channel, reach_m):
    here = station("a", channel, x_m=0)
    assert edges(here, station("b", channel, x_m=reach_m - 0.01)) == {(0, 1)}
    assert edges(here, station("b", channel, x_m=reach_m + 0.01)) == set()


def test_the_margin_is_the_power_above_the_threshold():
    network = network_of(station("a", MID, x_m=0), station("b", MID, x_m=1), station("c", MID))
    a, b, unplaced = network.transmitters
    assert sensing_margin_db(a, b) == pytest.approx(-26.42 + 60, abs=0.01)
    assert sensing_margin_db(a, unplaced) is None


def test_reports_overrule_positions():
    assert edges(station("a", MID, x_m=0, conflicts=()), station("b", MID, x_m=1)) == set()
    far = station("b", MID, x_m=100)
    assert edges(station("a", MID, x_m=0, conflicts=("b",)), far) == {(0, 1)}


def test_a_station_conflicts_with_itself_on_overlapping_links():
    assert edges(station("a", LOW, Channel(Band.GHZ_2_4, 3), conflicts=())) == {(0, 1)}
