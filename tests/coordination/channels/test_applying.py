"""A plan goes out in stages, and comes back if it does harm."""

from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy

import pytest

from tests.support import Site, assert_problem, ok, serving
from tests.support.field import TIMEOUT_S, events, restricted
from tests.support.spectrum import Office, moves, reason


@pytest.fixture
def office(shared_http):
    return Office(Site(shared_http))


def kinds(office, *wanted):
    return [kind for kind, _ in events(office.site, *wanted)]


def until_asked(office):
    while not (switches := office.site.allocation()["channels"]):
        office.play()
    return switches


def test_a_plan_is_applied_a_band_at_a_time_and_then_advised_to_stay(office):
    office.play(3)
    advice, began = office.plan(), office.site.allocation()["round"]
    assert moves(office.apply()) == moves(advice) == moves(office.apply({}))
    assert office.site.session()["mode"] == "switching-channels"
    assert office.see_it_through()["state"] == "applied"
    assert office.site.allocation()["round"] - began <= 10
    stages = [[s["link_id"] for own in one.values() for s in own] for one in office.asked if one]
    assert stages == [[1], [0]]
    assert all(office.tuned[ap][link] == to for (ap, link), to in moves(advice).items())
    assert moves(office.plan()) == {}
    assert kinds(office, "plan-started", "switch-asked", "switch-made", "plan-applied") == [
        *("plan-started", "switch-asked", "switch-made", "switch-asked", "switch-made"),
        "plan-applied",
    ]


def test_a_poll_sees_a_switch_come_and_go(office):
    office.apply()
    (switch,) = until_asked(office)
    path = f"{office.site.path}/aps/{switch.pop('ap')}/allocation"
    asked = office.site.http.get(path)
    assert ok(asked)["channels"] == [switch]
    assert switch.keys() == {"link_id", "channel", "width_mhz", "center_channel"}
    etag = {"If-None-Match": asked.headers["ETag"]}
    assert office.site.http.get(path, headers=etag).status_code == 304
    cancelled = ok(office.site.post("/channel-plan/cancel"))
    assert (cancelled["under_way"], cancelled["last_plan"]["state"]) == (False, "cancelled")
    assert ok(office.site.http.get(path, headers=etag))["channels"] == []


def test_a_plan_outlasts_restarts_and_racing_workers_start_just_one(database_url):
    with serving(database_url) as first, serving(database_url) as second:
        office = Office(Site(first))
        path = f"{office.site.path}/channel-plan/apply"
        with ThreadPoolExecutor() as pool:
            replies = list(pool.map(lambda http: ok(http.post(path)), [first, second] * 2))
        assert all(moves(reply) == moves(replies[0]) != {} for reply in replies)
    for _ in range(3):
        with serving(database_url) as office.site.http:
            office.play(4)
            ending = kinds(office, "plan-started", "plan-applied")
    assert ending == ["plan-started", "plan-applied"]


def test_an_ap_that_ignores_a_switch_is_asked_for_three_rounds_and_then_planned_around(office):
    office.deaf = {ap for ap, _ in moves(office.apply())}
    deaf = set(moves(office.plan()))
    assert office.see_it_through()["state"] == "failed"
    assert sum(map(bool, office.asked)) == 6
    assert deaf.isdisjoint(moves(office.plan()))
    assert len(moves(office.plan())) == 2
    assert all("ignored a switch" in reason(office.plan(), *radio) for radio in deaf)


def test_a_dead_ap_does_not_hold_a_plan_for_ever(http, clock):
    office = Office(Site(http))
    office.play(2)
    office.apply()
    for _ in range(12):
        clock.now += TIMEOUT_S
        office.site.allocation()
    assert office.plan()["last_plan"]["state"] == "failed"


def test_a_plan_that_measures_worse_is_rolled_back_whole_and_not_proposed_again(office):
    office.hidden = {("5", 52): 0.9, ("5", 149): 0.9}
    office.play(2)
    start, advice = deepcopy(office.tuned), moves(office.apply())
    ending = office.see_it_through()
    assert (ending["state"], office.tuned) == ("rolled-back", start)
    assert "less under the same demand" in ending["message"]
    again = moves(office.plan())
    assert all(again.get(radio) != to for radio, to in advice.items() if radio[1] == 0)


def test_a_plan_that_sheds_clients_is_rolled_back(shared_http):
    office = Office(Site(shared_http), clients=4)
    start, _ = deepcopy(office.tuned), office.apply()

    def lose_the_clients_of_moved_radios():
        for ap, own in office.clients.items():
            office.clients[ap] = {
                s: n for s, n in own.items() if office.tuned[ap][n] == start[ap][n]
            }

    ending = office.see_it_through(lose_the_clients_of_moved_radios)
    assert (ending["state"], office.tuned) == ("rolled-back", start)
    assert "4 of the 4 clients" in ending["message"]


def test_a_plan_that_leaves_no_client_and_so_no_rounds_is_rolled_back(shared_http):
    office = Office(Site(shared_http), aps=1, clients=3, bands=("5",))
    office.outsiders["5", 36] = 0.6
    office.play(3)
    office.apply()
    office.clients["ap1"] = {}
    office.switch()
    office.switch()
    assert (office.plan()["last_plan"]["state"], office.tuned) == (
        "rolled-back",
        {"ap1": [(36, 80)]},
    )


def test_a_channel_that_radar_takes_away_is_withdrawn_at_once(office):
    office.apply()
    (switch,) = until_asked(office)
    office.extra[switch["ap"], switch["link_id"]] = {"allowed_channels": [1, 5, 9, 13]}
    assert office.site.announce(switch["ap"], office.topology(switch["ap"]))["channels"] == []
    assert office.see_it_through()["message"] == "1 radio moved and 1 radio did not move."


def test_only_what_the_operator_saw_is_applied(office):
    seen = {"ap": "ap2", "link_id": 0, "channel": 157, "width_mhz": 80}
    for unfit in ({"channel": 100}, {"width_mhz": 160}, {"ap": "ap9"}, {"center_channel": 42}):
        reply = office.site.post("/channel-plan/apply", {"switches": [seen | unfit]})
        assert_problem(reply, 409, "switches[0]")
    assert moves(office.apply({"switches": [seen]})) == {("ap2", 0): (157, 80)}


def test_where_no_agent_may_switch_the_advice_says_so_and_starts_no_plan(office):
    assert not office.plan()["is_by_hand"]
    office.extra = {(ap, n): {"switchable": False} for ap in office.tuned for n in (0, 1)}
    office.announce()
    assert (len(moves(office.plan())), office.plan()["is_by_hand"]) == (2, True)
    assert office.apply() == office.plan()
    assert office.plan()["last_plan"] is None


def test_a_network_without_clients_needs_no_rounds(shared_http):
    office = Office(Site(shared_http), clients=0)
    assert len(moves(office.apply())) == 2
    office.switch()
    office.switch()
    assert (office.plan()["last_plan"]["state"], moves(office.plan())) == ("applied", {})


def test_steering_rests_during_a_plan_and_goes_on_after_it(office):
    topology = office.topology
    office.topology = lambda ap: (
        topology(ap) | {"stations": [{"id": s} for s in office.clients[ap]]}
    )
    office.site.configure(max_station_loss=1)
    office.play(6)
    office.apply()
    office.see_it_through(lambda: restricted(office.site.allocation()) and pytest.fail("steered"))
    assert office.site.session()["best"]["predicted_throughput_mbps"] > 0
    steered = []
    for _ in range(8):
        office.play()
        steered.append(restricted(office.site.allocation()))
    assert any(steered)


def test_only_the_operator_may_plan(database_url):
    with serving(database_url, token="operator") as http:
        http.headers["Authorization"] = "Bearer operator"
        office = Office(Site(http))
        http.headers["Authorization"] = f"Bearer {ok(office.site.post('/aps/ap1/token'))['token']}"
        for route in ("/channel-plan/apply", "/channel-plan/cancel"):
            assert_problem(office.site.post(route), 403)
        assert_problem(office.put_rule("aps/ap1/links/0", pinned=True), 403)
