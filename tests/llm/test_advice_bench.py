import pytest

from mlo_coordinator.bench import advice
from mlo_coordinator.bench.runs import Case
from mlo_coordinator.bench.session import Bench
from mlo_coordinator.errors import SetupError
from tests.llm.stand_in import KEY, fails, plan, says, sensible

CASE = Case("paper", 3)


@pytest.fixture
def rows(llm, monkeypatch, tmp_path):
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    monkeypatch.setenv("OPENAI_BASE_URL", llm.url)
    monkeypatch.setattr(advice, "_CASE", CASE)

    def run(layouts):
        (table,) = advice.advice(Bench(tmp_path, first_seed=0, layouts=layouts, models=("m",)))
        return {row["Seed"]: row for row in table.rows}

    return run


def test_usable_answers_are_judged_and_the_others_counted(llm, rows):
    best = plan(**{f"S{n}": (ids, 1) for n, ids in enumerate(CASE.best(0), start=1)})
    llm.script = [says(best), says("no"), sensible, says("no"), says("no")]
    row = rows(3)["LLM m"]
    assert (row["Usable at once"], row["After a repair"], row["Unusable"]) == (1, 1, 1)
    assert row["Share"].mean == pytest.approx((1 + CASE.judge(1)(((0,),) * 3)) / 2)


def test_a_model_with_no_usable_answer_has_no_share(llm, rows):
    llm.script = [says("")]
    found = rows(1)
    assert found["LLM m"]["Share"] is None
    assert 0 < found["random"]["Share"].mean < 1


def test_a_failing_server_is_not_held_against_the_model(llm, rows):
    llm.script = [fails(401)]
    with pytest.raises(SetupError, match="OPENAI_API_KEY"):
        rows(1)
