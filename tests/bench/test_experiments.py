"""The command, with every experiment at its smallest."""

import json
import re
import shlex

import pytest

from mlo_coordinator.bench import modes, rivals, runs, seeds, speed
from mlo_coordinator.bench.runs import Case
from mlo_coordinator.cli import bench as command
from mlo_coordinator.cli import main
from mlo_coordinator.simulation import optimum
from mlo_coordinator.simulation.packet_world import PacketWorld
from tests.llm.stand_in import KEY, fails, llm
from tests.support.manual import example

__all__ = ["llm"]

PLOTS = {
    "targets": ["targets"],
    "stopping": [],
    "saturated": [],
    "protection": [],
    "convergence": ["convergence", "in-force"],
    "tuning": [],
    "tree": [],
    "theorem": [],
    "selections": ["selections"],
    "packets": [],
    "modes": ["modes"],
    "latency": ["latency"],
    "latency-by-round": ["latency-by-round"],
    "seeding": ["seeding"],
    "speed": [],
}


@pytest.fixture(autouse=True)
def _small(monkeypatch):
    """Shrink what --layouts and --rounds do not reach."""
    anneal, mean_mbps = optimum.annealed, PacketWorld.mean_mbps
    monkeypatch.setattr(optimum, "annealed", lambda world, rng, **_: anneal(world, rng, 1, 2))
    monkeypatch.setattr(PacketWorld, "mean_mbps", lambda world, x, *_: mean_mbps(world, x, 50))
    monkeypatch.setattr(speed, "CASES", (Case("campus", 12),))
    monkeypatch.setattr(modes, "STATIONS", (2, 3))
    monkeypatch.setattr(seeds, "STATIONS", (12,))
    yield
    runs.best_known.cache_clear()


@pytest.fixture
def bench(tmp_path):
    def run(*arguments):
        small = ["--layouts", "1", "--rounds", "2", "--out", str(tmp_path)]
        return main(["bench", *small, *arguments])

    return run


def tables(path):
    return json.loads(path.read_bytes(), parse_constant=pytest.fail)["tables"]


@pytest.mark.parametrize("name", PLOTS)
def test_an_experiment_writes_its_tables_and_plots(bench, tmp_path, capsys, name):
    assert bench(name) == 0
    printed, written = capsys.readouterr().out, tables(tmp_path / f"{name}.json")
    assert written
    assert all(table["rows"] and table["title"] in printed for table in written)
    assert sorted(plot.stem for plot in tmp_path.glob("*.png")) == PLOTS[name]
    assert all(plot.read_bytes().startswith(b"\x89PNG") for plot in tmp_path.glob("*.png"))
    if name == "seeding":
        assert all(row["Seed"] == "none" or "no LLM" in row["Seed"] for row in written[0]["rows"])


def test_results_depend_on_the_seed_alone(bench, tmp_path):
    def result(seed):
        bench("packets", "--seed", seed)
        return tables(tmp_path / "packets.json")

    assert result("5") == result("5") != result("6")


@pytest.fixture
def configured(llm, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    monkeypatch.setenv("OPENAI_BASE_URL", llm.url)
    return llm


def test_each_model_is_asked_once_for_a_layout_and_named_in_the_results(
    bench, configured, tmp_path
):
    assert bench("seeding", "--model", "one", "--model", "other") == 0
    assert [request.body["model"] for request in configured.requests] == ["one", "other"]
    rows = tables(tmp_path / "seeding.json")[0]["rows"]
    assert {row["Seed"] for row in rows} == {"none", "LLM one", "LLM other"}


def test_a_model_that_fails_is_not_replaced_by_a_stand_in(bench, configured, tmp_path, capsys):
    configured.script.append(fails(500))
    assert bench("seeding", "--model", "one") == 1
    assert "one gave no seed" in capsys.readouterr().err
    assert not (tmp_path / "seeding.json").exists()


@pytest.mark.parametrize(
    "paragraph", example("docs/paper.md", "Commands").split("\n\n"), ids=lambda text: text[2:11]
)
def test_the_guides_command_redraws_the_papers_figure(paragraph, configured, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, *arguments = shlex.split(paragraph.replace("\\\n", ""), comments=True)
    assert main([*arguments, "--layouts", "1", "--rounds", "2"]) == 0
    assert (tmp_path / re.search(r"Writes (\S+)", paragraph)[1]).stat().st_size > 0


def test_only_the_chosen_controller_plays_and_for_as_long_as_asked(bench, tmp_path, monkeypatch):
    played = []

    class Counted(rivals.RandomSearch):
        def tell(self, measurement):
            played.append(measurement)
            super().tell(measurement)

    monkeypatch.setitem(runs.METHODS, "random", Counted)
    assert bench("packets", "--controller", "Random", "--rounds", "101") == 0
    rows = tables(tmp_path / "packets.json")[1]["rows"]
    assert list(rows[0]) == ["Stations", "random", "the ideal model's optimum"]
    assert len(played) == 101 * len(rows)


def test_the_list_describes_every_experiment(bench, capsys):
    assert bench("--list") == 0
    lines = capsys.readouterr().out.splitlines()
    described = dict(line.split(maxsplit=1) for line in lines if not line.startswith(" "))
    assert {*PLOTS, "ns3"} <= set(described)
    assert "None" not in described.values()


@pytest.mark.parametrize(
    ("asked", "has_ns3"), [(["all"], False), (["all", "ns3"], True)], ids=["all", "all and ns3"]
)
def test_all_leaves_out_ns3_unless_it_is_named(bench, monkeypatch, asked, has_ns3):
    ran = []
    monkeypatch.setattr("mlo_coordinator.bench.experiments.run", lambda name, _: ran.append(name))
    assert bench(*asked) == 0
    assert set(PLOTS) <= set(ran)
    assert ("ns3" in ran) == has_ns3


def test_an_unknown_experiment_is_refused_before_any_runs(bench, tmp_path, capsys):
    assert bench("speed", "sped") == 1
    assert "no experiment 'sped'" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "option", ["--layouts=0", "--rounds=1.5", "--jobs=0", "--seed=-1", "--seed=many"]
)
def test_a_bad_number_is_refused(bench, capsys, option):
    with pytest.raises(SystemExit, match="2"):
        bench(option)
    assert "is not a whole number" in capsys.readouterr().err


def test_an_unwritable_folder_is_explained(bench, tmp_path, capsys):
    (tmp_path / "file").touch()
    assert bench("--out", str(tmp_path / "file" / "results")) == 1
    assert "cannot write the results" in capsys.readouterr().err


def test_a_missing_extra_is_explained(bench, monkeypatch, capsys):
    monkeypatch.setattr(command, "find_spec", lambda _: None)
    assert bench() == 1
    assert "[bench] extra" in capsys.readouterr().err
