import json

import pytest

from mlo_coordinator.llm import example
from mlo_coordinator.llm.answer import (
    MAX_REASONING_LENGTH,
    SCHEMA,
    Answer,
    Choice,
    FaultyAnswerError,
    exact_schema,
    parse,
)
from tests.llm.stand_in import plan

ASKED = {station.id: station for station in example.network().stations[:2]}
CHOICES = {"S1": ([1, 2], 0.9), "S2": ([0], 0.4)}
GOOD = plan(**CHOICES)


@pytest.mark.parametrize(
    "text",
    [
        GOOD,
        f"```json\n{json.dumps(json.loads(GOOD), indent=2)}\n```",
        f'Take {{S1, S2}} and {{"a": 1}}.\n```\n{GOOD}\n```\nSee {{"b": 2}}, I hope that helps.',
        f"<think>Perhaps {plan(S1=([0], 1), S2=([1], 1))}. No.</think>{GOOD}",
        f'{{"answer": {GOOD}}}',
        GOOD.replace("because", "two\nraw lines"),
        plan(s1=([2, 1], "0.9"), S2=([0], 0.4), S99=([5], 1)),
    ],
    ids=["plain", "fenced", "prose", "draft", "wrapped", "newline", "untidy"],
)
def test_the_answer_is_found(text):
    choices = [(c.station, c.link_ids, c.confidence) for c in parse(text, ASKED).stations]
    assert choices == [("S1", (1, 2), 0.9), ("S2", (0,), 0.4)]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("I would use 6 GHz.", "no JSON object"),
        (GOOD[:-5], "no JSON object"),
        ('{"stations":' * 5000, "no JSON object"),
        ('{"stations": {"S1": [0]}}', "stations: Input should be a valid list"),
        (plan(S1=([0], 1)), "no entry for S2"),
        (GOOD.replace("S2", "S1"), "more than one entry for S1"),
        (plan(S1=([], 1), S2=([0], 1)), "link_ids of S1"),
        (plan(S1=([1, 1], 1), S2=([0], 1)), "link_ids of S1"),
        (plan(S1=([0], 1), S2=([0, 3], 1)), r"link_ids of S2 must be one of \[0\] \[1\]"),
        (GOOD.replace("0.9", "90"), "stations.0.confidence"),
        (GOOD.replace("0.9", "NaN"), "stations.0.confidence"),
        (GOOD.replace(', "confidence": 0.4', ""), "stations.1.confidence: Field required"),
        (json.dumps({"stations": [1] * 25}), "and 15 more$"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_and_nothing_is_made_up(text, fault):
    with pytest.raises(FaultyAnswerError, match=fault):
        parse(text, ASKED)


def test_prose_before_the_json_serves_as_the_reasoning():
    text = f"S1 is close.\n```json\n{plan(None, **CHOICES)}\n```"
    assert parse(text, ASKED).reasoning == "S1 is close."


def test_the_reasoning_is_bounded_plain_text():
    reasoning = parse(plan("a\0b\x1b\ud800é\n" + "x" * 99_999, **CHOICES), ASKED).reasoning
    assert reasoning.startswith("a b  é\nx")
    assert len(reasoning) == MAX_REASONING_LENGTH


def test_the_schema_asks_for_the_fields_that_are_read():
    assert SCHEMA["required"] == list(Answer.model_fields)
    assert SCHEMA["properties"]["stations"]["items"]["required"] == list(Choice.model_fields)


def test_whatever_the_exact_schema_admits_is_usable():
    stations = exact_schema(ASKED)["properties"]["stations"]
    assert stations["minItems"] == stations["maxItems"] == len(ASKED)
    entries = [entry["properties"] for entry in stations["prefixItems"]]
    for entry, station in zip(entries, ASKED.values(), strict=True):
        assert tuple(map(tuple, entry["link_ids"]["enum"])) == station.link_sets
    for end in (0, -1):
        chosen = [{key: rule["enum"][end] for key, rule in entry.items()} for entry in entries]
        answer = parse(json.dumps({"stations": chosen}), ASKED)
        assert [choice.station for choice in answer.stations] == list(ASKED)
