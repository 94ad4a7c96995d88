"""hostapd goes and comes back under an agent that keeps running."""

import signal

import pytest

from tests.radio.access_point import Channel
from tests.radio.flows import Flow

FLOW = Flow(down_mbps=0.5, up_mbps=0.3)


@pytest.fixture(scope="module", autouse=True)
def _traffic(site, office):
    with site.traffic(office.laptop, FLOW):
        yield


def test_a_restart_on_another_channel_is_announced_and_invents_no_traffic(site, office):
    hall, laptop, network = office.hall, office.laptop, site.network
    network.measurements(1)
    before = network.open_round() - 1
    hall.hostapd.stop()
    hall.channels = (Channel("5", 153, width_mhz=40, center=151),)
    hall.start_hostapd()
    site.expect_links(hall)
    laptop.wait_until_at(hall)
    site.expect(office.places)
    site.expect_traffic(laptop, flow=FLOW)
    # The counters began again from zero, which must not pass for a wrap.
    stations = (station for one in network.rounds(after=before) for station in one["stations"])
    mbps = [station["throughput_mbps"] or 0 for station in stations if station["id"] == laptop.mac]
    sent_mbps = FLOW.down_mbps + FLOW.up_mbps
    assert max(mbps) < 2 * sent_mbps, f"{sent_mbps:g} Mbit/s were sent, but rounds had {mbps}"


def test_a_crashed_ap_is_withdrawn_while_rounds_go_on_and_is_measured_again(site, office):
    hall, laptop, network = office.hall, office.laptop, site.network
    hall.hostapd.stop(signal.SIGKILL)
    try:
        site.expect({office.phone: office.lobby})
        assert network.measurements(1).keys() == {office.phone.mac}
    finally:
        hall.start_hostapd()
    laptop.wait_until_at(hall)
    site.expect(office.places)
    site.expect_traffic(laptop, flow=FLOW)
