"""A network's lock is its own."""

import threading
from concurrent.futures import ThreadPoolExecutor

from mlo_coordinator.search.base import Search
from mlo_coordinator.storage.migrate import VERSION_TABLE
from tests.support import (
    Site,
    assert_problem,
    database_of,
    measured,
    serving,
)

SLOW_SEED = 13
# More than a worker has threads or connections.
QUEUED = 50


def test_a_slow_search_step_blocks_neither_polls_nor_other_networks(
    database_url, monkeypatch, clock
):
    stuck, go_on, tell = threading.Event(), threading.Event(), Search.tell

    def slowly(search, *arguments):
        if search.settings.seed == SLOW_SEED:
            stuck.set()
            assert go_on.wait(120)
        tell(search, *arguments)

    monkeypatch.setattr(Search, "tell", slowly)
    with (
        serving(database_url, clock, database_connections=2, database_timeout_s=100) as http,
        ThreadPoolExecutor(QUEUED) as pool,
    ):
        slow = Site(http).populate(seed=SLOW_SEED)
        other = Site(http).populate(round_timeout_s=1e9)
        slow.report("ap1")
        allocation = slow.allocation()
        queued = [
            pool.submit(slow.report, "ap2", measured(allocation, "ap2")) for _ in range(QUEUED)
        ]
        try:
            assert stuck.wait(120)
            other.play(3)
            # Overdue, so that a reader would like to close the round.
            clock.now += 1000
            assert slow.get("/aps/ap1/allocation")["round"] == allocation["round"]
            assert slow.session()["waiting_for"] == ["ap2"]
            assert not any(one.done() for one in queued)
        finally:
            go_on.set()
        outcomes = sorted(one.result()["outcome"] for one in queued)
        assert outcomes == ["advanced"] + ["duplicate"] * (QUEUED - 1)
        assert other.session()["rounds_measured"] == 3


def test_a_replica_is_not_ready_once_a_newer_one_has_migrated(http):
    assert http.get("/readyz").status_code == 200
    with database_of(http).writing() as connection:
        connection.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    assert_problem(http.get("/readyz"), 503)
