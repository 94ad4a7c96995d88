"""A prompt fits the context with its answer, and one that the server cut is noticed."""

import json
from dataclasses import replace

import numpy as np
import pytest

from mlo_coordinator.errors import LlmError
from mlo_coordinator.llm import example
from mlo_coordinator.llm.advisor import advise
from mlo_coordinator.llm.answer import Answer, Choice
from mlo_coordinator.llm.prompt import MAX_STATIONS, build_prompt
from mlo_coordinator.llm.tokens import fewest_tokens, most_tokens
from mlo_coordinator.simulation.reporting import REPORTING, Reporting
from mlo_coordinator.simulation.scenarios import office, paper
from tests.llm.stand_in import fails, says
from tests.llm.test_prompt import leaf, network_of
from tests.support import LINKS

NETWORK = example.network()
SOLVED = example.ANSWER.model_dump_json()
CHAT_TEMPLATE_TOKENS = 40
WORLDS = {"room": paper, "office": office, "scattered": lambda n, rng: office(n, rng, ap_count=48)}
REPORTS = {
    **{name: REPORTING[name] for name in ("totals", "positions", "conflicts", "everything")},
    "conflicts at random": Reporting(conflicts=True, positions=True, wrong_edges=0.5),
}


def history(network, rng):
    stations = network.stations
    tried = [tuple(s.link_sets[rng.integers(len(s.link_sets))] for s in stations) for _ in range(9)]
    return [leaf(x, *rng.uniform(0, 2000, len(stations))) for x in (network.baseline, *tried)]


def longest_exchange(prompt):
    """The repair with the most faults, and an answer with the longest sets and 120 words."""
    faults = [f"the link_ids of {alias} must be one of [0] [1] [2]" for alias in prompt.asked]
    choices = [
        Choice(station=alias, link_ids=station.unrestricted, confidence=0.75)
        for alias, station in prompt.stations.items()
    ]
    reasoning = " ".join((example.ANSWER.reasoning.split() * 2)[:120])
    answer = Answer(reasoning=reasoning, stations=choices).model_dump_json()
    texts = [*(message.content for message in prompt.repair(faults)), answer]
    return CHAT_TEMPLATE_TOKENS + sum(map(most_tokens, texts))


# The fewest and the most that the tokenizers of GPT-2, Llama 3, Mistral 7B, Qwen and SmolLM2 gave.
@pytest.mark.parametrize(
    ("text", "fewest", "most"),
    [
        ("Other stations on overlapping frequencies send together and interfere.", 10, 13),
        ("S7 A1 -45 -51 -53\nS18 A2 -33 -39 -41\n", 22, 29),
        ("Conflict groups on 2.4 GHz\nS11 S13 S17 S21\nS5 S6 S10\n", 25, 32),
        ("Tried, rounds 12, goal 780.4: [0] S2=37 [0,1] S12=153 S18=0.4", 33, 43),
        ('{"station":"S12","link_ids":[0,1,2],"confidence":0.75}', 21, 27),
    ],
    ids=["prose", "table", "groups", "measurement", "answer"],
)
def test_the_bounds_hold_real_tokenizers_counts(text, fewest, most):
    assert 0.7 * fewest < fewest_tokens(text) <= fewest
    assert most <= most_tokens(text) < 1.4 * most


@pytest.mark.parametrize("reporting", REPORTS)
@pytest.mark.parametrize("world", WORLDS)
def test_24_stations_fit_4096_tokens_with_the_answer_and_a_repair(world, reporting):
    rng = np.random.default_rng(0)
    network = REPORTS[reporting].topology(WORLDS[world](24, rng).network, rng)
    for measured in ((), history(network, rng)):
        prompt = build_prompt(network, measured)
        assert len(prompt.asked) == 24
        assert longest_exchange(prompt) <= prompt.context_tokens == 4096
        text = prompt.messages[-1].content
        assert ("Unrestricted" in text) == bool(measured)
        if reporting in ("positions", "conflicts", "everything"):
            assert "Conflict groups" in text
        elif reporting != "totals":
            assert "Conflict groups" in text or "number of conflicts" in text


def test_the_length_of_ids_makes_no_difference():
    prompts = [build_prompt(network_of(*(f"{n:0{size}}" for n in range(24)))) for size in (2, 64)]
    assert prompts[0].messages == prompts[1].messages


@pytest.mark.parametrize(("stations", "context"), [(40, 8192), (64, 16_384)])
def test_more_stations_take_a_larger_context(stations, context):
    rng = np.random.default_rng(0)
    network = paper(stations, rng).network
    prompt = build_prompt(network, history(network, rng))
    assert len(prompt.asked) == stations
    assert longest_exchange(prompt) <= prompt.context_tokens <= context


def test_stations_give_way_when_no_detail_is_left():
    links = [{**link, "link_id": n} for n, link in enumerate(LINKS * 3)]
    network = network_of(*map(str, range(24)), links=links).with_stations(
        lambda station: replace(station, allowed=station.legal_sets[int(station.id) :])
    )
    prompt = build_prompt(network)
    assert 0 < len(prompt.asked) < 24
    assert prompt.context_tokens == 4096
    assert "stations are not listed" in prompt.messages[-1].content


def test_the_size_is_bounded_however_large_the_network():
    network = network_of(*map(str, range(1000)))
    prompt = build_prompt(network, [leaf(network.baseline, *[99999.9] * 1000)])
    assert len(prompt.asked) == MAX_STATIONS
    assert longest_exchange(prompt) <= 16_384


def test_a_fault_too_long_for_the_repair_is_summed_up():
    prompt = build_prompt(NETWORK)
    note = prompt.repair(["[0,1] " * 99])[-1].content.removeprefix(prompt.messages[-1].content)
    assert note.endswith("with one of its legal sets.")


def counts(prompt_tokens, cached=None, content=SOLVED, **usage):
    details = {"prompt_tokens_details": {"cached_tokens": cached}}
    return says(content, usage={"prompt_tokens": prompt_tokens, **details, **usage})


@pytest.mark.parametrize(
    "script",
    [
        [counts(1026)] * 2,
        [counts(1026, cached=1025)] * 2,
        [counts(1026, content="garbage")] * 2,
        [counts(1026), fails(400)],
        [says("garbage"), counts(1026), counts(1026)],
    ],
    ids=["cut", "cut and cached", "cut and faulty", "no second count", "cut in the repair"],
)
def test_a_cut_prompt_is_refused_with_the_context_that_it_needs(llm, script):
    llm.script = list(script)
    with pytest.raises(LlmError, match=r"read 1,026 .* at least 4,096 tokens .*OLLAMA_CONTEXT_L"):
        advise(llm.settings(), NETWORK)
    *_, asked, repeated = (request.body for request in llm.requests)
    assert repeated == asked | {"max_tokens": 1}
    assert len(llm.requests) == len(script)


@pytest.mark.parametrize(
    "script",
    [
        [counts(1300)],
        [counts(None)],
        [counts(0)],
        [counts(1)],
        [counts(400, cached=1024)],
        [counts(400, cache_read_input_tokens=500, cache_creation_input_tokens=500)],
        [counts(400), counts(1, content="{")],
        [counts(800, cached=600), counts(300, cached=1100, content="{")],
    ],
    ids=["whole", "none", "zero", "all cached", "cached", "beside", "uncached only", "half cached"],
)
def test_a_count_that_is_missing_or_leaves_out_the_cache_is_no_cut(llm, script):
    llm.script = list(script)
    assert advise(llm.settings(), NETWORK).reasoning == json.loads(SOLVED)["reasoning"]
    assert len(llm.requests) == len(script)
