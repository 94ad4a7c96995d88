"""Comparing methods on a user's own network or on a scenario."""

import argparse
import sys
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from mlo_coordinator.bench.method import Maker
from mlo_coordinator.bench.names import typed
from mlo_coordinator.bench.runs import OF_THE_PAPER
from mlo_coordinator.bench.session import FIRST_UNTUNED_SEED, Bench
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.cli.terminal.comparison import report
from mlo_coordinator.compare import csv_files, lineup, play, seeded
from mlo_coordinator.compare.answers import Answers
from mlo_coordinator.compare.testbed import Testbed
from mlo_coordinator.errors import SetupError
from mlo_coordinator.search.settings import MAX_ROUND_BUDGET
from mlo_coordinator.search.space import Space
from mlo_coordinator.settings import load_settings
from mlo_coordinator.simulation import scenarios, topology_file
from mlo_coordinator.simulation.reporting import REPORTING

_SCENARIO, _STATIONS = "paper", 6
_PLOTS = ("throughput.png", "recommendation.png", "layout.png")


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "compare", compare)
    add, default = parser.add_argument, "default: %(default)s"
    source = parser.add_mutually_exclusive_group().add_argument
    source("--topology", type=Path, metavar="FILE", help="the APs' topologies, as JSON")
    source("--scenario", type=str.lower, choices=scenarios.SCENARIOS, help=f"default: {_SCENARIO}")
    add(
        "--stations",
        action="extend",
        nargs="+",
        type=whole_number(1, 1000),
        metavar="N",
        help=f"of a scenario; each number gets a table and a panel; default: {_STATIONS}",
    )
    add(
        "--method",
        action="extend",
        nargs="+",
        metavar="NAME",
        help=f"{', '.join(map(typed, lineup.BUILT_IN))}, all, or your own class as "
        "my.module:MyClass; may be repeated; default: " + ", ".join(map(typed, OF_THE_PAPER)),
    )
    add("--rounds", type=whole_number(1, MAX_ROUND_BUDGET), default=2000, help=default)
    add(
        "--runs",
        "--layouts",
        type=whole_number(1, 10**4),
        default=10,
        help=f"each has its own noise and, in a scenario, its own layout; {default}",
    )
    add(
        "--seed",
        type=whole_number(0, 2**31),
        default=FIRST_UNTUNED_SEED,
        help=f"of the first run; {default}",
    )
    add("--reporting", choices=REPORTING, default="everything", help=f"what methods see; {default}")
    add("--jobs", type=whole_number(1, 256), default=1, help=f"processes; {default}")
    add("--out", type=Path, default=Path("compare-results"), metavar="FOLDER", help=default)
    add = parser.add_argument_group("LLM-BAI-MCTS").add_argument
    add(
        "--model",
        action="append",
        metavar="NAME",
        help=f"adds {seeded.NAME}, seeded by this model; may be repeated",
    )
    add(
        "--fixed-stations",
        action="extend",
        nargs="+",
        type=whole_number(0, 1000),
        metavar="L",
        help="how many stations keep the model's links; each number is a method; "
        "default: all but 8",
    )
    add(
        "--answers",
        type=Path,
        metavar="FILE",
        help="replay the answers.json of an earlier comparison, and ask no model",
    )


def compare(arguments: argparse.Namespace) -> None:
    """Play built-in methods and your own on the same simulated network, and compare them."""
    testbeds, names = _testbeds(arguments), _method_names(arguments)
    bench = Bench(arguments.out, first_seed=arguments.seed, jobs=arguments.jobs)
    seeds = bench.seeds(arguments.runs)
    try:
        bench.folder.mkdir(parents=True, exist_ok=True)
        seeded_methods = _seeded_methods(arguments, testbeds, seeds) if seeded.NAME in names else {}
        comparisons = []
        for testbed in testbeds:
            methods = {name: lineup.maker(name) for name in names if name != seeded.NAME}
            methods |= seeded_methods.get(testbed, {})
            comparisons.append(play.compare(bench, testbed, methods, seeds, arguments.rounds))
            print(report(comparisons[-1]), end="\n\n", flush=True)
        written = csv_files.write(bench.folder, comparisons) + _plots(bench.folder, comparisons)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SetupError(f"cannot write the results: {error}") from error
    print(f"Wrote {', '.join(path.name for path in written)} in {bench.folder}")


def _testbeds(arguments: argparse.Namespace) -> list[Testbed]:
    if arguments.topology is None:
        scenario, counts = arguments.scenario or _SCENARIO, arguments.stations or [_STATIONS]
        return [
            Testbed.of_scenario(scenario, n, arguments.reporting) for n in dict.fromkeys(counts)
        ]
    if arguments.stations:
        raise SetupError("--stations is for a scenario; a topology file lists its own stations")
    network = topology_file.load(arguments.topology)
    if not Space(network).layers or len(network.relays) == len(network.stations):
        raise SetupError(
            f"there is nothing to compare on {arguments.topology}: it needs a steerable station "
            "with two links or more, and a station that is not a relay"
        )
    return [Testbed(arguments.topology.name, network, arguments.reporting)]


def _method_names(arguments: argparse.Namespace) -> list[str]:
    names = lineup.method_names(arguments.method or OF_THE_PAPER)
    if (arguments.model or arguments.answers) and seeded.NAME not in names:
        names.append(seeded.NAME)
    if arguments.fixed_stations and seeded.NAME not in names:
        raise SetupError("--fixed-stations needs --model or --answers")
    if "TPE" in names and not find_spec("optuna"):
        missing = "TPE needs Optuna, which `pip install optuna` installs"
        names.remove("TPE")
        if not names:
            raise SetupError(missing)
        _note(f"{missing}. The other methods are compared without it.")
    return names


def _seeded_methods(
    arguments: argparse.Namespace, testbeds: list[Testbed], seeds: range
) -> dict[Testbed, dict[str, Maker]]:
    """Get every answer before the first round, so that a failing model wastes no runs."""
    may_ask = arguments.answers is None
    answers = Answers(arguments.answers or arguments.out / "answers.json", may_ask=may_ask)
    models = arguments.model or ([load_settings().llm.model or ""] if may_ask else answers.models)
    if not any(models):
        raise SetupError(f"{seeded.NAME} needs --model NAME, or --answers with saved answers")
    counts = arguments.fixed_stations or [None]
    held = {testbed: seeded.held_counts(testbed, seeds[0], counts) for testbed in testbeds}
    methods: dict[Testbed, dict[str, Maker]] = {testbed: {} for testbed in testbeds}
    for testbed, model in product(testbeds, models):
        methods[testbed] |= seeded.seeded_methods(testbed, seeds, answers, model, held[testbed])
    _note(f"Answers: {answers.asked} new and {answers.replayed} replayed, in {answers.path}")
    return methods


def _plots(folder: Path, comparisons: list[play.Comparison]) -> list[Path]:
    # An earlier comparison's plot must not pass for one of this.
    for name in _PLOTS:
        (folder / name).unlink(missing_ok=True)
    if not find_spec("matplotlib"):
        _note("No plots were drawn. They need matplotlib, which `pip install matplotlib` installs.")
        return []
    from mlo_coordinator.compare import figures

    return figures.draw(folder, comparisons)


def _note(text: str) -> None:
    print(text, file=sys.stderr)
