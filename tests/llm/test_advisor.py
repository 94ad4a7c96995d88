"""The real client, over HTTP."""

import logging
import traceback

import httpx
import numpy as np
import pytest

from mlo_coordinator.errors import LlmError, LlmTimeoutError, NoLlmError
from mlo_coordinator.llm import example
from mlo_coordinator.llm.advisor import advise
from mlo_coordinator.llm.answer import SCHEMA, exact_schema
from mlo_coordinator.llm.prompt import MAX_STATIONS, build_prompt
from mlo_coordinator.search.settings import SearchSettings, Strategy
from mlo_coordinator.search.space import Space
from mlo_coordinator.search.strategies import open_search
from mlo_coordinator.simulation.scenarios import campus, from_topology
from tests.llm.stand_in import (
    FAILURES,
    KEY,
    MODEL,
    PATH,
    PROMPT_TOKENS,
    fails,
    plan,
    says,
    trickles,
    waits,
)

NETWORK = example.network()
SOLVED = example.ANSWER.model_dump_json()


def test_advice_has_the_models_links_confidence_and_accounts(llm):
    llm.script = [says(SOLVED)]
    advice = advise(llm.settings(), NETWORK)
    assert advice.allocation == tuple(choice.link_ids for choice in example.ANSWER.stations)
    assert advice.confidence == {n: c.confidence for n, c in enumerate(example.ANSWER.stations)}
    assert advice.most_confident(3) == [4, 5, 2]
    assert advice.reasoning == example.ANSWER.reasoning
    assert (advice.prompt_tokens, advice.completion_tokens) == (PROMPT_TOKENS, 100)
    assert advice.model == f"{MODEL}-0613"


@pytest.mark.parametrize("json_schema", [True, False])
def test_the_request_has_no_optional_parameter(llm, json_schema):
    advise(llm.settings(json_schema=json_schema), NETWORK)
    (request,) = llm.requests
    assert request.path == f"{PATH}/chat/completions"
    assert request.headers["Authorization"] == f"Bearer {KEY}"
    assert list(request.body) == ["model", "messages"] + ["response_format"] * json_schema


@pytest.mark.parametrize("strategy", list(Strategy))
def test_a_search_can_be_seeded_with_no_service(llm, strategy):
    search = open_search(NETWORK, SearchSettings(strategy))
    search.tell(from_topology(NETWORK).measure(search.ask(), np.random.default_rng(0)))
    advice = advise(llm.settings(), NETWORK, search.memory.leaves.values())
    assert ", rounds 1, goal " in llm.requests[0].body["messages"][-1]["content"]
    search.seed(advice.allocation, advice.most_confident(4))
    assert search.ask() == advice.allocation
    assert search.space.layers == (0, 1)


def test_stations_beyond_the_prompt_get_legal_links_and_no_confidence(llm):
    network = campus(80, np.random.default_rng(0)).network
    advice = advise(llm.settings(), network)
    assert advice.allocation in Space(network)
    assert len(advice.most_confident(80)) == MAX_STATIONS


def test_a_faulty_answer_is_asked_for_once_more_with_its_faults(llm):
    llm.script = [says(plan(S1=([9], 1))), says(SOLVED)]
    advice = advise(llm.settings(), NETWORK)
    first, second = (request.body["messages"] for request in llm.requests)
    assert second[:-1] == first[:-1]
    assert second[-1]["content"].startswith(first[-1]["content"])
    assert "no entry for S2 S3 S4 S5 S6; the link_ids of S1" in second[-1]["content"]
    assert advice.allocation[0] == (1, 2)
    assert (advice.prompt_tokens, advice.completion_tokens) == (2 * PROMPT_TOKENS, 200)
    assert advice.repaired


@pytest.mark.parametrize("text", [None, f"<think>Perhaps {SOLVED}. Or"], ids=["none", "draft"])
def test_an_answer_that_ran_on_until_it_was_cut_off_is_repaired(llm, text):
    llm.script = [says(text, finish_reason="length"), says(SOLVED)]
    assert advise(llm.settings(), NETWORK).repaired
    assert "too long" in llm.requests[1].body["messages"][-1]["content"]


def schemas(llm):
    return [x.body["response_format"]["json_schema"]["schema"] for x in llm.requests]


def test_the_repair_has_the_exact_schema_unless_the_server_rejects_it(llm):
    llm.script = [says("garbage"), fails(400), says(SOLVED)]
    assert advise(llm.settings(), NETWORK).repaired
    assert schemas(llm) == [SCHEMA, exact_schema(build_prompt(NETWORK).stations), SCHEMA]


def test_a_repair_that_fails_for_another_reason_is_not_sent_again(llm):
    llm.script = [says("garbage"), fails(429)]
    with pytest.raises(LlmError, match="rate limit"):
        advise(llm.settings(), NETWORK)
    assert len(llm.requests) == 2


def test_a_repair_has_no_schema_if_they_are_off(llm):
    llm.script = [says("garbage"), fails(400)]
    with pytest.raises(LlmError, match="400"):
        advise(llm.settings(json_schema=False), NETWORK)
    assert [list(request.body) for request in llm.requests] == [["model", "messages"]] * 2


def test_content_may_come_in_parts(llm):
    thought = {"type": "thinking", "thinking": [{"type": "text", "text": "hm"}]}
    draft = {"type": "reasoning", "text": plan(S1=([0], 1))}
    llm.script = [says([thought, {"type": "text", "text": SOLVED[:50]}, SOLVED[50:], draft])]
    assert advise(llm.settings(), NETWORK).reasoning == example.ANSWER.reasoning
    llm.script = [says([{"type": "refusal", "refusal": "no"}])]
    with pytest.raises(LlmError, match="refused"):
        advise(llm.settings(), NETWORK)


@pytest.mark.parametrize("usage", [None, "n/a", {"prompt_tokens": -1, "completion_tokens": 1e30}])
def test_odd_bookkeeping_does_not_spoil_an_answer(llm, usage):
    llm.script = [says(SOLVED, usage=usage, model="a\0b")]
    advice = advise(llm.settings(), NETWORK)
    assert (advice.model, advice.prompt_tokens, advice.completion_tokens) == (MODEL, None, None)


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failure_is_explained_without_a_retry_or_a_secret(llm, caplog, failure):
    script, explanation = FAILURES[failure]
    llm.script = list(script)
    caplog.set_level(logging.DEBUG)
    with pytest.raises(LlmError, match=explanation) as raised:
        advise(llm.settings(), NETWORK)
    assert len(llm.requests) == len(script)
    llm.assert_not_named_in("".join(traceback.format_exception(raised.value)) + caplog.text)


@pytest.mark.parametrize("script", [[waits], [trickles], [says("garbage"), waits]])
def test_the_deadline_covers_silence_a_trickle_and_the_repair(llm, script):
    llm.script = list(script)
    with pytest.raises(LlmTimeoutError, match="MLO_LLM_TIMEOUT_S"):
        advise(llm.settings(timeout_s=0.3), NETWORK)


@pytest.mark.parametrize(("unset", "name"), [("model", "MLO_LLM_MODEL"), ("api_key", "API_KEY")])
def test_nothing_is_sent_without_a_model_and_a_key(llm, unset, name):
    with pytest.raises(NoLlmError, match=name):
        advise(llm.settings(**{unset: None}), NETWORK)
    assert not llm.requests


def test_other_users_of_httpx_keep_their_logs(llm, caplog):
    caplog.set_level(logging.DEBUG)
    advise(llm.settings(), NETWORK)
    llm.assert_not_named_in(caplog.text)
    httpx.post(llm.url, json=llm.requests[0].body)
    assert llm.url in caplog.text
