"""Every experiment honours each of `bench`'s flags or refuses it. No experiment runs here."""

import ast
import inspect
from functools import cache, partial

import pytest

from mlo_coordinator.bench import experiments
from mlo_coordinator.bench.experiment import Option
from mlo_coordinator.bench.experiments import EXPERIMENTS
from mlo_coordinator.bench.names import typed
from mlo_coordinator.bench.session import Bench
from mlo_coordinator.cli import main

# The attributes of the bench through which each flag reaches an experiment.
READ_THROUGH = {
    Option.SEED: {"first_seed", "seeds"},
    Option.LAYOUTS: {"layouts", "seeds"},
    Option.ROUNDS: {"rounds"},
    Option.CONTROLLER: {"controllers", "methods", "plays"},
    Option.CASE: {"cases"},
    Option.MODEL: {"models"},
    Option.OTHER: {"other_url"},
    Option.FLOOR: {"mix", "applied_to"},
}


@pytest.fixture
def started(monkeypatch):
    """The bench that each experiment would have run with, by name."""
    benches = {}
    monkeypatch.setattr(experiments, "run", benches.setdefault)
    return benches


@cache
def reads_and_calls(function):
    """The attributes of `bench` that a function reads, and the benchmarks' functions it names."""
    attributes, named = set(), []
    for node in ast.walk(ast.parse(inspect.getsource(function))):
        if isinstance(node, ast.Name):
            named.append(function.__globals__.get(node.id))
        elif isinstance(node, ast.Attribute):
            owner = ast.unparse(node.value)
            if owner == "bench" or owner.endswith("(bench)"):
                attributes.add(node.attr)
            elif inspect.ismodule(module := function.__globals__.get(owner)):
                named.append(getattr(module, node.attr))
    named += [value for table in named if isinstance(table, dict) for value in table.values()]
    functions = [inspect.unwrap(x.func if isinstance(x, partial) else x) for x in named]
    return attributes, {x for x in functions if inspect.isfunction(x) and ".bench." in x.__module__}


def attributes_read(function):
    attributes, seen, waiting = set(), set(), {function}
    while waiting:
        seen.add(current := waiting.pop())
        own, calls = reads_and_calls(current)
        attributes |= own
        waiting |= calls - seen
    return attributes


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_an_experiment_declares_exactly_the_flags_that_its_code_reads(name):
    read = attributes_read(EXPERIMENTS[name].run)
    assert EXPERIMENTS[name].honoured == [x for x in Option if READ_THROUGH[x] & read]


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_a_flag_reaches_the_experiment_or_is_refused_by_name(name, started, capsys):
    experiment = EXPERIMENTS[name]
    controller, case = ([*x, "any"][0] for x in (experiment.controllers, experiment.cases))
    for option, flag, text, attribute, value in (
        (Option.SEED, "--seed", "0", "first_seed", 0),
        (Option.LAYOUTS, "--layouts", "3", "layouts", 3),
        (Option.ROUNDS, "--rounds", "7", "run_rounds", 7),
        (
            Option.CONTROLLER,
            "--controller",
            typed(controller).upper(),
            "controllers",
            (controller,),
        ),
        (Option.CASE, "--case", case, "cases", (case,)),
        (Option.MODEL, "--model", "m", "models", ("m",)),
        (Option.OTHER, "--other", "URL", "other_url", "URL"),
        (Option.FLOOR, "--aps", "2", "mix", {"aps": 2}),
    ):
        started.clear()
        status = main(["bench", name, flag, text])
        if option in experiment.honoured:
            assert (status, getattr(started[name], attribute)) == (0, value)
        else:
            assert (status, started) == (1, {})
            assert f"{name} does not take {flag}; it takes --" in capsys.readouterr().err


def test_rounds_lengthens_a_run_as_well_as_shortens_it_but_never_a_warm_up(tmp_path):
    short, long = Bench(tmp_path, run_rounds=5), Bench(tmp_path, run_rounds=500)
    assert (short.rounds(100), long.rounds(100), Bench(tmp_path).rounds(100)) == (5, 500, 100)
    assert (short.preparation(100), long.preparation(100)) == (5, 100)


def test_a_controller_that_one_experiment_lacks_is_refused_before_any_runs(started, capsys):
    assert (main(["bench", "convergence", "stopping", "--controller", "uct"]), started) == (1, {})
    assert "stopping has no controller 'uct' here; choose from guided" in capsys.readouterr().err


def test_all_runs_those_that_take_the_flags_and_names_the_rest(started, capsys):
    assert main(["bench", "all", "--controller", "round-robin", "--rounds", "5"]) == 0
    left_out = capsys.readouterr().err.strip().partition(": ")[2].split(", ")
    assert {"floor", "convergence"} <= set(started)
    assert {"stopping", "channels"} <= set(left_out) - set(started)
    assert main(["bench", "all", "--controller", "nobody"]) == 1
    assert "no experiment takes --controller" in capsys.readouterr().err


def test_the_list_says_what_an_experiment_takes(capsys):
    assert main(["bench", "--list", "stopping"]) == 0
    assert [line.strip() for line in capsys.readouterr().out.splitlines()[1:]] == [
        "Takes --seed, --layouts, --rounds, --controller",
        "Controllers: guided-bai-mcts, bai-mcts",
    ]
