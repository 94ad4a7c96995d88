"""A plan's ending is true: its measured gain, each radio's outcome, and the clients it lost."""

from copy import deepcopy
from datetime import datetime

import pytest

from tests.support import Site, ok
from tests.support.field import TIMEOUT_S, events
from tests.support.spectrum import ALLOWED, Office, moves

pytestmark = pytest.mark.one_database


def crowded(http, **options):
    """One AP, which is advised to leave channel 36 for 52."""
    office = Office(Site(http), aps=1, bands=("5",), **options)
    office.outsiders = {("5", 36): 0.6, ("5", 149): 0.3}
    office.play(3)
    return office


def outcomes(office):
    return [radio["outcome"] for radio in office.plan()["last_plan"]["radios"]]


def until_asked(office):
    while not office.site.allocation()["channels"]:
        office.play()


def fall_silent(office, clients):
    """Return what to do before each round, so that these clients miss any switch."""
    start = deepcopy(office.tuned)

    def before_each():
        is_away = office.tuned != start or office.site.allocation()["channels"]
        for client in clients:
            inactive_s = office.readings.get(client, {}).get("inactive_s", 0) + 5
            silent = {"throughput_mbps": 0, "backlogged": False, "inactive_s": inactive_s}
            office.readings[client] = silent if is_away else {}

    return before_each


def test_the_measured_gain_stands_beside_the_predicted_one_and_counts_in_the_total(shared_http):
    office = crowded(shared_http, clients=2)
    office.hidden["5", 52] = 0.4
    assert office.apply()["last_plan"]["realised_gain"] is None
    ending = office.see_it_through()
    gain = ending["realised_gain"]
    assert gain["estimate"] == pytest.approx(0.6 / 0.4 - 1, abs=0.01)
    assert gain["low"] < 0.5 < gain["high"] < ending["predicted_total_gain"]
    assert (outcomes(office), ending["message"]) == (["moved"], "1 radio moved.")
    office.play(40)
    delivered = office.site.session()["realised_gains"]
    assert delivered["channels"]["estimate"] == pytest.approx(0.45, abs=0.1)
    assert delivered["total"]["low"] > 0


def test_clients_that_miss_a_switch_and_stay_listed_are_named_and_fetched_back(shared_http):
    office = crowded(shared_http, clients=10)
    missing = list(office.clients["ap1"])[:8]
    office.apply()
    ending = office.see_it_through(fall_silent(office, missing))
    assert (ending["state"], outcomes(office)) == ("rolled-back", ["moved-back"])
    assert ending["lost_clients"] == missing
    assert missing[0] in ending["message"]


def test_one_client_that_may_lack_radar_channels_takes_its_radio_off_them_all(shared_http):
    office = crowded(shared_http, clients=10)
    office.apply()
    ending = office.see_it_through(fall_silent(office, ["ap1-0-3"]))
    assert (outcomes(office), ending["lost_clients"]) == (["moved-back"], ["ap1-0-3"])
    assert "nor any like it" in office.plan()["holds"][0]["reason"]


@pytest.mark.parametrize("fault", ["gives up", "removed"])
def test_missing_reports_are_no_evidence_against_a_plan(shared_http, fault):
    office = Office(Site(shared_http), aps=3, clients=5, bands=("5",))
    office.play(3)
    ap, _ = min(moves(office.apply()))
    until_asked(office)
    office.play()
    if fault == "removed":
        del office.tuned[ap], office.clients[ap]
        assert office.site.http.delete(f"{office.site.path}/aps/{ap}").is_success
    office.quiet = {ap}
    ending = office.see_it_through()
    assert (ending["state"], ending["lost_clients"], office.plan()["holds"]) == ("applied", [], [])


def test_a_rollback_that_a_lapsed_clearance_prevents_is_not_called_one(shared_http):
    office = Office(Site(shared_http), aps=1, bands=("5",))
    office.tuned["ap1"][0], office.outsiders["5", 52] = (52, 80), 0.6
    office.hidden = {("5", 36): 0.9, ("5", 149): 0.9}
    office.play(3)
    assert office.plan()["links"][0]["is_one_way"]
    office.apply()
    until_asked(office)
    office.play()
    radar = ALLOWED["5"][4:8]
    others = [n for n in ALLOWED["5"] if n not in radar]
    office.extra["ap1", 0] = {"allowed_channels": others, "radar_channels": radar}
    ending = office.see_it_through()
    assert (ending["state"], outcomes(office)) == ("failed", ["stuck"])
    assert ending["radios"][0]["why"] == "that channel needs a new radar check"
    assert ending["realised_gain"]["high"] < -0.5


@pytest.mark.parametrize(("has_switched", "outcome"), [(True, "moved"), (False, "unconfirmed")])
def test_a_plan_whose_aps_fall_silent_says_where_it_left_them(http, clock, has_switched, outcome):
    office = crowded(http)
    office.apply()
    until_asked(office)
    if has_switched:
        office.switch()
    clock.now += 12 * TIMEOUT_S
    assert (office.plan()["last_plan"]["state"], outcomes(office)) == ("failed", [outcome])
    assert office.plan()["holds"] == []


def test_a_plan_ends_on_a_network_without_stations_whose_aps_never_answer(http, clock):
    office = crowded(http, clients=0)
    office.apply()
    clock.now += 5 * TIMEOUT_S
    assert office.site.allocation()["channels"] == []
    assert (office.plan()["under_way"], outcomes(office)) == (False, ["unconfirmed"])


@pytest.mark.parametrize("action", ["cancel", "pin"])
def test_a_switch_that_was_fetched_before_it_was_withdrawn_counts_as_made(shared_http, action):
    office = crowded(shared_http)
    office.apply()
    until_asked(office)
    if action == "cancel":
        ok(office.site.post("/channel-plan/cancel"))
    else:
        ok(office.put_rule("aps/ap1/links/0", pinned=True))
    office.tuned["ap1"][0] = 52, 80
    office.play(6)
    assert (outcomes(office), events(office.site, "channel-changed")) == (["moved"], [])
    assert office.plan()["last_plan"]["realised_gain"]["low"] > 0.8


def test_a_plan_logs_its_radios_and_not_their_stations(shared_http):
    office = crowded(shared_http, clients=4)
    office.apply()
    office.see_it_through()
    assert events(office.site, "switch-made", "station-changed") == [("switch-made", "ap1")]


@pytest.mark.parametrize("end", ["waited", "cleared"])
def test_a_hold_is_shown_as_a_time_and_ends_then_or_when_it_is_cleared(http, clock, end):
    office = crowded(http)
    office.deaf = {"ap1"}
    office.apply()
    office.see_it_through()
    (hold,) = office.plan()["holds"]
    assert datetime.fromisoformat(hold["until"]).timestamp() == pytest.approx(clock.now + 3600)
    assert (hold["ap"], hold["link_id"], moves(office.plan())) == ("ap1", 0, {})
    if end == "waited":
        clock.now += 3601
    else:
        ok(http.delete(f"{office.site.path}/channel-plan/holds"))
    assert (office.plan()["holds"], len(moves(office.plan()))) == ([], 1)


def test_a_rule_outranks_every_hold_and_no_loss_undoes_its_switch(shared_http):
    office = crowded(shared_http, channel_planning="auto", channel_interval_rounds=1000)
    ok(office.put_rule("bands/5", channels=ALLOWED["5"][:4]))
    for _ in range(2):
        office.tuned["ap1"][0] = 52, 80
        office.play(12)
        assert (office.tuned["ap1"][0], outcomes(office)) == ((36, 80), ["moved"])
        assert office.plan()["last_plan"]["state"] == "applied"
    office.tuned["ap2"], office.clients["ap2"] = [(149, 80)], {}
    office.announce()
    office.play(12)
    assert office.tuned["ap2"] == [(36, 80)]
