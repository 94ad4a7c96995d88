"""Roll-ups of each network, AP, radio and client."""

import pytest

from mlo_coordinator.adapters import adapter
from mlo_coordinator.schemas.monitoring import ApHistory, NetworkHistory, StationHistory
from tests.support import Site, all_rows, assert_problem, measured, serving
from tests.support.school import LAPTOP, School, iso, unix


def test_the_open_step_shows_at_once_and_is_the_same_once_it_is_stored(site, clock):
    clock.now += 0.25
    report = measured(site.allocation(), "ap1")
    site.report("ap1", report)
    (step,) = site.get("/stations/a/history")["items"]
    assert step["throughput_mbps"] == pytest.approx(report["stations"][0]["throughput_mbps"], 1e-4)
    for _ in range(3):
        clock.now += 200
        site.announce("ap2", {"links": [], "stations": []})
    assert site.get("/stations/a/history")["items"] == [
        step | {"restricted": pytest.approx(0.5, abs=0.5)}
    ]


def test_each_series_has_what_was_reported_in_the_form_of_the_spec(school):
    school.devices[LAPTOP].ap, school.devices[LAPTOP].dbm = "room-5", -61
    school.play(9)
    pages = {
        NetworkHistory: school.site.get("/history"),
        ApHistory: school.site.get("/aps/room-4/history"),
        StationHistory: school.site.get(f"/stations/{LAPTOP.upper()}/history"),
    }
    for form, page in pages.items():
        assert adapter(form).dump_python(adapter(form).validate_python(page), mode="json") == page
    network, room, laptop = (page["items"] for page in pages.values())
    assert (network[-1]["throughput_mbps"], network[-1]["stations"]) == (240, 3)
    assert [room[0]["throughput_mbps"], room[-1]["throughput_mbps"]] == [180, 80]
    radio = room[0]["radios"][1]
    assert (radio["channel"], radio["throughput_mbps"], radio["airtime"]) == (36, 180, 0.1)
    facts = "ap", "rssi_dbm", "phy_rate_mbps", "airtime", "band", "channel"
    assert [laptop[0][fact] for fact in facts] == ["room-4", -55, 400, 0.25, "5", 36]
    assert [laptop[-1][fact] for fact in facts[:2]] == ["room-5", -61]


@pytest.mark.one_database
def test_ranges_steps_and_pages(school, clock):
    school.play(10)
    path = "/aps/room-4/history"
    whole = school.site.get(path)["items"]
    first = school.site.get(path, limit=2)
    assert first["items"] + school.site.get(path, after=first["next"])["items"] == whole
    assert school.site.get(path, since=whole[1]["at"], until=whole[2]["at"])["items"] == whole[1:3]
    assert len(school.site.get(path, step_s=3600)["items"]) == 1
    assert school.site.get(path, since=iso(clock.now + 5))["items"] == []
    unescaped = school.site.http.get(f"{school.site.path}{path}?since={iso(clock.now - 10)}")
    assert unix(unescaped.json()["items"][0]["at"]) >= clock.now - 10
    for query, field in (("since=today", "since"), ("since=2027-01-02&until=2027-01-01", "until")):
        assert_problem(school.site.http.get(f"{school.site.path}{path}?{query}"), 422, field)
    for unknown in ("aps", "stations"):
        assert_problem(school.site.http.get(f"{school.site.path}/{unknown}/nobody/history"), 404)


def test_history_and_marks_outlast_rounds_and_events_and_then_go(database_url, clock):
    with serving(database_url, clock, keep_rounds=1, keep_events=1, keep_history_days=2) as http:
        school = School(Site(http), clock).play(2)
        school.site.configure(client_steering="off")
        for _ in range(26):
            school.site.post("/session/pause")
            school.site.post("/session/resume")
        clock.now += 24 * 3600
        page = school.play(2).site.get(f"/stations/{LAPTOP}/history", until=iso(clock.now - 3600))
        assert page["items"]
        assert "The operator set client_steering = off." in [x["message"] for x in page["marks"]]
        assert not school.site.get("/events", kind="settings-changed")["items"]
        clock.now += 3 * 24 * 3600
        school.play(2)
        tables = {table for table, _ in all_rows(http)}
        assert "marks" not in tables
        assert len(school.site.get(f"/stations/{LAPTOP}/history")["items"]) <= 2


@pytest.mark.one_database
def test_a_report_that_is_too_late_for_its_round_is_history(site, clock):
    late = measured(site.allocation(), "ap2")
    clock.now += 300
    assert site.report("ap2", late)["outcome"] == "stale"
    assert site.get("/stations/c/history")["items"][-1]["throughput_mbps"] > 0
