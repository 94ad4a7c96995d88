"""One odd entry is repaired or left out, and named; the rest of the body counts as sent."""

import json
import math

import pytest

from mlo_coordinator.schemas.tolerance import MAX_NAMED
from tests.api.test_input import ABSENT, MAC, OTHER, REPORT, TOPOLOGY, changed, stored_by
from tests.support import LINKS, Site, all_rows, assert_problem, ok, topology

pytestmark = pytest.mark.one_database

JUNK = (math.nan, math.inf, 10**400, "n/a", [1], {"a": 1})
# The body, the field, odd values for it, and the value that each stands for.
REPAIRED = [
    ("topology", "stations[0].links[0].rssi_dbm", (*JUNK, True, 120, 7, -(2**31)), None),
    ("topology", "stations[0].position", (*JUNK, {"x": 1e300, "y": math.nan}), None),
    ("topology", "stations[0].mlo_mode", (*JUNK, "emlmr", 1, ""), None),
    ("topology", "stations[0].connected_s", (*JUNK, True, -1, 2**32 - 5), None),
    ("topology", "stations[0].relay", (*JUNK, 7), None),
    ("topology", "stations[0].max_links", (0, -1), 1),
    ("topology", "stations[0].max_links", (16, 255), 15),
    ("topology", "links[1].channel", (5180,), 36),
    ("topology", "links[1].width_mhz", (240, 320), 160),
    ("topology", "links[1].width_mhz", (0, 5, 30, -1), 20),
    ("topology", "links[0].width_mhz", (80,), 40),
    ("topology", "links[1].center_channel", (0, 58, 5210), None),
    ("report", "stations[0].uplink_mbps", (*JUNK, -1, 62, 1e9), None),
    ("report", "stations[0].tx_rate_mbps", (*JUNK, 0, -1, 1e9), None),
    ("report", "stations[0].rx_rate_mbps", (*JUNK, 0), None),
    ("report", "stations[0].links", (REPORT["stations"][0]["links"] * 2,), None),
]


def split(outcome):
    """The fields that the replies name, and all else that the requests gave and stored."""
    replies, rows = outcome
    named = [part["field"] for reply in replies for part in reply.pop("ignored", ())]
    return named, (replies, rows)


@pytest.mark.parametrize(
    ("kind", "field", "values", "meant"), REPAIRED, ids=[r[1] for r in REPAIRED]
)
def test_an_odd_value_counts_as_what_it_means_and_is_named(shared_http, kind, field, values, meant):
    unnamed, clean = split(stored_by(shared_http, **{kind: changed(kind, field, meant)}))
    assert unnamed == []
    for value in values:
        odd = stored_by(shared_http, **{kind: changed(kind, field, value)})
        assert split(odd) == ([field], clean), value


@pytest.mark.parametrize(
    ("field", "value"),
    [("band", "60GHz"), ("band", 24), ("channel", 34), ("channel", 0), ("link_id", 255)],
)
def test_an_unusable_link_is_left_out_with_the_stations_that_have_no_other(
    shared_http, field, value
):
    odd = {**LINKS[1], field: value}
    only_there = {"id": "legacy", "links": [{"link_id": odd["link_id"]}]}
    also_there = {"id": "dual", "links": [{"link_id": odd["link_id"]}, {"link_id": 2}]}
    site = Site(shared_http)
    site.configure()
    reply = site.announce(
        "ap", topology(only_there, also_there, "any", links=[LINKS[0], odd, LINKS[2]])
    )
    assert {s["id"]: s["link_ids"] for s in reply["stations"]} == {"any": [0, 2], "dual": [2]}
    assert {f"links[1].{field}", "stations[0]"} <= {part["field"] for part in reply["ignored"]}

    before = all_rows(shared_http)
    refusal = site.post("/aps/ap/topology", topology("any", links=[odd]))
    assert_problem(refusal, 422, f"links[0].{field}")
    assert all_rows(shared_http) == before


def test_exact_repeats_count_once(shared_http):
    _, clean = split(stored_by(shared_http))
    twice = {**TOPOLOGY, "links": [*LINKS, LINKS[0]], "stations": TOPOLOGY["stations"] * 2}
    report = {**REPORT, "stations": [*REPORT["stations"], REPORT["stations"][0]]}
    outcome = stored_by(shared_http, topology=json.dumps(twice), report=json.dumps(report))
    assert split(outcome) == (["links[3]", "stations[2]", "stations[3]", "stations[2]"], clean)


def test_of_a_station_listed_twice_the_younger_association_counts(shared_http):
    entries = [
        {"id": "a", "connected_s": age, "links": [{"link_id": n}]} for n, age in enumerate((90, 4))
    ]
    site = Site(shared_http)
    site.configure()
    reply = site.announce("ap", topology(*entries))
    assert [station["link_ids"] for station in reply["stations"]] == [[1]]
    assert [part["field"] for part in reply["ignored"]] == ["stations[0]"]


def test_readings_that_count_for_nothing_are_named_and_the_round_is_measured(shared_http):
    site = Site(shared_http)
    site.configure()
    site.announce("ap1", TOPOLOGY)
    body = json.loads(changed("report", "stations[0].links[0].link_id", 255))
    body["stations"].append({"id": "stranger", "throughput_mbps": 900})
    first, second = (part["message"] for part in site.report("ap1", body)["ignored"])
    assert MAC in first
    assert "link 255" in first
    assert "stranger" in second
    (closed,) = site.rounds()
    assert (closed["ending"], closed["throughput_mbps"]) == ("measured", 101.5)
    assert site.report("ap1", body)["outcome"] == "duplicate"


def test_an_odd_hint_does_not_excuse_a_malformed_body(shared_http):
    site = Site(shared_http)
    site.configure()
    body = json.loads(changed("topology", "stations[1].id", ABSENT))
    body["stations"][0]["links"][0]["rssi_dbm"] = 120
    refusal = site.post("/aps/ap1/topology", body)
    assert_problem(refusal, 422, "stations[1].id")
    assert len(refusal.json()["errors"]) == 1


def test_a_reply_names_a_bounded_number(shared_http):
    site = Site(shared_http)
    site.configure(strategy="bai-mcts")
    stations = ({"id": f"s{n}", "mlo_mode": "?"} for n in range(MAX_NAMED + 7))
    *named, rest = site.announce("ap", topology(*stations))["ignored"]
    assert (len(named), rest["message"]) == (MAX_NAMED, "and 7 more")


def test_the_new_fields_are_stored_and_shown(site, clock):
    site.announce(
        "ap2", topology({"id": OTHER, "mlo_mode": "EMLSR", "relay": True, "connected_s": 5})
    )
    clock.now += 10
    rates = {"uplink_mbps": 40.001, "tx_rate_mbps": 720.6, "rx_rate_mbps": 6}
    reading = {"id": OTHER, "throughput_mbps": 40, **rates}
    body = {"round": site.allocation()["round"], "stations": [reading]}
    assert "ignored" not in ok(site.post("/aps/ap2/reports", body))
    site.report("ap1")
    shown = site.get("/stations")["items"][0]
    expected = {**rates, "uplink_mbps": 40, "mlo_mode": "emlsr", "relay": True, "connected_s": 15}
    assert shown.items() >= expected.items()
