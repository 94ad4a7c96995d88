"""Small networks as they are met in the field, through the API, with default settings."""

import pytest

from tests.support import LINKS, Site, empty_database, ok, serving, topology
from tests.support.field import events, links, put_rule, restricted, station
from tests.support.shared_air import SIX, SharedAir

PLUG = {"id": "plug", "steerable": False, "links": [{"link_id": 0}]}


@pytest.fixture(scope="module")
def http():
    """These are long, and what they show does not depend on the database."""
    with empty_database("sqlite") as url, serving(url) as client:
        yield client


@pytest.fixture
def air(http):
    return SharedAir(Site(http))


def test_restrictions_lift_when_a_rush_ends_and_return_with_the_next(air):
    site = air.site
    site.configure(round_budget=30)
    held = air.play(34)[-1]
    assert (held["phase"], air.gain(1) > 0.08) == ("converged", True)
    assert all(air.got[-1][s] > 0.8 * air.alone[-1][s] for s in SIX)

    def a_quarter_are_busy():
        air.busy = {s for s in SIX if air.rng.random() < 0.25}

    air.play(40, a_quarter_are_busy)
    assert air.gain(38) > -0.005
    assert site.session()["following_demand"]
    air.busy = set(SIX)
    assert links(air.play(6)[-1]) == links(held)
    assert [kind for kind, _ in events(site, "demand-moving", "demand-steady")] == [
        "demand-moving",
        "demand-steady",
    ]


@pytest.mark.parametrize("visitor", [PLUG, {"id": "idle phone"}], ids=["plug", "phone"])
def test_an_idle_visitor_changes_nothing_for_the_others(http, visitor):
    quiet, visited = SharedAir(Site(http)), SharedAir(Site(http))

    def comes_or_goes():
        visited.site.announce("ap1", topology(*"abc", *[visitor] * (len(visited.asked) % 2)))

    for alone, beside in zip(quiet.play(14), visited.play(14, comes_or_goes), strict=True):
        assert beside["round"] == alone["round"]
        assert {s: ids for s, ids in links(beside).items() if s in SIX} == links(alone)
    assert len({str(links(asked)) for asked in visited.asked}) > 6


def test_an_idle_visitor_renews_no_budget_and_spoils_no_report(air):
    site = air.site
    site.configure(round_budget=6)
    air.play(8)
    asked = site.allocation()
    readings = [air.reading(s, air.got[-1]) for s in SIX]
    site.report("ap2", {"round": asked["round"], "stations": readings[3:]})
    site.announce("ap1", topology(*"abc", PLUG))
    receipt = site.report("ap1", {"round": asked["round"], "stations": readings[:3]})
    assert (receipt["outcome"], site.rounds()[-1]["ending"]) == ("advanced", "measured")
    air.play(3)
    site.announce("ap1", topology(*"abc"))
    assert site.session()["mode"] == "budget-spent"


def test_a_node_with_two_links_in_one_band_is_left_alone(air):
    high_5_ghz = [{"link_id": n, "band": "5", "channel": c} for n, c in ((1, 100), (2, 149))]
    air.site.announce("ap3", topology("node", links=high_5_ghz))
    air.alone_mbps["node"] = 300
    assert not any("node" in restricted(asked) for asked in air.play(20))
    assert air.gain(10) > 0.04


@pytest.mark.parametrize("told_by", ["topology", "rule"])
def test_a_relays_bytes_count_once(http, told_by):
    site = Site(http)
    site.configure()
    backhaul = {"id": "backhaul", "relay": told_by == "topology"}
    site.announce("root", topology("laptop", backhaul))
    site.announce("mesh", topology("tv", links=[{**LINKS[1], "channel": 149}]))
    if told_by == "rule":
        ok(put_rule(site, "backhaul", relay=True))

    def measure(allocation, ap):
        mbps = {"laptop": 300, "backhaul": 100} if ap == "root" else {"tv": 100}
        readings = [{"id": id_, "throughput_mbps": one} for id_, one in mbps.items()]
        return {"round": allocation["round"], "stations": readings}

    site.play(1, measure)
    assert site.rounds()[-1]["throughput_mbps"] == 400
    assert site.session()["baseline"]["throughput_mbps"] == 400
    assert station(site, "backhaul")["relay"]


def test_a_refusal_outlives_an_absence_and_a_roam(air):
    site = air.site
    air.refusing = {"a"}
    while "a" not in site.session()["refusing_stations"]:
        assert len(air.play(1) and air.asked) < 40
    site.announce("ap1", topology(*"bc"))
    air.busy.remove("a")
    air.play(2)
    site.announce("ap2", topology(*"adef"))
    assert station(site, "a")["steering"] == "refusing"


def test_a_station_that_has_just_joined_can_be_seeded(air):
    air.play(2)
    air.site.announce("ap1", topology(*"abc", "new"))
    seed = {"source": "manual", "stations": [{"id": "new", "link_ids": [1]}]}
    assert ok(air.site.post("/session/seed", seed))["layers"] == 7
