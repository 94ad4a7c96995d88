"""What the coordinator has measured, against the traffic that was sent."""

import pytest

from tests.radio.flows import Flow

# Every rate differs, so that neither swapped directions nor swapped stations can pass.
FLOWS = {"laptop": Flow(down_mbps=1.2, up_mbps=0.4), "phone": Flow(down_mbps=0.2, up_mbps=0.8)}
# The slowest and the fastest that each client's channel and standard allow.
PHY_MBPS = {"laptop": (6, 3467), "phone": (1, 289)}


@pytest.fixture(scope="module")
def readings(site, office):
    """By the client's name, from five rounds in which both have their traffic."""
    with site.traffic(office.laptop, FLOWS["laptop"]), site.traffic(office.phone, FLOWS["phone"]):
        measured = site.network.measurements(5)
    return {client.name: measured[client.mac] for client in office.places}


@pytest.mark.parametrize("name", FLOWS)
def test_throughput_is_both_directions_together(readings, note, name):
    flow = FLOWS[name]
    mbps = flow.assert_total(readings[name])
    note(f"{name}: {mbps:.2f} Mbit/s for {flow}")


@pytest.mark.parametrize("name", FLOWS)
def test_the_uplink_is_what_the_client_sent(readings, note, name):
    flow = FLOWS[name]
    note(f"{name}: {flow.assert_uplink(readings[name]):.2f} Mbit/s of uplink for {flow.up_mbps}")


@pytest.mark.parametrize("field", ["tx_rate_mbps", "rx_rate_mbps"])
def test_the_phy_rates_are_possible_on_the_channel(readings, field):
    for name, (slowest, fastest) in PHY_MBPS.items():
        rates = [reading[field] for reading in readings[name]]
        assert all(rate and slowest <= rate <= fastest for rate in rates), f"{name}: {rates}"


def test_a_silent_station_measures_nothing_beside_a_busy_one(site, office):
    with site.traffic(office.laptop, FLOWS["laptop"]):
        measured = site.network.measurements(1)
    (busy,), (silent,) = measured[office.laptop.mac], measured[office.phone.mac]
    assert busy["throughput_mbps"] > 0.5
    assert silent["throughput_mbps"] == pytest.approx(0, abs=0.01)
