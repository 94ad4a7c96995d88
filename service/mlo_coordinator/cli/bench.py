"""Running the benchmarks."""

import argparse
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from mlo_coordinator.bench.experiment import Experiment, Option
from mlo_coordinator.bench.floor.options import FloorBench
from mlo_coordinator.bench.session import FIRST_UNTUNED_SEED
from mlo_coordinator.cli.floor import add_mix_options, flag, given_parameters
from mlo_coordinator.cli.options import Commands, add_command, whole_number
from mlo_coordinator.errors import SetupError

_DEFAULT = "targets"


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "bench", bench)
    add, default = parser.add_argument, "default: %(default)s"
    add("experiments", nargs="*", metavar="EXPERIMENT", help=f"or `all`; default: {_DEFAULT}")
    add(
        "--list", action="store_true", help="describe the experiments, and the flags that they take"
    )
    add("--out", type=Path, default=Path("bench-results"), metavar="FOLDER", help=default)
    add("--jobs", type=whole_number(1, 256), default=1, help="the most processes; " + default)
    add = parser.add_argument_group(
        "flags that an experiment either honours or refuses", "--list says which it takes."
    ).add_argument
    own = "default: each experiment's own number"
    add("--seed", type=whole_number(0, 2**31), help=f"the first; default: {FIRST_UNTUNED_SEED}")
    add("--layouts", type=whole_number(1, 10**5), help=own)
    add("--rounds", type=whole_number(1, 10**7), help=f"the length of every run; {own}")
    only = "run only this one; may be repeated"
    add("--controller", action="append", metavar="NAME", help=only)
    add("--case", action="append", metavar="NAME", help=only)
    add("--model", action="append", help="an LLM to ask for seeds; may be repeated")
    add("--other", metavar="URL", help="a running coordinator that plays the same floors")
    add_mix_options(parser)


def bench(arguments: argparse.Namespace) -> None:
    """Measure the search in simulation, and write JSON results and plots."""
    if not all(map(find_spec, ("matplotlib", "optuna"))):
        raise SetupError("the benchmarks need the [bench] extra: pip install '.[bench]'")
    from mlo_coordinator.bench.experiments import EXPERIMENTS, run

    if unknown := set(arguments.experiments) - {"all", *EXPERIMENTS}:
        raise SetupError(f"no experiment {min(unknown)!r}; choose from {', '.join(EXPERIMENTS)}")
    if arguments.list:
        for name in [x for x in arguments.experiments if x != "all"] or EXPERIMENTS:
            print(EXPERIMENTS[name].description())
        return
    sessions = _sessions(arguments, EXPERIMENTS)
    try:
        for name, session in sessions.items():
            print(run(name, session), end="\n\n", flush=True)
    except OSError as error:
        raise SetupError(f"cannot write the results: {error}") from error
    print(f"JSON results and plots are in {arguments.out}")


def _sessions(
    arguments: argparse.Namespace, experiments: Mapping[str, Experiment]
) -> dict[str, FloorBench]:
    """Check every experiment's flags before any runs. `all` leaves out those that refuse one."""
    names, given = arguments.experiments or [_DEFAULT], _given_flags(arguments)
    session = FloorBench(
        folder=arguments.out,
        first_seed=FIRST_UNTUNED_SEED if arguments.seed is None else arguments.seed,
        layouts=arguments.layouts,
        run_rounds=arguments.rounds,
        jobs=arguments.jobs,
        models=tuple(arguments.model or ()),
        cases=tuple(arguments.case or ()),
        controllers=tuple(arguments.controller or ()),
        other_url=arguments.other,
        mix=given_parameters(arguments),
    )
    every = [name for name in experiments if not name.startswith("ns3")] if "all" in names else []
    sessions, left_out = {}, []
    for name in dict.fromkeys(every + [name for name in names if name != "all"]):
        try:
            sessions[name] = experiments[name].configured(session, given)
        except SetupError:
            if name in names:
                raise
            left_out.append(name)
    if not sessions:
        raise SetupError(f"no experiment takes {' and '.join(given)} as given; see bench --list")
    if left_out:
        print(f"Left out, because they refuse these flags: {', '.join(left_out)}", file=sys.stderr)
    return sessions


def _given_flags(arguments: argparse.Namespace) -> dict[str, Option]:
    single = (option for option in Option if option is not Option.FLOOR)
    given = {x.value: x for x in single if getattr(arguments, x.name.lower()) is not None}
    return given | {flag(parameter): Option.FLOOR for parameter in given_parameters(arguments)}
