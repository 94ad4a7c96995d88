"""What the agent makes of an AP's links and stations."""

import socket

import pytest

from mlo_coordinator import Topology
from mlo_coordinator.agent.errors import HostapdError
from mlo_coordinator.agent.hostapd import mlo_modes
from mlo_coordinator.agent.hostapd.control import ControlSocket
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import (
    MEDIATEK_24_10,
    MEDIATEK_25_12,
    QUALCOMM,
    STOCK,
)
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import A, B, C, access_point, announced, link_ids, on, on_listing_builds


def channels(hostapd):
    """By link id, as the service understands them."""
    links = Topology(**access_point(hostapd).snapshot().topology()).links
    return {x.link_id: Channel(x.band, x.channel, x.width_mhz, x.center_channel) for x in links}


def test_links_keep_their_ids_and_their_spectrum(start_hostapd):
    given = {
        0: Channel(Band.GHZ_6, 37, 320, 31),
        2: Channel(Band.GHZ_6, 37, 320, 63),
        3: Channel(Band.GHZ_6, 2),
        4: Channel(Band.GHZ_6, 1, 40),
        5: Channel(Band.GHZ_2_4, 6, 40, 4),
        6: Channel(Band.GHZ_2_4, 6, 40, 8),
        7: Channel(Band.GHZ_2_4, 13),
        9: Channel(Band.GHZ_5, 177),
        10: Channel(Band.GHZ_5, 40, 40),
        11: Channel(Band.GHZ_5, 149, 80),
        14: Channel(Band.GHZ_5, 36, 160),
    }
    hostapd = start_hostapd(clients={}, radios={n: radio(c) for n, c in given.items()})
    assert channels(hostapd) == given


@pytest.mark.parametrize(
    ("freq", "channel", "fields", "width_mhz"),
    [
        (5180, 36, {"vht_oper_chwidth": 1}, 80),
        (5180, 36, {"vht_oper_chwidth": 1, "he_oper_chwidth": 2}, 160),
        (5180, 36, {"eht_oper_chwidth": 3}, 80),
        (5500, 100, {"eht_oper_chwidth": 9}, 160),
        (5955, 1, {"eht_oper_chwidth": 8}, 40),
        (5955, 1, {"eht_oper_chwidth": 0, "eht_oper_centr_freq_seg0_idx": 3}, 40),
        (6135, 37, {"eht_oper_chwidth": 9, "eht_oper_centr_freq_seg0_idx": 47}, 320),
        (2484, 14, {}, 20),
        (5660, 132, {"eht_oper_chwidth": 2}, 80),
        (7115, 233, {"eht_oper_chwidth": 9}, 20),
        (2412, 1, {"secondary_channel": -1}, 20),
        (2484, 14, {"secondary_channel": -1}, 20),
        (5180, 36, {"eht_oper_chwidth": 77, "he_oper_chwidth": 1}, 80),
        (5180, 0, {}, 20),
    ],
)
@on(STOCK)
def test_other_ways_of_stating_a_width(start_hostapd, freq, channel, fields, width_mhz):
    status = {"state": "ENABLED", "freq": freq, "channel": channel, **fields}
    assert channels(start_hostapd(clients={}, radios={0: status}))[0].width_mhz == width_mhz


def test_stations_come_from_every_link_once(start_hostapd, profile):
    clients = {A: Client(radios=2), B: Client((1, 2), radios=1), C: Client((2,), signal=-61)}
    stations = announced(start_hostapd(clients=clients))
    assert link_ids(stations) == {A: [0, 1, 2], B: [1, 2], C: [2]}
    can_steer = profile.can_request_mapping
    assert [(s["max_links"], s["steerable"]) for s in stations.values()] == [
        (2, can_steer),
        (1, can_steer),
        (1, False),
    ]
    signals = [link.get("rssi_dbm") for s in stations.values() for link in s["links"]]
    assert signals == [None] * 5 + [-61]


def modes(start_hostapd):
    clients = {A: Client(), B: Client(mode="nstr"), C: Client(mode="emlsr", radios=1)}
    clients["02:00:00:00:00:0d"] = Client(radios=1)
    clients["02:00:00:00:00:0e"] = Client((1,), radios=1)
    return [s.get("mlo_mode") for s in announced(start_hostapd(clients=clients)).values()]


def test_each_clients_mode_is_announced(start_hostapd):
    assert modes(start_hostapd) == ["str", "nstr", "emlsr", None, None]


@on_listing_builds
def test_without_ubus_only_the_modes_that_hostapd_states_are(start_hostapd, host, profile):
    host.installed.clear()
    stated = {
        STOCK: [None, None, None],
        MEDIATEK_24_10: ["str", "nstr", "emlsr"],
        MEDIATEK_25_12: ["str", "nstr", "emlsr"],
        QUALCOMM: ["str", "nstr", None],
    }
    assert modes(start_hostapd) == [*stated[profile], None, None]


def test_a_multi_link_element_is_read_across_fragments_and_survives_truncation():
    common = bytes.fromhex("6b 8001 0b 020000000001 0000 0100")
    plain = bytes.fromhex("3000 07 060000000001") + bytes(250)
    paired = bytes.fromhex("3102 08 060000000002 04")
    body = common + b"\x00\xff" + plain[:255] + b"\xfe\x04" + plain[255:] + b"\x00\x0a" + paired
    elements = b"\xff\xff" + body[:255] + bytes([242, len(body) - 255]) + body[255:]
    assert mlo_modes.from_elements(elements) == mlo_modes.MloCapabilities(False, True, 2)
    cut_short = {mlo_modes.from_elements(elements[:end]).mode for end in range(len(common))}
    assert cut_short == {None}


def test_the_associations_age_and_a_backhaul_are_announced(hostapd):
    vars(hostapd.clients[A]).update(is_wds=True, connected_s=7)
    (hostapd.host.root / "sys/class/net/ap0.sta1").mkdir(parents=True)
    facts = {mac: (s.get("relay"), s["connected_s"]) for mac, s in announced(hostapd).items()}
    assert facts == {A: (True, 7), B: (None, 100)}


@pytest.mark.parametrize(
    ("signal", "warnings"), [(0, 0), (-105, 0), (-(10**9), 1), (120, 1), ("n/a", 1)]
)
def test_a_signal_that_is_no_reading_is_not_sent(start_hostapd, caplog, signal, warnings):
    ap = access_point(start_hostapd(clients={A: Client((0,), signal=signal), B: Client((0,))}))
    ap.snapshot()
    stations = ap.snapshot().topology()["stations"]
    assert [station["links"][0].get("rssi_dbm") for station in stations] == [None, -50]
    assert len(caplog.messages) == warnings


def test_a_station_that_may_not_yet_send_is_left_out(hostapd):
    hostapd.clients[A].is_authorized = False
    assert list(announced(hostapd)) == [B]


@pytest.mark.parametrize("change", [{"state": "DFS"}, {"freq": 4940}, {"freq": "?"}], ids=str)
def test_a_link_without_a_channel_is_left_out_with_the_stations_that_need_it(hostapd, change):
    hostapd.radios[1].update(change)
    hostapd.clients[B].links = (1,)
    assert list(channels(hostapd)) == [0, 2]
    assert link_ids(announced(hostapd)) == {A: [0, 2]}


def test_the_only_link_on_the_air_does_not_get_the_others_stations(hostapd):
    hostapd.radios[0]["state"] = hostapd.radios[1]["state"] = "DISABLED"
    hostapd.clients |= {B: Client((1,)), C: Client((0, 1))}
    assert link_ids(announced(hostapd)) == {A: [2]}


@on_listing_builds
def test_a_station_leaving_mid_walk_hides_no_other(start_hostapd):
    hostapd = start_hostapd(clients={mac: Client((0,)) for mac in (A, B, C)})
    hostapd.before_answering = lambda c: c.endswith(f"STA-NEXT {B}") and hostapd.clients.pop(B)
    assert list(announced(hostapd)) == [A, C]


@on_listing_builds
def test_an_entry_that_breaks_the_list_hides_no_other(start_hostapd, caplog):
    hostapd = start_hostapd(clients={mac: Client((1,)) for mac in (A, B, C)})
    hostapd.distort = lambda _, reply: reply.replace(B, "garbage")
    assert link_ids(announced(hostapd)) == {A: [1], C: [1]}
    (message,) = caplog.messages
    assert "breaks off with 'garbage" in message


@on(STOCK)
def test_a_station_on_two_bands_lists_is_where_it_came_last(start_hostapd):
    hostapd = start_hostapd(clients={A: Client((0, 2))})

    def as_two_records(command, reply):
        reply = reply.partition("peer_addr")[0]
        return reply.replace("time=100", "time=3") if command.startswith("LINKID 2") else reply

    hostapd.distort = as_two_records
    assert link_ids(announced(hostapd)) == {A: [2]}


@on(STOCK)
def test_a_socket_that_lists_nothing_but_failure_is_an_error(start_hostapd, host):
    hostapd = start_hostapd(clients={}, radios={0: radio(Channel(Band.GHZ_5, 36))})
    hostapd.distort = lambda command, reply: "FAIL" if "STA-" in command else reply
    with pytest.raises(HostapdError, match="breaks off with 'FAIL'"):
        announced(hostapd)


def test_the_build_is_found_without_a_station_or_a_change(start_hostapd, profile):
    hostapd = start_hostapd(clients={})
    assert access_point(hostapd).snapshot().ssids[0].build.name == profile.name
    assert not hostapd.changes


def test_a_socket_that_reaches_one_link_of_several_is_refused_with_the_remedy(hostapd):
    hostapd.takes_link_ids = False
    with pytest.raises(HostapdError, match="--ctrl needs the MLD-wide socket"):
        announced(hostapd)


def test_a_socket_that_is_missing_or_mute_is_named(socket_folder):
    control = ControlSocket(f"{socket_folder}/mute", timeout_s=0.01)
    with pytest.raises(HostapdError, match="/mute: No such file"):
        control.ask("PING")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as mute:
        mute.bind(control.path)
        with pytest.raises(HostapdError, match="/mute: timed out"):
            control.ask("PING")
