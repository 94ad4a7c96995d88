import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import anyio.to_thread
import pytest

from mlo_coordinator.llm.prompt import MAX_STATIONS
from tests.coordination.seeding.seeds import SEED, held, links, seed_from_llm, seed_manually
from tests.llm.stand_in import FAILURES, MODEL, PROMPT_TOKENS, plan, says, waits
from tests.support import Site, all_rows, assert_problem, ok, topology

pytestmark = pytest.mark.one_database


@contextmanager
def unanswered(site, llm, calls=1):
    """Seed requests that the LLM has received, and answers only once the block ends."""
    llm.script = [waits] * calls
    with ThreadPoolExecutor(calls) as pool:
        replies = [pool.submit(seed_from_llm, site, fixed_stations=1) for _ in range(calls)]
        try:
            llm.await_calls(calls)
            yield replies
        finally:
            llm.proceed.set()


def test_the_models_surest_stations_are_held_and_its_seed_is_shown(site, llm):
    llm.script = [says(plan("S3\0 is alone", S1=([0], 0.2), S2=([2, 1], 0.7), S3=([2], 0.9)))]
    session = ok(seed_from_llm(site, fixed_stations=2))
    assert session == site.session()
    assert session["layers"] == 1
    assert session["seed"] == {
        "source": "llm",
        "state": "held",
        "round": 3,
        "fixed_stations": 2,
        "auto_release": True,
        "model": f"{MODEL}-0613",
        "prompt_tokens": PROMPT_TOKENS,
        "completion_tokens": 100,
        "reasoning": "S3  is alone",
        "stations": [
            {"id": "c", "alias": "S3", "link_ids": [2], "confidence": 0.9, "held": True},
            {"id": "b", "alias": "S2", "link_ids": [1, 2], "confidence": 0.7, "held": True},
            {"id": "a", "alias": "S1", "link_ids": [0], "confidence": 0.2, "held": False},
        ],
    }
    assert links(site.allocation()) == {"a": [0], "b": [1, 2], "c": [2]}


def test_the_preview_is_exactly_what_is_sent_and_needs_no_key(site, llm, serve):
    site.play(3)
    preview = Site(serve(openai_api_key=None), site.name).get(f"{SEED}/prompt")
    ok(seed_from_llm(site))
    assert [request.body for request in llm.requests] == [preview]
    assert "Unrestricted" in preview["messages"][-1]["content"]
    assert "Tried" in preview["messages"][-1]["content"]


def test_only_the_stations_that_fit_in_the_prompt_are_seeded(http):
    site = Site(http).populate(strategy="bai-mcts")
    site.announce("ap3", topology(*({"id": f"s{n}", "max_links": 1} for n in range(70))))
    session = ok(seed_from_llm(site, fixed_stations=73))
    assert 0 < len(held(session)) == len(session["seed"]["stations"]) <= MAX_STATIONS
    assert session["layers"] == 73 - len(held(session))


def test_every_failure_leaves_the_search_as_it_was(site, llm, caplog):
    ok(seed_manually(site, {"a": [1]}, fixed_stations=1))
    site.play(2)
    site.report("ap1")
    before = all_rows(site.http)
    caplog.set_level(logging.DEBUG)
    for script, explanation in FAILURES.values():
        llm.script = list(script)
        reply = seed_from_llm(site)
        assert_problem(reply, 502)
        assert explanation in reply.json()["detail"]
        assert explanation in caplog.text
        llm.assert_not_named_in(reply.text + caplog.text)
        assert all_rows(site.http) == before
    assert ok(seed_from_llm(site))["seed"]["source"] == "llm"


def test_no_llm_is_503_and_a_slow_one_504(site, llm, serve):
    before = all_rows(site.http)
    assert_problem(seed_from_llm(Site(serve(openai_api_key=None), site.name)), 503)
    llm.script = [waits]
    assert_problem(seed_from_llm(Site(serve(llm_timeout_s=0.1), site.name)), 504)
    assert all_rows(site.http) == before


@pytest.mark.parametrize(
    ("name", "value"), [("SSL_CERT_FILE", "missing.pem"), ("ALL_PROXY", "ftp://127.0.0.1")]
)
def test_an_unusable_environment_is_503(site, llm, monkeypatch, name, value):
    before = all_rows(site.http)
    monkeypatch.delenv("no_proxy")
    monkeypatch.setenv(name, value)
    reply = seed_from_llm(site)
    assert_problem(reply, 503)
    assert name in reply.json()["detail"]
    assert all_rows(site.http) == before


def test_a_request_that_cannot_succeed_costs_no_call(http, llm):
    site = Site(http)
    assert_problem(seed_from_llm(site), 404, "network")
    site.configure()
    assert_problem(seed_from_llm(site), 409)
    assert_problem(http.get(f"{site.path}{SEED}/prompt"), 409)
    assert_problem(seed_from_llm(site.populate(), fixed_stations=4), 422, "fixed_stations")
    assert not llm.requests


def test_reports_flow_while_the_llm_thinks_even_with_one_thread(site, llm):
    site.http.portal.call(anyio.to_thread.current_default_thread_limiter).total_tokens = 1
    with unanswered(site, llm) as (reply,):
        site.play(2)
        site.announce("ap1", topology("a", "b"))
        assert not reply.done()
    session = ok(reply.result())
    assert (session["rounds_measured"], held(session)) == (2, ["c"])


def test_an_answer_for_an_older_topology_is_dropped(site, llm):
    with unanswered(site, llm) as (reply,):
        site.announce("ap2", topology("d"))
        before = all_rows(site.http)
    assert_problem(reply.result(), 409)
    assert "topology changed" in reply.result().text
    assert all_rows(site.http) == before


def test_an_answer_for_another_objective_is_dropped(site, llm):
    with unanswered(site, llm) as (reply,):
        site.configure(objective="max-min")
    assert_problem(reply.result(), 409)
    assert site.session()["seed"] is None


def test_calls_beyond_the_cap_are_refused_until_one_ends(serve, llm):
    site = Site(serve(llm_max_concurrent_calls=2)).populate()
    with unanswered(site, llm, calls=2) as replies:
        assert_problem(seed_from_llm(site), 429)
        ok(seed_manually(site, {"a": [1]}))
    assert [reply.result().status_code for reply in replies] == [200, 200]
    assert len(llm.requests) == 2
    ok(seed_from_llm(site))
