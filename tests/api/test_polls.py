"""The short path of an AP's poll answers as the long one would."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from psycopg import AsyncConnection
from sqlalchemy import Engine, event

from mlo_coordinator.storage import parse_cache
from mlo_coordinator.storage.parse_cache import ParseCache
from tests.support import (
    POSTGRES_URL,
    Site,
    assert_problem,
    database_of,
    empty_database,
    serving,
    topology,
)


def poll(site, etag=""):
    return site.http.get(f"{site.path}/aps/ap1/allocation", headers={"If-None-Match": etag})


def test_an_unchanged_poll_is_one_statement(site, monkeypatch):
    etag, statements = poll(site).headers["etag"], []

    def note(*arguments):
        statements.append(arguments[2])

    def execute(connection, sql, values, unwatched=AsyncConnection.execute):
        statements.append(sql)
        return unwatched(connection, sql, values)

    monkeypatch.setattr(AsyncConnection, "execute", execute)
    event.listen(Engine, "before_cursor_execute", note)
    try:
        assert poll(site, etag).status_code == 304
    finally:
        event.remove(Engine, "before_cursor_execute", note)
    assert len(statements) == 1


def test_polls_that_arrive_together_each_get_their_own_answer(site):
    aps = ["ap1", "ap2"] * 20
    with ThreadPoolExecutor(8) as pool:
        replies = pool.map(lambda ap: site.get(f"/aps/{ap}/allocation"), aps)
    assert [reply["stations"][0]["ap"] for reply in replies] == aps


@pytest.mark.skipif(not POSTGRES_URL, reason="nothing holds up SQLite's readers")
def test_polls_get_503_while_postgres_stalls_and_answers_afterwards():
    with empty_database("postgresql") as url, serving(url, database_timeout_s=0.5) as http:
        site = Site(http).populate()
        etag = poll(site).headers["etag"]
        with database_of(http).writing() as connection, ThreadPoolExecutor(4) as pool:
            connection.exec_driver_sql("LOCK TABLE networks")
            for reply in pool.map(poll, [site] * 4):
                assert_problem(reply, 503)
        assert poll(site, etag).status_code == 304


def test_a_worker_that_has_not_seen_the_round_gives_the_same_reply(site, monkeypatch):
    site.play(3)
    warm = poll(site)
    monkeypatch.setattr(parse_cache, "_assignments", ParseCache(2**20))
    cold = poll(site)
    assert (cold.json(), cold.headers["etag"]) == (warm.json(), warm.headers["etag"])


def test_a_poll_drops_an_overdue_round(site, clock):
    before = poll(site)
    clock.now += 121
    assert poll(site, before.headers["etag"]).json()["round"] == before.json()["round"] + 1


def test_a_network_made_again_under_its_name_does_not_pass_for_unchanged(site):
    before = poll(site)
    site.http.delete(site.path)
    site.configure()
    site.announce("ap1", topology("x"))
    site.announce("ap2", topology("y"))
    after = poll(site, before.headers["etag"]).json()
    assert (after["round"], after["stations"][0]["id"]) == (before.json()["round"], "x")
