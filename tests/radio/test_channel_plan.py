"""The coordinator's plan moves a real hostapd, and its client goes along."""

import pytest

from tests.radio.access_point import Channel
from tests.radio.flows import Flow
from tests.radio.waiting import eventually

SHARED = Channel("5", 44, width_mhz=80, center=42)
FLOW = Flow(down_mbps=0.5, up_mbps=0.3)


@pytest.fixture(scope="module")
def cafe(site):
    """Someone else's: it has no agent."""
    return site.add_ap("cafe", Channel("5", 165))


@pytest.fixture(scope="module")
def places(site, cafe):
    """Two APs on one channel, each with a client. Both have scanned."""
    places = {
        site.add_client(client): site.add_ap(ap, SHARED)
        for client, ap in (("laptop", "hall"), ("phone", "lobby"))
    }
    for client, ap in places.items():
        client.join(ap)
        ap.start_agent("--switch-channels", "--scan")
    site.expect(places)
    for ap in places.values():
        ap.agent.wait_for("link 0 scanned")
    return places


def test_scans_find_the_neighbour_and_do_not_take_our_aps_for_one(network, places, cafe):
    def heard():
        found = [(one["bssid"], one["channel"]) for one in network.call("GET", "/neighbours")]
        assert found == [(cafe.bssids[0], 165)]

    eventually(heard)


def test_the_plan_parts_two_aps_and_their_clients_stay_and_pass_traffic(site, places, note):
    laptop, phone = places
    associations = [client.associations() for client in places]

    with site.traffic(laptop, FLOW), site.traffic(phone, FLOW):
        site.apply_plan(*places.values())
        readings = site.expect_traffic(*places, flow=FLOW)
    low_mhz, high_mhz = sorted(ap.channels[0].frequency_mhz for ap in places.values())
    assert high_mhz - low_mhz >= 80
    for client, ap in places.items():
        assert int(client.status()["freq"]) == ap.channels[0].frequency_mhz
        assert ap.hostapd.output().count("AP-CSA-FINISHED") == (ap.channels != (SHARED,))
        assert "ieee80211ac=1" in ap.ask("STATUS")
        mbps = readings[client.mac][-1]["throughput_mbps"]
        note(f"After the plan, on channel {ap.channels[0].number}: {mbps:.2f} Mbit/s, for {FLOW}")
    assert [client.associations() for client in places] == associations
