"""An AP is judged by when it was last heard, and looking changes nothing."""

import pytest

from mlo_coordinator.monitoring.liveness import Contact
from tests.support import Site, all_rows, ok, serving
from tests.support.school import School, unix
from tests.support.scraping import scrape

pytestmark = pytest.mark.one_database


def shown(site):
    routes = "", "/session", "/aps", "/findings", "/events", "/session/rounds", "/history"
    metrics = scrape(site.http)
    gauges = metrics["mlo_networks_stalled",], metrics["mlo_aps_missing", "silent"]
    return [*map(site.get, routes), gauges]


def test_the_first_look_names_every_ap_that_has_stopped(school, clock):
    stopped_at = clock.now
    clock.now += 12 * 60
    assert scrape(school.site.http)["mlo_networks_stalled",] == 1
    (listed,) = ok(school.site.http.get("/v1/networks"))["items"]
    assert listed["health"]["offline_aps"] == sorted(school.aps)
    assert listed["health"]["condition"] == "critical"
    findings = school.findings()
    assert sorted(x["subject"] for x in findings) == sorted(school.aps)
    assert {(x["kind"], unix(x["since"]), x["until"]) for x in findings} == {
        ("ap-offline", stopped_at, None)
    }
    assert "Every AP" in findings[0]["cause"]
    session = school.site.session()
    assert (session["mode"], session["silent_aps"]) == ("silent", sorted(school.aps))
    assert shown(school.site)[-1] == (1, 3)


def test_looking_again_and_again_changes_nothing(school, clock):
    clock.now += 12 * 60
    first, stored = shown(school.site), all_rows(school.site.http, even_observations=True)
    assert shown(school.site) == first
    for _ in range(4):
        clock.now += 200
        assert shown(school.site)[3:] == first[3:]
    assert all_rows(school.site.http, even_observations=True) == stored


def test_an_ap_without_clients_goes_offline_and_its_outage_is_kept(school, clock):
    school.dead, last_seen = {"hall"}, clock.now
    school.play(5)
    assert school.found() == []
    school.play(2)
    hall = school.site.get("/aps/hall")
    assert (hall["state"], hall["online"], unix(hall["last_seen"])) == ("silent", False, last_seen)
    (ongoing,) = school.findings()
    school.dead = set()
    back_at = school.play(1).clock.now
    assert school.site.get("/aps/hall")["state"] == "empty"
    for _ in range(2):
        (ended,) = school.findings()
        assert (ended["id"], unix(ended["until"])) == (ongoing["id"], back_at)
        assert (ended["message"], ended["cause"]) == ("hall was offline.", ongoing["cause"])
        school.play(2)


def test_polls_alone_keep_an_ap_online_unless_a_viewer_makes_them(database_url, clock):
    with serving(database_url, clock, token="owner") as http:
        http.headers["Authorization"] = "Bearer owner"
        site = Site(http).populate()
        viewer = ok(http.post("/v1/tokens", json={"name": "wall", "role": "viewer"}))["token"]
        for _ in range(10):
            clock.now += 50
            site.get("/aps/ap1/allocation")
            as_viewer = {"Authorization": f"Bearer {viewer}"}
            ok(http.get(f"{site.path}/aps/ap2/allocation", headers=as_viewer))
        assert [ap["name"] for ap in site.get("/aps", online=False)["items"]] == ["ap2"]


def test_an_ap_that_calls_rarely_is_given_longer(http, clock):
    school = School(Site(http), clock, step_s=900).play(4)
    clock.now += 2000
    assert school.found() == []
    clock.now += 400
    assert len(school.found()) == 3


def test_one_outage_is_not_taken_for_a_pace_and_a_long_time_out_hides_none():
    contact = Contact.first(0, round_timeout_s=1e6)
    for now in (60, 120, 7200):
        contact = contact.after_call(now, round_timeout_s=1e6)
    assert contact.is_offline(7200 + 400)


def test_retiring_an_ap_ends_its_finding_and_keeps_its_history(school, clock):
    school.dead = {"room-5"}
    school.play(8)
    assert school.site.http.delete(f"{school.site.path}/aps/room-5").status_code == 204
    school.aps.remove("room-5")
    del school.devices[next(x for x, device in school.devices.items() if device.ap == "room-5")]
    school.play(2)
    assert (school.found(open=True), school.found()) == ([], [("ap-offline", "room-5")])
    assert school.site.get("/aps/room-5/history")["items"][0]["throughput_mbps"] == 60
