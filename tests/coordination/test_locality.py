"""What happens in one neighbourhood leaves the others alone."""

import pytest

from tests.support import LINKS, Site, measured, ok, topology
from tests.support.field import TIMEOUT_S, altered, events, lacking, links, put_rule, restricted

pytestmark = pytest.mark.one_database

FAR_LINKS = [{**link, "channel": x} for link, x in zip(LINKS, (11, 149, 133), strict=True)]
WEST, EAST = set("abcd"), set("wxyz")


@pytest.fixture
def site(http):
    """Two pairs of APs that share no spectrum, after their first round."""
    site = Site(http)
    site.configure(max_station_loss=1)
    for ap, stations in {"west1": "ab", "west2": "cd", "east1": "wx", "east2": "yz"}.items():
        site.announce(ap, topology(*stations, links=LINKS if "west" in ap else FAR_LINKS))
    site.play(1)
    return site


@pytest.fixture
def held(site):
    """The east's links, once both searches are over."""
    site.configure(round_budget=8)
    site.play(12)
    assert site.allocation()["phase"] == "converged"
    site.configure(round_budget=8)
    assert restricted(site.allocation()) & EAST
    return east(site.allocation())


def east(allocation):
    return {station: ids for station, ids in links(allocation).items() if station in EAST}


def neighbourhoods(site):
    found = {}
    for ap in site.get("/aps")["items"]:
        found.setdefault(ap["neighbourhood"], []).append(ap["name"])
    return sorted(found.values())


def test_aps_that_share_no_spectrum_are_searched_apart_and_at_once(site):
    assert neighbourhoods(site) == [["east1", "east2"], ["west1", "west2"]]
    tried = [restricted(allocation) for allocation in site.play(4)]
    assert any(own & WEST and own & EAST for own in tried)
    assert site.session()["layers"] == 8


def test_a_leave_restarts_one_search_and_the_round_goes_on(site, held):
    number = site.allocation()["round"]
    site.report("east1")
    site.announce("west1", topology("a"))
    assert (site.allocation()["round"], site.session()["waiting_for"]) == (
        number,
        ["east2", "west1", "west2"],
    )
    for ap in site.session()["waiting_for"]:
        site.report(ap)
    played = site.play(6)
    assert played[0]["phase"] == "searching"
    assert all(east(allocation) == held for allocation in played)


def test_demand_that_moves_in_one_is_followed_there_alone(site, held):
    played = site.play(4, altered("ab", throughput_mbps=0, backlogged=False))
    assert events(site, "demand-moving") == [("demand-moving", "west1")]
    assert all(east(allocation) == held for allocation in played)
    assert not restricted(played[-1]) & set("ab")


@pytest.mark.parametrize("trouble", [lacking("a"), altered(WEST, applied=False)])
def test_a_gap_or_a_refusal_costs_only_its_neighbourhood_the_round(site, trouble):
    played = site.play(2, trouble)
    assert [one["ending"] for one in site.rounds()[-2:]] == ["measured"] * 2
    assert east(played[0]) != east(played[1])


def test_a_pin_takes_effect_at_once(site, held):
    ok(put_rule(site, "a", pinned_link_ids=[0]))
    assert (links(site.allocation())["a"], east(site.allocation())) == ([0], held)


def test_an_ap_waits_to_measure_only_for_its_neighbours(site):
    body = {"round": site.allocation()["round"]}
    assert ok(site.post("/aps/east1/ready", body))["waiting_for"] == ["east2"]


def test_a_dead_ap_costs_the_others_a_short_wait_once(site, held, clock):
    asked = site.allocation()
    ok(site.post("/aps/west2/ready", {"round": asked["round"]}))
    clock.now += 5
    for ap in ("east1", "east2"):
        site.report(ap)
    clock.now += TIMEOUT_S / 5
    assert site.session()["silent_aps"] == ["west1"]
    assert site.rounds()[-1]["ending"] == "timed-out"
    outcomes = [site.report(ap)["outcome"] for ap in ("east1", "east2", "west2")]
    assert (outcomes[-1], east(site.allocation())) == ("advanced", held)


def test_an_ap_that_is_slow_but_within_the_time_out_is_waited_for(site, clock):
    outcomes = []
    for _ in range(3):
        asked = site.allocation()
        clock.now += 5
        for ap in ("east1", "east2", "west1"):
            site.report(ap)
        clock.now += TIMEOUT_S / 3
        outcomes.append(site.report("west2", measured(asked, "west2"))["outcome"])
    assert outcomes == ["stale", "advanced", "advanced"]


def test_a_seed_spans_neighbourhoods(site):
    stations = [{"id": "a", "link_ids": [1]}, {"id": "w", "link_ids": [2]}]
    body = {"source": "manual", "stations": stations, "fixed_stations": 2, "auto_release": False}
    ok(site.post("/session/seed", body))
    assert all((links(x)["a"], links(x)["w"]) == ([1], [2]) for x in site.play(3))
    session = ok(site.http.delete(f"{site.path}/session/seed"))
    assert (session["seed"]["state"], session["layers"]) == ("released-by-operator", 8)
    assert events(site, "seed-released") == [("seed-released", None)]


def test_a_new_ap_joins_its_neighbours_and_a_removed_one_leaves(site, held):
    site.announce("west3", topology("e", "f"))
    site.play(1)
    site.http.delete(f"{site.path}/aps/west1").raise_for_status()
    assert all(east(allocation) == held for allocation in site.play(3))
    assert neighbourhoods(site) == [["east1", "east2"], ["west2", "west3"]]


def test_the_papers_search_keeps_the_network_as_one(site):
    site.configure(strategy="bai-mcts")
    site.play(2)
    assert len(neighbourhoods(site)) == 1
