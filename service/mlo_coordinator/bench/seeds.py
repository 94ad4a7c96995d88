"""Section VI's experiment: seeds of each quality, with L of their stations held."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import METHODS, Case, Trace, searcher, trace, traces
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.errors import LlmError, SetupError
from mlo_coordinator.llm.advisor import advise
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.settings import load_settings
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.wifi.network import Allocation, Network

_HELD = (0, 8, 16, 24)
_ROUNDS = {Strategy.BAI_MCTS: 600, Strategy.GUIDED_BAI_MCTS: 40}
_LAYOUTS = 5
_NEAR_OPTIMAL_ERRORS = 0.1


@dataclass(frozen=True)
class Seed:
    allocation: Allocation
    surest_first: Sequence[int]


def seeding(bench: Bench) -> list[Table]:
    """Seeded searches at 12, 18 and 24 stations, by the configured LLMs or by stand-ins."""
    rows: list[dict[str, object]] = []
    for case in (Case("paper", stations) for stations in (12, 18, 24)):
        unseeded = {
            s.value: _final(traces(bench, case, s, n, _LAYOUTS)) for s, n in _ROUNDS.items()
        }
        rows.append({"Stations": case.stations, "Seed": "none", "Held": None, **unseeded})
        for name, source in _sources(bench).items():
            seeds = {layout: source(case, layout) for layout in bench.seeds(_LAYOUTS)}
            alone = Estimate.of(case.judge(k)(seed.allocation) for k, seed in seeds.items())
            for held in (count for count in _HELD if count <= case.stations):
                found = {s.value: _searched(bench, case, seeds, held, s, False) for s in _ROUNDS}
                row = {"Stations": case.stations, "Seed": name, "Held": held, **found}
                rows.append({**row, "The seed alone": alone})
    title = "Share of the best known after 600 rounds of bai-mcts or 40 guided, with holds kept"
    return [Table(title, rows), _escape(bench)]


def _escape(bench: Bench) -> Table:
    case = Case("paper", 12)
    seeds = {layout: _worst(case, layout) for layout in bench.seeds(_LAYOUTS)}
    rows = [
        {
            "Automatic release": "on" if release else "off",
            **{s: _searched(bench, case, seeds, 12, s, release) for s in _ROUNDS},
        }
        for release in (False, True)
    ]
    return Table("A bad seed that holds all 12 stations on 2.4 GHz", rows)


def _searched(
    bench: Bench, case: Case, seeds: dict[int, Seed], held: int, strategy: Strategy, release: bool
) -> Estimate:
    make = partial(_seeded, seeds, held, strategy, release)
    run = partial(trace, case, make, bench.rounds(_ROUNDS[strategy]))
    return _final(bench.map(f"{strategy}: {case}, {held} held", run, list(seeds)))


def _seeded(
    seeds: dict[int, Seed], held: int, strategy: Strategy, release: bool, net: Network, layout: int
) -> Search:
    search, seed = searcher(net, layout, strategy), seeds[layout]
    search.seed(seed.allocation, seed.surest_first[:held], auto_release=release)
    return search


def _final(runs: list[Trace]) -> Estimate:
    return Estimate.of(run.final for run in runs)


def _sources(bench: Bench) -> dict[str, Callable[[Case, int], Seed]]:
    if models := bench.models or list(filter(None, [load_settings().llm.model])):
        return {f"LLM {model}": partial(_advised, model) for model in models}
    return {
        "random (no LLM)": partial(_by_method, "random"),
        "round-robin (no LLM)": partial(_by_method, "round-robin"),
        "near-optimal (no LLM)": _near_optimal,
    }


def _advised(model: str, case: Case, layout: int) -> Seed:
    """As in the paper, the LLM is told positions and conflicts."""
    network = REPORTING["everything"].topology(case.world(layout).network, _rng(layout))
    try:
        advice = advise(replace(load_settings().llm, model=model), network)
    except LlmError as error:
        raise SetupError(f"{model} gave no seed for {case}, layout {layout}: {error}") from error
    return Seed(advice.allocation, advice.most_confident(case.stations))


def _by_method(method: str, case: Case, layout: int) -> Seed:
    allocation = METHODS[method](case.world(layout).network, layout).ask()
    return Seed(allocation, _rng(layout).permutation(case.stations).tolist())


def _near_optimal(case: Case, layout: int) -> Seed:
    """The best known, with a tenth of the stations at random, and no idea which they are."""
    random = _by_method("random", case, layout)
    wrong = _rng(layout + 1).permutation(case.stations) < _NEAR_OPTIMAL_ERRORS * case.stations
    pairs = zip(wrong, random.allocation, case.best(layout), strict=True)
    return replace(random, allocation=tuple(bad if miss else good for miss, bad, good in pairs))


def _worst(case: Case, layout: int) -> Seed:
    return Seed(((0,),) * case.stations, range(case.stations))


def _rng(layout: int) -> np.random.Generator:
    return np.random.default_rng([layout, 3])
