"""Link steering from the coordinator to Linux's own client, through a vendor's hostapd.

hostapd's read-back can be wrong, so the frames on the air decide which links the client uses.
"""

import signal
from contextlib import closing
from dataclasses import dataclass

import pytest

from tests.radio import builds
from tests.radio.access_point import AccessPoint, Channel
from tests.radio.client import Client
from tests.radio.flows import Flow
from tests.radio.premises import Site
from tests.radio.waiting import eventually

CHANNELS = Channel("5", 36, width_mhz=80, center=42), Channel("2.4", 6)
FLOW = Flow(down_mbps=0.3, up_mbps=0.1)
SETTINGS = {"MediaTek": {}, "Qualcomm": {"ttlm_enable": 1}}


@dataclass(frozen=True)
class Studio:
    """The laptop has associated over link 0, and has both links and steady traffic."""

    vendor: str
    site: Site
    ap: AccessPoint
    laptop: Client

    def steer(self, *link_ids: int) -> None:
        """Have the coordinator confine the laptop to these links, or with none, free it."""
        rule = {"pinned_link_ids": link_ids} if link_ids else {"excluded": True}
        self.site.network.call("PUT", f"/stations/{self.laptop.mac}/rule", json=rule)

    def expect_traffic_on(self, *link_ids: int) -> None:
        expected = {(CHANNELS[n].frequency_mhz, way) for n in link_ids for way in ("down", "up")}

        def agrees() -> None:
            frames = self.site.sniff(60)
            assert frames.keys() == expected, f"the frames are not on links {link_ids}: {frames}"

        eventually(agrees)

    def expect_an_applied_round(self) -> None:
        """A round is complete only if the agent has reported the allocation as applied."""
        (reading,) = self.site.network.measurements(1)[self.laptop.mac]
        assert reading["throughput_mbps"] > 0


@pytest.fixture(scope="module", params=builds.wanted(*SETTINGS))
def studio(request, guest, open_site, note):
    vendor = request.param
    hostapd, wpa_supplicant, *hwsim = map(guest.copy_in, builds.files(vendor))
    note(f"{vendor}: {guest.version(hostapd, '-v')}; {guest.version(wpa_supplicant, '-v')}")
    with closing(open_site(f"steering-{vendor.lower()}", *hwsim, mlo=True)) as site:
        ap = site.add_ap("studio", *CHANNELS, hostapd=hostapd, **SETTINGS[vendor])
        laptop = site.add_client("laptop", wpa_supplicant=wpa_supplicant)
        laptop.join(ap)
        ap.start_agent()
        site.expect({laptop: ap})
        with site.traffic(laptop, FLOW):
            yield Studio(vendor, site, ap, laptop)


def test_the_agent_knows_the_build(studio):
    assert f"is {studio.vendor}" in studio.ap.agent.output()


def test_the_client_follows_each_restriction_and_gets_its_links_back(studio):
    associations = studio.laptop.associations()
    studio.expect_traffic_on(0, 1)
    # Link 1 comes twice, since Qualcomm's hostapd then still has its record of the first time.
    for link_ids in ([1], [0], [], [1], []):
        studio.steer(*link_ids)
        studio.expect_an_applied_round()
        studio.expect_traffic_on(*link_ids or [0, 1])
    assert studio.laptop.associations() == associations
    assert "WARNING" not in studio.ap.agent.output()


def test_a_new_agent_takes_over_from_a_killed_one_and_lifts_the_restriction_as_it_stops(studio):
    studio.steer(1)
    studio.expect_traffic_on(1)
    studio.ap.agent.stop(signal.SIGKILL)
    studio.ap.start_agent()
    studio.expect_an_applied_round()
    studio.expect_traffic_on(1)
    assert studio.ap.agent.stop() == 0
    studio.expect_traffic_on(0, 1)
