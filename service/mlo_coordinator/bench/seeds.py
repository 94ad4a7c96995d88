"""Section VI's experiment: seeds of each quality, with L of their stations held."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from mlo_coordinator.bench import plots
from mlo_coordinator.bench.estimates import Estimate, first_reaching
from mlo_coordinator.bench.method import Maker
from mlo_coordinator.bench.runs import (
    METHODS,
    UNGUIDED,
    Case,
    Trace,
    final,
    in_force,
    searcher,
    trace,
    traces,
)
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.errors import LlmError, SetupError
from mlo_coordinator.llm.advisor import advise
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.settings import load_settings
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.wifi.network import Allocation, Network

STATIONS, _HELD = (12, 18, 24), (0, 8, 16, 24)
_ROUNDS = {Strategy.BAI_MCTS: 500, Strategy.GUIDED_BAI_MCTS: 30}
_LAYOUTS = 5
_NEAR_OPTIMAL_ERRORS = 0.1
# The paper's 63.32% is for 12 stations, of which the tree keeps 8, over 3,000 rounds.
_RACE, _RACE_HELD, _RACE_ROUNDS, _RACE_LAYOUTS = Case("paper", 12), 4, 3000, 8
_NEAR = 0.98


@dataclass(frozen=True)
class Seed:
    allocation: Allocation
    surest_first: Sequence[int]


_Source = Callable[[Case, int], Seed]
_Lengths = dict[Strategy, int]
"""The strategies to play, and the rounds of each."""


def seeding(bench: Bench) -> list[Table]:
    """Seeded searches at 12, 18 and 24 stations, by the configured LLMs or by stand-ins."""
    sources: dict[str, _Source] = {name: cache(source) for name, source in _sources(bench).items()}
    lengths = {s: bench.rounds(rounds) for s, rounds in _ROUNDS.items() if bench.plays(s)}
    race = [_race(bench, sources)] if bench.plays(UNGUIDED) else []
    return [_grid(bench, lengths, sources), *race, _escape(bench, lengths)]


def _grid(bench: Bench, lengths: _Lengths, sources: dict[str, _Source]) -> Table:
    rows: list[dict[str, object]] = []
    for case in (Case("paper", stations) for stations in STATIONS):
        unseeded = {s: final(traces(bench, case, s, n, _LAYOUTS)) for s, n in lengths.items()}
        rows.append(_row(case, "none", None, None) | _by_strategy(lengths, unseeded))
        for name, source in sources.items():
            seeds = {layout: source(case, layout) for layout in bench.seeds(_LAYOUTS)}
            alone = Estimate.of(case.judge(k)(seed.allocation) for k, seed in seeds.items())
            for held in (count for count in _HELD if count <= case.stations):
                found = {
                    s: final(_searched(bench, case, partial(_seeded, seeds, held, s, False), n))
                    for s, n in lengths.items()
                }
                rows.append(_row(case, name, alone, held) | _by_strategy(lengths, found))
    return Table("The recommendation as a share of the best known, with holds kept", rows)


def _row(case: Case, seed: str, alone: Estimate | None, held: int | None) -> dict[str, object]:
    return {"Stations": case.stations, "Seed": seed, "The seed alone": alone, "Held": held}


def _by_strategy(lengths: _Lengths, found: dict[Strategy, Estimate]) -> dict[str, object]:
    return {f"{strategy}, round {lengths[strategy]}": result for strategy, result in found.items()}


def _race(bench: Bench, sources: dict[str, _Source]) -> Table:
    curves = {"none": in_force(traces(bench, _RACE, UNGUIDED, _RACE_ROUNDS, _RACE_LAYOUTS))}
    for name, source in sources.items():
        seeds = {layout: source(_RACE, layout) for layout in bench.seeds(_RACE_LAYOUTS)}
        make = partial(_seeded, seeds, _RACE_HELD, Strategy.BAI_MCTS, False)
        curves[name] = in_force(_searched(bench, _RACE, make, _RACE_ROUNDS, _RACE_LAYOUTS))
    panel = plots.Panel(f"{UNGUIDED}, {_RACE_HELD} of {_RACE.stations} stations held", curves)
    plots.convergence(bench.folder / "seeding.png", [panel], "allocation in force / best known")
    last = max(curves["none"])
    level = _NEAR * curves["none"][last].mean
    rows = [
        {
            "Seed": name,
            f"In force at {last:,}": curve[last],
            f"Reaches {_NEAR} of the unseeded end by": first_reaching(curve, level),
        }
        for name, curve in curves.items()
    ]
    return Table(panel.title, rows)


def _escape(bench: Bench, lengths: _Lengths) -> Table:
    seeds = {layout: _worst(_RACE, layout) for layout in bench.seeds(_LAYOUTS)}
    rows = []
    for release in (False, True):
        makers = {s: partial(_seeded, seeds, _RACE.stations, s, release) for s in lengths}
        found = {s: final(_searched(bench, _RACE, makers[s], n)) for s, n in lengths.items()}
        rows.append(
            {"Automatic release": "on" if release else "off", **_by_strategy(lengths, found)}
        )
    return Table(f"A bad seed that holds all {_RACE.stations} stations on 2.4 GHz", rows)


def _searched(
    bench: Bench, case: Case, make: Maker, rounds: int, layouts: int = _LAYOUTS
) -> list[Trace]:
    run = partial(trace, case, make, bench.rounds(rounds))
    return bench.map(f"seeded: {case}", run, bench.seeds(layouts))


def _seeded(
    seeds: dict[int, Seed], held: int, strategy: Strategy, release: bool, net: Network, layout: int
) -> Search:
    search, seed = searcher(net, layout, strategy), seeds[layout]
    search.seed(seed.allocation, seed.surest_first[:held], auto_release=release)
    return search


def models(bench: Bench) -> Sequence[str]:
    return bench.models or list(filter(None, [load_settings().llm.model]))


def told(case: Case, layout: int) -> Network:
    """As in the paper, an LLM is told positions and conflicts."""
    return REPORTING["everything"].topology(case.world(layout).network, _rng(layout))


def _sources(bench: Bench) -> dict[str, _Source]:
    if names := models(bench):
        return {f"LLM {model}": partial(_advised, model) for model in names}
    return {
        "random (no LLM)": partial(_by_method, "random"),
        "round-robin (no LLM)": partial(_by_method, "round-robin"),
        "near-optimal (no LLM)": _near_optimal,
    }


def _advised(model: str, case: Case, layout: int) -> Seed:
    try:
        advice = advise(replace(load_settings().llm, model=model), told(case, layout))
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
