"""Stations and APs come and go, and the search goes on."""

from itertools import islice

import numpy as np
import pytest

from mlo_coordinator import Client, SettingsChange
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.simulation import troubles
from mlo_coordinator.simulation.aps import SimulatedAps
from mlo_coordinator.simulation.reporting import REPORTING
from tests.support import LINKS, Site, assert_problem, measured, ok, topology
from tests.support.field import altered, events, lacking, links, restricted, settle, station

pytestmark = pytest.mark.one_database


@pytest.mark.parametrize("strategy", list(Strategy))
def test_the_allocation_stays_legal_through_churn(service_url, strategy, monkeypatch):
    monkeypatch.setattr(troubles, "CHURN_EVERY_ROUNDS", 3)
    script = troubles.churn(4, np.random.default_rng(2))
    with Client(service_url, "churn") as client:
        client.configure(SettingsChange(strategy=strategy))
        aps = SimulatedAps(client, REPORTING["conflicts"], np.random.default_rng(0), pytest.fail)
        for situation in islice(script, 27):
            asked = aps.play_round(situation).stations
            for true, told in zip(situation.world.network.stations, asked, strict=True):
                assert (told.id, told.ap) == (true.id, true.ap)
                assert told.link_ids in true.link_sets
        assert client.session().rounds_measured == 27


@pytest.mark.parametrize("strategy", list(Strategy))
def test_the_best_links_of_the_others_outlast_a_leave(http, strategy):
    site = Site(http).populate(strategy=strategy)
    held = links(settle(site))
    site.announce("ap2", topology())
    best = links(site.session()["best"])
    assert best.keys() == {"a", "b"}
    assert strategy is Strategy.GUIDED_BAI_MCTS or best == {"a": held["a"], "b": held["b"]}
    assert site.session()["best"]["predicted_throughput_mbps"] or strategy is Strategy.BAI_MCTS


def test_measurements_return_with_a_station_even_through_an_empty_network(site):
    site.play(5)
    before = site.session()["baseline"]
    site.announce("ap1", topology())
    assert site.announce("ap2", topology())["phase"] == "waiting"
    assert site.session()["best"]["stations"] == []
    site.announce("ap2", topology("c"))
    site.announce("ap1", topology("a", "b"))
    assert site.session()["baseline"] == before


def test_a_link_that_disappears_is_given_to_nobody(site):
    site.play(4)
    site.announce("ap1", topology("a", "b", links=LINKS[:2]))
    for allocation in [*site.play(6), site.session()["best"]]:
        assert 2 not in links(allocation)["a"] + links(allocation)["b"]


def test_a_removed_ap_is_no_longer_waited_for(site):
    site.play(3)
    site.report("ap1")
    assert site.http.delete(f"{site.path}/aps/ap2").status_code == 204
    assert links(site.allocation()).keys() == {"a", "b"}
    assert site.report("ap1")["outcome"] == "advanced"
    assert site.session()["rounds_measured"] == 4
    assert_problem(site.http.delete(f"{site.path}/aps/ap2"), 404, "ap")


def test_the_log_says_what_changed_in_pages_from_either_end(site):
    site.announce("ap2", topology("b", "c", "d"))
    site.announce("ap1", topology({"id": "a", "max_links": 1}))
    site.announce("ap2", topology("b", "d"))
    log = site.get("/events")["items"]
    assert [(one["kind"], one["subject"], one["message"]) for one in log[-4:]] == [
        ("station-roamed", "b", "It roamed from ap1 to ap2."),
        ("station-joined", "d", "It joined ap2."),
        ("station-changed", "a", "The link sets that it can be given changed."),
        ("station-left", "c", "It left ap2."),
    ]
    first = site.get("/events", order="newest", limit=3)
    rest = site.get("/events", order="newest", after=first["next"])
    assert (first["items"] + rest["items"], rest["next"]) == (log[::-1], None)
    assert site.get("/events", after=log[-2]["id"])["items"] == log[-1:]


def test_a_seed_whose_stations_have_left_says_so(site):
    site.configure(max_station_loss=1)
    seed = {"source": "manual", "fixed_stations": 1, "stations": [{"id": "c", "link_ids": [1]}]}
    ok(site.post("/session/seed", seed))
    site.announce("ap1", topology("a"))
    assert (site.session()["seed"]["state"], links(site.allocation())["c"]) == ("held", [1])
    site.announce("ap2", topology())
    assert site.session()["seed"]["state"] == "released-by-change"


def test_two_reports_with_different_gaps_make_one_measurement(site):
    first, second = site.play(1, lacking("a")) + site.play(1, lacking("b"))
    assert links(first) == links(second)
    assert [one["ending"] for one in site.rounds()[-2:]] == ["incomplete", "measured"]
    earlier, later = (
        {s["id"]: s["throughput_mbps"] for s in r["stations"]} for r in site.rounds()[-2:]
    )
    total = later["a"] + earlier["b"] + later["c"]
    assert site.session()["baseline"]["throughput_mbps"] == pytest.approx(total)


def test_a_station_that_is_never_reported_is_left_alone_until_it_is(site):
    site.play(3, lacking("a"))
    assert (site.session()["left_out_stations"], site.session()["layers"]) == (["a"], 2)
    assert not any("a" in restricted(one) for one in site.play(4, lacking("a")))
    assert site.session()["rounds_measured"] == 4
    assert station(site, "a")["left_out"] == "unreported"
    site.play(3)
    assert (site.session()["left_out_stations"], site.session()["layers"]) == ([], 3)


def test_a_network_of_empty_reports_waits_without_failing(site):
    site.play(5, lacking("abc"))
    session = site.session()
    assert (session["mode"], session["rounds_measured"]) == ("idle", 0)
    assert links(session["best"]).keys() == {"a", "b", "c"}
    site.play(5)
    assert site.session()["rounds_measured"] == 2


def test_an_unannounced_station_in_a_report_is_ignored(site):
    report = measured(site.allocation(), "ap2")
    report["stations"].append({"id": "stranger", "throughput_mbps": 9000})
    site.report("ap2", report)
    site.report("ap1")
    assert site.session()["baseline"]["throughput_mbps"] < 400


@pytest.mark.parametrize("strategy", list(Strategy))
def test_a_lasting_change_starts_a_new_search_and_a_brief_one_does_not(http, strategy):
    site = Site(http).populate(strategy=strategy)
    held = settle(site)
    changed = altered("a", throughput_mbps=400)
    for allocation in site.play(3, changed) + site.play(25):
        assert (allocation["phase"], links(allocation)) == ("converged", links(held))
    site.play(11, changed)
    assert site.allocation()["phase"] == "searching"
    assert events(site, "drift") == [("drift", None)]
