"""What the coordinator has measured, against the traffic that was sent."""

import pytest

from tests.radio.flows import Flow
from tests.radio.waiting import eventually

# Every rate differs, so that neither swapped directions nor swapped stations can pass.
FLOWS = {"laptop": Flow(down_mbps=1.2, up_mbps=0.4), "phone": Flow(down_mbps=0.2, up_mbps=0.8)}
# The slowest and the fastest that each client's channel and standard allow.
PHY_MBPS = {"laptop": (6, 3467), "phone": (1, 289)}


@pytest.fixture(scope="module", autouse=True)
def _laptops_traffic(site, office):
    with site.traffic(office.laptop, FLOWS["laptop"]):
        yield


def test_a_silent_station_measures_nothing_beside_a_busy_one(site, office):
    readings = site.expect_traffic(office.laptop, flow=FLOWS["laptop"])
    silent_mbps = [reading["throughput_mbps"] for reading in readings[office.phone.mac]]
    assert silent_mbps == pytest.approx([0, 0], abs=0.01)


@pytest.fixture(scope="module")
def readings(site, office):
    """By the client's name, from five rounds that have measured both clients' traffic as sent.

    A guest that its host holds up sends late, so that need not be the first five.
    """

    def measured():
        found = site.network.measurements(5)
        readings = {client.name: found.get(client.mac, [{}]) for client in office.places}
        for name, flow in FLOWS.items():
            flow.assert_total(readings[name])
            flow.assert_uplink(readings[name])
        return readings

    with site.traffic(office.phone, FLOWS["phone"]):
        return eventually(measured)


@pytest.mark.parametrize("name", FLOWS)
def test_throughput_is_both_directions_and_the_uplink_is_what_the_client_sent(readings, note, name):
    flow = FLOWS[name]
    mbps, uplink_mbps = flow.assert_total(readings[name]), flow.assert_uplink(readings[name])
    note(f"{name}: {mbps:.2f} Mbit/s, {uplink_mbps:.2f} of it uplink, for {flow}")


@pytest.mark.parametrize("field", ["tx_rate_mbps", "rx_rate_mbps"])
def test_the_phy_rates_are_possible_on_the_channel(readings, field):
    for name, (slowest, fastest) in PHY_MBPS.items():
        rates = [reading[field] for reading in readings[name]]
        assert all(rate and slowest <= rate <= fastest for rate in rates), f"{name}: {rates}"
