import pytest

from mlo_coordinator.adapters import adapter
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.replies import SessionView
from tests.coordination.seeding.seeds import SEED, held, links, release, seed_manually
from tests.support import Site, all_rows, assert_problem, measured, ok, topology

pytestmark = pytest.mark.one_database

PLAN = {"c": [2], "a": [0, 1], "b": [1]}


def test_any_count_is_held_and_the_rest_is_tried_first(site):
    for count in range(len(PLAN) + 1):
        ok(site.post("/session/reset"))
        session = ok(seed_manually(site, PLAN, fixed_stations=count, auto_release=False))
        assert session == site.session()
        assert held(session) == list(PLAN)[:count]
        assert (session["layers"], session["seed"]["fixed_stations"]) == (3 - count, count)
        assert session["seed"]["state"] == ("held" if count else "nothing-held")
        played = list(map(links, site.play(5)))
        assert played[0] == PLAN
        assert all(one[station] == PLAN[station] for one in played for station in held(session))


def test_seeding_supersedes_the_open_round_and_keeps_the_measurements(site):
    site.play(3)
    before, open_round = site.session(), site.allocation()
    site.report("ap1")
    after = ok(seed_manually(site, PLAN, fixed_stations=1))
    assert after["round"] == after["seed"]["round"] == before["round"] + 1
    assert site.rounds()[-1]["ending"] == "superseded"
    assert (after["rounds_measured"], after["baseline"]) == (3, before["baseline"])
    assert site.report("ap2", measured(open_round, "ap2"))["outcome"] == "stale"


def test_stations_that_are_not_named_follow_the_recommendation_unheld(site):
    site.play(5)
    recommended = links(site.session()["best"])
    session = ok(seed_manually(site, {"b": [2, 0]}, fixed_stations=3))
    assert (held(session), session["layers"]) == (["b"], 2)
    assert links(site.allocation()) == recommended | {"b": [0, 2]}


def test_a_station_with_too_few_radios_that_is_not_named_stays_unrestricted(site):
    site.announce("ap2", topology({"id": "c", "max_links": 2}))
    ok(seed_manually(site, {"a": [1]}))
    assert links(site.allocation())["c"] == [0, 1, 2]


def test_the_most_confident_of_those_with_a_choice_are_held(site):
    site.announce("ap2", topology("c", {"id": "d", "steerable": False}))
    stations = [
        {"id": "d", "link_ids": [0, 1, 2]},
        {"id": "a", "link_ids": [0], "confidence": 0.2},
        {"id": "b", "link_ids": [1], "confidence": 0.8},
    ]
    session = ok(site.post(SEED, {"source": "manual", "fixed_stations": 1, "stations": stations}))
    assert (held(session), session["layers"]) == (["b"], 2)


def test_by_default_eight_stations_stay_in_the_tree_and_a_guided_search_holds_none(site):
    assert held(ok(seed_manually(site, PLAN))) == []
    site.announce("ap3", topology(*"defghij"))
    session = ok(seed_manually(site, PLAN))
    expected = (["c", "a"], 8) if session["strategy"] == "bai-mcts" else ([], 10)
    assert (held(session), session["layers"]) == expected
    assert links(site.allocation()).items() >= PLAN.items()


def test_a_seed_outlives_the_service_until_another_or_a_reset(site, serve):
    ok(seed_manually(site, PLAN, fixed_stations=3))
    ok(release(site))
    session = ok(seed_manually(site, {"b": [0]}, fixed_stations=1))
    assert (held(session), session["seed"]["state"]) == (["b"], "held")
    assert Site(serve(), site.name).session() == session
    assert ok(site.post("/session/reset"))["seed"] is None


def test_a_bad_request_names_its_field_and_changes_nothing(http):
    site = Site(http).populate()
    good = {"id": "a", "link_ids": [0]}
    cases = [
        ({"source": "oracle"}, "source"),
        ({"source": "llm"}, "stations"),
        ({"stations": []}, "stations"),
        ({"stations": [good, good]}, "stations[1].id"),
        ({"stations": [good, {**good, "id": "z"}]}, "stations[1].id"),
        ({"stations": [{**good, "link_ids": [7]}]}, "stations[0].link_ids"),
        ({"stations": [{**good, "link_ids": []}]}, "stations[0].link_ids"),
        ({"stations": [{**good, "confidence": 2}]}, "stations[0].confidence"),
        ({"fixed_stations": 4}, "fixed_stations"),
        ({"fixed_stations": -1}, "fixed_stations"),
        ({"fixed_stations": True}, "fixed_stations"),
        ({"base_url": "http://127.0.0.1"}, "base_url"),
    ]
    before = all_rows(http)
    for change, field in cases:
        reply = site.post(SEED, {"source": "manual", "stations": [good], **change})
        assert_problem(reply, 422, field)
    assert_problem(seed_manually(Site(http), PLAN), 404, "network")
    assert all_rows(http) == before


def test_the_examples_are_what_the_service_takes_and_gives(http):
    site = Site(http)
    site.configure()
    site.announce("lobby", examples.TOPOLOGY)
    _, manual = [ok(site.post(SEED, body)) for body in examples.SEEDS]
    assert manual["seed"] == examples.SEEDED_SESSION["seed"] | {"round": manual["round"]}
    view = adapter(SessionView).validate_python(examples.SEEDED_SESSION)
    assert adapter(SessionView).dump_python(view, mode="json") == examples.SEEDED_SESSION


def test_the_session_shows_a_prediction_only_where_there_is_a_model(site):
    assert site.session()["best"]["predicted_throughput_mbps"] is None
    site.play(6)
    session = site.session()
    predicted = session["best"]["predicted_throughput_mbps"]
    assert predicted is None if session["strategy"] == "bai-mcts" else predicted > 0
