"""A network that runs for ever has bounded storage."""

from collections import Counter
from dataclasses import replace

from mlo_coordinator import Settings
from mlo_coordinator.storage.retention import Retention
from tests.support import Site, all_rows, measured, serving, topology

KEEP = Retention(rounds=8, events=6, reported_rounds=3, leaves=5, batch=2, history_days=1)


def keep_little(http):
    http.app.state.coordinator = replace(http.app.state.coordinator, retention=KEEP)


def row_counts(http):
    return Counter(table for table, _ in all_rows(http))


def test_old_rounds_reports_and_leaves_go_and_the_search_is_none_the_worse(http):
    bystander = Site(http).populate(strategy="bai-mcts")
    expected = bystander.play(24)
    before, counts = all_rows(http), row_counts(http)
    keep_little(http)
    site = Site(http).populate(strategy="bai-mcts")
    assert site.play(24) == expected
    assert site.session() == bystander.session()
    assert not before - all_rows(http)
    assert site.rounds() == site.rounds()[-KEEP.rounds - KEEP.batch :]
    assert [one["round"] for one in site.rounds()[-KEEP.rounds :]] == list(range(18, 26))
    added = row_counts(http) - counts
    assert added["reports"] <= 2 * (KEEP.reported_rounds + KEEP.batch)
    assert added["tree_leaves"] <= KEEP.leaves + KEEP.batch + 2 < counts["tree_leaves"]
    assert site.report("ap1", measured(expected[-1], "ap1"))["outcome"] == "duplicate"
    assert site.report("ap1", measured(expected[0], "ap1"))["outcome"] == "stale"


def test_endless_churn_and_silence_fill_no_table(http, clock):
    keep_little(http)
    site, sizes = Site(http).populate(), []
    for visitor in range(24):
        site.announce("ap2", topology("c", f"visitor{visitor:02}"))
        site.play(1)
        clock.now += 6 * 3600
        sizes.append(sum(len(row) for _, row in all_rows(http)))
    assert max(sizes[16:]) < 1.15 * max(sizes[8:16])
    events = site.get("/events")["items"]
    assert KEEP.events <= len(events) < KEEP.events + KEEP.batch < events[0]["id"]


def test_the_settings_say_how_much_is_kept(tmp_path):
    with serving(f"sqlite:///{tmp_path}/mlo.db", keep_rounds=10, keep_events=5) as http:
        site = Site(http).populate(strategy="bai-mcts")
        for _ in range(Retention.batch - 2):
            site.post("/session/reset")
        assert [one["round"] for one in site.rounds()] == list(range(40, 50))
        assert 5 <= len(site.get("/events")["items"]) < 15
    assert Retention().rounds >= 20_000


def test_a_replaced_tree_leaves_no_node_behind(http):
    site = Site(http).populate(strategy="bai-mcts")
    site.play(10)
    assert row_counts(http)["tree_nodes"] > 3
    site.announce("ap2", topology("d"))
    assert row_counts(http)["tree_nodes"] == 0


def test_a_large_network_keeps_fewer_rounds_unless_the_operator_says_how_many(http):
    http.app.state.coordinator = replace(
        http.app.state.coordinator, retention=Retention(readings=12, batch=2)
    )
    site = Site(http).populate(strategy="bai-mcts")
    site.play(10)
    assert len(site.rounds()) == 4
    assert Settings().retention.readings
    assert Settings(keep_rounds=20_000).retention.readings is None
