"""What becomes of a request to move, and what the operator controls and sees."""

import pytest

from tests.support import Site, ok, topology
from tests.support.corridor import Client, Corridor, bssid, sticky

one_database = pytest.mark.one_database


@pytest.fixture
def site(http):
    return Site(http)


def test_a_move_is_logged_verified_and_counted_as_a_gain(site):
    corridor = Corridor(site, {"a": sticky()}).play(25)
    assert corridor.codes() == ["client-asked", "client-moved", "client-kept"]
    (move,) = corridor.moves()["moves"]
    assert (move["origin"]["ap"], move["target"]["bssid"]) == ("far", bssid("near", 1))
    assert "Its transfer went from 33 to 550 Mbit/s" in move["message"]
    gains = site.session()["realised_gains"]
    truth = (2 * 33 + 23 * 550) / (25 * 33) - 1
    assert gains["clients"]["low"] < truth < gains["clients"]["high"]
    assert gains["total"]["estimate"] == pytest.approx(gains["clients"]["estimate"])


def test_an_aps_poll_has_only_its_own_requests(site):
    Corridor(site, {"a": sticky()}).play(2)
    assert site.get("/aps/near/allocation")["transitions"] == []
    (request,) = site.get("/aps/far/allocation")["transitions"]
    bss = {"bssid": bssid("near", 1), "ssid": "school", "band": "5", "channel": 36, "width_mhz": 80}
    assert request == bss | {"station": "a", "id": 1}


@one_database
def test_a_request_outlasts_a_round_that_is_replaced_before_the_ap_has_it(site):
    Corridor(site, {"a": sticky()}).play(2)
    before = site.allocation()
    site.configure(round_budget=500)
    after = site.allocation()
    assert after["round"] > before["round"]
    assert after["transitions"] == before["transitions"] != []
    ok(site.post("/aps/far/ready", {"round": after["round"]}))
    site.configure(round_budget=600)
    assert site.allocation()["transitions"] == []


@one_database
def test_by_default_it_only_advises_and_says_what_that_would_gain(site):
    corridor = Corridor(site, {"a": sticky()}, client_steering=None).play(8)
    assert corridor.asked == []
    (advice,) = corridor.moves()["advice"]
    assert "on 5 GHz at near, where its signal would be -5" in advice["reason"]
    session = site.session()
    assert session["potential_gains"]["clients"]["low"] > 1
    assert session["realised_gains"]["clients"] is None
    site.configure(client_steering="auto")
    assert corridor.play(3).asked == [("a", "near", 1)]
    assert corridor.moves()["advice"] == []


@one_database
@pytest.mark.parametrize("brake", ["observe_only", "pause", "agent"])
def test_a_brake_turns_moves_into_advice_and_is_named(site, brake):
    corridor = Corridor(site, {"a": sticky(probes=True)}, observe_only=brake == "observe_only")
    corridor.topology_fields = {"sends_transitions": brake != "agent"}
    if brake == "pause":
        corridor.announce()
        ok(site.post("/session/pause"))
    corridor.play(5)
    assert (corridor.asked, corridor.polled) == ([], [])
    assert len(corridor.moves()["advice"]) == len(corridor.moves()["obstacles"]) == 1


@one_database
def test_a_pause_withdraws_a_request_at_once(site):
    Corridor(site, {"a": sticky()}).play(2)
    assert site.allocation()["transitions"]
    ok(site.post("/session/pause"))
    assert site.allocation()["transitions"] == []


@one_database
def test_off_asks_and_advises_nothing(site):
    corridor = Corridor(site, {"a": sticky(probes=True)}, client_steering="advise").play(4)
    site.configure(client_steering="off")
    corridor.polled = []
    corridor.play(3)
    assert (corridor.asked, corridor.polled, corridor.moves()["advice"]) == ([], [], [])
    assert site.session()["potential_gains"]["clients"] is None


@one_database
def test_the_cap_on_changes_covers_moves(site):
    on_2_4 = {"links": (0,), "probes": True, "answers": False, "told": {"beacon_reports": False}}
    clients = {
        "a": Client({"near": -50, "far": -95}, "near", **on_2_4),
        "b": Client({"near": -95, "far": -50}, "far", **on_2_4),
    }
    corridor = Corridor(site, clients, max_changes_per_round=1)
    for spare in ("spare1", "spare2"):
        site.announce(spare, topology())
    counts = [len(corridor.play().asked) for _ in range(4)]
    assert counts == [0, 1, 2, 2]


@one_database
def test_a_client_that_refuses_is_asked_ever_more_rarely_though_it_reconnects(site):
    client = sticky(obeys=False)
    corridor = Corridor(
        site, {"a": client, "b": Client({"near": -45, "far": -90}, "near", (0,), 1)}
    )
    for _ in range(4):
        client.present = True
        corridor.play(21)
        client.present = False
        corridor.play(4)
    assert len(corridor.asked) == 2
    assert corridor.outcomes()[0] == "refused"


@one_database
def test_a_status_code_ends_the_wait(site):
    client = sticky(obeys=False, reading={"transition_status": 7})
    assert Corridor(site, {"a": client}).play(3).outcomes() == ["refused"]


@one_database
def test_a_client_that_returns_is_left_there(site):
    client = sticky()
    corridor = Corridor(site, {"a": client}).play(6)
    client.ap = "far"
    corridor.play(45)
    assert corridor.outcomes()[0] == "returned"
    assert corridor.asked.count(("a", "near", 1)) == 1


@one_database
def test_a_client_that_drops_out_is_left_alone_for_longer(site):
    client = sticky()
    corridor = Corridor(
        site, {"a": client, "b": Client({"near": -45, "far": -90}, "near", (0,), 1)}
    )
    corridor.play(2)
    client.present = False
    site.report("far", {"round": site.allocation()["round"], "stations": []})
    corridor.play(8)
    client.present = True
    corridor.play(40)
    assert (corridor.outcomes(), corridor.asked) == (["dropped-out"], [])


@one_database
def test_a_move_that_hurts_is_undone_and_not_repeated(site):
    corridor = Corridor(site, {"a": sticky()})
    corridor.capacity["near"] = 0.01
    corridor.play(45)
    assert corridor.asked[:2] == [("a", "near", 1), ("a", "far", 1)]
    assert corridor.asked.count(("a", "near", 1)) == 1
    assert corridor.outcomes()[0] == "undone"


@one_database
def test_an_idle_client_is_taken_back_from_a_signal_far_below_the_promise(site):
    client = Client({"near": -45, "far": -72}, busy=False)
    corridor = Corridor(site, {"a": client}).play(2)
    client.dbm["near"] = -88
    assert corridor.play(4).asked == [("a", "near", 1), ("a", "far", 1)]


@one_database
def test_an_ap_without_stations_may_report_any_number_of_times(site):
    client = sticky()
    corridor = Corridor(site, {"a": client, "b": sticky()}, client_steering="off").play()
    number = site.allocation()["round"]
    for duration_s in (5, 10):
        site.report("near", {"round": number, "stations": [], "duration_s": duration_s})
    assert site.session()["waiting_for"] == ["far"]
    client.ap = "near"
    corridor.play()
    assert len(site.rounds()[-1]["stations"]) == 2
