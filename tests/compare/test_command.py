"""`compare` with built-in methods: its choices, its figures and its files."""

import subprocess
import sys
from itertools import product

import numpy as np
import pytest

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import METHODS
from mlo_coordinator.compare import lineup
from mlo_coordinator.compare.play import checkpoints
from mlo_coordinator.simulation import optimum, scenarios, topology_file
from mlo_coordinator.wifi import csma

SLOW = {"id": "slow", "links": [{"link_id": 0, "rssi_dbm": -85}, {"link_id": 1, "rssi_dbm": -90}]}
STATIONS = [{"id": "a"}, {"id": "b"}, SLOW]


def numbers(rows, column):
    return [float(row[column]) for row in rows]


def test_a_topology_files_figures_are_the_simulators_truth(here):
    name = here.topology(STATIONS)
    printed = here.run("--topology", name, "--method", "baseline", "random", "--rounds", 200).out
    world = scenarios.from_topology(topology_file.load(here.folder / name))
    every = product(*(station.link_sets for station in world.network.stations))
    best = max(world.mean_mbps(allocation).sum() for allocation in every)
    baseline = world.mean_mbps(world.network.baseline).sum()
    fixed, random = here.rows("summary")
    assert baseline < 0.9 * best
    assert (float(fixed["best_mbps"]), fixed["best_is"]) == (pytest.approx(best), "optimum")
    assert float(fixed["recommended_share"]) == pytest.approx(baseline / best, abs=1e-5)
    assert float(fixed["all_rounds_mbps"]) == pytest.approx(baseline)
    assert float(random["recommended_share"]) > 0.9 > float(random["last_tenth_share"])
    assert f"{best:.1f} ± 0.0" in printed
    assert "The optimum is exact" in printed


def test_the_files_agree_with_each_other(here):
    here.run("--stations", 3, "--method", "uct", "--runs", 3, "--rounds", 150)
    (summary,), runs, rounds = (here.rows(name) for name in ("summary", "runs", "rounds"))
    shares = np.divide(numbers(runs, "recommended_mbps"), numbers(runs, "best_mbps"))
    in_force = numbers(rounds, "in_force_mbps")
    assert len(set(numbers(runs, "best_mbps"))) == 3
    assert numbers(rounds, "round") == list(range(1, 151))
    assert rounds[-1]["recommended_mbps"] == summary["recommended_mbps"]
    for column, expected in {
        "recommended_share": shares.mean(),
        "recommended_share_margin": Estimate.of(shares).margin,
        "all_rounds_mbps": np.mean(in_force),
        "last_tenth_mbps": np.mean(in_force[-15:]),
    }.items():
        assert float(summary[column]) == pytest.approx(expected, abs=1e-4)
    for method, column in (("UCT", "recommended_mbps"), ("optimum", "best_mbps")):
        own = [x for x in here.rows("allocations") if (x["method"], x["seed"]) == (method, "1001")]
        assert sum(numbers(own, "throughput_mbps")) == pytest.approx(float(runs[1][column]))


def test_results_depend_on_the_seed_and_not_on_the_other_methods(here):
    def result(*arguments):
        here.run("--stations", 3, *arguments, "--method", "uct")
        return [row for row in here.rows("rounds") if row["method"] == "UCT"]

    assert result() == result("--method", "random") != result("--seed", 7)


def test_every_built_in_method_plays(here):
    here.run("--stations", 2, "--method", "all", "--rounds", 3, "--runs", 1)
    assert here.methods() == list(METHODS)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (["BAI_MCTS", "bai mcts"], ["bai-mcts"]),
        (["uct, Random"], ["UCT", "random"]),
        (["DGN-MCTS", "Optuna"], ["DNG-MCTS", "TPE"]),
        (["guided", "none", "RoundRobin"], ["guided-bai-mcts", "all links on", "round-robin"]),
    ],
)
def test_names_are_read_as_people_type_them(typed, meant):
    assert lineup.method_names(typed) == meant


def test_beyond_exhaustive_search_the_best_known_includes_what_a_method_found(here, monkeypatch):
    monkeypatch.setattr(optimum, "annealed", lambda world, _: world.network.baseline)
    printed = here.run("--stations", 12, "--method", "random").out
    assert "The optimum may be higher" in " ".join(printed.split())
    assert here.rows("summary")[0]["best_is"] == "best known"
    for run in here.rows("runs"):
        best_mbps = float(run["best_mbps"])
        assert float(run["baseline_mbps"]) < best_mbps >= float(run["recommended_mbps"])


def test_a_network_that_has_to_be_sampled_is_not_solved(here, monkeypatch):
    monkeypatch.setattr(csma, "MAX_LISTED_STATES", 2)
    monkeypatch.delattr(optimum, "best_known")
    printed = here.run("--topology", here.topology(STATIONS), "--method", "random", "--rounds", 2)
    assert "too large to solve" in " ".join(printed.out.split())


def test_the_optimum_is_exact_among_many_stations_without_a_choice(here):
    legacy = [{"id": f"old{n}", "links": [{"link_id": 0}]} for n in range(70)]
    here.run("--topology", here.topology([*legacy, SLOW]), "--method", "random")
    links = {x["station"]: x["link_ids"] for x in here.rows("allocations")}
    assert (here.rows("summary")[0]["best_is"], links["slow"]) == ("optimum", "1")


def test_a_relays_bytes_count_neither_for_the_rivals_nor_in_the_table(here):
    name = here.topology([{"id": "mesh", "relay": True}, SLOW])
    here.run("--topology", name, "--method", "random", "--rounds", 300)
    slow = [
        x for x in here.rows("allocations") if (x["station"], x["method"]) == ("slow", "random")
    ]
    assert numbers(slow, "throughput_mbps") == numbers(here.rows("runs"), "recommended_mbps")
    assert float(here.rows("summary")[0]["recommended_share"]) > 0.99


def test_plots_are_drawn_and_a_users_text_stays_text(here):
    here.missing = set()
    here.run("--stations", 2, 3, "--method", "random", "--rounds", 1, "--runs", 1)
    folder = here.folder / "compare-results"
    assert {x.stem for x in folder.glob("*.png")} == {"throughput", "recommendation", "layout"}
    assert [row["network"] for row in here.rows("summary")] == [
        "paper, 2 stations",
        "paper, 3 stations",
    ]
    here.run("--topology", here.topology([{"id": "=1+1"}], "$^$.json"), "--method", "random")
    assert {x.stem for x in folder.glob("*.png")} == {"throughput", "recommendation"}
    assert here.rows("allocations")[0]["station"] == "'=1+1"


def test_it_works_without_matplotlib_and_optuna(tmp_path):
    program = (
        "import sys; sys.modules.update(matplotlib=None, optuna=None);"
        "from mlo_coordinator.cli import main; sys.exit(main())"
    )
    arguments = ["compare", "--stations=2", "--rounds=3", "--method=tpe,uct", f"--out={tmp_path}"]
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=True
    )
    assert "pip install matplotlib" in done.stderr
    assert "pip install optuna" in done.stderr
    assert "UCT" in (tmp_path / "summary.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "utc"], "there is no method 'utc'; choose from guided-bai-mcts, bai-mcts"),
        (["--method", "tpe"], "pip install optuna"),
        (["--topology", "nowhere.json"], "cannot read nowhere.json"),
        (["--topology", "site.json"], "nothing to compare on site.json"),
        (["--topology", "site.json", "--stations", 3], "--stations is for a scenario"),
        (["--out", "site.json/results"], "cannot write the results"),
        (["--fixed-stations", 2], "--fixed-stations needs --model"),
    ],
)
def test_a_bad_choice_ends_in_one_line(here, arguments, message):
    here.missing.add("optuna")
    here.topology([{"id": "a", "steerable": False}])
    assert message in here.refusal(*arguments)


@pytest.mark.parametrize("rounds", [1, 7, 100, 101, 2000])
def test_checkpoints_end_with_the_last_round(rounds):
    found = checkpoints(rounds)
    assert (len(found), found[0] >= 1, found[-1]) == (min(rounds, 100), True, rounds)
