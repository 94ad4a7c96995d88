"""One cause gives one finding, with its start and end, and a healthy site has none."""

import pytest

from tests.support import ok
from tests.support.corridor import Corridor, sticky
from tests.support.school import LAPTOP, PHONE, TABLET, Device, iso, unix

pytestmark = pytest.mark.one_database


def slow_down(school, factor):
    for device in (LAPTOP, PHONE):
        school.devices[device].mbps *= factor


def test_a_congested_room_is_found_by_room_and_clock_time_weeks_later(school, clock):
    school.busy["room-4"], began = 0.85, clock.now + 60
    slow_down(school, 0.08)
    school.play(9)
    assert school.site.get()["health"]["findings"] == {"radio-congested": 1}
    school.busy["room-4"], ended = 0.1, clock.now + 60
    slow_down(school, 1 / 0.08)
    school.play(4)
    clock.now += 21 * 24 * 3600
    school.play(2)
    (finding,) = school.findings(ap="room-4", since=iso(began + 100), until=iso(began + 200))
    assert (unix(finding["since"]), unix(finding["until"])) == (began, ended)
    assert finding["message"] == (
        "The 5 GHz radio of room-4 was congested: channel 36 was 95% busy, "
        "and throughput was 92% lower than usual."
    )
    assert "85% of the airtime" in finding["cause"]
    assert (
        school.found(until=iso(began - 1))
        == school.found(ap="room-5", kind="radio-congested")
        == []
    )
    during = school.site.get("/aps/room-4/history", since=iso(began + 240), until=iso(began + 300))
    assert during["items"][0]["radios"][1]["others_airtime"] > 0.5


def test_a_drop_needs_clients_that_want_more(school):
    slow_down(school, 0.1)
    for device in (LAPTOP, PHONE):
        school.devices[device].backlogged = False
    assert school.play(6).found() == []
    school.devices[LAPTOP].backlogged = True
    assert school.play(5).found() == [("throughput-drop", "room-4")]


def test_downloads_on_other_radios_do_not_raise_what_is_expected(school):
    school.devices["cam"] = Device("room-5", 60, link=0, told={"operating_classes": [81]})
    school.devices["tv"] = Device("room-5", 5, backlogged=False)
    school.devices["pc"] = Device("room-5", 1, link=0, backlogged=False)
    school.play(12)
    del school.devices["cam"], school.devices[TABLET]
    school.devices["new"] = Device("room-5", 40)
    assert school.play(6).found() == []


def test_a_weak_client_is_not_also_a_drop_at_its_ap(school):
    school.devices[TABLET].dbm, school.devices[TABLET].mbps = -83, 4
    assert school.play(2).found() == []
    assert school.play(4).found() == [("weak-client", TABLET)]
    del school.devices[TABLET]
    assert school.play(1).found(open=True) == []


def test_a_client_that_a_dead_ap_drove_away_is_that_aps_finding(school):
    school.dead = {"room-5"}
    school.devices[TABLET] = Device("hall", 3, -84)
    assert school.play(9).found() == [("ap-offline", "room-5")]


def test_a_client_that_another_ap_hears_well_is_sticky(http, site, clock):
    corridor = Corridor(site, {"tv": sticky(probes=True)}, client_steering="advise")
    for ap in ("ap1", "ap2"):
        http.delete(f"{site.path}/aps/{ap}")
    for _ in range(8):
        clock.now += 60
        corridor.play()
    (finding,) = site.get("/findings")["items"]
    assert (finding["kind"], finding["subject"], finding["ap"]) == ("sticky-client", "tv", "far")
    assert "at near" in finding["cause"]


def test_only_a_client_that_can_do_better_is_found_on_2_4_ghz(school):
    school.devices[TABLET].link = 0
    school.devices["sensor"] = Device("room-4", 0.2, link=0, backlogged=False)
    school.devices["far"] = Device("room-4", 1, -72, 0, False, {"operating_classes": [81, 115]})
    assert school.play(6).found() == [("client-on-2.4-ghz", TABLET)]


def test_reconnecting_is_found_and_walking_through_is_not(school, clock):
    school.devices[LAPTOP].told["connected_s"] = 840
    for ap in ("room-5", "hall"):
        school.devices[PHONE].ap = ap
        school.devices[LAPTOP].dbm -= 1
        school.play(2)
    assert school.found() == []
    for age_s in (30, 10, 40, 20, 5):
        school.devices[TABLET].told["connected_s"] = age_s
        school.play(1)
    assert school.found() == [("client-reconnecting", TABLET)]
    last_at = clock.now
    school.step_s = 100
    (finding,) = school.play(10).findings()
    assert (unix(finding["until"]), finding["message"]) == (
        last_at,
        f"{TABLET} kept reconnecting to room-5: 4 times.",
    )


def test_clients_that_all_reconnect_together_are_one_finding_about_their_ap(school):
    school.devices["pc"] = Device("room-4")
    everyone = dict(school.play(1).devices)
    for _ in range(3):
        school.devices = {TABLET: everyone[TABLET]}
        school.play(1).devices = everyone
        school.play(1)
    assert school.found() == [("ap-dropping-clients", "room-4")]


def test_findings_come_in_pages_with_the_gravest_first(school):
    school.dead, school.devices[TABLET].dbm = {"hall"}, -85
    school.play(7)
    first = school.site.get("/findings", limit=1)
    second = ok(school.site.http.get(f"{school.site.path}/findings?after={first['next']}"))
    assert [page["items"][0]["severity"] for page in (first, second)] == ["critical", "warning"]
    assert school.found(station=TABLET.upper()) == school.found(ap="room-5")
