"""What an operator can ask for."""

from itertools import pairwise

import pytest

from mlo_coordinator.search.settings import Strategy
from tests.support import LINKS, Site, all_rows, assert_problem, measured, ok, topology
from tests.support.field import (
    altered,
    command,
    events,
    links,
    put_rule,
    restricted,
    settle,
    station,
)

pytestmark = pytest.mark.one_database


@pytest.fixture(params=list(Strategy))
def site(shared_http, request):
    return Site(shared_http).populate(strategy=request.param)


def test_rules_hold_in_every_round_and_in_the_recommendation(site):
    site.play(3)
    assert ok(put_rule(site, "a", pinned_link_ids=[2, 0]))["link_ids"] == [0, 2]
    ok(put_rule(site, "b", forbidden_band_pairs=[["6GHz", 5]]))
    ok(put_rule(site, "c", excluded=True))
    seen = [*site.play(12), site.session()["best"]]
    for given in map(links, seen):
        assert (given["a"], given["c"]) == ([0, 2], [0, 1, 2])
        assert not {1, 2} <= set(given["b"])
    assert len({tuple(links(one)["b"]) for one in seen}) > 1
    assert [s["steering"] for s in site.get("/stations")["items"]] == [
        "pinned",
        "search",
        "excluded",
    ]
    assert site.http.delete(f"{site.path}/stations/a/rule").status_code == 204
    assert site.session()["layers"] == 2
    assert_problem(site.http.delete(f"{site.path}/stations/a/rule"), 404, "station")


def test_a_pin_keeps_its_bands_on_another_ap_and_waits_where_it_cannot(site):
    ok(put_rule(site, "a", pinned_link_ids=[2]))
    command(site, "reset")
    site.announce("ap3", topology("a", links=[{**LINKS[2], "link_id": 7}, LINKS[1]]))
    assert links(site.allocation())["a"] == [7]
    site.announce("ap3", topology("a", links=LINKS[:2]))
    assert "6 GHz" in station(site, "a")["rule_suspended"]
    assert events(site, "rule-suspended") == [("rule-suspended", "a")]
    for ap in ("ap1", "ap3"):
        site.announce(ap, topology())
    assert [rule["station"] for rule in site.get("/rules")["items"]] == ["a"]
    assert links(site.announce("ap1", topology("a")))["a"] == [2]


@pytest.mark.parametrize(
    ("who", "rule", "reason"),
    [
        ("a", {"pinned_link_ids": [9]}, "has no link 9"),
        ("a", {"pinned_link_ids": []}, "pinned_link_ids"),
        ("single", {"pinned_link_ids": [0, 1]}, "max_links is 1"),
        ("a", {"pinned_link_ids": [1, 3]}, "one link in each band"),
        ("legacy", {"pinned_link_ids": [1]}, "cannot be steered"),
        ("legacy", {"forbidden_band_pairs": [[5, 6]]}, "cannot be steered"),
        ("a", {"pinned_link_ids": [1, 2], "forbidden_band_pairs": [[5, 6]]}, "forbidden pair"),
        ("a", {"pinned_link_ids": [1], "excluded": True}, "never restricted"),
        ("a", {"forbidden_band_pairs": [[5, "5g"]]}, "different bands"),
        ("a", {"pin": [1]}, "pin"),
        ("a", {}, "empty"),
    ],
)
def test_an_impossible_rule_is_refused_with_the_reason(shared_http, who, rule, reason):
    site = Site(shared_http)
    site.configure()
    stations = ("a", {"id": "single", "max_links": 1}, {"id": "legacy", "steerable": False})
    second_5_ghz = {"link_id": 3, "band": "5", "channel": 149}
    site.announce("ap1", topology(*stations, links=[*LINKS, second_5_ghz]))
    before, reply = all_rows(shared_http), put_rule(site, who, **rule)
    assert_problem(reply, 422)
    assert reason in reply.json()["detail"]
    assert all_rows(shared_http) == before


def test_a_pause_holds_the_best_and_the_search_resumes_where_it_was(site):
    site.play(7)
    trial, paused = site.allocation(), command(site, "pause")
    assert command(site, "pause") == paused
    for allocation in site.play(3, altered("abc", throughput_mbps=9)):
        assert (allocation["phase"], links(allocation)) == ("paused", links(paused["best"]))
    assert (site.rounds()[-1]["ending"], site.rounds()[-1]["throughput_mbps"]) == ("paused", 27)
    resumed = command(site, "resume")
    assert (resumed["phase"], resumed["best"]) == ("searching", paused["best"])
    assert links(site.allocation()) == links(trial)


def test_a_join_during_a_pause_moves_nobody(site):
    site.play(7)
    held = links(command(site, "pause")["best"])
    site.announce("ap2", topology("c", "d"))
    assert links(site.allocation()) == {**held, "d": [0, 1, 2]}


def test_observing_restricts_nobody_and_spends_no_budget(site):
    site.play(5)
    ok(put_rule(site, "a", pinned_link_ids=[1]))
    site.configure(observe_only=True, round_budget=6, max_changes_per_round=1)
    assert not any(map(restricted, site.play(10)))
    session = site.session()
    assert (session["mode"], links(session["best"])["a"]) == ("observing", [1])
    site.configure(observe_only=False)
    assert (site.session()["mode"], links(site.allocation())["a"]) == ("trial", [1])


def test_an_observer_is_shown_a_prediction_and_no_measured_gain(shared_http):
    site = Site(shared_http)
    site.configure(observe_only=True)
    rivals = [
        {"id": id_, "links": [{"link_id": n, "conflicts": list("abc")} for n in range(3)]}
        for id_ in "abc"
    ]
    site.announce("ap1", topology(*rivals))
    site.play(3)
    session = site.session()
    assert restricted(session["best"])
    assert (session["best"]["throughput_mbps"], session["gain"]) == (None, None)
    assert session["best"]["predicted_throughput_mbps"] > 0


def test_a_cap_limits_each_rounds_changes_and_the_search_still_gains(site):
    site.configure(max_changes_per_round=1)
    played = list(map(links, site.play(30)))
    assert max(sum(old[s] != new[s] for s in old) for old, new in pairwise(played)) == 1
    assert max(len([ids for ids in one.values() if len(ids) < 3]) for one in played) == 3
    assert site.session()["gain"] > 0


def test_a_budget_holds_the_best_until_it_is_raised(site):
    held = settle(site)
    assert (site.session()["mode"], links(site.session()["best"])) == ("budget-spent", links(held))
    assert events(site, "budget-spent", "converged") == [("budget-spent", None)]
    site.configure(round_budget=100)
    assert site.session()["mode"] == "trial"
    assert site.session()["rounds_measured"] == 20


def test_a_choice_that_measures_worse_than_the_baseline_is_given_up(site):
    def lucky_at_first(allocation, ap):
        report = measured(allocation, ap)
        is_lucky = allocation["phase"] == "searching"
        for reading in report["stations"]:
            reading["throughput_mbps"] = (
                (105 if is_lucky else 94) if restricted(allocation) else 100
            )
        return report

    site.configure(round_budget=5, max_station_loss=1)
    site.play(5, lucky_at_first)
    assert restricted(site.allocation())
    site.play(40, lucky_at_first)
    assert not restricted(site.allocation())
    assert events(site, "fell-back") == [("fell-back", None)]


def test_status_shows_the_worst_station_and_jains_index(site):
    for ap, mbps in (("ap1", {"a": 10, "b": 20}), ("ap2", {"c": 30})):
        readings = [{"id": id_, "throughput_mbps": one} for id_, one in mbps.items()]
        site.report(ap, {"round": site.allocation()["round"], "stations": readings})
    assert site.session()["baseline"] == pytest.approx(
        {"throughput_mbps": 60, "worst_station_mbps": 10, "jain_index": 3600 / (3 * 1400)}
    )


@pytest.mark.parametrize(
    ("objective", "link_id"), [("throughput", 0), ("proportional-fair", 1), ("max-min", 2)]
)
def test_each_objective_has_its_own_winner(site, objective, link_id):
    shares = {(0,): (200, 10), (1,): (130, 50), (2,): (70, 70), (0, 1, 2): (40, 40)}

    def measure(allocation, _):
        mbps = shares[tuple(links(allocation)["a"])]
        readings = [{"id": s, "throughput_mbps": m} for s, m in zip("ab", mbps, strict=True)]
        return {"round": allocation["round"], "stations": readings}

    site.announce("ap2", topology())
    site.announce("ap1", topology({"id": "a", "max_links": 1}, {"id": "b", "steerable": False}))
    site.configure(objective=objective, max_station_loss=1)
    site.play(25, measure)
    assert links(site.session()["best"])["a"] == [link_id]
