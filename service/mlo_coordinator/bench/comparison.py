"""The strategies beside their rivals, all from station totals."""

from functools import partial

import numpy as np

from mlo_coordinator.bench import plots, rivals
from mlo_coordinator.bench.estimates import Estimate, first_reaching
from mlo_coordinator.bench.method import Maker
from mlo_coordinator.bench.runs import (
    GUIDED,
    METHODS,
    UNGUIDED,
    Case,
    Trace,
    final,
    in_force,
    recommended,
    trace,
    traces,
)
from mlo_coordinator.bench.session import FIRST_UNTUNED_SEED, Bench, Table
from mlo_coordinator.simulation import optimum

_SMALL, _LARGE = Case("paper", 6), Case("paper", 24)
_LAYOUTS = {_SMALL: 40, _LARGE: 10}
_ROUNDS, _COSTLY_ROUNDS = 2000, 300
_NEAR = 0.98

# (method, setting, how to make it)
_GRID: tuple[tuple[str, str, Maker], ...] = (
    *(
        ("UCT", f"exploration {c}", partial(rivals.Uct, exploration=c))
        for c in (0.01, 0.02, 0.05, 0.1, 0.2)
    ),
    *(
        ("DNG-MCTS", f"prior deviation {s}", partial(rivals.DngMcts, prior_deviation=s))
        for s in (0.01, 0.03, 0.06, 0.1, 0.2, 0.4)
    ),
    *(
        ("TPE", name, partial(rivals.Tpe, multivariate=joint, startup_rounds=startup))
        for name, joint, startup in (
            ("multivariate", True, 10),
            ("independent", False, 10),
            ("multivariate, 40 random first", True, 40),
        )
    ),
)


def convergence(bench: Bench) -> list[Table]:
    """Convergence curves at 6 and 24 stations."""
    tables, chosen, applied, methods = [], [], [], bench.methods(*METHODS)
    last = bench.rounds(_ROUNDS)
    for case, layouts in _LAYOUTS.items():
        results = {m: traces(bench, case, m, _rounds(m, case), layouts) for m in methods}
        rows = [{"Method": method, **_summary(runs, last)} for method, runs in results.items()]
        tables.append(
            Table(f"Share of the best known: {case}, {len(bench.seeds(layouts))} layouts", rows)
        )
        title = f"{case.stations} stations"
        chosen.append(plots.Panel(title, {m: recommended(runs) for m, runs in results.items()}))
        applied.append(plots.Panel(title, {m: in_force(runs) for m, runs in results.items()}))
    plots.convergence(bench.folder / "convergence.png", chosen, "recommendation / best known")
    plots.convergence(bench.folder / "in-force.png", applied, "allocation in force / best known")
    if not bench.plays(UNGUIDED):
        return tables
    runs = traces(bench, _SMALL, UNGUIDED, _ROUNDS, 100)
    row = {"Layouts": len(runs), "Round": bench.rounds(_ROUNDS), "Recommendation": final(runs)}
    return [*tables, Table(f"{UNGUIDED} on more layouts: {_SMALL}", [row])]


def _rounds(method: str, case: Case) -> int:
    """A guided round is costly too, but at six stations the search soon converges."""
    is_costly = method == "TPE" or (method, case) == (GUIDED, _LARGE)
    return _COSTLY_ROUNDS if is_costly else _ROUNDS


def _summary(runs: list[Trace], last: int) -> dict[str, object]:
    chosen, applied = recommended(runs), in_force(runs)
    return {
        **{f"Round {n:,}": chosen.get(n) for n in (40, 300, last)},
        f"Recommends {_NEAR} by": first_reaching(chosen, _NEAR),
        **{f"In force at {n:,}": applied.get(n) for n in (1500, last)},
        f"{_NEAR} in force by": first_reaching(applied, _NEAR),
    }


def tuning(bench: Bench) -> list[Table]:
    """The rivals' parameters and the annealer's effort, on layouts that nothing else uses."""
    rows = []
    for method, setting, make in _GRID:
        if not bench.plays(method):
            continue
        row: dict[str, object] = {"Method": method, "Setting": setting}
        for case, rounds, layouts in ((_SMALL, _ROUNDS, 12), (_LARGE, _ROUNDS // 2, 4)):
            run = partial(trace, case, make, bench.rounds(min(rounds, _rounds(method, case))))
            runs = bench.map(f"{method}, {setting}", run, _tuning_seeds(bench, layouts))
            row[f"{case.stations} stations, round 300"] = recommended(runs).get(300)
            row[f"{case.stations} stations, last round"] = final(runs)
            if case == _SMALL:
                row[f"Recommends {_NEAR} by"] = first_reaching(recommended(runs), _NEAR)
                row[f"{_NEAR} in force by"] = first_reaching(in_force(runs), _NEAR)
        rows.append(row)
    return [Table("The recommendation, as a share of the best known", rows), _annealing(bench)]


def _annealing(bench: Bench) -> Table:
    rows = []
    for case in (Case("office", 12), _LARGE):
        shares = bench.map("annealing", partial(_longer, case), _tuning_seeds(bench, 6))
        gains = [share - 1 for share in shares]
        rows.append({"Case": str(case), "Mean": Estimate.of(gains), "Most": max(gains)})
    return Table("What annealing five times as long gains over the best known", rows)


def _longer(case: Case, seed: int) -> float:
    rng = np.random.default_rng([seed, 5])
    return case.judge(seed)(optimum.annealed(case.world(seed), rng, restarts=10, sweeps=120))


def _tuning_seeds(bench: Bench, count: int) -> range:
    return range(min(bench.layouts or count, FIRST_UNTUNED_SEED))
