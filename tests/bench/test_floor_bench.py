"""The floor's rivals and experiments."""

import json

import numpy as np
import pytest

from mlo_coordinator import Client, create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.bench.floor import experiments, rivals, runs
from mlo_coordinator.bench.floor.pins import Pins
from mlo_coordinator.bench.floor.runs import Case, Outcome
from mlo_coordinator.cli import main
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.tally import Score
from mlo_coordinator.simulation.floor.world import Floor
from tests.support import settings_for


@pytest.fixture
def bench(tmp_path):
    def run(name, *arguments):
        small = ["--layouts", "1", "--rounds", "3", "--stations", "8", "--out", str(tmp_path)]
        assert main(["bench", name, *small, *arguments]) == 0
        return json.loads((tmp_path / f"{name}.json").read_bytes())["tables"]

    return run


def test_round_robin_spreads_an_aps_stations_evenly():
    layout = Floor(Mix(aps=1, stations=9, legacy_share=0), 1).layout
    assert rivals.dealt(layout).sum(axis=0).tolist() == [3, 3, 3]


def test_least_occupied_gives_each_new_flow_an_empty_link_while_there_is_one():
    alone = Mix(aps=1, stations=3, legacy_share=0, neighbour_load=0, rush_rounds=1)
    mapped = next(rivals.least_occupied(Floor(alone, 1)))
    assert np.array_equal(mapped, np.eye(3)[::-1])


@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_under_steady_demand_the_true_model_gains_within_the_limit_and_comes_to_rest(physics):
    steady = Case(Mix(spell_rounds=1e9, physics=physics))
    settled = runs.by_rival(rivals.true_model, steady, 45, 1).settled
    assert settled.total > 1.02
    assert (settled.changes, settled.over_limit) == (0, 0)


@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_the_experiment_plays_every_controller(bench, physics):
    cases = ["--case", "ordinary", "--case", "bad-pins"]
    gains, claims = bench("floor", *cases, "--bulk-share", ".6", "--physics", physics)
    totals = {(row["Case"], row["Controller"]): row["Total"]["mean"] for row in gains["rows"]}
    assert {name for case, name in totals if case == "ordinary"} == {"coordinator", *rivals.RIVALS}
    assert totals["ordinary", "none"] == pytest.approx(1)
    assert [row["Case"] for row in claims["rows"]] == ["ordinary", "bad-pins"]


def test_bad_pins_hurt():
    assert runs.by_coordinator(Case(pins=Pins()), 2, 1).recent_gain < -0.05


def test_so_many_stations_are_pinned_from_the_given_round_on(monkeypatch):
    asked, play = [], Floor.play
    monkeypatch.setattr(Floor, "play", lambda floor, x: asked.append(x) or play(floor, x))
    runs.by_coordinator(Case(Mix(bulk_share=0, streaming_share=0), pins=Pins(5, 2)), 4, 1)
    assert [list(links.values()).count((0,)) for links in asked] == [0, 0, 5, 5]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_five_pins_cost_about_the_same_on_any_layout(seed):
    floor = Floor(Mix(vary=1), seed)
    pinned = Pins(5).chosen(floor, floor.coming_traffic(40))
    for _ in range(40):
        floor.play(dict.fromkeys(pinned, (0,)))
    assert floor.tally.score().total == pytest.approx(0.85, abs=0.03)


def test_another_coordinator_plays_the_same_floor(bench, tmp_path):
    with local_service(create_app(settings_for(f"sqlite:///{tmp_path}/other.db"))) as url:
        gains, _ = bench("sweeps", "--case", "churn", "--other", url)
        with Client(url) as client:
            assert len(client.networks()) == 1
    ours, other, _ = gains["rows"]
    assert other == {**ours, "Controller": "other"}


def test_a_missing_estimate_counts_against_the_interval():
    score = Score(1, 1, 0, 0)
    claims = [(0.01, 0.04, 0.06), (-0.2, -0.1, -0.05), None]
    row = experiments._claims([Outcome(score, score, 0.05, claim) for claim in claims])
    assert (row["Holds the truth"], row["Wholly below 0"], row["No estimate"]) == ("1 of 3", 1, 1)


def test_harm_is_counted_among_the_runs_that_clearly_lost():
    score, harm, unsure = Score(1, 1, 0, 0), (-0.2, -0.1, -0.05), (-0.2, -0.1, 0.01)
    ends = [(-0.1, harm), (-0.1, unsure), (-0.1, None), (-0.07, harm)]
    row = experiments._claims([Outcome(score, score, *end) for end in ends])
    assert row["Of those that lost 8% or more"] == "1 of 3"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--case", "rash"], "no case 'rash' here; choose from ordinary"),
        (["--controller", "other"], "no controller 'other'"),
        (["--controller", "none", "--case", "bad-pins"], "none cannot play bad-pins"),
        (["--emlsr-share", "80"], "emlsr_share is 80"),
    ],
)
def test_a_bad_choice_is_explained(arguments, message, tmp_path, capsys):
    assert main(["bench", "floor", "--out", str(tmp_path), *arguments]) == 1
    assert message in capsys.readouterr().err
