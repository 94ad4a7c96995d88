"""Demand that moves, through the API."""

import pytest

from mlo_coordinator.bench.floor.pins import Pins
from mlo_coordinator.bench.floor.runs import Case, by_coordinator, own_coordinator
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.world import Floor
from tests.support import Site, ok, serving, topology
from tests.support.field import command, events, links, play_until, put_rule, restricted, station

SMALL = Mix(aps=2, stations=12)
NEAR = {"id": "near", "mlo_mode": "str", "links": [{"link_id": n, "rssi_dbm": -45} for n in (1, 2)]}
FAR = {
    "id": "far",
    "mlo_mode": "str",
    "links": [{"link_id": 1, "rssi_dbm": -62}, {"link_id": 2, "rssi_dbm": -72}],
}
PHY_MBPS = {"near": {1: 1300, 2: 2400}, "far": {1: 550, 2: 200}}


def served_in_turn(*busy):
    """An AP gives each busy station on a link the same bytes, so a slow one holds up the rest."""

    def measure(allocation, _):
        given, mbps = links(allocation), dict.fromkeys(links(allocation), 0)
        for link in (1, 2):
            users = [s for s in busy if link in given[s]]
            for user in users:
                mbps[user] += 0.55 / sum(1 / PHY_MBPS[s][link] for s in users)
        mbps["tv"] = 20
        readings = [
            {"id": s, "throughput_mbps": one, "backlogged": s in busy, "uplink_mbps": 0}
            for s, one in mbps.items()
        ]
        return {"round": allocation["round"], "stations": readings}

    return measure


BOTH = served_in_turn("near", "far")


def home(http, **settings):
    site = Site(http)
    site.configure(**settings)
    site.announce("ap", topology(NEAR, FAR, {"id": "tv", "links": [{"link_id": 0}]}))
    return site


@pytest.fixture
def site(shared_http):
    return home(shared_http)


def test_a_slow_station_is_moved_while_it_holds_another_up_and_no_longer(site):
    assert not any(map(restricted, site.play(3, served_in_turn("far"))))
    site.play(8, BOTH)
    session = site.session()
    assert (links(site.allocation())["far"], session["following_demand"]) == ([1], True)
    assert session["realised_gain"]["low"] > 0
    reasons = {one["id"]: one["reason"] for one in session["restrictions"]}
    assert reasons["far"] == station(site, "far")["reason"]
    assert reasons["far"].startswith("It is kept on 5 GHz so that near runs about ")
    site.play(2, served_in_turn("far"))
    assert not restricted(site.allocation())
    assert ("station-unrestricted", "far") in events(site, "station-unrestricted")


def test_a_stream_that_its_restriction_holds_up_is_freed(site):
    def streaming(is_held_up):
        def measure(allocation, ap):
            report = BOTH(allocation, ap)
            is_short = is_held_up and "far" in restricted(allocation)
            report["stations"][0] |= {"throughput_mbps": 75 - 5 * is_short, "backlogged": is_short}
            return report

        return measure

    play_until(site, lambda asked: "far" in restricted(asked), streaming(False), limit=8)
    asked = site.play(5, streaming(True))
    assert ["far" in restricted(one) for one in asked] == [True] * 3 + [False] * 2


def test_an_observer_and_a_paused_network_restrict_nobody(shared_http):
    observer, paused = home(shared_http, observe_only=True), home(shared_http)
    paused.play(4, BOTH)
    command(paused, "pause")
    for site in (observer, paused):
        assert not any(map(restricted, site.play(4, BOTH)))
    assert "far" in restricted(observer.session()["best"])
    assert observer.session()["realised_gain"] == {"estimate": 0, "low": 0, "high": 0}
    assert not events(observer, "station-restricted")


def test_rules_bind_the_follower(site):
    ok(put_rule(site, "far", excluded=True))
    assert not any("far" in restricted(asked) for asked in site.play(6, BOTH))


def test_a_restart_changes_no_decision(database_url):
    with serving(database_url) as http:
        expected, site = home(http).play(6, BOTH), home(http)
    played = []
    for _ in range(3):
        with serving(database_url) as site.http:
            played += site.play(2, BOTH)
    assert played == expected
    assert any(map(restricted, played))


@pytest.mark.parametrize(
    ("settings", "limit"),
    [
        ({}, 0.2),
        ({"strategy": "bai-mcts"}, 1),
        ({"objective": "max-min"}, 1),
        ({"objective": "max-min", "max_station_loss": 0.1}, 0.1),
    ],
)
def test_the_loss_limit_has_a_default_until_the_operator_sets_it(shared_http, settings, limit):
    site = Site(shared_http)
    site.configure()
    assert site.configure(**settings)["settings"]["max_station_loss"] == limit
    back = site.configure(strategy="guided-bai-mcts", objective="throughput")["settings"]
    assert back["max_station_loss"] == settings.get("max_station_loss", 0.2)


def test_users_of_a_floor_gain_and_the_session_knows_by_how_much():
    outcome = by_coordinator(Case(SMALL), rounds=80, seed=3)
    low, _, high = outcome.claimed
    assert min(outcome.whole.total, outcome.whole.fair) > 1.015
    assert outcome.whole.changes < 0.5
    assert low < outcome.recent_gain < high < low + 0.15


def test_the_session_says_so_when_an_operators_pins_hurt():
    outcome = by_coordinator(Case(SMALL, pins=Pins()), rounds=20, seed=3)
    assert outcome.recent_gain < -0.3
    assert outcome.claimed[2] < -0.2


def test_where_nobody_wants_more_nothing_is_done():
    floor = Floor(Mix(aps=2, stations=12, bulk_share=0, absent_share=0.2, spell_rounds=6), seed=1)
    with own_coordinator() as client:
        aps = FloorAps(client, floor)
        rounds = [aps.play_round() for _ in range(25)]
    assert not any(station.restricted for asked in rounds for station in asked.stations)
    assert rounds[-1].round - rounds[0].round == 24
