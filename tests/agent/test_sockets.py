"""Several SSIDs, and finding their sockets."""

import socket
from pathlib import Path

import pytest

from mlo_coordinator.agent.errors import HostapdError
from mlo_coordinator.agent.hostapd.control import ControlSocket
from mlo_coordinator.agent.steering import Steering
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import STOCK
from mlo_coordinator.simulation.hostapd.server import TRI_BAND
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import (
    A,
    B,
    C,
    access_point,
    announced,
    link_ids,
    on,
    on_listing_builds,
    on_steering_builds,
    throughputs,
)

LOW, MIDDLE, HIGH = TRI_BAND
FOUND = []
"""No --ctrl."""


def bands(topology):
    return {link["link_id"]: link["band"] for link in topology["links"]}


def single_link(start_hostapd, channel, mac):
    return start_hostapd(radios={0: radio(channel)}, clients={mac: Client((0,))})


@pytest.fixture
def guests(hostapd, start_hostapd):
    """A second MLD on two of the first one's radios, which it numbers the other way round."""
    return start_hostapd(radios={0: radio(HIGH), 1: radio(MIDDLE)}, clients={C: Client((0, 1))})


def test_ssids_on_the_same_radios_are_one_ap(hostapd, guests, start_agent):
    agent = start_agent(hostapd, sockets=[guests.path, hostapd.path])
    assert throughputs(agent.play()) == {A: 80, B: 40, C: 80}
    assert bands(agent.wire.sent("topology")[0]) == {0: "2.4", 1: "5", 2: "6"}
    assert link_ids(agent.stations)[C] == [1, 2]


@on_steering_builds
def test_each_ssid_is_steered_in_its_own_numbering(hostapd, guests):
    steering, wanted = Steering(hostapd.clock), {A: frozenset({2}), C: frozenset({2})}
    steering.update(access_point(hostapd, FOUND).snapshot())
    steering.apply(wanted)
    assert (hostapd.mappings, guests.mappings) == ({A: (2,)}, {C: (0,)})
    assert steering.complying(wanted) == {A, B, C}


def test_single_link_sockets_get_an_id_for_each_radio_and_keep_it(start_hostapd):
    high, low, also_high = (
        single_link(start_hostapd, *s) for s in ((HIGH, A), (LOW, B), (HIGH, C))
    )
    ap = access_point(high, FOUND)
    assert bands(ap.snapshot().topology()) == {0: "2.4", 1: "6"}
    assert link_ids(announced(high, FOUND)) == {A: [1], B: [0], C: [1]}
    low.stop()
    also_high.stop()
    single_link(start_hostapd, MIDDLE, B)
    assert bands(ap.snapshot().topology()) == {1: "6", 2: "5"}


@on(STOCK)
def test_radios_beyond_the_last_link_id_are_left_out(start_hostapd, start_agent, caplog):
    for n in range(16):
        last = single_link(start_hostapd, Channel(Band.GHZ_6, 1 + 4 * n), f"02:00:00:00:01:{n:02x}")
    assert len(start_agent(last, sockets=FOUND).play()) == 15
    assert caplog.text.count("an AP has at most 15") == 1


def test_a_station_on_two_ssids_lists_is_where_it_came_last(hostapd, guests):
    guests.clients[A] = Client((0,), connected_s=2)
    assert link_ids(announced(hostapd, FOUND))[A] == [2]
    hostapd.clients[A].reassociate()
    assert link_ids(announced(hostapd, FOUND))[A] == [0, 1, 2]


def test_a_socket_that_fails_mid_round_costs_no_other(hostapd, guests, start_agent, site, caplog):
    agent = start_agent(hostapd, sockets=[hostapd.path, guests.path])
    hostapd.clock.after(3, guests.stop)
    for _ in range(3):
        assert throughputs(agent.play()) == {A: 80, B: 40}
    assert site.rounds()[-1]["ending"] == "measured"
    assert caplog.text.count(f"does not answer at {guests.path}") == 1
    guests.start()
    assert list(agent.play()) == [A, B, C]


@on(STOCK)
def test_a_hung_socket_is_not_waited_for_in_every_snapshot(hostapd, socket_folder, monkeypatch):
    hung, tries = f"{socket_folder}/hung", []
    exchange = ControlSocket._exchange

    def time_out_at_once(control, request):
        if control.path != hung:
            return exchange(control, request)
        tries.append(hostapd.clock.now())
        raise TimeoutError

    monkeypatch.setattr(ControlSocket, "_exchange", time_out_at_once)
    ap = access_point(hostapd, [hung, hostapd.path])
    for _ in range(4):
        snapshot = ap.snapshot()
        assert (len(snapshot.stations), list(snapshot.failures)) == (2, [hung])
        hostapd.clock.sleep(10)
    assert tries == [0, 30]


@on_steering_builds
def test_a_mapping_behind_a_socket_that_was_away_is_still_removed(hostapd, guests):
    ap, steering = access_point(hostapd, FOUND), Steering(hostapd.clock)
    steering.update(ap.snapshot())
    steering.apply({A: frozenset({1}), C: frozenset({1})})
    guests.distort = lambda *_: "FAIL"
    steering.update(ap.snapshot())
    with pytest.raises(HostapdError, match=guests.path):
        steering.release()
    assert (hostapd.mappings, list(guests.mappings)) == ({}, [C])
    guests.distort = lambda _, reply: reply
    steering.update(ap.snapshot())
    steering.release()
    assert not guests.mappings


def test_sockets_are_found_and_so_are_those_that_come_later(start_hostapd, start_agent, host):
    hostapd = start_hostapd(per_link=True)
    (host.root / "run").symlink_to("var/run")
    folder = Path(hostapd.path).parent
    (folder / "notes.txt").touch()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as global_socket:
        global_socket.bind(f"{folder}/global")
        agent = start_agent(hostapd, sockets=FOUND)
        snapshot = agent.ap.snapshot()
        assert ([ssid.socket for ssid in snapshot.ssids], snapshot.failures) == ([hostapd.path], {})
        assert list(agent.play()) == [A, B]
        single_link(start_hostapd, MIDDLE, C)
        assert list(agent.play()) == [A, B, C]


@pytest.mark.parametrize("mld_wide", [True, False])
@pytest.mark.parametrize("given", ["{folder}", "{folder}/ap0_link1"])
def test_a_folder_or_one_links_socket_gives_the_whole_mld(start_hostapd, given, mld_wide):
    clients = {A: Client(), B: Client((2,))}
    hostapd = start_hostapd(clients=clients, mld_wide=mld_wide, per_link=True)
    stations = announced(hostapd, [given.format(folder=Path(hostapd.path).parent)])
    assert link_ids(stations) == {A: [0, 1, 2], B: [2]}


@on_listing_builds
def test_finding_no_socket_names_the_remedy(hostapd):
    hostapd.stop()
    with pytest.raises(HostapdError, match=r"no control socket in /var/run/hostapd: .*--ctrl"):
        announced(hostapd, FOUND)
