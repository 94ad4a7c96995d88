"""Which clients are asked to move, and where to."""

import pytest

from tests.support import Site, all_rows, ok
from tests.support.corridor import Client, Corridor, bssid, sticky

pytestmark = pytest.mark.one_database


@pytest.fixture
def site(http):
    return Site(http)


@pytest.mark.parametrize(
    "habits",
    [{}, {"answers": False, "probes": True}, {"busy": False}],
    ids=["by its beacon report", "by its probes at an empty AP", "before it gets busy"],
)
def test_a_sticky_client_is_moved_to_the_near_ap(site, habits):
    corridor = Corridor(site, {"a": sticky(**habits)}).play(5)
    assert corridor.asked == [("a", "near", 1)]
    assert corridor.outcomes() == ["moved"]


def test_a_capable_client_is_moved_off_2_4_ghz_and_an_old_one_stays(site):
    here = {"near": -50, "far": -90}
    clients = {name: Client(here, "near", (0,), bands) for name, bands in (("new", 2), ("old", 1))}
    assert Corridor(site, clients).play(8).asked == [("new", "near", 1)]


@pytest.mark.parametrize(
    ("classes", "moves"), [([81, 115], True), ([81, 124], False), ([81], False)]
)
def test_operating_classes_tell_a_silent_clients_bands_and_channels(site, classes, moves):
    told = {"operating_classes": classes, "beacon_reports": False}
    client = Client({"near": -45, "far": -90}, "near", (0,), told=told)
    assert Corridor(site, {"a": client}).play(4).asked == [("a", "near", 1)] * moves


def test_a_crowd_is_spread_over_two_aps_and_then_stays(site):
    clients = {name: Client({"near": -50, "far": -52}, "near") for name in "abcdef"}
    corridor = Corridor(site, clients).play(50)
    assert 2 <= sum(client.ap == "far" for client in clients.values()) <= 3
    assert len({name for name, *_ in corridor.asked}) == len(corridor.asked)


def test_a_multi_link_client_moves_whole(site):
    client = sticky(links=(0, 1, 2), bands=3)
    corridor = Corridor(site, {"a": client}).play(5)
    assert [ap for _, ap, _ in corridor.asked] == ["near"]
    assert corridor.moves()["moves"][0]["target"]["bands"] == ["2.4", "5", "6"]


def test_nobody_is_sent_to_a_signal_that_it_would_leave(site):
    clients = {name: Client({"near": -60, "far": -86}, "near", (0,), 1) for name in "abcdefgh"}
    assert Corridor(site, clients).play(15).asked == []


def test_a_client_stays_within_its_ssid(site):
    corridor = Corridor(site, {"a": sticky()}, ssids={"near": "guests"}).play(6)
    assert all(ap == "far" for _, ap, _ in corridor.asked)


@pytest.mark.parametrize(
    "habits",
    [
        {"told": {"relay": True}},
        {"told": {"bss_transition": False}},
        {"told": {"bss_transition": None}},
        {"reading": {"inactive_s": 200}},
    ],
    ids=["a relay", "without BSS transition", "not known to have it", "asleep"],
)
def test_some_clients_are_asked_nothing(site, habits):
    corridor = Corridor(site, {"a": sticky(probes=True, **habits)}).play(5)
    assert (corridor.asked, corridor.polled) == ([], [])


def test_an_excluded_client_is_asked_nothing(site):
    corridor = Corridor(site, {"a": sticky(probes=True)})
    corridor.rule("a", excluded=True)
    assert (corridor.play(5).asked, corridor.polled) == ([], [])


@pytest.mark.parametrize(("limit", "moves"), [(0.2, False), (0.6, True)])
def test_a_move_must_keep_everybody_within_the_loss_limit(site, limit, moves):
    fixed = {"told": {"bss_transition": False}}
    clients = {f"on-{n}": Client({"near": -50, "far": -90}, "near", (n,), **fixed) for n in (0, 1)}
    clients["beside"] = Client({"near": -90, "far": -50}, "far", (0,), **fixed)
    clients["a"] = Client({"near": -50, "far": -82})
    corridor = Corridor(site, clients, max_station_loss=limit).play(8)
    assert (("a", "near", 1) in corridor.asked) == moves


def test_evidence_is_void_once_the_client_has_walked(site):
    client = sticky(answers=False, probes=True)
    corridor = Corridor(site, {"a": client}, client_steering="advise").play(4)
    assert [x["target"]["ap"] for x in corridor.moves()["advice"]] == ["near"]
    client.dbm, client.probes = {"near": -90, "far": -66}, False
    corridor.play(2)
    assert corridor.moves()["advice"] == []
    site.configure(client_steering="auto")
    assert corridor.play(4).asked == []


def test_beacon_reports_are_asked_for_after_a_walk_and_not_in_between(site):
    client = Client({"near": -45, "far": -85}, "near", busy=False)
    corridor = Corridor(site, {"a": client}).play(25)
    assert corridor.polled == ["a"]
    client.dbm = {"near": -62, "far": -85}
    assert corridor.play(3).polled == ["a", "a"]


def test_the_probes_of_strangers_are_not_stored(site):
    corridor = Corridor(site, {"a": sticky()}).play()
    probes = [{"id": name, "link_id": 1, "rssi_dbm": -50} for name in ("a", "passer-by")]
    site.report("near", {"round": site.allocation()["round"], "stations": [], "probes": probes})
    stored = repr(all_rows(site.http))
    assert "sightings" in stored
    assert "passer-by" not in stored
    assert corridor.play(2).asked


def test_odd_entries_are_named_and_cost_nothing_else(site):
    corridor = Corridor(site, {"a": sticky(answers=False)}).play()
    probes = [{"id": "a", "link_id": 1, "rssi_dbm": dbm} for dbm in ("loud", -50)]
    body = {"round": site.allocation()["round"], "stations": [], "probes": probes}
    assert [x["field"] for x in site.report("near", body)["ignored"]] == ["probes[0]"]
    assert corridor.play(2).asked == [("a", "near", 1)]


def test_an_ap_is_told_the_bsss_of_its_ssid(site):
    Corridor(site, {"a": sticky()}).play()
    listed = ok(site.http.get(f"{site.path}/aps/far/neighbour-reports"))["items"]
    assert len(listed) == 6
    near = {"bssid": bssid("near", 1), "ssid": "school", "band": "5", "channel": 36}
    assert near | {"width_mhz": 80} in listed


def test_nobody_is_sent_to_an_ap_that_has_gone_offline(site, clock):
    corridor = Corridor(site, {"a": sticky()}, client_steering="advise").play(3)
    corridor.dead = {"near"}
    for _ in range(12):
        clock.now += 40
        corridor.play()
    site.configure(client_steering="auto")
    assert all(ap == "far" for _, ap, _ in corridor.play(4).asked)
