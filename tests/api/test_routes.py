import pytest
from sqlalchemy import exc

from mlo_coordinator.storage.migrate import VERSION_TABLE
from tests.support import Site, all_rows, assert_problem, database_of, ok, topology


@pytest.fixture
def site(shared_http):
    return Site(shared_http).populate()


def test_put_creates_a_network_that_waits_for_stations(shared_http):
    site = Site(shared_http)
    created = ok(shared_http.put(site.path))
    assert created == site.get() == site.configure()
    assert (created["name"], created["aps"], created["station_count"]) == (site.name, [], 0)
    nothing = {"stations": [], "channels": [], "transitions": [], "beacon_requests": []}
    assert site.allocation() == {"round": 0, "phase": "waiting"} | nothing
    session = site.session()
    assert (session["phase"], session["layers"], session["waiting_for"]) == ("waiting", 0, [])
    assert (session["best"]["stations"], session["best"]["throughput_mbps"]) == ([], None)


def test_a_setting_that_is_left_out_keeps_its_value(site):
    before = site.configure(objective="max-min", epsilon=0.05, delta=0.2, seed=2**63 - 1)
    after = site.configure(round_timeout_s=30)
    assert before["settings"]["seed"] == 2**63 - 1
    assert after["settings"] == {**before["settings"], "round_timeout_s": 30}


def test_only_a_changed_search_setting_restarts_the_search(site):
    site.play(2)
    before = site.session()
    site.configure(**site.get()["settings"])
    site.configure(round_timeout_s=30)
    assert site.session() == before
    site.configure(objective="proportional-fair")
    after = site.session()
    assert (after["rounds_measured"], after["round"]) == (0, before["round"] + 1)


def test_networks_are_listed_by_name_in_pages(http):
    for name in "dbca":
        Site(http, name).configure()
    first = ok(http.get("/v1/networks", params={"limit": 2}))
    last = ok(http.get("/v1/networks", params={"limit": 2, "after": first["next"]}))
    assert [one["name"] for one in first["items"] + last["items"]] == list("abcd")
    assert last["next"] is None


def test_delete_removes_every_row_of_that_network_and_no_other(site):
    site.play(3)
    before = all_rows(site.http)
    doomed = Site(site.http).populate()
    doomed.play(4)
    assert site.http.delete(doomed.path).status_code == 204
    assert all_rows(site.http) == before
    assert_problem(site.http.delete(doomed.path), 404, "network")


def test_network_ap_and_station_see_the_same_allocation(site):
    whole = site.allocation()
    a, b, c = whole["stations"]
    assert site.get("/aps/ap1/allocation") == {**whole, "stations": [a, b]}
    assert site.get("/stations/c/allocation") == {**whole, "stations": [c]}
    assert (site.get()["aps"], site.get()["station_count"]) == (["ap1", "ap2"], 3)


def test_a_station_is_unrestricted_exactly_when_it_has_all_its_links(site):
    channels = {0: ("2.4", 1), 1: ("5", 36), 2: ("6", 37)}
    site.configure(strategy="bai-mcts")
    stations = [one for allocation in site.play(10) for one in allocation["stations"]]
    assert {station["restricted"] for station in stations} == {True, False}
    for station in stations:
        assert station["restricted"] == (station["link_ids"] != [0, 1, 2])
        assert station["links"] == [
            {"link_id": n, "band": channels[n][0], "channel": channels[n][1]}
            for n in station["link_ids"]
        ]


@pytest.mark.parametrize("route", ["", "/aps/ap1", "/stations/a"])
def test_an_etag_holds_until_the_round_changes(site, route):
    url = f"{site.path}{route}/allocation"
    etag = site.http.get(url).headers["etag"]
    site.report("ap1")
    for held in (etag, f"W/{etag}", f'"other", {etag}', "*"):
        reply = site.http.get(url, headers={"If-None-Match": held})
        assert (reply.status_code, reply.content, reply.headers["etag"]) == (304, b"", etag)
    site.report("ap2")
    reply = site.http.get(url, headers={"If-None-Match": etag})
    assert ok(reply)["round"] == 3
    assert reply.headers["etag"] != etag


def test_history_comes_in_pages_with_what_was_asked_and_measured(site):
    played = site.play(4)
    first = site.get("/session/rounds", limit=3)
    last = site.get("/session/rounds", limit=3, after=first["next"])
    superseded, *closed = first["items"] + last["items"]
    assert last["next"] is None
    assert (superseded["ending"], superseded["throughput_mbps"]) == ("superseded", None)
    for one, allocation in zip(closed, played, strict=True):
        assert (one["round"], one["ending"]) == (allocation["round"], "measured")
        links = [[s["link_ids"] for s in each["stations"]] for each in (one, allocation)]
        assert links[0] == links[1]
        total = sum(station["throughput_mbps"] for station in one["stations"])
        assert one["throughput_mbps"] == pytest.approx(total)


def test_what_does_not_exist_is_named(site):
    nowhere = Site(site.http)
    for route in ("", "/allocation", "/session", "/session/rounds", "/aps/ap1/allocation"):
        assert_problem(site.http.get(nowhere.path + route), 404, "network")
    assert_problem(nowhere.post("/aps/ap1/topology", topology("a")), 404, "network")
    assert_problem(nowhere.post("/session/reset"), 404, "network")
    assert_problem(site.http.get(f"{site.path}/aps/ap9/allocation"), 404, "ap")
    assert_problem(site.post("/aps/ap9/reports", {"round": 2, "stations": []}), 404, "ap")
    assert_problem(site.http.get(f"{site.path}/stations/z/allocation"), 404, "station")
    assert_problem(site.http.get("/v2"), 404)
    assert_problem(site.post("/allocation"), 405)


def test_readiness_follows_the_schema_and_liveness_does_not(http):
    assert ok(http.get("/readyz")) == {"status": "ok"}
    with database_of(http).writing() as connection:
        connection.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = 'future'")
    assert_problem(http.get("/readyz"), 503)
    assert ok(http.get("/healthz")) == {"status": "ok"}


def test_a_database_that_is_away_gives_503_and_keeps_its_details(site, monkeypatch):
    def refuse():
        raise exc.OperationalError("connect", None, OSError("private-host is down"))

    monkeypatch.setattr(database_of(site.http).engine, "connect", refuse)
    for reply in (site.http.get("/readyz"), site.post("/session/reset")):
        assert_problem(reply, 503)
        assert "retry-after" in reply.headers
        assert "private-host" not in reply.text
