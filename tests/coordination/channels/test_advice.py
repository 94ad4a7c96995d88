"""What the planner is told, and what it advises."""

import pytest

from mlo_coordinator.limits import MAX_NEIGHBOURS
from tests.support import Site, all_rows, assert_problem, ok, topology
from tests.support.spectrum import ALLOWED, Office, moves, reason

pytestmark = pytest.mark.one_database


@pytest.fixture
def office(shared_http):
    return Office(Site(shared_http))


def test_aps_on_one_channel_are_parted_with_the_fewest_switches(office):
    before, plan = all_rows(office.site.http), office.plan()
    assert all_rows(office.site.http) == before
    assert office.plan() == plan
    assert sorted(link for _, link in moves(plan)) == [0, 1]
    assert 0.2 < plan["predicted_gain"] < 1
    for ap, link in moves(plan):
        other = {"ap1": "ap2", "ap2": "ap1"}[ap]
        assert f"it shares with {other}. Then on channel" in reason(plan, ap, link)


def test_a_radio_leaves_a_busy_channel_for_the_quietest(shared_http):
    office = Office(Site(shared_http), aps=1, bands=("5",))
    assert (moves(office.plan()), office.apply()["last_plan"]) == ({}, None)
    office.outsiders = {("5", 36): 0.6, ("5", 52): 0.3}
    office.announce()
    assert moves(office.plan()) == {("ap1", 0): (149, 80)}
    assert "Now on channel 36 at 80 MHz, other networks hold 60%" in reason(office.plan(), "ap1", 0)


@pytest.mark.parametrize("busy", ["ap1", "ap2"])
def test_the_busier_ap_gets_the_better_channel(shared_http, busy):
    office = Office(Site(shared_http), bands=("5",), clients=3)
    office.outsiders = {("5", 52): 0.35, ("5", 149): 0.9}
    office.announce()

    def measure(allocation, ap):
        own = {"throughput_mbps": 90 * (ap == busy), "backlogged": ap == busy}
        if ap != busy and allocation["round"] % 4 == 0:
            own = {"throughput_mbps": 90}
        return {
            "round": allocation["round"],
            "stations": [{"id": s, **own} for s in office.clients[ap]],
        }

    office.site.play(30, measure)
    assert {ap for ap, _ in moves(office.plan())} == {"ap1", "ap2"} - {busy}


def test_nothing_is_proposed_without_evidence_and_the_advice_says_what_it_lacked(office):
    unseen = dict.fromkeys(("survey", "neighbours", "utilisation", "bssid"))
    site = Site(office.site.http)
    site.configure()
    for ap in ("ap1", "ap2"):
        links = [office.link(ap, 0) | unseen, office.link(ap, 1) | {"allowed_channels": None}]
        site.announce(ap, topology(f"{ap}-client", links=links))
    plan = site.get("/channel-plan")
    assert (moves(plan), plan["predicted_gain"]) == ({}, 0)
    assert "without a survey or a scan" in reason(plan, "ap1", 0)
    assert "no allowed_channels" in reason(plan, "ap1", 1)
    assert any(text.startswith("No scan from 2 of 4 radios") for text in plan["lacking"])


def test_a_radio_that_knows_only_its_own_channel_takes_no_other_for_empty(shared_http):
    office = Office(Site(shared_http), aps=1, bands=("5",))
    heard = {"bssid": "06:00:00:00:00:01", "channel": 36, "width_mhz": 80, "rssi_dbm": -60}
    for busy, moved in ((0.2, 0), (0.8, 1)):
        own = [{"channel": n, "busy": busy} for n in (36, 40, 44, 48)]
        site = Site(shared_http)
        site.configure()
        office.extra["ap1", 0] = {"survey": own, "neighbours": [heard]}
        site.announce("ap1", office.topology("ap1"))
        assert len(moves(site.get("/channel-plan"))) == moved


def test_an_empty_network_has_an_empty_plan(shared_http):
    site = Site(shared_http)
    site.configure()
    assert site.get("/channel-plan")["links"] == ok(site.post("/channel-plan/apply"))["links"] == []


def test_the_radios_fields_leave_the_round_and_the_search_alone(office):
    office.play(2)
    before = office.site.session()
    office.outsiders["5", 36] = 0.5
    office.extra["ap1", 0] = {"allowed_channels": [36, 40, 44, 48], "bssid": "02:00:00:00:99:99"}
    office.announce()
    assert office.site.session() == before


def test_a_survey_and_a_scan_outlast_a_topology_without_them(office):
    plan = office.plan()
    office.extra = {
        (ap, n): {"survey": None, "neighbours": None} for ap in office.tuned for n in (0, 1)
    }
    office.announce()
    assert office.plan() == plan


def test_rules_pin_and_limit_radios(office):
    ok(office.put_rule("aps/ap1/links/0", pinned=True))
    ok(office.put_rule("aps/ap2/links/0", channels=[149, 153, 157], max_width_mhz=80))
    ok(office.put_rule("bands/6GHz", max_width_mhz=40))
    plan = office.plan()
    assert moves(plan)["ap2", 0] == (149, 40)
    assert ("ap1", 0) not in moves(plan)
    assert [moves(plan)[ap, 1][1] for ap in office.tuned] == [40, 40]
    assert plan["band_rules"] == {"6": {"pinned": False, "channels": None, "max_width_mhz": 40}}
    path = f"{office.site.path}/bands/6/rule"
    assert [office.site.http.delete(path).status_code for _ in range(2)] == [204, 404]


@pytest.mark.parametrize(
    ("route", "rule", "status", "why"),
    [
        ("aps/ap1/links/0", {}, 422, "empty"),
        ("aps/ap1/links/0", {"pinned": True, "channels": [36]}, 422, "never moved"),
        ("aps/ap1/links/0", {"channels": [37]}, 422, "no channel 37 on 5 GHz"),
        ("aps/ap1/links/0", {"channels": [100]}, 422, "allows only"),
        ("aps/ap1/links/0", {"max_width_mhz": 60}, 422, "must be 20, 40"),
        ("aps/ap1/links/7", {"pinned": True}, 404, "has the links [0, 1]"),
        ("aps/ap9/links/0", {"pinned": True}, 404, "ap9"),
        ("bands/60", {"pinned": True}, 422, "band"),
    ],
)
def test_an_impossible_rule_is_refused_with_the_reason(office, route, rule, status, why):
    reply = office.put_rule(route, **rule)
    assert_problem(reply, status)
    assert why in reply.json()["detail"]


def test_an_odd_entry_costs_only_itself(office):
    good = {"bssid": "06:00:00:00:00:01", "channel": 5180, "width_mhz": 100, "rssi_dbm": -70}
    odd = {
        "bssid": 7,
        "utilisation": 140,
        "allowed_channels": [*ALLOWED["5"], "DFS", 14],
        "survey": [{"channel": 36, "busy": "high"}, {"channel": 149, "busy": 0.5}],
        "neighbours": [
            {"channel": 40},
            "noise",
            good | {"ssid": "<b>\x1b[2J"},
            good | {"channel": 7},
        ],
    }
    office.extra["ap1", 0] = odd
    reply = office.site.announce("ap1", office.topology("ap1"))
    assert {part["field"].removeprefix("links[0].") for part in reply["ignored"]} == {
        *("bssid", "utilisation", "allowed_channels[12]", "allowed_channels[13]", "survey[0]"),
        *("neighbours[0]", "neighbours[1]", "neighbours[3]"),
    }
    (heard,) = office.site.get("/neighbours", ap="ap1")
    assert (heard["channel"], heard["width_mhz"], heard["ssid"]) == (36, 80, "<b>\ufffd[2J")


@pytest.mark.parametrize(("sent", "kept"), [(MAX_NEIGHBOURS + 9, MAX_NEIGHBOURS), (9000, 0)])
def test_a_scan_past_the_limit_is_cut_and_named(office, sent, kept):
    heard = [
        {
            "bssid": f"06:00:00:00:{n // 256:02x}:{n % 256:02x}",
            "channel": 36,
            "rssi_dbm": -90 + n / 200,
        }
        for n in range(sent)
    ]
    office.extra["ap1", 0] = {"neighbours": heard}
    (part,) = office.site.announce("ap1", office.topology("ap1"))["ignored"]
    assert part["field"] == "links[0].neighbours"
    found = [one["bssid"] for one in office.site.get("/neighbours")]
    assert found == [one["bssid"] for one in heard[::-1][:kept]]
