"""The coordinator moves real clients, which have the last word.

A virtual radio is equally loud everywhere, so the better radio here is the one with the wider
channel.
"""

from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from tests.radio.access_point import AccessPoint, Channel
from tests.radio.client import Client
from tests.radio.flows import Flow
from tests.radio.waiting import PATIENCE_S, eventually

FLOW = Flow(down_mbps=0.3, up_mbps=0.1)
ROAMING = {"bss_transition": 1, "rrm_beacon_report": 1, "rrm_neighbor_report": 1}
NO_SUITABLE_CANDIDATE = 7
ASKED = {"outcome": "asked"}


@dataclass(frozen=True)
class Floor:
    """The laptop and the camera begin at the hall, and the phone on the lobby's 2.4 GHz."""

    lobby: AccessPoint
    hall: AccessPoint
    laptop: Client
    phone: Client
    camera: Client

    @property
    def clients(self):
        return self.laptop, self.phone, self.camera

    @property
    def best_bssid(self):
        return self.lobby.bssids[1]


@pytest.fixture(scope="module")
def floor(site):
    wide = Channel("5", 36, width_mhz=80, center=42)
    lobby = site.add_ap("lobby", Channel("2.4", 6), wide, **ROAMING)
    hall = site.add_ap("hall", Channel("5", 165), **ROAMING)
    floor = Floor(lobby, hall, *map(site.add_client, ("laptop", "phone", "camera")))
    places = {floor.laptop: hall, floor.phone: lobby, floor.camera: hall}
    for client, ap in places.items():
        client.join(ap)
    floor.laptop.unpin()
    floor.phone.unpin()
    for ap in (lobby, hall):
        ap.start_agent("--move-clients")
    site.expect(places)
    return floor


@pytest.fixture(scope="module")
def associations(floor):
    """How many each client had made before the coordinator could move it."""
    return {client: client.associations() for client in floor.clients}


@pytest.fixture(scope="module")
def outcomes(site, floor, associations):
    """Turns steering on under traffic. Gives each client's first move, and its traffic after."""

    def answered():
        moves = site.network.call("GET", "/client-moves")["moves"]
        first = {move["station"]: move for move in moves}
        waiting = [x.name for x in floor.clients if first.get(x.mac, ASKED)["outcome"] == "asked"]
        assert not waiting, f"{waiting} have not answered a request to move: {moves}"
        return first

    with ExitStack() as stack:
        for client in floor.clients:
            stack.enter_context(site.traffic(client, FLOW))
        site.network.call("PUT", "", json={"client_steering": "auto"})
        moves = eventually(answered, within_s=2 * PATIENCE_S)
        readings = site.expect_traffic(*floor.clients, flow=FLOW)
    return {client: (moves[client.mac], readings[client.mac][-1]) for client in floor.clients}


def test_by_default_it_learns_what_clients_hear_and_only_advises(network, floor):
    def advised():
        advice = network.call("GET", "/client-moves")["advice"]
        assert floor.best_bssid in [move["target"]["bssid"] for move in advice], advice

    eventually(advised)
    floor.hall.agent.wait_for(f"'{floor.best_bssid}': -")
    assert not any("BSS-TM-RESP" in ap.hostapd.output() for ap in (floor.lobby, floor.hall))


def test_a_client_is_told_of_the_other_aps(floor):
    def told():
        assert floor.camera.neighbours() >= set(floor.lobby.bssids)

    eventually(told)


@pytest.mark.parametrize(("name", "origin"), [("laptop", "hall"), ("phone", "lobby")])
def test_a_client_is_moved_to_a_better_ap_or_band_and_its_traffic_follows(
    floor, associations, outcomes, note, name, origin
):
    client = getattr(floor, name)
    move, reading = outcomes[client]
    assert (move["origin"]["ap"], move["target"]["bssid"]) == (origin, floor.best_bssid)
    assert move["outcome"] in ("moved", "kept"), move
    assert client.status()["bssid"] == floor.best_bssid
    assert client.associations() == associations[client] + 1
    assert (reading["ap"], reading["links"][0]["band"]) == ("lobby", "5")
    note(f"The {name}, moved from {origin}: {reading['throughput_mbps']:.2f} Mbit/s, for {FLOW}")


def test_a_client_that_refuses_stays_connected(floor, associations, outcomes):
    camera = floor.camera
    move, reading = outcomes[camera]
    assert (move["outcome"], reading["ap"]) == ("refused", "hall")
    answer = f"BSS-TM-RESP {camera.mac} status_code={NO_SUITABLE_CANDIDATE}"
    assert answer in floor.hall.hostapd.output()
    assert camera.status()["bssid"] == floor.hall.bssids[0]
    assert camera.associations() == associations[camera]


def test_check_finds_that_clients_can_be_moved(floor):
    status, output = floor.hall.check("--move-clients")
    assert status == 0, output
    assert "can ask a client to move" in output, output
    assert "with these settings" not in output, output
