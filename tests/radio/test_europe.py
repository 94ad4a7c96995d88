"""Germany's rules, from the real regulatory database: power limits, radar and the outdoors."""

import re

import httpx
import pytest

from tests.radio.access_point import Channel
from tests.radio.waiting import eventually

COUNTRY = "DE"
RADAR = {"ieee80211d": 1, "ieee80211h": 1}
CROWDED = Channel("5", 36, width_mhz=80, center=42)


def channels(output, heading):
    """The numbers on the line of `--check` that has this heading."""
    line = re.search(rf"{heading}: ([0-9 ]+)$", output, re.MULTILINE)
    assert line, f"--check has no line with {heading!r}:\n{output}"
    return [int(number) for number in line[1].split()]


@pytest.fixture(scope="module")
def yard(site):
    """It is on the air once its radar check of a minute has ended."""
    return site.add_ap("yard", Channel("5", 100), country3="0x4f", chanlist="100-140", **RADAR)


@pytest.fixture(scope="module")
def hall(site, yard):
    return site.add_ap("hall", CROWDED, **RADAR)


def test_an_indoor_ap_has_its_power_limits_and_its_radar_channels(hall):
    output = hall.check_channels()
    assert channels(output, "at most 23 dBm") == [36, 40, 44, 48]
    assert channels(output, "at most 13 dBm")[:5] == [149, 153, 157, 161, 165]
    assert {52, 104, 140} <= set(channels(output, "not cleared of radar"))


def test_an_outdoor_ap_is_offered_no_indoor_channel_and_none_outside_its_list(yard):
    output = yard.check_channels()
    assert channels(output, "on channels") == [100]
    assert channels(output, "for indoor use only") == [*range(36, 65, 4)]
    assert channels(output, "not cleared of radar") == [*range(104, 141, 4)]
    assert 149 in channels(output, "outside hostapd's own list of channels")


def test_it_scans_from_its_radar_channel_and_no_rule_sends_it_indoors(site, yard, hall):
    yard.start_agent("--switch-channels", "--scan")
    yard.agent.wait_for("link 0 scanned")

    def has_heard_the_hall():
        heard = [one["bssid"] for one in site.network.call("GET", "/neighbours")]
        assert heard == hall.bssids

    eventually(has_heard_the_hall)
    assert yard.is_on(yard.channels[0])
    with pytest.raises(httpx.HTTPStatusError, match=r"allows only \[100\]"):
        site.network.call("PUT", "/aps/yard/links/0/rule", json={"channels": [44]})
    assert yard.agent.stop() == 0


def test_aps_are_parted_onto_a_weak_channel_only_while_their_clients_are_near(site, hall):
    site.network.call("DELETE", "/aps/yard")
    places = {
        site.add_client("laptop"): hall,
        site.add_client("phone"): site.add_ap("lobby", CROWDED),
    }
    for client, ap in places.items():
        client.join(ap)
        ap.start_agent("--switch-channels", "--scan")

    def expect_advice(*, has_weak_channel):
        def agrees():
            advised = [radio["proposed"]["channel"] for radio in site.network.radios().values()]
            assert any(number >= 149 for number in advised) == has_weak_channel, advised

        eventually(agrees)

    for ap in places.values():
        ap.agent.wait_for("link 0 scanned")
    expect_advice(has_weak_channel=True)
    for client in places:
        client.be_heard_at(-72)
    expect_advice(has_weak_channel=False)
