"""A dead AP stalls nobody, and APs wait for each other before they measure."""

import pytest

from mlo_coordinator.adapters import adapter
from mlo_coordinator.cli.terminal.assessment import concerns
from mlo_coordinator.schemas.replies import SessionView
from tests.support import assert_problem, measured, ok, topology
from tests.support.field import TIMEOUT_S, events, links, restricted
from tests.support.scraping import scrape

pytestmark = pytest.mark.one_database


@pytest.fixture
def lame(site, clock):
    """The network after ap2 has missed three rounds."""
    site.play(2)
    for _ in range(3):
        assert site.session()["silent_aps"] == []
        site.report("ap1")
        clock.now += TIMEOUT_S
    return site


def test_rounds_go_on_without_a_silent_ap(lame):
    session = lame.session()
    assert (session["silent_aps"], session["waiting_for"]) == (["ap2"], ["ap1"])
    assert [ap["state"] for ap in lame.get("/aps")["items"]] == ["awaited", "silent"]
    for _ in range(5):
        assert "c" in links(lame.allocation()).keys() - restricted(lame.allocation())
        assert lame.report("ap1")["outcome"] == "advanced"
    assert lame.rounds()[-1]["stations"][2]["throughput_mbps"] is None
    session = lame.session()
    assert session["rounds_measured"] == 7
    assert session["best"]["worst_station_mbps"] > 0
    assert links(session["best"]).keys() == {"a", "b", "c"}


@pytest.mark.parametrize("sign", ["report", "stale report", "topology", "ready"])
def test_any_word_from_it_brings_it_back(lame, sign):
    allocation = lame.allocation()
    lame.report("ap1")
    if sign == "topology":
        lame.announce("ap2", topology("c"))
    elif sign == "ready":
        ok(lame.post("/aps/ap2/ready", {"round": allocation["round"]}))
    else:
        lame.report("ap2", measured(allocation if sign != "report" else lame.allocation(), "ap2"))
    session = lame.session()
    assert (session["silent_aps"], session["waiting_for"]) == ([], ["ap1", "ap2"])
    assert session["layers"] == 3
    assert events(lame, "ap-silent", "ap-returned") == [
        ("ap-silent", "ap2"),
        ("ap-returned", "ap2"),
    ]


def test_one_that_returns_and_does_not_report_costs_one_round(lame, clock):
    lame.announce("ap2", topology("c"))
    lame.report("ap1")
    clock.now += TIMEOUT_S
    assert lame.session()["silent_aps"] == ["ap2"]


def test_one_that_keeps_returning_without_a_report_is_backed_off(lame, clock):
    returns = 0
    for _ in range(40):
        lame.announce("ap2", topology("c"))
        returns += lame.report("ap1")["outcome"] != "advanced"
        clock.now += TIMEOUT_S
    assert 2 <= returns <= 4


def test_one_that_is_always_late_stays_out_until_it_is_in_time(lame, clock):
    first_missed = {**lame.allocation(), "round": lame.allocation()["round"] - 3}
    assert lame.report("ap2", measured(first_missed, "ap2"))["outcome"] == "stale"
    lame.announce("ap2", topology("c"))
    assert lame.report("ap1")["outcome"] == "advanced"
    assert lame.session()["late_aps"] == [{"name": "ap2", "took_s": 3 * TIMEOUT_S}]
    assert scrape(lame.http)["mlo_aps_missing", "late"] == 1
    lame.report("ap2")
    assert (lame.session()["late_aps"], lame.session()["silent_aps"]) == ([], [])


def test_when_all_are_late_status_names_the_time_out_and_raising_it_helps(site, clock):
    for _ in range(3):
        asked = site.allocation()
        clock.now += 300
        for ap in ("ap1", "ap2"):
            site.report(ap, measured(asked, ap))
    session = adapter(SessionView).validate_python(site.session())
    assert concerns(session)[0].text == "2 APs late: raise round_timeout_s above 300 s"
    assert scrape(site.http)["mlo_networks_stalled",] == 1
    site.configure(round_timeout_s=400)
    clock.now += 300
    site.play(1)
    assert (site.rounds()[-1]["ending"], site.session()["silent_aps"]) == ("measured", [])


def test_an_ap_that_waits_for_a_dead_one_is_not_taken_for_dead(site, clock):
    for _ in range(3):
        ok(site.post("/aps/ap1/ready", {"round": site.allocation()["round"]}))
        clock.now += TIMEOUT_S
    assert site.session()["silent_aps"] == ["ap2"]


def test_misses_that_are_not_in_a_row_do_not_add_up(site, clock):
    for _ in range(4):
        site.report("ap1")
        clock.now += TIMEOUT_S
        site.play(1)
    assert events(site, "ap-silent") == []


def test_when_all_fall_silent_the_best_is_offered_and_the_search_is_kept(site, clock):
    site.play(6)
    trial = site.allocation()
    for _ in range(3):
        clock.now += TIMEOUT_S
        session = site.session()
    assert (session["mode"], session["silent_aps"]) == ("silent", ["ap1", "ap2"])
    assert links(site.allocation()) == links(session["best"])
    assert site.report("ap1")["outcome"] == "recorded"
    assert site.report("ap2")["outcome"] == "advanced"
    assert site.session()["rounds_measured"] == 7
    assert links(trial) in (links(site.allocation()), links(session["best"]))


def test_ready_names_the_aps_that_have_neither_applied_nor_reported(site):
    site.announce("ap3", topology("d"))
    number = site.allocation()["round"]

    def ready(ap):
        return ok(site.post(f"/aps/{ap}/ready", {"round": number}))

    assert ready("ap1") == ready("ap1") == {"round": number, "waiting_for": ["ap2", "ap3"]}
    site.report("ap3")
    assert ready("ap2") == ready("ap1") == {"round": number, "waiting_for": []}
    site.report("ap1")
    site.report("ap2")
    assert ready("ap1") == {"round": number + 1, "waiting_for": ["ap1", "ap2", "ap3"]}
    assert_problem(site.post("/aps/ap1/ready", {"round": number + 2}), 409, "round")
    assert_problem(site.post("/aps/ap9/ready", {"round": number}), 404, "ap")
