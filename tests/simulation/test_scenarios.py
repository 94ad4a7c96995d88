from dataclasses import replace

import numpy as np
import pytest

from mlo_coordinator.simulation import scenarios
from mlo_coordinator.wifi import radio
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Network, Position, Station, StationLink
from mlo_coordinator.wifi.sensing import sensing_graph, spectrum_groups


def generate(name, stations, seed=1):
    return scenarios.SCENARIOS[name](stations, np.random.default_rng(seed))


@pytest.mark.parametrize("name", scenarios.SCENARIOS)
def test_the_seed_decides_the_world(name):
    world, again, other = generate(name, 8), generate(name, 8), generate(name, 8, seed=2)
    assert world.network == again.network != other.network
    baseline = world.network.baseline
    assert world.mean_mbps(baseline).tolist() == again.mean_mbps(baseline).tolist()


@pytest.mark.parametrize("name", scenarios.SCENARIOS)
def test_stations_join_the_nearest_ap_on_all_its_links(name):
    network = generate(name, 21).network
    assert len({station.id for station in network.stations}) == 21
    for station in network.stations:
        nearest = min(network.aps, key=lambda ap: station.position.distance_m(ap.position))
        assert station in nearest.stations
        assert station.ap == nearest.name
        assert [x.channel for x in station.links] == [x.channel for x in nearest.links]


def test_the_papers_room():
    network = generate("paper", 12).network
    assert len(network.aps) == 3
    assert [len(group) for group in spectrum_groups(network)] == [12, 12, 12]
    for station in network.stations:
        assert 0 <= station.position.x_m <= 10
        assert 0 <= station.position.y_m <= 10
        assert len(station.link_sets) == 7


def test_the_papers_conflicts_are_those_of_its_positions():
    network = generate("paper", 12).network
    unreported = network.with_stations(
        lambda s: replace(s, links=tuple(replace(x, conflicts=None) for x in s.links))
    )
    for group in spectrum_groups(network):
        assert sensing_graph(network, group).edges == sensing_graph(unreported, group).edges


def test_the_office_breaks_the_papers_assumptions():
    world = generate("office", 20)
    assert {station.max_links for station in world.network.stations} == {1, 2, 3}
    assert len({one.link.channel.width_mhz for one in world.network.transmitters}) > 1
    assert len(world.media) > 3
    assert world.physics.collision_probability > 0


def test_the_reported_rssi_is_the_true_signal_despite_shadowing():
    world = generate("office", 8)
    for one in world.network.transmitters:
        assert one.link.rssi_dbm == world.physics.received_dbm(one, one.station.ap)


def test_the_campus_has_an_ap_for_every_ten_stations():
    assert [len(generate("campus", n).network.aps) for n in (10, 11, 50)] == [1, 2, 5]


@pytest.mark.parametrize(
    ("rssi_dbm", "position", "own_dbm", "other_dbm"),
    [
        # −26.42 dBm at 1 m, less 40 log10(d): 19.08 dB at 3 m, 36.12 at 8 m and 40 at 10 m.
        (-50, Position(1, 0), -50, -66.42),
        (None, Position(1, 0), -26.42, -66.42),
        (None, None, -45.51, -62.54),
    ],
)
def test_a_topology_is_played_from_its_best_hints(rssi_dbm, position, own_dbm, other_dbm):
    link = StationLink(0, Channel(Band.GHZ_5, 36), rssi_dbm)
    own = AccessPoint("own", (), (Station("a", "own", (link,), position=position),), Position(0, 0))
    world = scenarios.from_topology(Network((own, AccessPoint("other", (), (), Position(11, 0)))))
    [sender] = world.network.transmitters
    heard_dbm = [world.physics.received_dbm(sender, ap) for ap in ("own", "other")]
    assert heard_dbm == pytest.approx([own_dbm, other_dbm], abs=0.01)


def test_rates_are_in_proportion_to_width():
    table = generate("paper", 1).physics.rate_table(Channel(Band.GHZ_5, 36, 80))
    assert table.rates_mbps == (80, 200, 400, 600)
    assert table.thresholds == radio.paper_rate_table(Band.GHZ_5).thresholds
