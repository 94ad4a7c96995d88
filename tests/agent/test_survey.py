import socket

import pytest

from mlo_coordinator import Topology
from mlo_coordinator.agent.control import Control
from mlo_coordinator.agent.errors import HostapdError
from mlo_coordinator.agent.survey import take_survey
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import A, B, C, control_of
from tests.agent.stand_in import MEDIATEK, QUALCOMM, STOCK, Client, radio


def announced(hostapd):
    """The AP as the service understands its topology."""
    return Topology(**take_survey(control_of(hostapd)).topology()).access_point("ap")


def macs(hostapd):
    return [station.id for station in announced(hostapd).stations]


def test_links_keep_their_ids_and_their_spectrum(start_hostapd):
    channels = {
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
    hostapd = start_hostapd(clients={}, radios={n: radio(c) for n, c in channels.items()})
    assert {link.id: link.channel for link in announced(hostapd).links} == channels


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
    ],
)
def test_other_ways_of_stating_a_width(start_hostapd, freq, channel, fields, width_mhz):
    status = {"state": "ENABLED", "freq": freq, "channel": channel, **fields}
    (link,) = announced(start_hostapd(clients={}, radios={0: status})).links
    assert link.channel.width_mhz == width_mhz


def test_stations_come_from_every_link_once(start_hostapd):
    clients = {A: Client(radios=2), B: Client((1, 2), radios=1), C: Client((2,), signal=-61)}
    stations = announced(start_hostapd(clients=clients)).stations
    assert [(s.id, s.unrestricted, s.max_links, s.steerable) for s in stations] == [
        (A, (0, 1, 2), 2, True),
        (B, (1, 2), 1, True),
        (C, (2,), 1, False),
    ]
    assert [link.rssi_dbm for s in stations for link in s.links] == [None] * 5 + [-61]


@pytest.mark.parametrize("signal", [0, -105, -(10**9), 200])
def test_a_signal_that_is_no_reading_is_not_sent(start_hostapd, signal):
    (station,) = announced(start_hostapd(clients={A: Client((0,), signal=signal)})).stations
    assert station.links[0].rssi_dbm is None


def test_a_station_that_may_not_yet_send_is_left_out(hostapd):
    hostapd.clients[A].flags = "[AUTH][ASSOC]"
    assert macs(hostapd) == [B]


def test_a_link_that_listens_for_radar_is_left_out(hostapd):
    hostapd.radios[1]["state"] = "DFS"
    ap = announced(hostapd)
    assert [link.id for link in ap.links] == [0, 2]
    assert ap.stations[0].unrestricted == (0, 2)


def test_a_station_leaving_mid_walk_hides_no_other(start_hostapd):
    hostapd = start_hostapd(clients={mac: Client((0,)) for mac in (A, B, C)})
    hostapd.before_answering = lambda c: c.endswith(f"STA-NEXT {B}") and hostapd.clients.pop(B)
    assert macs(hostapd) == [A, C]


def test_a_list_that_never_holds_still_is_an_error(start_hostapd):
    hostapd = start_hostapd(clients={f"02:00:00:00:01:{n:02x}": Client((0,)) for n in range(20)})
    hostapd.before_answering = lambda c: "STA-NEXT" in c and hostapd.clients.pop(c[-17:])
    with pytest.raises(HostapdError, match="broke off 5 times, last with 'FAIL'"):
        macs(hostapd)


@pytest.mark.parametrize("dialect", [MEDIATEK, QUALCOMM, STOCK])
def test_the_dialect_is_found_without_a_station_or_a_change(start_hostapd, dialect):
    hostapd = start_hostapd(dialect, clients={})
    found = take_survey(control_of(hostapd)).dialect
    assert (found.name if found else STOCK) == dialect
    assert not hostapd.changes


def test_one_links_socket_is_refused_with_the_remedy(hostapd):
    hostapd.takes_link_ids = False
    with pytest.raises(HostapdError, match="--ctrl needs the MLD-wide socket"):
        announced(hostapd)


def test_a_socket_that_is_missing_or_mute_is_named(socket_folder):
    control = Control(f"{socket_folder}/mute", timeout_s=0.01)
    with pytest.raises(HostapdError, match="/mute: No such file"):
        control.ask("PING")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as mute:
        mute.bind(control.path)
        with pytest.raises(HostapdError, match="/mute: timed out"):
            control.ask("PING")
