"""Running the benchmarks."""

import argparse
from importlib.util import find_spec
from pathlib import Path

from mlo_coordinator.bench.floor.options import FloorBench
from mlo_coordinator.bench.session import FIRST_UNTUNED_SEED
from mlo_coordinator.cli.floor import add_mix_options, given_parameters
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.errors import SetupError

_DEFAULT = "targets"


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "bench", bench)
    add, default = parser.add_argument, "default: %(default)s"
    add("experiments", nargs="*", metavar="EXPERIMENT", help=f"or `all`; default: {_DEFAULT}")
    add("--list", action="store_true", help="describe the experiments")
    add("--out", type=Path, default=Path("bench-results"), metavar="FOLDER", help=default)
    add("--seed", type=whole_number(0, 2**31), default=FIRST_UNTUNED_SEED, help=default)
    add("--layouts", type=whole_number(1, 10**5), help="default: each experiment's own number")
    add("--rounds", type=whole_number(1, 10**7), help="cut every run short, for a quick look")
    add("--jobs", type=whole_number(1, 256), default=1, help="processes; " + default)
    add(
        "--model",
        action="append",
        default=[],
        help="an LLM for `seeding` or `advice`; may be repeated",
    )
    only = "run only this one; may be repeated"
    add("--case", action="append", default=[], metavar="NAME", help=only)
    add("--controller", action="append", default=[], metavar="NAME", help=only)
    add("--other", metavar="URL", help="a running coordinator that plays the same floors")
    add_mix_options(parser)


def bench(arguments: argparse.Namespace) -> None:
    """Measure the search in simulation, and write JSON results and plots."""
    if not all(map(find_spec, ("matplotlib", "optuna"))):
        raise SetupError("the benchmarks need the [bench] extra: pip install '.[bench]'")
    from mlo_coordinator.bench.experiments import EXPERIMENTS, run

    if arguments.list:
        print(
            "\n".join(f"{name:12} {experiment.__doc__}" for name, experiment in EXPERIMENTS.items())
        )
        return
    names = arguments.experiments or [_DEFAULT]
    if unknown := set(names) - {"all", *EXPERIMENTS}:
        raise SetupError(f"no experiment {min(unknown)!r}; choose from {', '.join(EXPERIMENTS)}")
    if "all" in names:
        names = [name for name in EXPERIMENTS if not name.startswith("ns3") or name in names]
    session = FloorBench(
        folder=arguments.out,
        first_seed=arguments.seed,
        layouts=arguments.layouts,
        max_rounds=arguments.rounds,
        jobs=arguments.jobs,
        models=tuple(arguments.model),
        cases=tuple(arguments.case),
        controllers=tuple(arguments.controller),
        other_url=arguments.other,
        mix=given_parameters(arguments),
    )
    try:
        for name in names:
            print(run(name, session), end="\n\n", flush=True)
    except OSError as error:
        raise SetupError(f"cannot write the results: {error}") from error
    print(f"JSON results and plots are in {session.folder}")
