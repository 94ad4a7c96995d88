"""LLM-BAI-MCTS, against a stand-in for the model's server."""

import json

import pytest

from mlo_coordinator.llm.prompt import build_prompt
from mlo_coordinator.simulation import scenarios, topology_file
from tests.llm.stand_in import KEY, fails, plan, says, sensible

SCENARIO = ("--stations", 3, "--method", "llm-bai-mcts")
SAVED = "compare-results/answers.json"


@pytest.fixture(autouse=True)
def _configured(llm, monkeypatch):
    monkeypatch.delenv("MLO_LLM_MODEL", raising=False)
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    monkeypatch.setenv("OPENAI_BASE_URL", llm.url)


def test_the_services_prompt_is_asked_once_and_its_answer_is_round_1(here, llm):
    name = here.topology([{"id": "a"}, {"id": "b"}, {"id": "c"}])
    llm.script = [says(plan(S1=([1], 0.2), S2=([0], 0.9), S3=([0], 0.5)))]
    here.run("--topology", name, "--method", "bai", "--model", "m", "--fixed-stations", 0, 1, 3)
    network = topology_file.load(here.folder / name)
    (request,) = llm.requests
    sent = [message["content"] for message in request.body["messages"]]
    assert sent == [message.content for message in build_prompt(network).messages]
    seeded = [f"llm-bai-mcts (m, {held} held)" for held in (0, 1, 3)]
    assert here.methods() == ["bai-mcts", *seeded]
    seed_mbps = scenarios.from_topology(network).mean_mbps(((1,), (0,), (0,))).sum()
    first = [float(x["in_force_mbps"]) for x in here.rows("rounds") if x["round"] == "1"]
    assert first[1:] == pytest.approx([seed_mbps] * 3)
    assert float(here.rows("summary")[-1]["all_rounds_mbps"]) == pytest.approx(seed_mbps)


def test_the_most_confident_station_is_held_for_good(here, llm):
    weak = {"id": "b", "links": [{"link_id": 0, "rssi_dbm": -90}, {"link_id": 1, "rssi_dbm": -40}]}
    name = here.topology([{"id": "a"}, weak])
    llm.script = [says(plan(S1=([0], 0.2), S2=([0], 0.9)))]
    arguments = ("--method", "llm", "--model", "m", "--fixed-stations", 1, "--rounds", 100)
    here.run("--topology", name, *arguments)
    own = [x for x in here.rows("allocations") if x["method"] != "optimum"]
    assert {x["link_ids"] for x in own if x["station"] == "b"} == {"0"}
    assert "0" not in {x["link_ids"] for x in own if x["station"] == "a"}


def test_saved_answers_give_the_same_results_with_no_key_and_no_request(here, llm, monkeypatch):
    here.run(*SCENARIO, "--model", "one", "--model", "other")
    assert [request.body["model"] for request in llm.requests] == ["one", "one", "other", "other"]
    assert KEY not in (here.folder / SAVED).read_text()
    monkeypatch.delenv("OPENAI_API_KEY")
    assert "0 new and 4 replayed" in here.run(*SCENARIO, "--answers", SAVED, "--out", "again").err
    assert here.rows("rounds", "again") == here.rows("rounds")
    refusal = here.refusal(*SCENARIO, "--answers", SAVED, "--seed", 1001)
    assert "has no answer by one for paper, 3 stations, seed 1002" in refusal
    assert len(llm.requests) == 4


def test_after_a_failure_only_the_missing_answers_are_asked_for(here, llm, monkeypatch):
    monkeypatch.setenv("MLO_LLM_MODEL", "m")
    llm.script = [sensible, fails(500)]
    assert "m gave no seed for paper, 3 stations, seed 1001" in here.refusal(*SCENARIO)
    assert "1 new and 1 replayed" in here.run(*SCENARIO).err


def test_an_answer_that_was_edited_into_an_illegal_one_is_refused(here):
    here.run(*SCENARIO, "--model", "m")
    answers = json.loads((here.folder / SAVED).read_bytes())
    answers[0]["stations"][0]["link_ids"] = [9]
    (here.folder / SAVED).write_text(json.dumps(answers))
    assert "can use the links [9]" in here.refusal(*SCENARIO, "--answers", SAVED)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "llm-bai-mcts needs --model"),
        (["--model", "m", "--fixed-stations", 4], "the network has only 3 stations"),
        (["--model", "m", "--stations", 2, "--fixed-stations", 3], "has only 2 stations"),
        (["--answers", "nowhere.json"], "cannot read nowhere.json"),
        (["--answers", "site.json"], "site.json is not a file of saved answers"),
    ],
)
def test_a_bad_choice_is_refused_before_the_model_is_asked(here, llm, arguments, message):
    here.topology([])
    assert message in here.refusal(*SCENARIO, *arguments)
    assert not llm.requests
