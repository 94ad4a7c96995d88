"""A plan that is cut short ends with what has really become of each radio."""

import signal

import pytest

from tests.radio.access_point import Channel
from tests.radio.waiting import eventually

# A switch counts ten beacons down, so this leaves ten seconds in which to interrupt it.
SLOW_BEACONS = {"beacon_int": 1000}


@pytest.fixture(scope="module")
def places(site):
    """Two APs on channels of their own, each with a client."""
    places = {
        site.add_client(client): site.add_ap(ap, Channel("5", number), **SLOW_BEACONS)
        for client, ap, number in (("laptop", "hall", 36), ("phone", "lobby", 48))
    }
    for client, ap in places.items():
        client.join(ap)
        ap.start_agent("--switch-channels")
    site.expect(places)
    return places


def order(network, ap, number):
    """Have the next plan move the AP to this channel."""
    ap.channels = (Channel("5", number),)
    network.await_rules(ap.name)
    network.call("PUT", f"/aps/{ap.name}/links/0/rule", json={"channels": [number]})


def await_countdown(ap):
    ap.agent.wait_for(f"CHAN_SWITCH 10 {ap.channels[0].frequency_mhz}")


def outcomes(network):
    plan = network.call("GET", "/channel-plan")
    assert not plan["under_way"], plan
    return {radio["ap"]: radio["outcome"] for radio in plan["last_plan"]["radios"]}


def expect_outcomes(network, **expected):
    def agrees():
        assert outcomes(network) == expected

    eventually(agrees)


def test_a_switch_that_is_cancelled_in_its_countdown_counts_as_made(site, places):
    network, (laptop, hall), _ = site.network, *places.items()
    associations = laptop.associations()
    network.call("PUT", "/aps/lobby/links/0/rule", json={"pinned": True})
    order(network, hall, 149)
    site.start_plan()
    await_countdown(hall)
    cancelled = network.call("POST", "/channel-plan/cancel")["last_plan"]
    assert cancelled["state"] == "cancelled"
    assert cancelled["radios"][0]["outcome"] != "moved", "the cancel came too late to prove much"
    site.expect_links(hall)
    expect_outcomes(network, hall="moved")
    assert hall.is_on(hall.channels[0])
    assert (laptop.status()["freq"], laptop.associations()) == ("5745", associations)


def test_a_plan_ends_without_an_agent_that_dies_in_its_switch(site, places):
    network, (hall, lobby) = site.network, places.values()
    associations = [client.associations() for client in places]
    order(network, hall, 157)
    order(network, lobby, 40)
    site.start_plan()
    await_countdown(lobby)
    lobby.agent.stop(signal.SIGKILL)
    network.call("PUT", "", json={"round_timeout_s": 20})
    expect_outcomes(network, hall="moved", lobby="unconfirmed")
    assert not network.call("GET", "/channel-plan")["last_plan"]["lost_clients"]
    lobby.start_agent("--switch-channels")
    expect_outcomes(network, hall="moved", lobby="moved")
    assert all(ap.is_on(ap.channels[0]) for ap in places.values())
    assert [client.associations() for client in places] == associations
