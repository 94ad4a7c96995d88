import re

import pytest
from sqlalchemy import event

from mlo_coordinator import Settings, limits
from mlo_coordinator.api.auth import BURST_S, RateLimit
from mlo_coordinator.coordination.use_cases import history, rules, tokens
from mlo_coordinator.errors import TooManyRequestsError
from tests.support import ROOT, Site, all_rows, assert_problem, database_of, measured, ok, topology
from tests.support.field import put_rule


@pytest.fixture
def site(shared_http):
    return Site(shared_http).populate()


def conflicting(station, *others):
    return {"id": station, "links": [{"link_id": 0, "conflicts": others}]}


@pytest.mark.parametrize(
    ("limit", "value", "fitting", "ap", "excess", "field"),
    [
        ("MAX_APS", 3, topology(), "ap4", topology(), "ap"),
        ("MAX_STATIONS", 4, topology("a", "d"), "ap3", topology("d", "e"), "stations"),
        ("MAX_LISTED_STATIONS", 4, topology("a"), "ap3", topology("a", "b"), "stations"),
        (
            "MAX_CONFLICTS",
            1,
            topology(conflicting("d", "a")),
            "ap2",
            topology(conflicting("c", "a")),
            "stations",
        ),
    ],
)
def test_a_network_grows_to_a_limit_and_no_further(
    site, monkeypatch, limit, value, fitting, ap, excess, field
):
    monkeypatch.setattr(limits, limit, value)
    site.announce("ap3", fitting)
    before = all_rows(site.http)
    reply = site.post(f"/aps/{ap}/topology", excess)
    assert_problem(reply, 422, field)
    assert f"at most {value} " in reply.json()["detail"]
    assert all_rows(site.http) == before


def test_rules_and_tokens_can_be_replaced_at_their_limits_and_not_added(site, monkeypatch):
    monkeypatch.setattr(rules, "MAX_RULES", 1)
    monkeypatch.setattr(tokens, "MAX_APS", 1)
    for link_id in (0, 1):
        ok(put_rule(site, "a", pinned_link_ids=[link_id]))
        ok(site.post("/aps/ap1/token"))
    assert_problem(put_rule(site, "b", excluded=True), 422, "station")
    assert_problem(site.post("/aps/ap2/token"), 422, "ap")


def test_a_request_past_a_limit_never_reaches_the_database(site):
    statements = []

    def note(*arguments):
        statements.append(arguments[2])

    http, path = site.http, f"{site.path}/aps/ap1/topology"
    crowd = topology(*map(str, range(limits.MAX_STATIONS + 1)))
    event.listen(database_of(http).engine, "before_cursor_execute", note)
    assert_problem(http.post(path, content=b" " * (limits.MAX_BODY_BYTES + 1)), 413, "body")
    assert_problem(http.post(path, content=iter([b" " * limits.MAX_BODY_BYTES, b"{}"])), 413)
    assert_problem(http.post(path, json=crowd), 422, "stations")
    assert_problem(http.post(path, json=topology("x" * 129)), 422, "stations[0].id")
    assert_problem(http.post(path, json=dict.fromkeys(map(str, range(65)), 1)), 422, "body")
    assert_problem(http.get(f"{site.path}/events?limit={limits.MAX_PAGE_SIZE + 1}"), 422, "limit")
    assert statements == []
    site.session()
    event.remove(database_of(http).engine, "before_cursor_execute", note)
    assert statements


def test_a_large_network_gets_shorter_pages_of_rounds(site, monkeypatch):
    site.play(3)
    monkeypatch.setattr(history, "MAX_READINGS_PER_PAGE", 7)
    page = site.get("/session/rounds", limit=1000)
    assert ([one["round"] for one in page["items"]], page["next"]) == ([1, 2], 2)


def test_a_network_with_the_most_stations_plays_rounds(http):
    site = Site(http)
    site.configure(strategy="bai-mcts")
    for ap in range(4):
        site.announce(f"ap{ap}", topology(*(f"s{n}" for n in range(ap, limits.MAX_STATIONS, 4))))
    for _ in range(3):
        allocation = site.allocation()
        outcomes = [
            site.report(f"ap{n}", measured(allocation, f"ap{n}"))["outcome"] for n in range(4)
        ]
        assert outcomes == ["recorded"] * 3 + ["advanced"]
    assert site.session()["layers"] == limits.MAX_STATIONS >= 1000
    assert_problem(site.post("/aps/ap4/topology", topology("one more")), 422, "stations")


def test_a_bucket_allows_a_burst_and_then_its_rate(clock):
    rate = RateLimit(2, clock)

    def allowed():
        for count in range(100):
            try:
                rate.spend("one")
            except TooManyRequestsError:
                return count
        return None

    assert allowed() == 2 * BURST_S
    clock.now += 1.5
    assert allowed() == 3
    clock.now += 3600
    assert allowed() == 2 * BURST_S


def test_the_manual_has_every_setting_and_limit():
    manual = (ROOT / "docs/operations.md").read_text("utf-8")
    settings = {name.upper() for name in Settings.model_fields if not re.match("llm|openai", name)}
    assert set(re.findall(r"^\| `MLO_(\w+)`", manual, re.MULTILINE)) == settings
    section = manual.partition("\n## Limits\n")[2].partition("\n## ")[0]
    for name, value in vars(limits).items():
        if name.startswith("MAX_"):
            assert (f"{value >> 20} MiB" if "BYTES" in name else f"{value:,}") in section, name
