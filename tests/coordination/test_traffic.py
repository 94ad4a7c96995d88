"""Stations with nothing to send, and clients that refuse."""

import pytest

from mlo_coordinator.bench.live_runs import running
from tests.support import Site, measured, topology
from tests.support.field import (
    altered,
    events,
    knowledge,
    links,
    play_until,
    restricted,
    settle,
    station,
)

pytestmark = pytest.mark.one_database

IDLE = altered("abc", throughput_mbps=0.2, backlogged=False)
HUSHED = altered("abc", throughput_mbps=0.2)


@pytest.mark.parametrize("quiet", [IDLE, HUSHED], ids=["flagged", "unflagged"])
def test_an_idle_network_teaches_nothing_and_is_left_alone(site, quiet):
    site.play(4)
    play_until(site, restricted)
    baseline = site.session()["baseline"]
    assert not any(map(restricted, site.play(8, quiet)[2:]))
    assert site.session()["mode"] == "idle"
    play_until(site, lambda _: not site.session()["following_demand"], limit=12)
    assert site.session()["baseline"] == pytest.approx(baseline, rel=0.02)
    assert len(events(site, "network-idle", "network-busy")) == 2


@pytest.mark.parametrize("quiet", [IDLE, HUSHED], ids=["flagged", "unflagged"])
def test_a_chosen_allocation_is_lifted_for_an_idle_spell_and_returns_after_it(site, quiet):
    held = settle(site)
    assert not any(map(restricted, site.play(30, quiet)[2:]))
    assert links(site.play(6)[-1]) == links(held)
    assert (site.allocation()["phase"], len(events(site, "budget-spent"))) == ("converged", 1)


@pytest.mark.parametrize("trouble", ["bursts", "unflagged-bursts"])
def test_on_off_traffic_is_not_chased(trouble):
    with running(trouble, 6, "totals", seed=0) as run:
        run.until(150)
        assert run.gain(100) >= 0.99
        late = [asked.stations for _, asked in run.played[-50:]]
        assert sum(any(one.restricted for one in stations) for stations in late) < 25


def test_links_that_carry_nothing_are_not_taken_for_idleness(http):
    def only_link_0_works(allocation, ap):
        mbps = 50 * (0 in allocation["stations"][0]["link_ids"])
        return {"round": allocation["round"], "stations": [{"id": "a", "throughput_mbps": mbps}]}

    site = Site(http)
    site.configure(strategy="bai-mcts")
    site.announce("ap1", topology("a"))
    tried = [tuple(links(one)["a"]) for one in site.play(30, only_link_0_works)]
    assert {ids for ids in tried if 0 in ids} == {(0,), (0, 1), (0, 2), (0, 1, 2)}
    assert 1 <= sum(0 not in ids for ids in tried) <= 2
    assert 0 in links(site.session()["best"])["a"]


def test_a_station_without_traffic_does_not_count_as_starved(http):
    site = Site(http).populate(objective="max-min")
    asleep = altered("b", throughput_mbps=0, backlogged=False)
    site.play(16, asleep)
    assert station(site, "b")["left_out"] == "idle"
    assert site.session()["best"]["worst_station_mbps"] >= 10
    site.play(3)
    assert station(site, "b")["left_out"] is None


def test_a_refused_round_is_credited_to_nothing(site):
    asked = play_until(site, lambda one: "a" in restricted(one))
    before = knowledge(site)
    site.play(1, altered("a", applied=False, throughput_mbps=9000))
    assert site.rounds()[-1]["ending"] == "not-applied"
    assert knowledge(site) == before
    spared, again = site.play(2)
    assert links(spared) == {**links(asked), "a": [0, 1, 2]}
    assert links(again) == links(asked)
    assert events(site, "station-refused", "station-unsteerable") == [("station-refused", "a")]


def test_a_stubborn_client_is_asked_three_times_and_again_much_later(site, monkeypatch):
    monkeypatch.setattr("mlo_coordinator.rollout.links.UNSTEERABLE_ROUNDS", 10)
    stubborn = altered("a", applied=False)
    play_until(site, lambda one: "a" in restricted(one))
    asked = ["a" in restricted(one) for one in site.play(6, stubborn)]
    assert asked == [True, False, True, False, False, True]
    session, a = site.session(), station(site, "a")
    assert (session["refusing_stations"], session["layers"]) == (["a"], 2)
    assert (a["steering"], a["unrestricted_until_round"]) == ("refusing", session["round"] + 9)
    assert not any("a" in restricted(one) for one in site.play(10, stubborn))
    assert site.session()["layers"] == 3
    play_until(site, lambda one: "a" in restricted(one), measured)
    site.play(1, stubborn)
    assert station(site, "a")["unrestricted_until_round"] == site.session()["round"] + 19
