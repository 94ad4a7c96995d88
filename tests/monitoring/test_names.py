"""Names, searching, filters, and forgetting a client."""

import pytest

from mlo_coordinator.domain.names import Names
from tests.support import Site, all_rows, assert_problem, ok, topology
from tests.support.corridor import Corridor, sticky
from tests.support.field import put_rule
from tests.support.school import LAPTOP, PHONE, TABLET, iso

NAME = "Zoë\N{NO-BREAK SPACE}<b>50%_\\1</b> 👩\N{ZERO WIDTH JOINER}🏫"


def give(site, route, name):
    assert site.http.put(f"{site.path}{route}/name", json={"name": name}).status_code == 204


def ids(site, **query):
    return [station["id"] for station in site.get("/stations", **query)["items"]]


def test_the_operators_name_wins_and_applies_to_the_past(school):
    site = school.site
    site.announce("room-4", school.topology("room-4") | {"name": "Physics"})
    assert site.get("/aps/room-4")["display_name"] == "Physics"
    assert site.get("/events", station=LAPTOP)["items"][0]["message"] == "laptop-7 joined Physics."
    give(site, f"/stations/{LAPTOP}", NAME)
    give(site, "/aps/room-4", "Room 4")
    joined = site.get("/events", station=LAPTOP)["items"][0]
    assert (joined["subject_name"], joined["message"]) == (NAME, f"{NAME} joined Room 4.")
    school.devices[LAPTOP].dbm = -84
    assert school.play(5).findings()[0]["message"].startswith(f"{NAME} has a weak signal at Room 4")
    site.http.delete(f"{site.path}/stations/{LAPTOP}/name")
    assert site.get(f"/stations/{LAPTOP}")["name"] == "laptop-7"


def test_a_search_takes_any_spelling_and_finds_clients_that_have_left(school, clock):
    site = school.site
    give(site, f"/stations/{PHONE}", NAME)
    for has_left in (False, True):
        for text in ("AA-BB-CC-DD-EE-FF", "aabb.ccdd.eeff", "AABBCCDDEEFF", "ee:ff"):
            assert ids(site, q=text) == [TABLET]
        assert (ids(site, q="LAPTOP"), ids(site, q="zoe <"), ids(site, q="%_")) == (
            [LAPTOP],
            [PHONE],
            [PHONE],
        )
        assert ids(site, ap="room-4", connected=not has_left) == [LAPTOP, PHONE]
        school.devices = {}
        school.play(1)
    gone = site.get(f"/stations/{LAPTOP}")
    assert (ids(site), gone["connected"], gone["name"]) == ([], False, "laptop-7")
    assert [x["name"] for x in ok(site.http.get("/v1/networks?q=ROOM-5"))["items"]] == ["school"]
    assert ok(site.http.get("/v1/networks?q=annex"))["items"] == []


@pytest.mark.one_database
def test_events_and_rounds_take_the_filters_that_people_guess(school, clock):
    began = clock.now
    school.devices[TABLET].ap = "hall"
    site = school.play(2).site
    kinds = [x["kind"] for x in site.get("/events", since=iso(began + 1), station=TABLET)["items"]]
    assert kinds[:2] == ["station-left", "station-joined"]
    added = site.get("/events", kind="ap-added,paused", ap="hall", until=iso(began))["items"]
    assert [(x["kind"], x["subject"]) for x in added] == [("ap-added", "hall")]
    assert 0 < len(site.get("/session/rounds", since=iso(began + 1))["items"]) < len(site.rounds())


def test_only_whole_ids_are_replaced():
    names = Names({"ap1": "Hall", "a": "Printer", "36": "Lab"})
    text = "It left ap1, ap10 and ap1-b for a radio on 36 at ap1."
    assert names.within(text, "a") == "Printer left Hall, ap10 and ap1-b for a radio on 36 at Hall."


@pytest.mark.parametrize("has_left", [False, True])
def test_a_forgotten_client_is_in_no_row(http, clock, has_left):
    site = Site(http)
    corridor = Corridor(site, {LAPTOP: sticky(told={"name": "secret-host"}), PHONE: sticky()})
    site.announce("lab", topology())
    give(site, f"/stations/{LAPTOP}", "secret name")
    for _ in range(10):
        clock.now += 100
        corridor.play()
    assert len(corridor.outcomes()) == 2
    assert "secret name" in str(corridor.moves())
    ok(put_rule(site, LAPTOP, excluded=True))
    corridor.clients[LAPTOP].present = not has_left
    corridor.play(1)
    assert http.delete(f"{site.path}/stations/{LAPTOP}").status_code == 204
    rows = all_rows(http, even_observations=True)
    assert [table for table, row in rows if LAPTOP in row or "secret" in row] == []
    assert_problem(http.get(f"{site.path}/stations/{LAPTOP}/history"), 404)
    assert site.get(f"/stations/{PHONE}/history")["items"]
    corridor.clients[LAPTOP].present = False
    corridor.play(2)


@pytest.mark.one_database
def test_the_search_goes_on_without_a_forgotten_client(site):
    site.announce("ap2", topology("c", TABLET))
    site.play(12)
    assert site.http.delete(f"{site.path}/stations/{TABLET}").status_code == 204
    assert [table for table, row in all_rows(site.http) if TABLET in row] == []
    site.play(3)
    assert site.session()["rounds_measured"] == 15
