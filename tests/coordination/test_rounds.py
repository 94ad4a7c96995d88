import pytest

from tests.support import Site, all_rows, assert_problem, measured, topology
from tests.support.field import knowledge

TIMEOUT_S = 120


def test_the_last_report_advances_the_round(site):
    asked = site.allocation()
    assert site.session()["waiting_for"] == ["ap1", "ap2"]
    own = {**asked, "stations": asked["stations"][2:]}
    assert site.report("ap2") == {"outcome": "recorded", "allocation": own}
    assert site.session()["waiting_for"] == ["ap1"]
    assert site.report("ap1") == {
        "outcome": "advanced",
        "allocation": site.get("/aps/ap1/allocation"),
    }
    session = site.session()
    assert (session["round"], session["rounds_measured"]) == (asked["round"] + 1, 1)


def test_a_repeat_is_a_duplicate_and_other_numbers_are_a_conflict(site):
    report = measured(site.allocation(), "ap1")
    a, b = report["stations"]
    for ap, body in (("ap1", report), ("ap2", None)):  # While the round is open, and after.
        site.report(ap, body)
        before = all_rows(site.http)
        assert site.report("ap1", {**report, "stations": [b, a]}) == {
            "outcome": "duplicate",
            "allocation": site.get("/aps/ap1/allocation"),
        }
        other = {**report, "stations": [a, {**b, "throughput_mbps": 1}]}
        assert_problem(site.post("/aps/ap1/reports", other), 409, "round")
        assert all_rows(site.http) == before


def test_a_closed_round_is_stale_and_a_future_one_a_conflict(site):
    report, before = measured(site.allocation(), "ap1"), all_rows(site.http)
    receipt = site.report("ap1", {**report, "round": 1})
    assert (receipt["outcome"], receipt["allocation"]["round"]) == ("stale", 2)
    assert_problem(site.post("/aps/ap1/reports", {**report, "round": 3}), 409, "round")
    assert all_rows(site.http) == before


def test_a_round_that_times_out_is_dropped_and_asked_again(site, clock):
    site.play(3)
    asked, before = site.allocation(), site.session()
    site.report("ap1")
    clock.now += TIMEOUT_S
    assert site.allocation() == asked
    clock.now += 50 * TIMEOUT_S
    receipt = site.report("ap2", measured(asked, "ap2"))
    assert (receipt["outcome"], receipt["allocation"]["round"]) == ("stale", asked["round"] + 1)
    assert site.allocation() == {**asked, "round": asked["round"] + 1}
    late = [{"name": "ap2", "took_s": 51 * TIMEOUT_S}]
    changes = {"round": asked["round"] + 1, "late_aps": late, "silent_aps": ["ap1"]}
    assert site.session() == before | changes
    dropped = site.rounds()[-1]
    assert (dropped["ending"], dropped["throughput_mbps"]) == ("timed-out", None)
    assert dropped["stations"][2]["throughput_mbps"] is None


def test_a_poll_notices_the_time_out_but_an_empty_network_has_none(site, clock):
    site.configure(round_timeout_s=5)
    empty = Site(site.http)
    empty.configure(round_timeout_s=5)
    clock.now += 6
    assert [site.allocation()["round"] for _ in range(2)] == [3, 3]
    assert empty.allocation()["round"] == 0


def flagged(stations, **flags):
    """A world in which the stations of these ids report these flags."""

    def measure(allocation, ap):
        report = measured(allocation, ap)
        for reading in report["stations"]:
            reading.update(flags if reading["id"] in stations else {})
        return report

    return measure


@pytest.mark.parametrize(
    ("ending", "measure"),
    [
        ("incomplete", flagged("b", id="a-stranger")),
        ("idle", flagged("abc", backlogged=False)),
    ],
)
def test_a_round_that_did_not_measure_its_allocation_is_asked_again(shared_http, ending, measure):
    site = Site(shared_http).populate(strategy="bai-mcts")
    site.play(2)
    before = knowledge(site)
    (asked,) = site.play(1, measure)
    assert any(station["restricted"] for station in asked["stations"])
    last = site.rounds()[-1]
    assert (last["ending"], last["throughput_mbps"]) == (ending, None)
    assert site.allocation() == {**asked, "round": asked["round"] + 1}
    assert knowledge(site) == before


@pytest.mark.parametrize("measure", [flagged("abc", applied=False), flagged("a", backlogged=False)])
def test_the_baseline_needs_no_applying_and_one_idle_station_spoils_nothing(shared_http, measure):
    site = Site(shared_http).populate(strategy="bai-mcts")
    assert site.session()["baseline"]["throughput_mbps"] is None
    site.play(1, measure)
    assert site.session()["baseline"]["throughput_mbps"] == site.rounds()[-1]["throughput_mbps"] > 0


def test_an_ap_without_stations_is_not_waited_for(site):
    nothing = {"round": 2, "phase": "searching", "stations": [], "channels": []}
    nothing |= {"transitions": [], "beacon_requests": []}
    assert site.announce("ap3", topology()) == nothing
    site.report("ap1")
    assert site.report("ap2")["outcome"] == "advanced"


def test_reset_forgets_the_search_and_keeps_history_and_numbering(site):
    fresh = site.session()
    site.play(4)
    pending = measured(site.allocation(), "ap1")
    assert site.post("/session/reset").json() == site.session() == {**fresh, "round": 7}
    assert site.report("ap1", pending)["outcome"] == "stale"
    endings = [one["ending"] for one in site.rounds()]
    assert endings == ["superseded", *["measured"] * 4, "superseded"]


def test_round_numbers_grow_through_an_empty_spell(site):
    numbers = [site.announce(ap, topology())["round"] for ap in ("ap1", "ap2")]
    assert site.session()["phase"] == "waiting"
    assert site.report("ap1", {"round": numbers[-1], "stations": []})["outcome"] == "stale"
    numbers.append(site.announce("ap1", topology("a"))["round"])
    assert numbers == [3, 4, 5]
