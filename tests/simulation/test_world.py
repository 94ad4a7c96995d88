import numpy as np
import pytest

from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.world import AnalyticWorld, Physics, links_used
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Network, Station, StationLink
from mlo_coordinator.wifi.radio import RateTable

LOW = Channel(Band.GHZ_2_4, 1)
MID = Channel(Band.GHZ_5, 36)
WIDE_MID = Channel(Band.GHZ_5, 36, 80)
HIGH = Channel(Band.GHZ_6, 37)


def station(name, channels, **options):
    """A station with an AP of the same name."""
    return Station(name, name, tuple(StationLink(*link) for link in channels.items()), **options)


def world_of(*stations):
    """60 Mbit/s whatever the SINR; −65 dBm at a station's own AP and −75 dBm at another."""
    physics = Physics(
        received_dbm=lambda sender, ap: -65 if sender.station.ap == ap else -75,
        rate_table=lambda channel: RateTable((60.0,), ()),
    )
    return AnalyticWorld(Network(tuple(AccessPoint(s.ap, (), (s,)) for s in stations)), physics)


@pytest.fixture
def pair():
    return world_of(station("a", {4: LOW, 7: MID}), station("b", {0: MID}))


def test_a_station_gets_the_sum_of_its_links(pair):
    # On the air half the time alone on a channel, and a third when sharing it.
    assert pair.mean_mbps(((4, 7), (0,))) == pytest.approx([30 + 20, 20])
    assert pair.mean_mbps(((4,), (0,))) == pytest.approx([30, 30])


def test_a_measurement_lists_the_links_in_use_by_id(pair):
    a, b = pair.measure(((4, 7), (0,)), np.random.default_rng(1))
    assert a.link_mbps == pytest.approx({4: 30, 7: 20})
    assert (a.total_mbps, b.total_mbps) == pytest.approx((50, 20))
    a, _ = pair.measure(((7,), (0,)), np.random.default_rng(1))
    assert a.link_mbps == pytest.approx({7: 20})


def test_noise_grows_with_width_and_only_shared_spectrum_interferes():
    [(_, medium)] = world_of(station("a", {0: MID}), station("b", {0: WIDE_MID})).media
    # 30 dB over the noise in 20 MHz. Each is 10 dB weaker at the other's AP, and a quarter of
    # the wide signal falls in the narrow channel.
    assert medium.snr == pytest.approx([1000, 1000 / 4])
    assert medium.interference == pytest.approx(np.array([[0, 0.1 / 4], [0.1, 0]]))


@pytest.mark.parametrize(
    ("max_links", "allowed", "used"),
    [
        (3, (0, 1, 2), (0, 1, 2)),
        (2, (0, 1, 2), (1, 2)),
        (1, (0, 1, 2), (1,)),
        (1, (0, 2), (2,)),
        (1, (0,), (0,)),
    ],
)
def test_a_client_short_of_radios_takes_the_widest_then_the_highest(max_links, allowed, used):
    client = station("a", {0: LOW, 1: WIDE_MID, 2: HIGH}, max_links=max_links)
    assert links_used(client, allowed) == used
    assert np.flatnonzero(world_of(client).active((allowed,))).tolist() == list(used)


@pytest.mark.parametrize("scenario", [scenarios.paper, scenarios.office])
def test_measurements_average_to_the_mean(scenario):
    rng = np.random.default_rng(1)
    world = scenario(6, rng)
    allocation = world.network.baseline
    rounds_mbps = [[s.total_mbps for s in world.measure(allocation, rng)] for _ in range(400)]
    assert np.mean(rounds_mbps, axis=0) == pytest.approx(world.mean_mbps(allocation), rel=0.04)
