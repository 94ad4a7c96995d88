"""What the agent tells of its clients, and how it asks them to move."""

import logging
import socket

import pytest

from mlo_coordinator.agent.clients.neighbour_reports import MOST_NEIGHBOURS
from mlo_coordinator.agent.clients.overheard import MOST_BEACONS, MOST_PROBES, Overheard
from mlo_coordinator.agent.errors import CoordinatorError
from mlo_coordinator.agent.fields import Fields
from mlo_coordinator.agent.hostapd.control import ControlSocket
from mlo_coordinator.agent.hostapd.events import BeaconReport, Probe
from mlo_coordinator.agent.hostapd.roaming import read_capabilities
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.profiles import PROFILES, STOCK, WPAD_BASIC
from mlo_coordinator.simulation.hostapd.status import radio
from mlo_coordinator.wifi.channels import Band, Channel
from tests.agent.rig import A, B, C, announced, on

HALL, ATTIC = "06:00:00:00:00:01", "06:00:00:00:00:02"
on_full_builds = on(*(profile for profile in PROFILES if profile.has_wnm))


def bss(bssid=HALL, band="5", channel=149, ssid="a=b"):
    return {"bssid": bssid, "ssid": ssid, "band": band, "channel": channel, "width_mhz": 20}


def transition(station=A, number=1, **target):
    return {"station": station, "id": number, **bss(**target)}


def address(number):
    return f"0a:00:00:00:{number >> 8:02x}:{number & 255:02x}"


def sent(hostapd, verb):
    return [command for command in hostapd.changes if verb in command]


@pytest.fixture
def site(site):
    """The tests make the requests, and the service adds none of its own."""
    site.configure(client_steering="off")
    return site


@pytest.fixture
def hostapd(start_hostapd):
    """One radio on 2.4 GHz, whose clients also hear two other APs."""
    in_range = {HALL: (Channel(Band.GHZ_5, 149), -55), ATTIC: (Channel(Band.GHZ_6, 37), -80)}
    clients = {mac: Client((0,), signal=-72, in_range=in_range) for mac in (A, B)}
    return start_hostapd(radios={0: radio(Channel(Band.GHZ_2_4, 6))}, clients=clients)


@pytest.fixture
def agent(start_agent, hostapd):
    agent = start_agent(hostapd, move_clients=True, interval_s=1)
    agent.wire.neighbours = [bss(), bss(ATTIC, "6", 37)]
    return agent


def test_every_build_tells_what_the_coordinator_needs_without_the_flag(start_agent, hostapd, host):
    hostapd.ssid = r" Caf\xc3\xa9\xc2\xa0\"1\" "
    vars(hostapd.clients[B]).update(bss_transition=False, beacon_modes=("table",), inactive_ms=9500)
    (host.root / "tmp").mkdir()
    (host.root / "tmp/dhcp.leases").write_text(f"0 {A} 192.0.2.7 kitchen-tv *\n0 {B} 192.0.2.8 * *")
    agent = start_agent(hostapd, interval_s=1)
    agent.play()
    hostapd.roaming[0].hear_probe(C, -66)
    readings = agent.play()
    ssid = ' Café\N{NO-BREAK SPACE}"1" '
    assert agent.links[0]["bsss"] == [{"bssid": hostapd.bssid(0), "ssid": ssid}]
    told = ("ssid", "bss_transition", "beacon_reports", "operating_classes", "name")
    assert [[station.get(key) for key in told] for station in agent.stations.values()] == [
        [ssid, True, True, [81, 115, 124, 128, 131], "kitchen-tv"],
        [ssid, False, False, [81, 115, 124, 128, 131], None],
    ]
    assert [(x["rssi_dbm"], x["inactive_s"]) for x in readings.values()] == [
        (-72, 0.02),
        (-72, 9.5),
    ]
    assert agent.reports[-1]["probes"] == [{"id": C, "link_id": 0, "rssi_dbm": -66}]
    assert agent.wire.sent("topology")[-1]["sends_transitions"] is False
    assert not agent.wire.ignored
    assert not hostapd.changes


@pytest.mark.parametrize(
    ("profile", "program", "capabilities"),
    [
        (STOCK, "iw", [True, False]),
        (WPAD_BASIC, "ubus", [True, False]),
        (WPAD_BASIC, "iw", [None] * 2),
    ],
)
def test_capabilities_are_told_as_far_as_the_programs_show_them(
    hostapd, host, program, capabilities
):
    host.installed = {program}
    vars(hostapd.clients[B]).update(bss_transition=False, beacon_modes=())
    for key in ("bss_transition", "beacon_reports"):
        assert [station.get(key) for station in announced(hostapd).values()] == capabilities


@pytest.mark.parametrize(
    ("octets", "classes"),
    [
        ("7351737c8283", (81, 115, 124, 131)),
        ("5173008280", (81, 115)),
        ("0c01020c", None),
        ("51", None),
        ("5z", None),
    ],
    ids=["past the delimiter", "pairs after a zero", "a country's", "only the present", "odd"],
)
def test_only_a_list_of_global_operating_classes_counts(octets, classes):
    assert read_capabilities(Fields(supp_op_classes=octets), b"").operating_classes == classes


@on_full_builds
def test_a_client_is_asked_once_and_politely_and_its_answer_is_reported(agent, hostapd):
    hostapd.clients[B].transition_status = 6
    agent.wire.requests = {"transitions": [transition(A, 1), transition(B, 2)]}
    readings = agent.play()
    assert agent.wire.sent("topology")[0]["sends_transitions"] is True
    assert [reading["transition_status"] for reading in readings.values()] == [0, 6]
    assert [client.moved_to for client in hostapd.clients.values()] == [HALL, None]
    assert not any("transition_status" in reading for reading in agent.play().values())
    assert sent(hostapd, "BSS_TM_REQ") == [
        f"BSS_TM_REQ {mac} pref=1 abridged=1 valid_int=255 neighbor={HALL},47,124,149,9,0301ff"
        for mac in (A, B)
    ]
    agent.wire.requests = {"transitions": [transition(B, 3)]}
    assert agent.play()[B]["transition_status"] == 6
    assert not agent.wire.ignored


@on(STOCK)
def test_the_services_own_move_to_a_better_band_is_carried_out(start_hostapd, start_agent, site):
    five = start_hostapd(radios={0: radio(Channel(Band.GHZ_5, 36, 80))}, clients={})
    client = Client((0,), in_range={five.bssid(0): (Channel(Band.GHZ_5, 36), -55)})
    two = start_hostapd(radios={0: radio(Channel(Band.GHZ_2_4, 6))}, clients={A: client})
    site.configure(client_steering="auto")
    agent = start_agent(two, sockets=[two.path, five.path], move_clients=True, interval_s=1)
    agent.step_until(lambda: client.moved_to)
    assert [bssid for bssid, _ in two.roaming[0].neighbours] == [client.moved_to] == [five.bssid(0)]
    five.clients[A] = Client((0,), connected_s=0)
    agent.play(2)
    assert [move["outcome"] for move in site.get("/client-moves")["moves"]] == ["moved"]


@on(STOCK)
def test_a_round_that_is_replaced_repeats_no_request_and_loses_no_answer(agent, hostapd, clock):
    agent.wire.requests = {"transitions": [transition()], "beacon_requests": [{"station": B}]}
    clock.after(2.5, lambda: hostapd.radios[0].update(freq=2462, channel=11))
    readings = agent.play(2)
    assert agent.reports[0]["stations"] == []
    assert (readings[A]["transition_status"], len(readings[B]["beacons"])) == (0, 2)
    assert (len(sent(hostapd, "BSS_TM_REQ")), len(sent(hostapd, "REQ_BEACON"))) == (1, 1)


@on_full_builds
def test_a_multi_link_client_is_asked_and_heard_on_the_links_own_sockets(
    start_hostapd, start_agent
):
    client = Client((1, 2), in_range={HALL: (Channel(Band.GHZ_5, 149), -55)})
    hostapd = start_hostapd(clients={A: client}, per_link=True)
    agent = start_agent(hostapd, move_clients=True, interval_s=1)
    agent.wire.requests = {"transitions": [transition()]}
    agent.clock.after(1, lambda: hostapd.roaming[2].hear_probe(C, -60))
    reading = agent.play()[A]
    assert (client.moved_to, reading["transition_status"]) == (HALL, 0)
    assert "rssi_dbm" not in reading
    assert agent.reports[-1]["probes"] == [{"id": C, "link_id": 2, "rssi_dbm": -60}]


@on(STOCK)
def test_a_request_that_could_harm_is_refused_and_the_rounds_go_on(agent, hostapd, caplog):
    hostapd.clients |= {C: Client((0,), is_wds=True)}
    hostapd.clients[B].bss_transition = False
    refused = [
        (transition(ssid="guests"), "serves 'guests'"),
        (transition(ssid="a=b "), "serves 'a=b '"),
        (transition(bssid=hostapd.bssid(0)), "already"),
        (transition(B), "does not advertise"),
        (transition(C), "it is a relay"),
        (transition(bssid=f"{HALL} disassoc_timer=1"), "bssid must be"),
        (transition(bssid="ff:ff:ff:ff:ff:ff"), "bssid must be"),
        (transition(channel=7), "must name a channel"),
        (transition(ssid=None), "ssid must be"),
    ]
    for number, (request, cause) in enumerate(refused):
        caplog.clear()
        agent.wire.requests = {"transitions": [request | {"id": number}, transition(address(1))]}
        assert agent.play().keys() == {A, B, C}
        assert caplog.text.count(cause) == 1, (request, caplog.text)
    assert not sent(hostapd, "BSS_TM_REQ")


@on(STOCK)
def test_hostapds_word_on_its_own_bss_outranks_the_coordinators(
    start_hostapd, start_agent, hostapd, caplog
):
    guests = start_hostapd(radios={0: radio(Channel(Band.GHZ_5, 149))}, clients={})
    guests.ssid = "guests"
    agent = start_agent(hostapd, sockets=[hostapd.path, guests.path], move_clients=True)
    agent.wire.requests = {"transitions": [transition(bssid=guests.bssid(0))]}
    agent.play()
    assert "serves 'guests'" in caplog.text
    assert not sent(hostapd, "BSS_TM_REQ")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "start with --move-clients"),
        ({"move_clients": True, "dry_run": True}, f"not sent: BSS_TM_REQ {A}"),
    ],
)
@on(STOCK)
def test_without_the_flag_or_in_a_dry_run_it_only_says_so(
    start_agent, hostapd, caplog, options, said
):
    caplog.set_level(logging.INFO)
    agent = start_agent(hostapd, interval_s=1, **options)
    agent.wire.neighbours = [bss()]
    agent.wire.requests = {"transitions": [transition()], "beacon_requests": [{"station": A}]}
    agent.play(2)
    assert agent.wire.sent("topology")[-1]["sends_transitions"] is False
    assert caplog.text.count(said) == 1
    assert not hostapd.changes


@on(WPAD_BASIC)
def test_a_build_without_wnm_says_that_it_sends_no_transitions(agent):
    agent.play()
    assert agent.wire.sent("topology")[-1]["sends_transitions"] is False


def test_a_beacon_request_names_the_neighbours_channels_in_a_mode_that_the_client_has(
    agent, hostapd
):
    vars(hostapd.clients[B]).update(beacon_modes=("passive",), operating_classes=(81, 124))
    agent.wire.requests = {"beacon_requests": [{"station": A}, {"station": B}, {"station": C}]}
    readings = agent.play()
    hall, attic = {"bssid": HALL, "rssi_dbm": -55}, {"bssid": ATTIC, "rssi_dbm": -80}
    assert [reading["beacons"] for reading in readings.values()] == [[hall, attic], [hall]]
    assert sent(hostapd, "REQ_BEACON")[0] == (
        f"REQ_BEACON {A} 51ff00001e0001ffffffffffff0003613d620201003302510633027c9533028325"
    )
    assert not agent.wire.ignored


@on(STOCK)
def test_what_comes_from_the_air_is_checked_bounded_and_reported_once(agent, hostapd, clock):
    agent.play()
    air = hostapd.roaming[0]
    for number in range(MOST_PROBES + 50):
        air.hear_probe(address(number), -70)
    for mac, signal_dbm in ((C, -60), (C, -85), ("ff:ff:ff:ff:ff:ff", -50), (HALL, 0), ("x", -50)):
        air.hear_probe(mac, signal_dbm)
    for number in range(MOST_BEACONS + 5):
        air.emit(f"BEACON-RESP-RX {A} 1 00 {'00' * 13}64ff{address(number).replace(':', '')}")
    for odd in ("04 ", "00 0102", f"00 {'00' * 13}ffff060000000001", f"00 {'64' * 14}{'ff' * 7}"):
        air.emit(f"BEACON-RESP-RX {B} 1 {odd}")
    air.emit(f"BSS-TM-RESP {B} status_code=1 bss_termination_delay=0")
    readings = agent.play()
    probes = agent.reports[-1]["probes"]
    assert (len(probes), probes[-1]) == (MOST_PROBES, {"id": C, "link_id": 0, "rssi_dbm": -60})
    assert len(readings[A]["beacons"]) == MOST_BEACONS
    assert not readings[B].keys() & {"beacons", "transition_status"}
    assert "beacons" not in agent.play()[A]
    assert "probes" not in agent.reports[-1]
    assert not agent.wire.ignored


@on(STOCK)
def test_a_restarted_hostapd_gets_its_neighbours_and_is_the_only_one_listened_to(agent, hostapd):
    agent.play()
    hostapd.stop()
    hostapd.start()
    agent.play()
    assert len(hostapd.roaming[0].neighbours) == 2
    (listener,) = hostapd.roaming[0].listeners
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as another_program:
        another_program.sendto(f"<3>RX-PROBE-REQUEST sa={B} signal=-40".encode(), listener)
    hostapd.roaming[0].hear_probe(C, -66)
    agent.play()
    assert [probe["id"] for probe in agent.reports[-1]["probes"]] == [C]
    agent.supervisor.stop()
    # hostapd answers in order, so by this reply it has read the agent's last words.
    ControlSocket(hostapd.path).ask("STATUS")
    assert not hostapd.roaming[0].listeners


@on(STOCK)
def test_an_ap_without_stations_reports_its_probes_each_interval(start_agent, hostapd, clock):
    hostapd.clients.clear()
    agent = start_agent(hostapd, interval_s=4)
    clock.after(5, lambda: hostapd.roaming[0].hear_probe(C, -66))
    agent.step_until(lambda: clock.now() > 13)
    assert [(x["stations"], len(x.get("probes", ()))) for x in agent.reports] == [
        ([], 0),
        ([], 1),
        ([], 0),
    ]
    hostapd.clients[A] = Client((0,))
    assert list(agent.play()) == [A]


def test_a_signal_that_has_waited_a_minute_for_a_report_is_dropped(clock):
    overheard = Overheard(clock)
    overheard.note(Probe(A, 0, -50))
    overheard.note(BeaconReport(A, (HALL, -50)))
    clock.sleep(61)
    overheard.note(Probe(B, 0, -70))
    assert overheard.take_probes() == [{"id": B, "link_id": 0, "rssi_dbm": -70}]
    assert overheard.take_station(A)["beacons"] is None


def test_neighbour_reports_follow_the_coordinator_and_spare_other_peoples(
    agent, start_agent, hostapd, clock
):
    ssid, database = b"a=b".hex(), hostapd.roaming[0].neighbours
    others = {(ATTIC, ssid): "060000000002af09000083250e0603000000", (HALL, "6f"): "00" * 13}
    database |= others
    agent.wire.neighbours += [bss(address(1), ssid="guests"), bss(address(2)), {"bssid": 7}]
    agent.play(2)
    assert database == others | {
        (HALL, ssid): "0600000000012f0000007c9509",
        (address(2), ssid): "0a00000000022f0000007c9509",
    }
    assert len(agent.wire.sent("neighbour-reports")) == 1
    successor = start_agent(hostapd, move_clients=True, interval_s=1)
    successor.wire.neighbours = [bss(channel=36)]
    successor.play()
    assert database == others | {(HALL, ssid): "0600000000012f000000732409"}
    successor.wire.neighbours = [bss(address(number)) for number in range(100)]
    clock.sleep(300)
    successor.play()
    assert len(database) == len(others) + MOST_NEIGHBOURS
    successor.supervisor.stop()
    assert database == others


@on(STOCK)
def test_an_older_service_or_a_missing_setting_costs_only_the_neighbour_reports(
    agent, hostapd, caplog
):
    def without_the_route(route, send):
        if route == "neighbour-reports":
            raise CoordinatorError("the coordinator answered 404", 404)
        return send()

    agent.wire.neighbours, agent.wire.intercept = None, without_the_route
    hostapd.settings["rrm_neighbor_report"] = 0
    assert agent.play(3).keys() == {A, B}
    assert (len(agent.wire.sent("topology")), len(agent.wire.sent("neighbour-reports"))) == (1, 1)
    assert caplog.text.count("set rrm_neighbor_report=1") == 1
