"""A client roams, and the AP that it left keeps its entry."""

import pytest

from tests.radio.flows import Flow

FLOW = Flow(down_mbps=0.5, up_mbps=0.3)


@pytest.fixture(scope="module", autouse=True)
def _traffic(site, office):
    with site.traffic(office.laptop, FLOW):
        yield


def roam_and_follow(site, office, old, new):
    laptop = office.laptop
    laptop.roam(new)
    site.expect({**office.places, laptop: new})
    readings = site.expect_traffic(laptop, flow=FLOW)[laptop.mac]
    assert [reading["ap"] for reading in readings] == [new.name] * len(readings)
    assert old.has_authorized(laptop.mac), f"{old.name} kept no stale entry, so this proves little"


def test_a_roaming_client_is_followed_and_measured_at_its_new_ap(site, office):
    roam_and_follow(site, office, office.hall, office.lobby)


def test_a_client_that_returns_to_its_stale_entry_is_followed_back(site, office):
    """Both APs list it before and after, so only the associations' ages tell where it is."""
    if office.laptop.status()["bssid"] not in office.lobby.bssids:
        office.laptop.roam(office.lobby)
    site.expect({**office.places, office.laptop: office.lobby})
    assert office.hall.has_authorized(office.laptop.mac), "hall kept no stale entry"
    roam_and_follow(site, office, office.lobby, office.hall)
