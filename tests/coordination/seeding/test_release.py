import pytest

from mlo_coordinator.search.config import SafeguardConfig
from tests.coordination.seeding.seeds import links, release, seed_manually
from tests.support import all_rows, assert_problem, ok

pytestmark = pytest.mark.one_database

BAD = {"a": [0], "b": [0]}
GOOD = {"a": [1, 2], "b": [1, 2]}
# The first review, and the rounds that it measures.
REVIEW = SafeguardConfig()
REVIEWED = REVIEW.first_review_rounds + REVIEW.first_review_rounds_per_layer + 15


def link_zero_hurts(allocation, ap):
    """Link 0 alone gives 5 Mbit/s, all three links give 85, and the other two give 100."""
    readings = [
        {"id": s["id"], "throughput_mbps": max(5, sum(50 if n else -15 for n in s["link_ids"]))}
        for s in allocation["stations"]
        if s["ap"] == ap
    ]
    return {"round": allocation["round"], "stations": readings}


def state_after_review(site):
    for _ in range(REVIEWED // 5):
        site.play(5, link_zero_hurts)
        if (state := site.session()["seed"]["state"]) != "held":
            break
    return state


def test_measurements_release_a_bad_seed(site):
    ok(seed_manually(site, BAD, fixed_stations=2))
    assert state_after_review(site) == "released-by-measurement"
    assert site.session()["layers"] == 3
    assert links(site.session()["best"])["a"] != BAD["a"]
    assert ok(release(site))["seed"]["state"] == "released-by-measurement"


def test_a_bad_seed_that_holds_every_station_is_released_too(site):
    ok(seed_manually(site, BAD | {"c": [0]}, fixed_stations=3))
    assert state_after_review(site) == "released-by-measurement"


def test_a_good_seed_stays_held(site):
    ok(seed_manually(site, GOOD, fixed_stations=2))
    assert state_after_review(site) == "held"
    assert links(site.session()["best"]).items() >= GOOD.items()


def test_an_operator_may_insist_on_a_bad_seed(site):
    ok(seed_manually(site, BAD, fixed_stations=2, auto_release=False))
    assert state_after_review(site) == "held"
    assert links(site.allocation()).items() >= BAD.items()


def test_an_operator_releases_a_seed_once(site):
    assert_problem(release(site), 404)
    ok(seed_manually(site, BAD, fixed_stations=2, auto_release=False))
    site.play(2)
    before = site.session()
    after = ok(release(site))
    assert after["seed"] == before["seed"] | {"state": "released-by-operator"}
    assert (after["layers"], after["rounds_measured"]) == (3, 2)
    assert site.rounds()[-1]["ending"] == "superseded"
    rows = all_rows(site.http)
    assert ok(release(site)) == after
    assert all_rows(site.http) == rows
    assert any(links(one)["a"] != BAD["a"] for one in site.play(3))
